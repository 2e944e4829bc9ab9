"""MAVLink mission items, which QGroundControl's plans and waypoint files both hold."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cbga_ros.mission.importers.drawing import Datum, Drawing, Entry, Spot, Zone
from cbga_ros.mission.reading.fields import as_number, read_number
from cbga_ros.mission.reading.mistakes import Field
from cbga_ros.mission.reading.positions import HEIGHT

# MAV_CMD
WAYPOINT, LOITER_TIME, LOITER_TO_ALTITUDE, SPLINE_WAYPOINT, GATE = 16, 19, 31, 82, 4501
_HOLDS = (WAYPOINT, LOITER_TIME, SPLINE_WAYPOINT)  # the first parameter is seconds there
_CIRCLES = (17, 18)
_TAKE_OFFS = (22, 84)
_DELAY, _CHANGE_SPEED, _TRIGGER_BY_DISTANCE = 93, 178, 206
_FENCE_CORNERS = {5001: True, 5002: False}  # whether flight stays inside
_FENCE_CIRCLES = {5003: True, 5004: False}
_LEFT_OUT = {
    "a take-off: each UAV takes off from its pad": _TAKE_OFFS,
    "a return or landing: each UAV lands on its pad": (20, 21, 85, 189),
    "for the camera": (200, 202, 203, 206, 214, 530, 531, 532, 2000, 2001, 2500, 2501),
    "for the gimbal or the heading": (115, 195, 196, 197, 201, 204, 205, 1000, 1001),
    "for the payload": (181, 182, 183, 184, 187, 211),
    "a jump: each task is done once": (177, 601),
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
        """Zero for both latitude and longitude means "where the vehicle is"."""
        return any(value is not None and as_number(value) != 0 for value in self.params[4:6])


def item_spot(item: Item, drawing: Drawing) -> Spot:
    """Where the item is."""
    if item.frame not in DATUMS:
        cause = f"{item.frame} is not a frame of latitude and longitude; use 3, relative to home"
        drawing.mistakes.add((*item.field, "frame"), cause)
        return Spot(item.field, math.nan, math.nan)
    return dataclasses.replace(
        drawing.spot(item.field, *item.params[4:6]),
        height_m=read_number(item.params[6], (*item.field, "altitude"), drawing.mistakes, HEIGHT),
        datum=DATUMS[item.frame],
    )


def leave_out(item: Item, drawing: Drawing) -> None:
    """Name an item that has no counterpart in a mission."""
    known = (f", {what}" for what, commands in _LEFT_OUT.items() if item.command in commands)
    drawing.note(item.field, f"left out command {item.command}{next(known, '')}")


class ItemReader:
    """Takes items in their order. Each waypoint is a task, unless a camera runs between them."""

    def __init__(self, drawing: Drawing, *, for_px4: bool = False) -> None:
        """ArduPilot takes an altitude of 0 as "keep the height". PX4 takes it literally."""
        self._for_px4 = for_px4
        self._height: tuple[float | None, Datum] | None = None  # at which the vehicle would be
        self.route_keys: dict[str, Any] = {}  # the speed, once an item has changed it
        self._drawing = drawing
        self._last_task: Entry | None = None
        self._waypoints = 0
        self._camera_runs = False
        self._corners_due = 0

    def read(self, item: Item) -> None:
        """Take the next item."""
        first = as_number(item.params[0])
        if item.command in (*_HOLDS, *_CIRCLES, LOITER_TO_ALTITUDE):
            self._waypoint(item)
        elif item.command in _FENCE_CORNERS or item.command in _FENCE_CIRCLES:
            self._fence(item)
        elif item.command == _DELAY and first > 0 and self._last_task:
            self._hold(self._last_task, item)
        elif item.command == _CHANGE_SPEED and as_number(item.params[1]) > 0 and first in (0, 1):
            self.route_keys = {"speed": item.params[1]}
            self._drawing.note(item.field, "a change of speed holds on routes only")
        else:
            if item.command in _TAKE_OFFS and item.has_place and not self._drawing.home:
                self._drawing.home = self._drawing.spot(item.field, *item.params[4:6])
            if item.command in _TAKE_OFFS and as_number(item.params[6]) > 0:
                self._height = as_number(item.params[6]), DATUMS.get(item.frame, Datum.HOME)
            if item.command == _TRIGGER_BY_DISTANCE:
                self._camera_runs = first > 0
            leave_out(item, self._drawing)

    def interrupt(self, ends_at: Spot | None = None) -> None:
        """Something that is not an item lies between the last one and the next."""
        if ends_at:
            self._height = ends_at.height_m, ends_at.datum
        self._last_task, self._camera_runs = None, False

    def _waypoint(self, item: Item) -> None:
        spot, last = item_spot(item, self._drawing), self._last_task
        if not item.has_place:
            here = last.spots[-1] if last else self._drawing.home
            if here is None:
                self._drawing.mistakes.add(item.field, "has no latitude and longitude; add them")
                return
            spot = dataclasses.replace(spot, north=here.north, east=here.east)
            if spot.height_m == 0 and last:
                spot = here
        if spot.height_m == 0 and not self._for_px4:
            height_m, datum = self._height or (None, Datum.UNSTATED)
            spot = dataclasses.replace(spot, height_m=height_m, datum=datum)
            if self._height:
                self._drawing.note(
                    item.field, "altitude 0 keeps the height before it, as in ArduPilot"
                )
        self._height = spot.height_m, spot.datum
        self._waypoints += 1
        if self._camera_runs and last:
            last.spots.append(spot)
            last.keys |= self.route_keys
            self._drawing.note(last.field, "a waypoint reached with the camera on joins a route")
        else:
            last = self._last_task = Entry(item.field, [spot], {"id": f"wp{self._waypoints}"})
            self._drawing.tasks.append(last)
            if self._waypoints == 2:
                self._drawing.note((), "waypoints became tasks, done in any order by any UAV")
        if item.command in _HOLDS:
            self._hold(last, item)
        elif item.command in _CIRCLES:
            self._drawing.note(item.field, "left out the circling of a loiter, but kept its place")

    def _hold(self, task: Entry, item: Item) -> None:
        if item.params[0] is None or str(item.params[0]).lower() == "nan":
            return
        hold_s = read_number(item.params[0], (*item.field, "hold"), self._drawing.mistakes)
        if hold_s > 0 and len(task.spots) > 1:
            self._drawing.note(item.field, "left out a wait along a route")
        elif hold_s > 0:
            task.keys["duration"] = task.keys.get("duration", 0.0) + hold_s

    def _fence(self, item: Item) -> None:
        """The first parameter is a circle's radius, or the number of a polygon's corners."""
        zones, spot = self._drawing.zones, self._drawing.spot(item.field, *item.params[4:6])
        size = read_number(item.params[0], (*item.field, "param1"), self._drawing.mistakes)
        if item.command in _FENCE_CIRCLES:
            zones.append(Zone(item.field, [spot], _FENCE_CIRCLES[item.command], size))
            self._corners_due = 0
        elif self._corners_due > 0:
            zones[-1].spots.append(spot)
            self._corners_due -= 1
        elif not math.isnan(size):
            zones.append(Zone(item.field, [spot], _FENCE_CORNERS[item.command]))
            self._corners_due = int(size) - 1
