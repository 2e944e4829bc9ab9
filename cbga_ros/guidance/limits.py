"""Speed limits by direction, and the velocity nearest to a wish that obeys them all."""

import math

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import at_height, capped, dot, heading, moved, scaled

_SWEEPS = 24  # bounds the time of a step; limits that conflict would never settle
_NEGLIGIBLE_M_S = 0.02  # far below what an aircraft can follow


class Limit:
    """A unit vector, and the most speed allowed along it. A negative speed means back away."""

    def __init__(self, direction: Point, most_m_s: float) -> None:
        self.direction, self.most_m_s = direction, most_m_s
        self.push_m_s = 0.0  # by which `deflected` has moved the velocity away from it

    def excess_m_s(self, velocity: Point) -> float:
        """By how much the velocity breaks it."""
        return dot(velocity, self.direction) - self.most_m_s


def slowed(velocity: Point, limits: list[Limit]) -> Point:
    """The velocity, shortened until it obeys each limit that standing still obeys."""
    factor = 1.0
    for limit in limits:
        speed = dot(velocity, limit.direction)
        if speed > limit.most_m_s >= 0:
            factor = min(factor, limit.most_m_s / speed)
    return scaled(velocity, factor)


def deflected(velocity: Point, limits: list[Limit]) -> Point:
    """The nearest velocity that obeys the limits, by Hildreth's method."""
    for limit in limits:
        limit.push_m_s = 0.0
    for _ in range(_SWEEPS):
        settled = True
        for limit in limits:
            change = max(limit.excess_m_s(velocity), -limit.push_m_s)
            if abs(change) > 1e-3:
                limit.push_m_s += change
                velocity = moved(velocity, limit.direction, -change)
                settled = False
        if settled:
            return velocity
    # Between two neighbours it settles slowly, and to slow down for a limit of 0 is to stop dead.
    velocity = at_height(slowed(at_height(velocity, 0.0), _broken(velocity, limits)), velocity[2])
    return slowed(velocity, _broken(velocity, limits))


def _broken(velocity: Point, limits: list[Limit]) -> list[Limit]:
    return [limit for limit in limits if limit.excess_m_s(velocity) > _NEGLIGIBLE_M_S]


def braking_first(braking: Point, wanted: Point, most_m_s: float) -> Point:
    """A change of velocity of at most `most_m_s`: the braking, then what it can of the rest.

    Heading straight for the wanted velocity would spend a hard turn's acceleration on the turn,
    and leave too little to stop at a wall, a ceiling or a neighbour.
    """
    spare = most_m_s * most_m_s - dot(braking, braking)
    if spare <= 0:
        return capped(braking, most_m_s)
    direction, rest_m_s = heading(braking, wanted)
    along_m_s = dot(braking, direction)
    free_m_s = math.sqrt(along_m_s * along_m_s + spare) - along_m_s
    return moved(braking, direction, min(free_m_s, rest_m_s))
