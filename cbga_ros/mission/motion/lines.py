"""Lines with corners: their lengths, their parts, and the corners that are worth flying."""

import bisect
import itertools
import math
from collections.abc import Sequence

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import distance_to_segment_m, dot, heading, minus, moved

_CLOSEST_M = 1.0  # a UAV turns for a corner from about this far, and would skip a nearer one
_JITTER_M = 3.0  # by which a recorded track may step back, and still be meant as one way
_STRAIGHT_M = 0.2  # a bend of less is within the error of any position


def marks_m(points: Sequence[Point]) -> list[float]:
    """How far along the line each of its points lies."""
    return [0.0, *itertools.accumulate(map(math.dist, points, points[1:]))]


def between(points: Sequence[Point], first_m: float, last_m: float) -> tuple[Point, ...]:
    """The part of a line between two distances along it."""
    return cut_at(points, [first_m, last_m])[0]


def cut_at(points: Sequence[Point], cuts_m: Sequence[float]) -> list[tuple[Point, ...]]:
    """The parts of a line from each of these distances along it to the next."""
    marks = marks_m(points)

    def point_at(along_m: float) -> Point:
        k = min(max(bisect.bisect(marks, along_m), 1), len(points) - 1)
        if along_m >= marks[k]:
            return points[k]
        share = max(along_m - marks[k - 1], 0.0) / (marks[k] - marks[k - 1])
        return moved(points[k - 1], minus(points[k], points[k - 1]), share)

    def part(first_m: float, last_m: float) -> tuple[Point, ...]:
        inner = points[bisect.bisect_right(marks, first_m) : bisect.bisect_left(marks, last_m)]
        return point_at(first_m), *inner, point_at(last_m)

    return list(itertools.starmap(part, itertools.pairwise(cuts_m)))


def steadied(points: Sequence[Point]) -> tuple[Point, ...]:
    """The line as it is flown and timed: without bends too slight or too close to be followed.

    A recorded track has a point every metre or less, and each would slow a UAV down.
    """
    kept = [points[0]]
    for point in _bends(points):
        if math.dist(kept[-1], point) >= _CLOSEST_M:
            kept.append(point)
    return *kept, points[-1]


def _bends(points: Sequence[Point]) -> list[Point]:
    """The points between the ends at which the line bends, by Douglas and Peucker's method."""
    kept, ahead = [0], [len(points) - 1]
    while ahead:
        first, last = points[kept[-1]], points[ahead[-1]]
        inner = range(kept[-1] + 1, ahead[-1])
        offs_m = [distance_to_segment_m(points[k], first, last) for k in inner]
        if (off_m := max(offs_m, default=0.0)) > _STRAIGHT_M:
            ahead.append(inner[offs_m.index(off_m)])
        elif turn := _turn_back(points, first, last, inner):
            ahead.append(turn)
        else:
            kept.append(ahead.pop())
    return [points[k] for k in kept[1:-1]]


def _turn_back(points: Sequence[Point], first: Point, last: Point, inner: range) -> int:
    """The first of the points on a straight stretch from which it retraces itself; 0 if none."""
    direction, _ = heading(first, last)
    farthest, farthest_m = 0, -math.inf
    for k in inner:
        along_m = dot(minus(points[k], first), direction)
        if along_m > farthest_m:
            farthest, farthest_m = k, along_m
        elif along_m < farthest_m - _JITTER_M:
            return farthest
    return 0
