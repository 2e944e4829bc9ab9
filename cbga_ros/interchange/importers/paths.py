"""Makes tasks of the path of one aircraft. A task has one action and faces one way."""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from cbga_ros.interchange.importers.drawing import Drawing, Entry, Keys, Spot
from cbga_ros.interchange.importers.ids import Ids

_FACING = ("heading", "look_at")
_AHEAD_DEG = 2.0  # a heading this near to a leg's own says only "face where you fly"


@dataclass
class Waypoint:
    """A place on a path, with the keys of what is done there and of the leg to the next."""

    name: str
    spot: Spot
    facing: Keys = dataclasses.field(default_factory=dict)
    stops: list[Keys] = dataclasses.field(default_factory=list)
    leg: Keys = dataclasses.field(default_factory=dict)
    keeps_leg: bool = False

    def stop(self, keys: Keys) -> None:
        """Add a wait or an action. It joins the one before, if one task can hold both."""
        last = self.stops[-1] if self.stops else None
        if (
            last is None
            or ("action" in last and "action" in keys)
            or facing_of(last) not in ({}, facing_of(keys))
            or ("action" in last and facing_of(last) != facing_of(keys))
        ):
            self.stops.append(dict(keys))
            return
        duration_s = last.get("duration", 0.0) + keys.get("duration", 0.0)
        last |= keys | ({"duration": duration_s} if duration_s else {})

    def turn(self, facing: Keys) -> None:
        """Face that way here, also in a wait that has no heading yet."""
        self.facing = facing
        if self.stops and self.stops[-1].keys() == {"duration"}:
            self.stops[-1] |= facing


def facing_of(keys: Keys) -> Keys:
    """Those of the keys that say where to face."""
    return {key: keys[key] for key in _FACING if key in keys}


def photos(**spacing: float) -> Keys:
    """The action that takes a photo `every` so many metres, or each `period` in seconds."""
    return {"name": "photos", "with": spacing}


def takes_photos(keys: Keys) -> bool:
    """Whether the action is a series of photos."""
    return isinstance(keys.get("action"), dict) and keys["action"].get("name") == "photos"


def tasks_along(waypoints: Sequence[Waypoint], drawing: Drawing, ids: Ids) -> list[Entry]:
    """A route for each run of kept legs that are alike, and a task for each other stop."""
    tasks: list[Entry] = []
    run: _Run | None = None
    for here, there in itertools.zip_longest(waypoints, waypoints[1:]):
        leg = here.leg if there and here.keeps_leg else None
        if leg is not None and here.spot == there.spot:
            if not here.stops:
                continue
            leg = None
        stops = list(here.stops)
        legs = [keys for keys in (run.last_leg if run else None, leg) if keys is not None]
        if not stops and not any(here.facing in ({}, facing_of(keys)) for keys in legs):
            stops = [here.facing]
        is_ahead = leg is not None and _faces_ahead(leg, here.spot, there.spot, drawing)
        if run and leg is not None and not stops and run.extend(leg, there.spot, is_ahead):
            continue
        opening = stops.pop() if leg is not None and stops and _opens(stops[-1], leg) else {}
        if opening.get("action") == "photo":
            drawing.note(here.spot.field, "its photo is the first of the route that begins there")
        made = [Entry(here.spot.field, [here.spot], dict(stop)) for stop in stops]
        run = None
        if leg is not None:
            route = Entry(here.spot.field, [here.spot, there.spot], opening | leg, divisible=True)
            run = _Run(route, leg, is_ahead and "duration" not in opening)
            made.append(route)
        for before, task in zip([None, *made], made, strict=False):
            task.keys["id"] = ids.like(here.name) if before else here.name
            if before and len(task.spots) == 1:
                task.keys.setdefault("after", [before.keys["id"]])
        tasks += made
        drawing.require_room(len(tasks))
    return tasks


def join_points(tasks: Sequence[Entry], drawing: Drawing) -> list[Entry]:
    """Makes one path of the points, in their order. Lines stay as they are."""
    awaited = awaited_text(tasks)
    waypoints = [_as_waypoint(task, awaited) for task in tasks if len(task.spots) == 1]
    lines = [task for task in tasks if len(task.spots) > 1]
    return tasks_along(waypoints, drawing, Ids(task.keys["id"] for task in tasks)) + lines


def awaited_text(tasks: Sequence[Entry]) -> str:
    """A text that holds each id that a task waits for, before the cells can be split."""
    return " ".join(str(task.keys["after"]) for task in tasks if "after" in task.keys)


@dataclass
class _Run:
    """A route that may still grow."""

    route: Entry
    last_leg: Keys
    faces_ahead: bool

    def extend(self, leg: Keys, to: Spot, faces_ahead: bool) -> bool:
        """Add the leg, if the route's keys can hold for it too."""
        if leg | {"heading": None} != self.last_leg | {"heading": None}:
            return False
        self.faces_ahead &= faces_ahead
        if leg.get("heading") != self.route.keys.get("heading"):
            if not self.faces_ahead:
                return False
            self.route.keys.pop("heading", None)
        self.route.spots.append(to)
        self.last_leg = leg
        return True


def _faces_ahead(leg: Keys, start: Spot, end: Spot, drawing: Drawing) -> bool:
    if "heading" not in leg:
        return "look_at" not in leg
    course_deg = math.degrees(math.atan2(*drawing.offset_m(start, end)))
    return abs(math.remainder(leg["heading"] - course_deg, 360)) <= _AHEAD_DEG


def _opens(stop: Keys, leg: Keys) -> bool:
    """Whether a route can begin with the stop: it waits first, and `photos` starts with one."""
    differing = {key for key, value in stop.items() if leg.get(key) != value} - {"duration"}
    return not differing or (
        differing == {"action"} and stop["action"] == "photo" and takes_photos(leg)
    )


def _as_waypoint(point: Entry, awaited: str) -> Waypoint:
    keys = dict(point.keys)
    name, speed_m_s = keys.pop("id"), keys.pop("speed", 0)
    shared = {key: keys[key] for key in ("equipment", *_FACING) if key in keys}
    leg = shared | ({"speed": speed_m_s} if speed_m_s > 0 else {})  # Litchi's 0 is "as usual"
    if takes_photos(keys):
        leg["action"] = keys.pop("action")
    waypoint = Waypoint(name, point.spots[0], leg=leg, keeps_leg=True)
    if keys != shared or str(name) in awaited:
        waypoint.stop(keys)
    for stop in point.stops:
        waypoint.stop(stop)
    waypoint.facing = facing_of(keys)
    return waypoint
