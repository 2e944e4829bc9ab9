"""Speed limits that keep a UAV above the ground ahead, wherever traffic or wind pushes it."""

import math
from collections.abc import Callable, Iterator

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ZERO, at_height, dot, heading, minus, moved
from cbga_ros.guidance.limits import Limit
from cbga_ros.mission.motion.braking import Braking

LeastHeight = Callable[[Point], float]  # for a UAV above that point

_APART_M = 1.5  # between samples: finer than any terrain's cells
_MOST_SAMPLES = 24  # bounds the time of a step; a fast UAV samples further apart
_STILL_M_S = 0.2  # a slower one has no direction worth looking in
_BOUND_FOR = math.cos(math.radians(25))  # within this angle it flies at its target


def limits_ahead(
    least_m: LeastHeight, here: Point, target: Point, velocity_m_s: Point, stop: Braking
) -> Iterator[Limit]:
    """Along that velocity, a UAV must climb as steeply as clears all that it could not stop for.

    One that is too low already must only get no lower, so that it can still dodge.
    """
    ahead, speed_m_s = heading(ZERO, at_height(velocity_m_s, 0.0))
    if speed_m_s < _STILL_M_S:
        return
    reach_m = stop.distance_m(speed_m_s) + _APART_M
    to_target, target_m = heading(ZERO, at_height(minus(target, here), 0.0))
    if dot(ahead, to_target) > _BOUND_FOR:  # it will stop or turn there
        reach_m = min(reach_m, max(target_m, _STILL_M_S))
    count, up_m = min(math.ceil(reach_m / _APART_M), _MOST_SAMPLES), max(here[2], least_m(here))
    distances_m = (reach_m * (k + 1) / count for k in range(count))
    slope = max((least_m(moved(here, ahead, m)) - up_m) / m for m in distances_m)
    if slope > 0:
        yield Limit(heading(ZERO, (slope * ahead[0], slope * ahead[1], -1.0))[0], 0.0)
