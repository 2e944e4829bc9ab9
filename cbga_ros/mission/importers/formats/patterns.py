"""Cuts scan patterns into routes that UAVs can share."""

import math

from cbga_ros.mission.airspace import polygons
from cbga_ros.mission.geo import to_geo, to_local
from cbga_ros.mission.importers import shapes
from cbga_ros.mission.importers.drawing import Datum, Spot
from cbga_ros.mission.model import GeoPoint, Point

_STRAIGHT_M = 0.2  # a point this near to a line is on it
_PARALLEL_RAD = math.radians(2)


def survey_transects(spots: list[Spot]) -> list[list[Spot]]:
    """Each straight run, without the hops between them. An unfamiliar shape stays whole."""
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
        return [_corners(spots)]
    return [_corners(spots[first : last + 1]) for first, last in runs]


def corridor_passes(spots: list[Spot], spots_per_pass: int) -> list[list[Spot]]:
    """Each pass along the corridor. One whose passes cannot be counted off stays whole."""
    if spots_per_pass < 2 or len(spots) % spots_per_pass or len({s.height_m for s in spots}) > 1:
        return [_corners(spots)]
    starts = range(0, len(spots), spots_per_pass)
    return [_corners(spots[start : start + spots_per_pass]) for start in starts]


def rings_around(
    outline: list[Spot], distance_m: float, heights_m: list[float]
) -> list[list[Spot]]:
    """A closed route around the outline at each height above home."""
    first = outline[0]
    origin = GeoPoint(first.north, first.east)
    ring = shapes.grown(tuple(point[:2] for point in _points(outline)), distance_m)
    degrees = [to_geo(origin, *corner) for corner in ring + ring[:1]]
    return [[Spot(first.field, *place, up, Datum.HOME) for place in degrees] for up in heights_m]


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
