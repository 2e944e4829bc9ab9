"""What the keep-outs that are declared in flight take away: tasks, stretches of lines, and pads."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.fence import CLEARANCE_M, Airspace
from cbga_ros.mission.airspace.places import WALL_MARGIN_M, Places
from cbga_ros.mission.limits import MAX_DISTANCE_M
from cbga_ros.mission.model import AgentSpec, Fence, KeepOut, Rules, Task

Shape = Any  # of Shapely, which is slow to import

ROOM_M = WALL_MARGIN_M + 0.5  # that a UAV needs beside a wall, to work, to hold or to land
_CUT_M = ROOM_M + 0.5  # from a wall, where a line is cut, so that what is left has that room
_BESIDE_M = 2 * CLEARANCE_M  # from a wall, where a UAV lands in place of its pad


class Closures:
    """The keep-outs that stand at one time, beside the fence that the mission states."""

    def __init__(self, zones: Sequence[KeepOut], rules: Rules) -> None:
        self.zones = tuple(zones)
        self.fence = replace(rules.fence, zones=(*rules.fence.zones, *zones))
        self._terrain = rules.terrain
        self.diverted = functools.lru_cache(maxsize=1024)(self._diverted)

    def across(self, points: Sequence[Point], room_m: float = ROOM_M) -> KeepOut | None:
        """One that comes that near to a line, or to a single point."""
        lines = list(itertools.pairwise([points[0], *points]))
        for zone in self.zones:
            if not all(_outside(zone).allows_line(a, b, room_m) for a, b in lines):
                return zone
        return None

    def closing(self, task: Task, places: Places) -> KeepOut | None:
        """One that leaves no room for the task."""
        room_m = ROOM_M + places.ring_radius_m(task)
        zones = (self.across(work.points, room_m) for work in task.places_of_work)
        return next(filter(None, zones), None)

    def way_out(self, point: Point, room_m: float = CLEARANCE_M) -> Point:
        """The nearest point as high that has that room from every wall; itself if none has."""
        from shapely import geometry, ops

        fence = self.fence
        whole = geometry.Point(0, 0).buffer(2 * MAX_DISTANCE_M, 2)
        inside = geometry.Polygon(fence.boundary).buffer(-room_m) if fence.boundary else whole
        walled = [geometry.Polygon(zone.boundary) for zone in fence.zones if zone.top_m >= point[2]]
        free = inside.difference(ops.unary_union(walled).buffer(room_m))
        if free.is_empty:
            return point
        nearest = ops.nearest_points(free, geometry.Point(point[:2]))[0]
        return round(nearest.x, 1), round(nearest.y, 1), point[2]

    def _diverted(self, agent: AgentSpec) -> AgentSpec:
        """The agent with open ground in place of a pad or an end that is closed."""
        pad, end = self._beside(agent.position), agent.end and self._beside(agent.end)
        turnaround_s = agent.turnaround_s if pad == agent.position else math.inf
        return replace(agent, position=pad, end=end, turnaround_s=turnaround_s)

    def _beside(self, stand: Point) -> Point:
        if not self.across([stand]):
            return stand
        east_m, north_m, up_m = self.way_out(stand, _BESIDE_M)
        return east_m, north_m, self._terrain.height_m(east_m, north_m) if self._terrain else up_m


@functools.lru_cache(maxsize=4096)
def cuts_m(points: tuple[Point, ...], zones: tuple[KeepOut, ...]) -> tuple[int, ...]:
    """How far along a line it must stop for a keep-out, or may go on after one.

    They are whole metres, so that all computers get the same.
    """
    found: set[int] = set()
    for zone in zones:
        for first_m, last_m in _joined(sorted(_spans_within(points, _widened(zone)))):
            found |= {math.floor(first_m), math.ceil(last_m)}
    return tuple(sorted(found))


def _spans_within(points: Sequence[Point], shape: Shape) -> Iterator[tuple[float, float]]:
    from shapely import geometry

    flown_m = 0.0
    for start, end in itertools.pairwise(points):
        line, length_m = geometry.LineString([start[:2], end[:2]]), math.dist(start, end)
        if line.length and line.intersects(shape):
            within = line.intersection(shape)
            for piece in getattr(within, "geoms", [within]):
                shares = [math.dist(start[:2], corner) / line.length for corner in piece.coords]
                yield flown_m + min(shares) * length_m, flown_m + max(shares) * length_m
        flown_m += length_m


def _joined(spans_m: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Sorted spans, as one wherever too little lies between two to be worth a visit."""
    joined: list[tuple[float, float]] = []
    for first_m, last_m in spans_m:
        if joined and first_m < joined[-1][1] + _CUT_M:
            first_m = joined.pop()[0]
        joined.append((first_m, last_m))
    return joined


@functools.lru_cache(maxsize=64)
def _outside(zone: KeepOut) -> Airspace:
    return Airspace(Fence(zones=(zone,)))


@functools.lru_cache(maxsize=64)
def _widened(zone: KeepOut) -> Shape:
    from shapely import geometry

    return geometry.Polygon(zone.boundary).buffer(_CUT_M)
