"""Whether a leg goes round a keep-out that has a top, or over it: whichever is quicker.

A crossing is one answer for all of them: round those above some level, and over the rest. Plans
and flights try the same few crossings, and so agree.
"""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cbga_ros.geometry import polygons
from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.geometry.vectors import at_height, ground_distance_m
from cbga_ros.mission.airspace.fence import CLEARANCE_M, Airspace
from cbga_ros.mission.airspace.places import OVERHEAD_M, Places
from cbga_ros.mission.airspace.tops import Skyline, top_side_m
from cbga_ros.mission.model import AgentSpec, Fence
from cbga_ros.mission.terrain.grid import Terrain
from cbga_ros.mission.terrain.ways import Surface, clearing

_MOST_LEVELS = 3  # each costs the planner as much again, and more would save little flight
_LAST_RESORT_S = 1e6  # longer than any leg


@dataclass(frozen=True)
class Crossing:
    """The walls that a way goes round, and the ground above which it keeps the transit height."""

    airspace: Airspace
    ground: Surface | None  # None where it is level
    is_last_resort: bool = False  # it keeps only what room the ceiling and the fence leave

    def handicaps_s(self, starts: Sequence[Point], ends: Sequence[Point]) -> Array:
        """What counts against it, from each start (rows) to each end (columns)."""
        if self.is_last_resort:
            return np.full((len(starts), len(ends)), _LAST_RESORT_S)
        from_s, to_s = (np.array(list(map(self._handicap_s, each))) for each in (starts, ends))
        return np.asarray(from_s[:, None] + to_s[None, :])

    def _handicap_s(self, end: Point) -> float:
        """A leg cannot go round what one of its ends is above."""
        is_above = any(polygons.encloses(zone.boundary, end) for zone in self.airspace.gone_round)
        return math.inf if is_above else 0.0


def crossings_of(places: Places, width_m: float = 0.0) -> tuple[Crossing, ...]:
    """Those that are worth trying. With no top, there is one. `width_m` is a team's radius."""
    fence, high_ground = places.rules.fence, places.airspace.high_ground
    if places.has_tops:
        return _crossings(fence, high_ground, places.transit_ground, places.transit_agl_m, width_m)
    airspace = Airspace(fence, high_ground, width_m=width_m) if width_m else places.airspace
    return (Crossing(airspace, places.transit_ground),)


def quickest(
    crossings: Sequence[Crossing],
    costs: Sequence[tuple[Array, Array]],
    starts: Sequence[Point],
    ends: Sequence[Point],
) -> tuple[Array, Array]:
    """Given the seconds and metres of all legs by each crossing, those by each leg's best."""
    if len(crossings) == 1:
        return costs[0]
    table: Array = np.array(costs)
    handicaps_s = np.array([crossing.handicaps_s(starts, ends) for crossing in crossings])
    best = (table[:, 0] + handicaps_s).argmin(axis=0)
    seconds, metres = np.take_along_axis(table, best[None, None], axis=0)[0]
    return seconds, metres


def transit_way(
    places: Places, agent: AgentSpec, start: Point, end: Point, width_m: float = 0.0
) -> list[Point]:
    """The quickest way between two points in transit, which are its ends. Empty if none."""
    best_s, best = math.inf, []
    for crossing in crossings_of(places, width_m):
        handicap_s = crossing.handicaps_s([start], [end]).item()
        way = _way_by(crossing, places, start, end) if handicap_s < best_s else []
        if way and (way_s := handicap_s + _rough_s(way, agent)) < best_s:
            best_s, best = way_s, way
    return best


def carrying_way(
    places: Places, agent: AgentSpec, ends: tuple[Point, Point], width_m: float, least_m: float
) -> list[Point]:
    """Up, across and down, for a team of that radius. Empty if there is no way.

    `least_m` is the transit height where the ground is level.
    """
    start, end = ends
    if ground_distance_m(start, end) < OVERHEAD_M:
        return [start, end]
    first, last = (places.in_transit(at_height(p, max(p[2], least_m)), -math.inf) for p in ends)
    across = transit_way(places, agent, first, last, width_m)
    return [point for point, _ in itertools.groupby([start, *across, end])] if across else []


def drawn_way(places: Places, agent: AgentSpec, start: Point, goal: Point) -> tuple[Point, ...]:
    """The points after `start` of a leg as maps show it: round what it goes round."""
    return _drawn_way(places, places.airspace, agent, start, goal)


@functools.lru_cache(maxsize=1024)  # live maps ask again and again, until the airspace changes
def _drawn_way(
    places: Places, airspace: Airspace, agent: AgentSpec, start: Point, goal: Point
) -> tuple[Point, ...]:
    if not places.has_tops:
        return airspace.route(start, goal) or (goal,)
    first, last = (places.in_transit(point, agent.position[2]) for point in (start, goal))
    return *transit_way(places, agent, first, last)[1:-1], goal


def _way_by(crossing: Crossing, places: Places, start: Point, end: Point) -> list[Point]:
    ground, first, last = crossing.ground, start, end
    if isinstance(ground, Skyline):  # from beside a wall that it will cross, it climbs straight up
        least_m = ground.heights_m(*np.array([start[:2], end[:2]]).T) + places.transit_agl_m
        first, last = (
            at_height(point, max(point[2], min(up_m, places.ceiling_m)))
            for point, up_m in zip((start, end), least_m.tolist(), strict=True)
        )
    corners = crossing.airspace.route(first, last)
    if corners is None:
        return []
    way = [first, *corners]
    if ground:
        way = clearing(ground, way, places.transit_agl_m, places.ceiling_m)
    return [start] * (first != start) + way + [end] * (last != end)


def _rough_s(way: Sequence[Point], agent: AgentSpec) -> float:
    return sum(
        max(
            math.dist(a, b) / agent.cruise_m_s,
            (b[2] - a[2]) / agent.climb_m_s,
            (a[2] - b[2]) / agent.descent_m_s,
        )
        for a, b in itertools.pairwise(way)
    )


@functools.lru_cache(maxsize=8)
def _crossings(
    fence: Fence,
    high_ground: tuple[Polygon, ...],
    terrain: Terrain | None,
    transit_agl_m: float,
    width_m: float,
) -> tuple[Crossing, ...]:
    def crossing(level_m: float, side_m: float, *, is_last_resort: bool = False) -> Crossing:
        airspace = Airspace(
            fence, high_ground, round_above_m=level_m, side_m=side_m, width_m=width_m
        )
        airspace.prepare()
        highest_m = fence.ceiling_m - transit_agl_m  # no way is lifted through the ceiling
        overflown = [replace(z, top_m=min(z.top_m, highest_m)) for z in airspace.fence.topped]
        ground = Skyline(terrain, overflown, side_m + width_m) if overflown else terrain
        return Crossing(airspace, ground, is_last_resort)

    tops_m = sorted({zone.top_m for zone in fence.topped}, reverse=True)
    with_room_m = [top_m for top_m in tops_m if top_m + transit_agl_m <= fence.ceiling_m]
    levels_m = with_room_m[:: math.ceil(len(with_room_m) / _MOST_LEVELS) or 1]
    found = [crossing(level_m, top_side_m(transit_agl_m)) for level_m in (*levels_m, -math.inf)]
    if len(with_room_m) < len(tops_m):
        found.append(crossing(fence.ceiling_m - CLEARANCE_M, CLEARANCE_M, is_last_resort=True))
    return tuple(found)
