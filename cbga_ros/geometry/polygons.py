"""Plane geometry on single points, in metres east and north."""

import itertools
from collections.abc import Sequence

from cbga_ros.geometry.points import Polygon

Ground = tuple[float, float]
Edge = tuple[Ground, Ground]


def edges(polygon: Polygon) -> list[Edge]:
    """The sides of a polygon, the closing one included."""
    return list(itertools.pairwise(polygon + polygon[:1]))


def signed_area_m2(polygon: Polygon) -> float:
    """The polygon's area, which is positive if its corners run anticlockwise."""
    return sum(turn(polygon[0], a, b) for a, b in edges(polygon)) / 2


def encloses(polygon: Polygon, point: Sequence[float]) -> bool:
    """Whether the point is inside, by counting the sides to its east."""
    east, north, inside = point[0], point[1], False
    a = polygon[-1]
    for b in polygon:
        if (a[1] > north) != (b[1] > north):
            inside ^= east < a[0] + (north - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
        a = b
    return inside


def offset_to(edge: Edge, point: Sequence[float]) -> Ground:
    """The vector from the point to the nearest place on the edge."""
    (a_east, a_north), (b_east, b_north) = edge
    east, north = a_east - point[0], a_north - point[1]
    run_east, run_north = b_east - a_east, b_north - a_north
    share = -(east * run_east + north * run_north) / (run_east**2 + run_north**2)
    share = min(max(share, 0.0), 1.0)
    return east + share * run_east, north + share * run_north


def cross(first: Edge, second: Edge) -> bool:
    """Whether each edge passes from one side of the other to its other side."""
    return (
        turn(*first, second[0]) * turn(*first, second[1]) < 0
        and turn(*second, first[0]) * turn(*second, first[1]) < 0
    )


def without_repeats(corners: Sequence[Ground]) -> Polygon:
    """Drops a corner given twice in a row, as the first is when a ring is closed."""
    given = tuple((round(east, 6), round(north, 6)) for east, north in corners)
    return tuple(a for a, b in edges(given) if a != b)


def flaw(polygon: Polygon) -> str:
    """Why the corners enclose no one area; empty if they do."""
    if len(polygon) < 3:
        return "needs at least three different corners"
    if any(itertools.starmap(cross, itertools.combinations(edges(polygon), 2))):
        return "crosses itself; list the corners in order around it"
    return "" if abs(signed_area_m2(polygon)) > 1e-6 else "encloses no area"


def turn(a: Ground, b: Ground, c: Ground) -> float:
    """A cross product that is positive if `c` is to the left of the line from `a` to `b`."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
