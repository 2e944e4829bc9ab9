"""Speed limits by direction, and the velocity nearest to a wish that obeys them all."""

import math
from collections.abc import Sequence

from cbga_ros.mission.geometry import capped, dot, heading, moved, scaled
from cbga_ros.mission.model import Point

CLIMB_M_S = 2.5  # PX4's own limits are 3 and 1.5
DESCENT_M_S = 1.3
BRAKING_M_S2 = 2.0  # planned; the rest of ACCELERATION_M_S2 covers latency and wind
ACCELERATION_M_S2 = 3.5
APPROACH_PER_S = 0.8  # speed per metre that is left, over the last few metres

_LINEAR_M = BRAKING_M_S2 / APPROACH_PER_S**2
_SWEEPS = 12

# A unit vector, and the most speed allowed along it. A negative speed means back away.
Limit = tuple[Point, float]


def stopping_speed_m_s(distance_m: float) -> float:
    """The speed from which the UAV stops gently within this distance."""
    if distance_m <= _LINEAR_M:
        return APPROACH_PER_S * distance_m
    return math.sqrt(BRAKING_M_S2 * (2 * distance_m - _LINEAR_M))


def stopping_distance_m(speed_m_s: float) -> float:
    """A distance beyond which `stopping_speed_m_s` exceeds this speed."""
    return speed_m_s**2 / (2 * BRAKING_M_S2) + _LINEAR_M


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
