"""Vector arithmetic on plain tuples, which beats NumPy at this size.

Compiled modules take lengths from here, as Python's `hypot` rounds differently from C's.
"""

import math

from cbga_ros.geometry.points import Point

ZERO: Point = (0.0, 0.0, 0.0)
UP: Point = (0.0, 0.0, 1.0)
DOWN: Point = (0.0, 0.0, -1.0)


def minus(a: Point, b: Point) -> Point:
    """The vector from `b` to `a`."""
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def scaled(vector: Point, factor: float) -> Point:
    """`vector` times `factor`."""
    return (vector[0] * factor, vector[1] * factor, vector[2] * factor)


def moved(point: Point, direction: Point, amount: float) -> Point:
    """`point` plus `amount` times `direction`."""
    return (
        point[0] + direction[0] * amount,
        point[1] + direction[1] * amount,
        point[2] + direction[2] * amount,
    )


def dot(a: Point, b: Point) -> float:
    """The scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def norm(vector: Point) -> float:
    """The length of a vector."""
    return math.sqrt(dot(vector, vector))


def ground_norm(vector: Point) -> float:
    """The length of a vector as seen from above."""
    return math.sqrt(vector[0] * vector[0] + vector[1] * vector[1])


def distance(a: Point, b: Point) -> float:
    """The straight distance between two points."""
    return norm(minus(a, b))


def capped(vector: Point, length: float) -> Point:
    """`vector`, shortened to `length` if it is longer."""
    actual = norm(vector)
    return vector if actual <= length else scaled(vector, length / actual)


def heading(start: Point, end: Point) -> tuple[Point, float]:
    """The unit vector from `start` to `end`, and the distance. East, if they coincide."""
    distance_m = distance(start, end)
    if distance_m < 1e-9:
        return (1.0, 0.0, 0.0), 0.0
    return scaled(minus(end, start), 1 / distance_m), distance_m


def ground_distance_m(a: Point, b: Point) -> float:
    """The distance seen from above."""
    return ground_norm(minus(a, b))


def padded_distance_m(a: Point, b: Point, radius_m: float, height_m: float) -> float:
    """The distance from a point to an upright cylinder that reaches so far around the other."""
    across_m, up_m = ground_distance_m(a, b) - radius_m, abs(a[2] - b[2]) - height_m
    return norm((max(across_m, 0.0), 0.0, max(up_m, 0.0)))


def at_height(point: Point, up_m: float) -> Point:
    """The point straight above or below."""
    return (point[0], point[1], up_m)


def nearest_on_segment(point: Point, start: Point, end: Point) -> Point:
    """The place between `start` and `end` that is nearest to `point`."""
    direction, length_m = heading(start, end)
    return moved(start, direction, min(max(dot(minus(point, start), direction), 0.0), length_m))


def distance_to_segment_m(point: Point, start: Point, end: Point) -> float:
    """How far `point` is from the stretch between `start` and `end`."""
    return distance(point, nearest_on_segment(point, start, end))
