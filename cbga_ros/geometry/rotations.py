"""Rotations as unit quaternions, each of which turns a body's axes into the world's."""

import math

from cbga_ros.geometry.points import Point

Rotation = tuple[float, float, float, float]  # w, x, y and z


def into_body(rotation: Rotation, vector: Point) -> Point:
    """A vector of the world, along the body's axes."""
    _, x, y, z = _product(_product(_inverse(rotation), (0.0, *vector)), rotation)
    return (x, y, z)


def turn_rad(before: Rotation, after: Rotation) -> Point:
    """The shortest turn from one to the other, as its angle times its axis in the body."""
    w, x, y, z = _product(_inverse(before), after)
    sine = math.hypot(x, y, z)
    if sine == 0:
        return (0.0, 0.0, 0.0)
    scale = math.copysign(2 * math.atan2(sine, abs(w)) / sine, w)
    return (x * scale, y * scale, z * scale)


def _inverse(rotation: Rotation) -> Rotation:
    w, x, y, z = rotation
    return (w, -x, -y, -z)


def _product(first: Rotation, second: Rotation) -> Rotation:
    a, b, c, d = first
    w, x, y, z = second
    return (
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    )
