"""Speed limits by direction, and the velocity nearest to a wish that obeys them all."""

import math
from collections.abc import Sequence

from cbga_ros.mission.geometry import capped, dot, heading, moved, scaled
from cbga_ros.mission.model import Point

_SWEEPS = 12

# A unit vector, and the most speed allowed along it. A negative speed means back away.
Limit = tuple[Point, float]


def slowed(velocity: Point, limits: Sequence[Limit]) -> Point:
    """The velocity, shortened until it obeys each limit that standing still obeys."""
    factor = 1.0
    for direction, most in limits:
        speed = dot(velocity, direction)
        if speed > most >= 0:
            factor = min(factor, most / speed)
    return scaled(velocity, factor)


def deflected(velocity: Point, limits: Sequence[Limit]) -> Point:
    """The nearest velocity that obeys the limits, by Hildreth's method."""
    pushes = [0.0] * len(limits)
    for _ in range(_SWEEPS):
        settled = True
        for index, (direction, most) in enumerate(limits):
            change = max(dot(velocity, direction) - most, -pushes[index])
            if abs(change) > 1e-3:
                pushes[index] += change
                velocity = moved(velocity, direction, -change)
                settled = False
        if settled:
            return velocity
    return slowed(velocity, limits)


def braking_first(braking: Point, wanted: Point, most_m_s: float) -> Point:
    """A change of velocity of at most `most_m_s`: the braking, then what it can of the rest.

    Heading straight for the wanted velocity would spend a hard turn's acceleration on the turn,
    and leave too little to stop at a wall, a ceiling or a neighbour.
    """
    spare = most_m_s**2 - dot(braking, braking)
    if spare <= 0:
        return capped(braking, most_m_s)
    direction, rest_m_s = heading(braking, wanted)
    along_m_s = dot(braking, direction)
    return moved(braking, direction, min(math.sqrt(along_m_s**2 + spare) - along_m_s, rest_m_s))
