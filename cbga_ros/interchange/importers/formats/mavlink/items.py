"""A MAVLink mission item, which QGroundControl's plans and waypoint files both hold."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cbga_ros.interchange.importers.drawing import Datum, Drawing, Spot
from cbga_ros.mission.model import HEIGHT
from cbga_ros.mission.reading.fields import as_number, read_number
from cbga_ros.mission.reading.mistakes import Field

# MAV_CMD
WAYPOINT, LOITER, LOITER_TURNS, LOITER_TIME, LOITER_TO_ALTITUDE = 16, 17, 18, 19, 31
ARC_WAYPOINT, SPLINE_WAYPOINT, PAYLOAD_PLACE, GATE = 36, 82, 94, 4501
RETURN, DELAY, CHANGE_SPEED, SET_HOME, GRIPPER = 20, 93, 178, 179, 211
TAKE_OFFS, LANDINGS = (22, 84), (21, 85)
YAW, ROI_LOCATION, ROI_NEXT_WAYPOINT, ROI_NONE = 115, 195, 196, 197
ROIS = (80, 201)  # their first parameter is a mode
SHUTTER, TRIGGER_BY_DISTANCE, TRIGGER_BY_TIME, TRIGGER_CONTROL = 203, 206, 214, 2003
START_PHOTOS, STOP_PHOTOS, START_VIDEO, STOP_VIDEO = 2000, 2001, 2500, 2501
FENCE_CORNERS = {5001: True, 5002: False}  # whether flight stays inside
FENCE_CIRCLES = {5003: True, 5004: False}
_LEFT_OUT = {
    "a take-off: each UAV takes off from its pad": TAKE_OFFS,
    "a return or landing: each UAV lands on its pad": (RETURN, *LANDINGS, 189),
    "for the camera": (200, 202, 530, 531, 532, 206, 214, 2000, 2003),
    "for video: the legs that it films are routes": (START_VIDEO, STOP_VIDEO),
    "for the gimbal or the heading": (YAW, ROI_LOCATION, ROI_NEXT_WAYPOINT, 204, 205, 1000, 1001),
    "for the payload": (181, 182, 183, 184, 187, GRIPPER, 216, 42600),
    "a condition: what follows it is done at the waypoint before": (112, 113, 114),
    "a jump: each task is done once": (177, 601),
    "a change of home: heights still count from the first, and the pads are there": (SET_HOME,),
    "a rally point": (5100,),
}
# MAV_FRAME
DATUMS = {0: Datum.SEA, 5: Datum.SEA, 3: Datum.HOME, 6: Datum.HOME}
DATUMS |= {10: Datum.TERRAIN, 11: Datum.TERRAIN}


@dataclass(frozen=True)
class Item:
    """One command. Its seven parameters are as typed, since most are unused."""

    field: Field
    command: int
    frame: int
    params: Sequence[Any]

    @property
    def has_place(self) -> bool:
        """Whether it states a place. A latitude and longitude of 0 mean where the vehicle is."""
        return any(
            value is not None and str(value).lower() != "nan" and as_number(value) != 0
            for value in self.params[4:6]
        )

    def number(self, param: int) -> float:
        """A parameter, counted from 1 as MAVLink does; NaN if it is not set."""
        number = as_number(self.params[param - 1])
        return number if math.isfinite(number) else math.nan


def item_spot(item: Item, drawing: Drawing) -> Spot:
    """Where the item is; at 0, 0 if it has no place."""
    if item.frame not in DATUMS:
        cause = f"{item.frame} is not a frame of latitude and longitude; use 3, relative to home"
        drawing.mistakes.add((*item.field, "frame"), cause)
        return Spot(item.field, math.nan, math.nan)
    return dataclasses.replace(
        drawing.spot(item.field, *(item.params[4:6] if item.has_place else (0, 0))),
        height_m=read_number(item.params[6], (*item.field, "altitude"), drawing.mistakes, HEIGHT),
        datum=DATUMS[item.frame],
    )


def leave_out(item: Item, drawing: Drawing) -> None:
    """Name an item that has no counterpart in a mission."""
    known = (f", {what}" for what, commands in _LEFT_OUT.items() if item.command in commands)
    place = "the place and " if item.has_place and item.frame in DATUMS else ""
    text = f"left out {place}command {{}}{next(known, '')}"
    drawing.note(item.field, text, str(item.command))
