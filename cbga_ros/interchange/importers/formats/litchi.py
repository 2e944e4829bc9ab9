"""The columns of Litchi's CSV, which is the path of one aircraft with actions at its waypoints."""

import dataclasses
from collections.abc import Mapping

from cbga_ros.interchange.importers.drawing import Datum, Drawing, Keys
from cbga_ros.interchange.importers.formats.cells import Cells
from cbga_ros.interchange.importers.formats.columns import LITCHI_ACTIONS, Column
from cbga_ros.interchange.importers.formats.work import HEADING
from cbga_ros.mission.model import ANY_NUMBER
from cbga_ros.mission.reading.fields import NOT_NEGATIVE

_OWN_KEYS = ("actiontype1", "curve", "rotation", "gimbal_mode", "every", "period")
_NONE, _STAY, _PHOTO, _ROTATE = -1, 0, 1, 4
_LEFT_OUT = {2: "video", 3: "video", 5: "the gimbal's tilt"}
_SETTINGS = {"curve": "curved turns", "gimbal_mode": "the gimbal's tilt"}


def recognise(columns: dict[str, Column], drawing: Drawing) -> None:
    """Take the table as a path if it has Litchi's columns."""
    if columns.keys().isdisjoint(_OWN_KEYS):
        return
    drawing.is_path = True
    drawing.note((), "has Litchi's columns, so its legs became routes")
    if "heading" in columns:
        cause = "each leg holds the heading of its first waypoint"
        drawing.note((), f"{cause}; the file does not say whether Litchi's heading mode used them")
    height = columns.get("height")
    # Litchi counts from the take-off point, unless the user has said otherwise.
    is_told = drawing.options.heights or drawing.options.home_amsl_m
    if height and height.datum is Datum.UNSTATED and not is_told:
        columns["height"] = dataclasses.replace(height, datum=Datum.HOME)


def stops(cells: Cells, facing: Mapping[str, object]) -> list[Keys]:
    """The keys of each wait and each photo at a waypoint, in their order."""
    made: list[Keys] = []
    facing = dict(facing)
    for number in LITCHI_ACTIONS:
        kind, parameter = cells.optional(f"actiontype{number}", ANY_NUMBER), f"actionparam{number}"
        if kind == _STAY:
            if stay_ms := cells.optional(parameter, NOT_NEGATIVE):
                made.append(facing | {"duration": stay_ms / 1000})
        elif kind == _PHOTO:
            made.append(facing | {"action": "photo"})
        elif kind == _ROTATE:
            if (heading_deg := cells.optional(parameter, HEADING)) is not None:
                facing = {"heading": heading_deg % 360}
                made.append(facing)
        elif kind is not None and kind != _NONE:
            what = _LEFT_OUT.get(int(kind), f"action type {kind:g}")
            cells.drawing.note(cells.field, "left out Litchi's settings for {}", what)
    for key, what in _SETTINGS.items():
        if (cells.optional(key, ANY_NUMBER) or 0) > 0.2:  # the least curve, which stands for none
            cells.drawing.note(cells.field, "left out Litchi's settings for {}", what)
    return made
