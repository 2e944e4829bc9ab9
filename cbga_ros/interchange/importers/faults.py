"""Lets one bad feature of a map's file cost only itself."""

import contextlib
from collections.abc import Iterator

from cbga_ros.interchange.importers.drawing import Drawing
from cbga_ros.mission.reading.mistakes import Field, Mistakes, shown

_CAUSES_SHOWN = 20  # a layer of a whole county may have thousands


class Faults(Mistakes):
    """The mistakes in one feature, held back until it is known what they cost."""

    def __init__(self, outer: Mistakes, name: object = None, is_fence: bool = False) -> None:
        super().__init__(outer.source)
        self.of_the_file = of_the_file(outer)
        self.name, self.is_fence = name, is_fence
        self.causes: list[tuple[Field, str]] = []

    def __len__(self) -> int:
        return len(self.causes)

    def add(self, field: Field, cause: str, line: int = 0) -> None:
        self.causes.append((field, cause))


def of_the_file(mistakes: Mistakes) -> Mistakes:
    """The mistakes that refuse the whole file, also while one feature is being read."""
    return mistakes.of_the_file if isinstance(mistakes, Faults) else mistakes


@contextlib.contextmanager
def one_feature(drawing: Drawing, name: object = None, is_fence: bool = False) -> Iterator[Faults]:
    """If a mistake is noted within, take back what was added, and leave a note in its place.

    To fly without a part of the fence is unsafe, so a mistake in that still refuses the file. So
    does one in a spreadsheet or a flight plan, where each row was put in on purpose.
    """
    outer, faults = drawing.mistakes, Faults(drawing.mistakes, name, is_fence)
    home, tasks = drawing.home, len(drawing.tasks)
    agents, zones = len(drawing.agents), len(drawing.zones)
    drawing.mistakes = faults
    try:
        yield faults
    finally:
        drawing.mistakes = outer
    if faults.is_fence or not drawing.has_features:
        for field, cause in faults.causes:
            faults.of_the_file.add(field, cause)
    elif faults:
        drawing.home = home
        del drawing.tasks[tasks:], drawing.agents[agents:], drawing.zones[zones:]
        _note_left_out(faults, drawing)


def _note_left_out(faults: Faults, drawing: Drawing) -> None:
    field, cause = faults.causes[0]
    if cause not in drawing.causes_left_out and len(drawing.causes_left_out) >= _CAUSES_SHOWN:
        cause = "each has a fault, like those above"
    drawing.causes_left_out.add(cause)
    if faults.name in (None, ""):
        drawing.note(field, f"left out a feature: {cause}")
    else:
        drawing.note(field, f"left out {{}}: {cause}", shown(faults.name))
