"""One colour for each UAV, the same in plots and in pages."""

UAV_COLOURS = (
    "#2a72d4",
    "#d9640d",
    "#0f9488",
    "#b5409c",
    "#7a5bd6",
    "#8a7a00",
    "#0e87b5",
    "#c9405a",
    "#55862a",
    "#96603a",
    "#4d5fa8",
    "#66748a",
)


def uav_colour(index: int) -> str:
    """The colour of the UAV with that index. It can be read on a light page and on a dark one."""
    return UAV_COLOURS[index % len(UAV_COLOURS)]
