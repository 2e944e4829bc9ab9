"""Where a UAV may fly, and the shortest way between two places."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.mission.model import Fence, KeepOut

if TYPE_CHECKING:
    from cbga_ros.geometry.arrays import Array
    from cbga_ros.mission.airspace.detours import Detours

CLEARANCE_M = 3.0
_ON_THE_WALL_M = 1e-6  # counts as outside
_WAY_IN_DEPTHS_M = (CLEARANCE_M, 1.0, 0.1)

_Box = tuple[float, float, float, float]  # west, east, south and north


class Airspace:
    """The inside of a fence. Walls are vertical, and ways heed neither floor nor ceiling.

    A keep-out with a top has walls for a point that is no higher. Lines and ways pass over it.
    """

    def __init__(
        self,
        fence: Fence,
        high_ground: tuple[Polygon, ...] = (),
        *,
        round_above_m: float = math.inf,
        side_m: float = CLEARANCE_M,
        width_m: float = 0.0,
    ) -> None:
        """`high_ground` are further walls: rings, perhaps nested, with it on their right.

        A top that is higher than `round_above_m` is no top, and ways pass it `side_m` away.
        They keep `width_m` more from every wall, for a team that reaches so far from its middle.
        """
        self.fence, self.high_ground = fence.walled_above(round_above_m), high_ground
        self.gone_round = tuple(zone for zone in fence.topped if zone.top_m > round_above_m)
        # Every polygon runs so that the allowed side is on the left of each edge.
        rings = [_oriented(polygon, anticlockwise=False) for polygon in fence.keep_out]
        if fence.boundary:
            rings.append(_oriented(fence.boundary, anticlockwise=True))
        rings += high_ground
        clearances_m = (CLEARANCE_M,) * len(rings) + (side_m,) * len(self.gone_round)
        self._clearances_m = tuple(clearance_m + width_m for clearance_m in clearances_m)
        rings += (_oriented(zone.boundary, anticlockwise=False) for zone in self.gone_round)
        self._rings = tuple(rings)
        self._walls = [wall for ring in rings for wall in _walls_of(ring)]
        self._topped = [
            (_box(z.boundary), z, _walls_of(_oriented(z.boundary, anticlockwise=False)))
            for z in self.fence.topped
        ]

    def top_m(self, point: Sequence[float], below_m: float = math.inf) -> float:
        """The highest top at this place that is lower than `below_m`; minus infinity if none."""
        east, north, top_m = point[0], point[1], -math.inf
        for box, zone, _ in self._topped:
            is_near = box[0] <= east <= box[1] and box[2] <= north <= box[3]
            if is_near and top_m < zone.top_m < below_m and polygons.encloses(zone.boundary, point):
                top_m = zone.top_m
        return top_m

    def keep_out_at(self, point: Sequence[float]) -> KeepOut | None:
        """A keep-out that holds the point, if there is one."""
        zones = (zone for zone in self.fence.zones if _up_m(point) <= zone.top_m)
        return next((zone for zone in zones if polygons.encloses(zone.boundary, point)), None)

    def contains(self, point: Point, clearance_m: float = 0.0) -> bool:
        """Whether the point is at least that far inside the walls, the floor and the ceiling."""
        between = self.fence.floor_m + clearance_m <= point[2] <= self.fence.ceiling_m - clearance_m
        return between and self.contains_ground(point, clearance_m)

    def contains_ground(self, point: Sequence[float], clearance_m: float = 0.0) -> bool:
        """Whether the point is at least that far inside the walls that reach its height, if any."""
        if self._topped and _up_m(point) <= self.top_m(point):
            return False
        if self.fence.boundary and not polygons.encloses(self.fence.boundary, point):
            return False
        if any(polygons.encloses(polygon, point) for polygon in self.fence.keep_out):
            return False
        if self.high_ground and sum(polygons.encloses(r, point) for r in self.high_ground) % 2:
            return False
        return not self.walls_within(point, max(clearance_m, _ON_THE_WALL_M))

    def walls_within(
        self, point: Sequence[float], reach_m: float
    ) -> list[tuple[float, float, float]]:
        """For each wall nearer than `reach_m`: its distance, and the unit vector towards it."""
        return [wall for _, wall in self.edges_within(point, reach_m)]

    def edges_within(
        self, point: Sequence[float], reach_m: float
    ) -> list[tuple[polygons.Edge, tuple[float, float, float]]]:
        """The same, with each wall's two ends."""
        west, east = point[0] - reach_m, point[0] + reach_m
        south, north = point[1] - reach_m, point[1] + reach_m
        found, walls = [], self._walls
        for box, zone, own_walls in self._topped:
            is_near = box[0] <= east and box[1] >= west and box[2] <= north and box[3] >= south
            if is_near and _up_m(point) <= zone.top_m:
                walls = walls + own_walls
        for box, edge in walls:
            if box[0] <= east and box[1] >= west and box[2] <= north and box[3] >= south:
                offset = polygons.offset_to(edge, point)
                if (distance_m := math.hypot(*offset)) < reach_m:
                    towards = _unit(*offset) if distance_m else _outward(edge)
                    found.append((edge, (distance_m, *towards)))
        return found

    def allows_line(self, a: Point, b: Point, clearance_m: float = _ON_THE_WALL_M) -> bool:
        """Whether the straight line stays that far inside the walls."""
        line = (a[:2], b[:2])
        if not all(self.contains_ground(end, clearance_m) for end in line):
            return False
        west, east, south, north = _box(line, clearance_m)
        return a[:2] == b[:2] or not any(
            polygons.cross(line, edge)
            or math.hypot(*polygons.offset_to(line, edge[0])) < clearance_m
            for box, edge in self._walls
            if box[0] <= east and box[1] >= west and box[2] <= north and box[3] >= south
        )

    def is_straight(self, a: Point, b: Point) -> bool:
        """Whether `route` surely has no corner. It is quick, and may err towards False."""
        return not self._rings or self.allows_line(a, b, max(self._clearances_m))

    def route(self, a: Point, b: Point) -> tuple[Point, ...] | None:
        """The points after `a` on the shortest way to `b`, which climbs evenly; None if none.

        It keeps its clearance from each wall, or as much as its ends do. From a start that has
        strayed outside, it first goes back in.
        """
        if self.is_straight(a, b):
            return (b,)
        entry = self._way_in(a)
        if entry is None or not self.contains_ground(b[:2]):
            return None
        corners = self._graph().corners_between(entry, b[:2])
        if corners is None:
            return None
        ground = [a[:2], *([entry] if entry != a[:2] else []), *corners, b[:2]]
        *flown_m, total_m = itertools.accumulate(map(math.dist, ground, ground[1:]))
        heights = (a[2] + (b[2] - a[2]) * metres / total_m for metres in flown_m)
        return *((*corner, up) for corner, up in zip(ground[1:-1], heights, strict=True)), b

    def distances_m(self, sources: Sequence[Point], targets: Sequence[Point]) -> Array:
        """The length of `route` from each source (rows) to each target (columns), or infinity."""
        import numpy as np

        starts = np.array(sources, dtype=float).reshape(-1, 3)
        ends = np.array(targets, dtype=float).reshape(-1, 3)
        east, north, up = (starts[:, None, axis] - ends[None, :, axis] for axis in range(3))
        if not self._rings or not up.size:
            return np.asarray(np.sqrt(east * east + north * north + up * up))
        ways_in = [self._way_in(source) for source in sources]
        entries = np.array([way or s[:2] for way, s in zip(ways_in, sources, strict=True)], float)
        ground_m = self._graph().lengths_m(entries, ends[:, :2])
        ground_m += np.linalg.norm(entries - starts[:, :2], axis=1)[:, None]
        ground_m[[way is None for way in ways_in]] = math.inf
        ground_m[:, [not self.contains_ground(target[:2]) for target in targets]] = math.inf
        return np.asarray(np.hypot(ground_m, up))

    def detours(
        self, sources: Sequence[Point], targets: Sequence[Point]
    ) -> Iterator[tuple[Array, Array, list[Array]]]:
        """The routes that are not straight, in groups that have the same number of corners.

        A group is the indices of its sources and of its targets, and for each corner in turn an
        array of easts and norths. A group with no corner has no route.
        """
        import numpy as np

        if self._rings and sources and targets:
            entries = [self._way_in(source) or source[:2] for source in sources]
            ends = np.array(targets, dtype=float)[:, :2]
            yield from self._graph().detours(np.array(entries, dtype=float), ends)

    def prepare(self) -> None:
        """Work out now what the first detour would, which is too slow to do in flight."""
        if self._rings:
            self._graph()

    def _graph(self) -> Detours:
        from cbga_ros.mission.airspace.detours import detours_around

        return detours_around(self._rings, self._clearances_m)

    def _way_in(self, point: Point) -> polygons.Ground | None:
        """The point itself if it is inside, else a place just beyond the nearest wall."""
        if self.contains_ground(point[:2]):
            return point[0], point[1]
        for distance_m, east, north in sorted(self.walls_within(point[:2], math.inf)):
            for depth_m in _WAY_IN_DEPTHS_M:
                step_m = distance_m + depth_m if distance_m > _ON_THE_WALL_M else -depth_m
                entry = point[0] + east * step_m, point[1] + north * step_m
                if self.contains_ground(entry):
                    return entry
        return None


def _oriented(polygon: Polygon, anticlockwise: bool) -> Polygon:
    return polygon if (polygons.signed_area_m2(polygon) > 0) == anticlockwise else polygon[::-1]


def _up_m(point: Sequence[float]) -> float:
    return point[2] if len(point) > 2 else math.inf


def _walls_of(ring: Polygon) -> list[tuple[_Box, polygons.Edge]]:
    return [(_box(edge), edge) for edge in polygons.edges(ring)]


def _box(corners: Sequence[polygons.Ground], margin_m: float = 0.0) -> _Box:
    (west, *_, east), (south, *_, north) = map(sorted, zip(*corners, strict=True))
    return west - margin_m, east + margin_m, south - margin_m, north + margin_m


def _unit(east: float, north: float) -> polygons.Ground:
    length = math.hypot(east, north)
    return east / length, north / length


def _outward(edge: polygons.Edge) -> polygons.Ground:
    a, b = edge
    return _unit(b[1] - a[1], a[0] - b[0])
