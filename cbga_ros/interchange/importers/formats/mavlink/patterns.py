"""Cuts scan patterns into routes that UAVs can share."""

import math

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Point
from cbga_ros.interchange.importers.drawing import Drawing, Entry, Spot
from cbga_ros.interchange.importers.ids import Ids
from cbga_ros.interchange.importers.paths import Waypoint, tasks_along
from cbga_ros.mission.geo import to_local
from cbga_ros.mission.model import GeoPoint

_STRAIGHT_M = 0.2  # a point this near to a line is on it
_PARALLEL_RAD = math.radians(2)


def pattern_tasks(waypoints: list[Waypoint], lines: list[slice], drawing: Drawing) -> list[Entry]:
    """What is done along each line. Where a pattern takes photos, only those parts are kept."""
    tasks: list[Entry] = []
    for waypoint in waypoints:
        waypoint.keeps_leg = True
    for line in lines:
        tasks += tasks_along(waypoints[line], drawing, Ids())
    working = [task for task in tasks if "action" in task.keys] or tasks
    if len(working) < len(tasks):
        cause = "left out the turnarounds and other legs of a pattern on which no photo is taken"
        drawing.note(tasks[0].field, f"{cause}; --as-path keeps them")
    for task in working:
        task.keys.pop("after", None)
        task.divisible = False
        if len(task.spots) > 1:
            task.spots = _corners(task.spots)
            task.keys["reversible"] = "duration" not in task.keys
    return working


def survey_transects(spots: list[Spot]) -> list[slice]:
    """The straight runs of a survey, without the hops. An unfamiliar shape stays whole."""
    points, turns = [point[:2] for point in _points(spots)], [0]
    for index in range(2, len(points)):
        first, last = points[turns[-1]], points[index - 1]
        if math.dist(first, last) > _STRAIGHT_M and not _is_between(first, last, points[index]):
            turns.append(index - 1)
    turns.append(len(points) - 1)
    runs = list(zip(turns[::2], turns[1::2], strict=False))  # runs and hops take turns
    ends = [(points[first], points[last]) for first, last in runs]
    headings = [math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in ends]
    # A survey may be flown again at right angles.
    skews = (math.remainder(heading - headings[0], math.pi / 2) for heading in headings)
    if len(turns) % 2 or max(map(abs, skews)) > _PARALLEL_RAD:
        return [slice(None)]
    return [slice(first, last + 1) for first, last in runs]


def corridor_passes(spots: list[Spot], spots_per_pass: int) -> list[slice]:
    """The passes along a corridor. One whose passes cannot be counted off stays whole."""
    if spots_per_pass < 2 or len(spots) % spots_per_pass or len({s.height_m for s in spots}) > 1:
        return [slice(None)]
    return [slice(start, start + spots_per_pass) for start in range(0, len(spots), spots_per_pass)]


def _points(spots: list[Spot]) -> list[Point]:
    origin = GeoPoint(spots[0].north, spots[0].east)
    return [(*to_local(origin, spot.north, spot.east), spot.height_m or 0.0) for spot in spots]


def _corners(spots: list[Spot]) -> list[Spot]:
    """Drops the points that lie on the way, since a UAV slows for each point of a route."""
    points, kept = _points(spots), [0]
    for index in range(2, len(points)):
        a, b = points[kept[-1]], points[index]
        if not all(_is_on_the_way(a, point, b) for point in points[kept[-1] + 1 : index]):
            kept.append(index - 1)
    return [spots[index] for index in dict.fromkeys([*kept, len(spots) - 1])]


def _is_between(a: polygons.Ground, point: polygons.Ground, b: polygons.Ground) -> bool:
    return a != b and math.hypot(*polygons.offset_to((a, b), point)) <= _STRAIGHT_M


def _is_on_the_way(a: Point, point: Point, b: Point) -> bool:
    if not _is_between(a[:2], point[:2], b[:2]):
        return False
    share = math.dist(a[:2], point[:2]) / math.dist(a[:2], b[:2])
    return abs(a[2] + share * (b[2] - a[2]) - point[2]) <= _STRAIGHT_M
