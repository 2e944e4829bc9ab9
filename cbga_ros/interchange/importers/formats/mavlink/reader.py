"""Follows MAVLink mission items as an autopilot would, and notes what it would do where."""

import dataclasses
import itertools
import math

from cbga_ros.interchange.importers.drawing import (
    CARRIER,
    GRIPPER_ACTIONS,
    ON_THE_GROUND_M,
    Datum,
    Drawing,
    Keys,
    Spot,
    Zone,
)
from cbga_ros.interchange.importers.formats.mavlink import items, settings
from cbga_ros.interchange.importers.formats.mavlink.items import Item, item_spot, leave_out
from cbga_ros.interchange.importers.ids import Ids
from cbga_ros.interchange.importers.paths import Waypoint, tasks_along
from cbga_ros.mission.model import HEIGHT, LATITUDE, LONGITUDE
from cbga_ros.mission.reading.fields import read_number

_HOLDS = (items.WAYPOINT, items.LOITER_TIME, items.SPLINE_WAYPOINT)  # param1 is seconds there
_SIMPLIFIED = {
    items.LOITER: "left out the circling of a loiter, but kept its place",
    items.LOITER_TURNS: "left out the circling of a loiter, but kept its place",
    items.ARC_WAYPOINT: "left out the curve to a waypoint, but kept its place",
    items.SPLINE_WAYPOINT: "left out the curve to a waypoint, but kept its place",
    items.PAYLOAD_PLACE: "a payload is DROPPED from the height of this item, since no UAV feels "
    "for the ground; lower the task as far as is safe",
}
_PLACES = (*_HOLDS, *_SIMPLIFIED, items.LOITER_TO_ALTITUDE, items.GATE)
_MINOR_PLACES = (items.PAYLOAD_PLACE, items.ARC_WAYPOINT, items.GATE)  # never worth a refusal
_ROIS = (*items.ROIS, items.ROI_LOCATION, items.ROI_NEXT_WAYPOINT, items.ROI_NONE)
_GRIPPER = {0.0: "release", 1.0: "grab"}
_USUAL_SPEED = -2


class ItemReader:
    """Takes items in their order. A leg is kept if a camera runs on it, or the file is a path."""

    def __init__(self, drawing: Drawing, *, for_px4: bool = False) -> None:
        """ArduPilot takes an altitude or a yaw of 0 as "not set". PX4 takes it literally."""
        self.speed: Keys = {}  # once an item has changed it
        self._drawing, self._for_px4 = drawing, for_px4
        drawing.is_joined = True
        self._camera, self._ids = settings.Camera(), Ids()
        self._path: list[Waypoint] = []
        self._height: tuple[float | None, Datum] | None = None  # at which the vehicle would be
        self._roi: Keys = {}  # holds until it is cancelled
        self._yaw: Keys = {}  # holds up to the next waypoint
        self._facing: Keys = {}  # now
        self._landing: Item | None = None  # on which the vehicle stands
        self._corners_due = 0

    def read(self, item: Item) -> None:
        """Take the next item."""
        if item.command in _MINOR_PLACES and not self._is_placed(item):
            self._at_present_height(item)
        elif item.command in _PLACES:
            self._waypoint(item)
        elif item.command in items.FENCE_CORNERS or item.command in items.FENCE_CIRCLES:
            self._fence(item)
        elif not self._obey(item):
            leave_out(item, self._drawing)

    def take_path(self) -> list[Waypoint]:
        """The waypoints since the path was last taken or ended. They are the caller's to add."""
        path, self._path = self._path, []
        return path

    def end_path(self) -> None:
        """Add the waypoints so far to the drawing. No leg leads from them to the next."""
        path = self.take_path()
        for waypoint in path:
            waypoint.name = self._ids.numbered("wp")
        if any(not waypoint.keeps_leg for waypoint in path[:-1]):
            cause = "waypoints became tasks, done in any order by any UAV"
            self._drawing.note((), f"{cause}; --as-path keeps the legs between them")
        if path and self._camera.along_legs:
            self._drawing.note(path[-1].spot.field, "the photos end at this waypoint")
        for task in tasks_along(path, self._drawing, self._ids):
            self._drawing.add_task(task)

    def move_to(self, spot: Spot) -> None:
        """Note that something other than an item has brought the vehicle there."""
        self._height = spot.height_m, spot.datum

    def finish(self) -> None:
        """Call this after the last item. It sees that the UAV that picks up also puts down."""
        self.end_path()
        drawing = self._drawing
        grips = [task for task in drawing.tasks if task.keys.get("action") in GRIPPER_ACTIONS]
        if len(grips) > 1 and any(task.keys["action"] == "grab" for task in grips):
            drawing.has_carrier = True
            cause = f"only the first UAV is a {CARRIER}, so it grabs and releases, in order"
            drawing.note(grips[0].field, cause)
            for task in grips:
                task.keys["equipment"] = [CARRIER]
            for before, task in itertools.pairwise(grips):
                task.keys["after"] = [*task.keys.get("after", ()), before.keys["id"]]
        elif grips:
            advice = "add `equipment` to the task, and to the UAV that is fitted for it"
            drawing.note(grips[0].field, f"any UAV may take a task of the gripper; {advice}")

    def _obey(self, item: Item) -> bool:
        """Apply an item, and return whether the mission holds anything of it."""
        if item.command in settings.Camera.COMMANDS:
            keys = self._camera.read(item)
            return keys is not None and (not keys or self._stop(item, keys))
        if item.command == items.GRIPPER:
            return self._grip(item)
        if item.command == items.DELAY:
            return item.number(1) > 0 and self._hold(item)
        if item.command == items.CHANGE_SPEED:
            return self._change_speed(item)
        if item.command == items.SET_HOME:
            return self._set_home(item)
        if item.command == items.YAW:
            return self._turn(item)
        if item.command in _ROIS:
            roi = settings.region_of_interest(item)
            self._roi, self._yaw, self._facing = roi or {}, {}, roi or {}
            return roi is not None
        if item.command in (items.START_VIDEO, items.STOP_VIDEO):
            self._camera.films = item.command == items.START_VIDEO
        elif item.command in items.TAKE_OFFS:
            self._take_off(item)
        elif item.command in (*items.LANDINGS, items.RETURN):
            self._landing = item
        return False

    def _is_placed(self, item: Item) -> bool:
        datum = items.DATUMS.get(item.frame)
        is_usable = datum is not Datum.TERRAIN or bool(self._drawing.options.heights)
        return datum is not None and is_usable and not math.isnan(item.number(7))

    def _at_present_height(self, item: Item) -> None:
        """The place at the vehicle's height, for an item whose own height cannot be used."""
        height_m, datum = self._height or (None, None)
        frames = [frame for frame, known in items.DATUMS.items() if known is datum]
        if not frames or (item.has_place and item.frame not in items.DATUMS):
            self._drawing.note(item.field, "left out the place and command {}", str(item.command))
            return
        self._drawing.note(item.field, "its height is not above home, so it keeps the one before")
        params = [*item.params[:6], height_m]
        self._waypoint(dataclasses.replace(item, frame=frames[0], params=params))

    def _waypoint(self, item: Item) -> None:
        spot = self._place(item)
        if spot is None:
            return
        yaw_deg = item.number(4) if item.command in (items.WAYPOINT, items.LOITER) else math.nan
        has_yaw = not math.isnan(yaw_deg) and (yaw_deg != 0 or self._for_px4)
        self._facing = self._roi or ({"heading": yaw_deg % 360} if has_yaw else self._yaw)
        if self._path:
            last, camera = self._path[-1], self._camera
            last.leg = self.speed | self._facing | camera.along_legs
            matters = self._drawing.is_path or camera.films or bool(camera.along_legs)
            last.keeps_leg = matters and not self._landing
        self._path.append(Waypoint("", spot, self._facing))
        self._yaw, self._landing = {}, None
        self.move_to(spot)
        if item.command in _HOLDS:
            self._hold(item)
        elif item.command == items.PAYLOAD_PLACE:
            self._stop(item, {"action": "release"})
        if item.command in _SIMPLIFIED:
            self._drawing.note(item.field, _SIMPLIFIED[item.command])

    def _place(self, item: Item) -> Spot | None:
        spot = item_spot(item, self._drawing)
        if not item.has_place:
            here = self._path[-1].spot if self._path else self._drawing.home
            if here is None:
                self._drawing.mistakes.add(item.field, "has no latitude and longitude; add them")
                return None
            spot = dataclasses.replace(spot, north=here.north, east=here.east)
            if spot.height_m == 0 and self._path:
                spot = dataclasses.replace(here, field=item.field)
        if spot.height_m == 0 and not self._for_px4:
            height_m, datum = self._height or (None, Datum.UNSTATED)
            spot = dataclasses.replace(spot, height_m=height_m, datum=datum)
            if self._height:
                cause = "altitude 0 keeps the height before it, as in ArduPilot"
                self._drawing.note(item.field, cause)
        return spot

    def _stop(self, item: Item, keys: Keys) -> bool:
        """Add a wait or an action to the last waypoint, if the vehicle is still there."""
        if not self._path or self._landing:
            cause = "left out command {}, which is not given at a waypoint"
            self._drawing.note(item.field, cause, str(item.command))
        else:
            self._path[-1].stop(self._facing | keys)
        return True

    def _hold(self, item: Item) -> bool:
        if item.params[0] is None or str(item.params[0]).lower() == "nan":
            return False
        hold_s = read_number(item.params[0], (*item.field, "hold"), self._drawing.mistakes)
        return hold_s > 0 and self._stop(item, {"duration": hold_s} | self._camera.in_waits)

    def _grip(self, item: Item) -> bool:
        action = _GRIPPER.get(item.number(2))
        if action and self._landing and (spot := self._over(self._landing)):
            self._path.append(Waypoint("", spot))
            self._landing = None
            cause = f"a landing to use the gripper became a task {ON_THE_GROUND_M:g} m above home"
            self._drawing.note(spot.field, f"{cause}; check the height of the ground there")
        return action is not None and self._stop(item, {"action": action})

    def _over(self, landing: Item) -> Spot | None:
        lat, lon = landing.number(5), landing.number(6)
        if not landing.has_place and self._path and landing.command != items.RETURN:
            lat, lon = self._path[-1].spot.north, self._path[-1].spot.east
        elif not landing.has_place or landing.command == items.RETURN:
            return None
        if not (abs(lat) <= LATITUDE.high and abs(lon) <= LONGITUDE.high):
            return None
        return Spot(landing.field, lat, lon, ON_THE_GROUND_M, Datum.HOME)

    def _change_speed(self, item: Item) -> bool:
        speed_m_s = item.number(2)
        if item.number(1) not in (0, 1) or not (speed_m_s > 0 or speed_m_s == _USUAL_SPEED):
            return False
        self.speed = {"speed": speed_m_s} if speed_m_s > 0 else {}
        self._drawing.note(item.field, "a change of speed holds on routes only")
        return True

    def _turn(self, item: Item) -> bool:
        heading = settings.commanded_heading(item, self._facing)
        if heading:
            self._roi, self._yaw, self._facing = {}, heading, heading
            if self._path:
                self._path[-1].turn(heading)
        return heading is not None

    def _set_home(self, item: Item) -> bool:
        """Before any waypoint, this is home. Its height is above the sea, whatever its frame."""
        drawing = self._drawing
        is_where_it_stands = item.number(1) == 1 or not item.has_place
        if is_where_it_stands or drawing.home or self._path or drawing.tasks:
            return False
        drawing.home = dataclasses.replace(
            drawing.spot(item.field, *item.params[4:6]),
            height_m=item.number(7) if abs(item.number(7)) <= HEIGHT.high else None,
            datum=Datum.SEA,
        )
        return True

    def _take_off(self, item: Item) -> None:
        drawing, datum = self._drawing, items.DATUMS.get(item.frame, Datum.HOME)
        if item.has_place and not drawing.home:
            drawing.home = drawing.spot(item.field, *item.params[4:6])
        if item.number(7) > 0:
            self._height = item.number(7), datum
            if datum is Datum.HOME and not drawing.take_off_m:
                drawing.take_off_m = item.number(7)

    def _fence(self, item: Item) -> None:
        """The first parameter is a circle's radius, or the number of a polygon's corners."""
        zones, spot = self._drawing.zones, self._drawing.spot(item.field, *item.params[4:6])
        size = read_number(item.params[0], (*item.field, "param1"), self._drawing.mistakes)
        if item.command in items.FENCE_CIRCLES:
            zones.append(Zone(item.field, [spot], items.FENCE_CIRCLES[item.command], size))
            self._corners_due = 0
        elif self._corners_due > 0:
            zones[-1].spots.append(spot)
            self._corners_due -= 1
        elif not math.isnan(size):
            zones.append(Zone(item.field, [spot], items.FENCE_CORNERS[item.command]))
            self._corners_due = int(size) - 1
