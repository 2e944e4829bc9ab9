"""Times and distances in the units that a person would say."""


def duration_text(time_s: float) -> str:
    """A duration such as `42 s`, `3 min 5 s` or `2 h 10 min`."""
    minutes, seconds = divmod(round(time_s), 60)
    if minutes < 60:
        return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
    hours, minutes = divmod(round(time_s / 60), 60)
    return f"{hours} h {minutes} min"


def distance_text(distance_m: float) -> str:
    """A distance such as `420 m` or `12.3 km`."""
    return f"{distance_m:.0f} m" if round(distance_m) < 1000 else f"{distance_m / 1000:,.1f} km"
