"""Speed limits that keep a UAV off the fence's walls, yet let it fly past their ends."""

import math

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.polygons import Edge
from cbga_ros.geometry.vectors import dot, heading, minus, scaled
from cbga_ros.guidance.limits import Limit
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.motion.braking import Braking

_WALL_SHARE = 0.75  # of the way to a wall; PX4 overruns a stop after flying at its top speed
_TOLERANCE_M_S = 0.1  # limits that are broken by less than this count as equally kept


class Walls:
    """For each wall nearby, keeps a line that lies between it and the UAV.

    Any such line is safe, so long as the UAV can still stop short of it. The one that faces the
    wall's nearest point would slow the UAV at every corner, so others are tried too: one along
    its way, and the wall's own.
    """

    def __init__(self, airspace: Airspace, braking: Braking) -> None:
        self._airspace, self._braking = airspace, braking
        self._normals: dict[Edge, Point] = {}

    def reach_m(self, speed_m_s: float) -> float:
        """A wall that is farther off, beyond its margin, does not limit this speed."""
        return self._braking.distance_m(speed_m_s) / _WALL_SHARE

    def limits(
        self,
        here: Point,
        lead: Point,
        velocity_m_s: Point,
        wish_m_s: Point,
        reach_m: float,
        margin_m: float,
    ) -> list[Limit]:
        """One for each wall in reach. `lead` is the way from the aircraft to its setpoint."""
        walls = self._airspace.edges_within(here, reach_m)
        earlier, self._normals = self._normals, {}
        # Blown across a wall, the UAV must be free to cross back.
        if not walls or not self._airspace.contains_ground(here):
            return []
        left, _ = heading((0.0, 0.0, 0.0), (-wish_m_s[1], wish_m_s[0], 0.0))
        right = scaled(left, -1.0)
        limits = []
        for edge, (_, east, north) in walls:
            best = self._limit(edge, (east, north, 0.0), here, lead, margin_m)
            for normal in [left, right, _outward(edge), earlier.get(edge, best.direction)]:
                other = self._limit(edge, normal, here, lead, margin_m)
                if other.most_m_s > 0 and _is_better(other, best, velocity_m_s, wish_m_s):
                    best = other
            self._normals[edge] = best.direction
            limits.append(best)
        return limits

    def _limit(self, edge: Edge, normal: Point, here: Point, lead: Point, margin_m: float) -> Limit:
        clear_m = math.inf
        for east_m, north_m in edge:
            clear_m = min(clear_m, dot(minus((east_m, north_m, here[2]), here), normal))
        gap_m = clear_m - margin_m - max(dot(lead, normal), 0.0)
        return Limit(normal, self._braking.speed_m_s(min(gap_m, _WALL_SHARE * gap_m)))


def _outward(edge: Edge) -> Point:
    """The unit vector across a wall, from the side on which flight is allowed."""
    start, end = edge
    return heading((0.0, 0.0, 0.0), (end[1] - start[1], start[0] - end[0], 0.0))[0]


def _is_better(one: Limit, other: Limit, velocity_m_s: Point, wish_m_s: Point) -> bool:
    """First a limit that the UAV can still keep, and of those the one that hinders it least."""
    one_m_s = max(one.excess_m_s(velocity_m_s), _TOLERANCE_M_S)
    other_m_s = max(other.excess_m_s(velocity_m_s), _TOLERANCE_M_S)
    if one_m_s != other_m_s:
        return one_m_s < other_m_s
    return max(one.excess_m_s(wish_m_s), 0.0) < max(other.excess_m_s(wish_m_s), 0.0)
