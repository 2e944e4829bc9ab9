"""The columns that say what the payload does and where to face, as the keys of a task.

Many sheets use such a heading for something else, so a cell that makes no sense is only noted.
"""

import re
from collections.abc import Mapping
from typing import Any

from cbga_ros.interchange.importers.drawing import SINGLE_ACTIONS, Datum, Keys, Spot
from cbga_ros.interchange.importers.formats.cells import Cells
from cbga_ros.interchange.importers.paths import photos
from cbga_ros.mission.keys import Bounds
from cbga_ros.mission.model import HEIGHT, LATITUDE, LONGITUDE
from cbga_ros.mission.reading.actions import AUTOPILOT_ACTIONS, read_action
from cbga_ros.mission.reading.fields import Fields
from cbga_ros.mission.reading.mistakes import Mistakes, shown

HEADING = Bounds(-360, 360)
_INTERVAL = Bounds(-1, 10_000)  # Litchi writes -1 or 0 for "none"
_USUAL_ACTIONS = dict.fromkeys(("takephoto", "picture", "takepicture", "capture"), "photo")
_USUAL_ACTIONS |= {"drop": "release", "pickup": "grab"}
_FLYING = re.compile(r"fly\w*|goto|move|waypoint|hover|hold|wait|loiter|takeoff|land|rtl|return")
_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0"), False)


def work_keys(cells: Cells, *, has_legs: bool) -> Keys:
    """The keys that say what a task does: `action`, and `heading` or `look_at`."""
    named, series = _named_action(cells), _photos(cells)
    if named and series and named != "photos":
        cells.drawing.note(cells.field, "left out the photo interval, since a task has one action")
    action = series if series and named in (None, "photos") else named
    if action is None:
        return _facing(cells)
    trial = Mistakes("")
    read_action(Fields({"action": action} | ({"route": [0]} if has_legs else {}), (), trial))
    if trial:
        advice = "a mission's rules hold, so photos by distance need a route"
        cells.drawing.note(cells.field, f"left out an action that this task cannot have; {advice}")
    return _facing(cells) | ({} if trial else {"action": action})


def is_reversible(cells: Cells, keys: Keys) -> bool:
    """Whether a line may be flown backwards: unless the file or work at its start forbids it."""
    for key, means_yes in (("one_way", False), ("reversible", True)):
        if cells.has(key):
            return _FLAGS.get(cells.label(key)) is means_yes
    return not keys.get("duration") and keys.get("action") not in SINGLE_ACTIONS


def _facing(cells: Cells) -> Keys:
    lat, lon = cells.optional("poi_lat", LATITUDE), cells.optional("poi_lon", LONGITUDE)
    if lat is not None and lon is not None and (lat, lon) != (0, 0):
        height_m = cells.optional("poi_height", HEIGHT)
        return {"look_at": Spot(cells.field, lat, lon, height_m, Datum.HOME)}
    heading_deg = cells.optional("heading", HEADING)
    return {} if heading_deg is None else {"heading": heading_deg % 360}


def _photos(cells: Cells) -> Keys | None:
    spacings = ((key, cells.optional(key, _INTERVAL) or 0.0) for key in ("every", "period"))
    return next((photos(**{key: value}) for key, value in spacings if value > 0), None)


def _named_action(cells: Cells) -> Any:
    if not cells.has("action"):
        return None
    value, word = cells.values["action"], cells.label("action")
    if isinstance(value, Mapping):
        return value
    if (name := _USUAL_ACTIONS.get(word, word)) in AUTOPILOT_ACTIONS:
        return name
    name = str(value).strip()
    if _FLYING.fullmatch(word) or not re.fullmatch(r"[^\W\d][\w-]*", name):
        cells.drawing.note(cells.field, "left out {}, as no name of an action", shown(name))
        return None
    cells.drawing.note(cells.field, "the UAVs need a payload node that performs {}", shown(name))
    return name
