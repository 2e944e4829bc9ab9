"""Shortest ways among polygons, on a graph of the corners that can see each other."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np

from cbga_ros.geometry import polygons
from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.points import Polygon

_SLACK = 1e-6  # a line that just keeps its clearance must not fail by rounding
_BLOCK = 100_000  # array elements worked on at a time, to stay in the cache


@functools.lru_cache(maxsize=16)
def detours_around(rings: tuple[Polygon, ...], clearances_m: tuple[float, ...]) -> Detours:
    """The graph of detours around these rings, which all who have the same fence share."""
    return Detours(rings, clearances_m)


class Detours:
    """Ways between points that are on the allowed side, the left, of every ring."""

    def __init__(self, rings: tuple[Polygon, ...], clearances_m: tuple[float, ...]) -> None:
        """Ways keep a clearance from each ring, or as much of it as their ends do."""
        self._clearance_m = np.repeat(clearances_m, [len(ring) for ring in rings])  # by wall
        walls = np.array([edge for ring in rings for edge in polygons.edges(ring)], dtype=float)
        self._starts, self._runs = walls[:, 0], walls[:, 1] - walls[:, 0]
        indices = np.split(np.arange(len(walls)), np.cumsum([len(ring) for ring in rings])[:-1])
        self._next = np.concatenate([np.roll(ring, -1) for ring in indices])
        self._previous = np.argsort(self._next)

        # A corner on the wrong side of another ring does no harm: no clear line leads to it.
        corners = list(itertools.chain(*map(_turning_points, rings, clearances_m)))
        points = np.array(corners, dtype=float).reshape(-1, 2)
        roomy = (self._wall_distances_m(points) > self._clearance_m * (1 - _SLACK)).all(axis=1)
        self._corners = points[roomy]
        self._between_m, self._first_hop = _all_pairs(self._lines_m(self._corners, self._corners))
        self._from_corners_m = functools.lru_cache(maxsize=8)(self._lines_from_corners_m)

    def corners_between(
        self, a: polygons.Ground, b: polygons.Ground
    ) -> list[polygons.Ground] | None:
        """Where the shortest way turns; None if there is no way."""
        ends = np.array([a, b], dtype=float)
        if np.isfinite(self._lines_m(ends[:1], ends[1:])[0, 0]):
            return []
        from_a_m, from_b_m = self._lines_m(ends, self._corners)
        totals_m = from_a_m[:, None] + self._between_m + from_b_m
        if not np.isfinite(totals_m).any():
            return None
        first, last = divmod(int(totals_m.argmin()), len(self._corners))
        path = [first]
        while path[-1] != last:
            path.append(self._first_hop[path[-1], last])
        return [(east, north) for east, north in self._corners[path].tolist()]

    def lengths_m(self, sources: Array, targets: Array) -> Array:
        """The length of the shortest way from each source to each target."""
        lengths_m = self._lines_m(sources, targets)
        if np.isfinite(lengths_m).all():
            return lengths_m
        return np.asarray(np.minimum(lengths_m, self._around(sources, targets)[0]))

    def detours(self, sources: Array, targets: Array) -> Iterator[tuple[Array, Array, list[Array]]]:
        """The ways that are not straight, in groups with as many corners. See `Airspace`."""
        rows, columns = np.nonzero(np.isinf(self._lines_m(sources, targets)))
        if not len(rows):
            return
        lengths_m, firsts, lasts = self._around(sources, targets)
        ended = np.isinf(lengths_m[rows, columns])
        yield rows[ended], columns[ended], []
        rows, columns = rows[~ended], columns[~ended]
        last = lasts[rows, columns]
        path = [firsts[rows, last]]
        while len(rows):
            ended = path[-1] == last
            if ended.any():
                yield rows[ended], columns[ended], [self._corners[hop[ended]].T for hop in path]
            rows, columns, last, *path = (each[~ended] for each in (rows, columns, last, *path))
            path.append(self._first_hop[path[-1], last])

    def _around(self, sources: Array, targets: Array) -> tuple[Array, Array, Array]:
        """The ways by corners: their lengths, the first corner towards each other, and the last."""
        to_corners_m, firsts = _joined(self._lines_m(sources, self._corners), self._between_m)
        lengths_m, lasts = _joined(to_corners_m, self._from_corners_m(targets.tobytes()))
        return lengths_m, firsts, lasts

    def _lines_from_corners_m(self, targets: bytes) -> Array:
        return self._lines_m(np.frombuffer(targets).reshape(-1, 2), self._corners).T

    def _lines_m(self, sources: Array, targets: Array) -> Array:
        """Straight distances; infinite where a line crosses a wall or shaves a corner."""
        lengths_m: Array = np.linalg.norm(sources[:, None] - targets[None], axis=2)
        seen_from_targets = self._view(targets)
        rows = max(1, _BLOCK // max(1, len(targets) * len(self._starts)))
        for first in range(0, len(sources), rows):
            block_m = lengths_m[first : first + rows]
            view = self._view(sources[first : first + rows])
            block_m[self._blocked(view, seen_from_targets, block_m)] = math.inf
        return lengths_m

    def _view(self, points: Array) -> tuple[Array, Array, Array, Array]:
        """Per point and wall: the way to the wall's start, the side, and the room owed there."""
        east, north = self._offsets(points)
        is_left = east * self._runs[:, 1] > north * self._runs[:, 0]
        # A point that is near a wall cannot help passing as near to that wall's two ends.
        room_m = np.minimum(self._wall_distances_m(points), self._clearance_m)
        return east, north, is_left, np.minimum(room_m, room_m[:, self._previous]) * (1 - _SLACK)

    def _blocked(self, a: tuple[Array, ...], b: tuple[Array, ...], lengths_m: Array) -> Array:
        (a_east, a_north, a_is_left, a_room_m), (b_east, b_north, b_is_left, b_room_m) = a, b
        # Per source, target and wall: the wall's start's distance from the line, times its length.
        beside = a_east[:, None] * b_north - a_north[:, None] * b_east
        side = beside > 0
        crossing = (side != side[:, :, self._next]) & (a_is_left[:, None] != b_is_left)
        blocked: Array = np.asarray(crossing.any(axis=2))

        i, j, k = np.nonzero(np.abs(beside) < self._clearance_m * lengths_m[:, :, None])
        east, north = a_east[i, k] - b_east[j, k], a_north[i, k] - b_north[j, k]
        along = a_east[i, k] * east + a_north[i, k] * north
        abreast = (along > 0) & (along < lengths_m[i, j] ** 2)
        room_m = np.minimum(a_room_m[i, k], b_room_m[j, k])
        shaved = abreast & (np.abs(beside[i, j, k]) < room_m * lengths_m[i, j])
        blocked[i[shaved], j[shaved]] = True
        return blocked

    def _offsets(self, points: Array) -> tuple[Array, Array]:
        return self._starts[:, 0] - points[:, :1], self._starts[:, 1] - points[:, 1:]

    def _wall_distances_m(self, points: Array) -> Array:
        east, north = self._offsets(points)
        run_east, run_north = self._runs.T
        share = -(east * run_east + north * run_north) / (run_east**2 + run_north**2)
        share = np.clip(share, 0, 1)
        return np.asarray(np.hypot(east + share * run_east, north + share * run_north))


def _turning_points(ring: Polygon, clearance_m: float) -> Iterator[polygons.Ground]:
    """Points around each corner that juts into the airspace: one, or two if it is sharp."""
    headings = [math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in polygons.edges(ring)]
    for index, (east, north) in enumerate(ring):
        right_turn = math.remainder(headings[index - 1] - headings[index], math.tau)
        count = math.ceil(right_turn / math.radians(100))
        for step in range(count):
            bearing = headings[index - 1] + math.pi / 2 - right_turn * (step + 0.5) / count
            reach_m = clearance_m / math.cos(right_turn / count / 2)
            yield east + reach_m * math.cos(bearing), north + reach_m * math.sin(bearing)


def _all_pairs(lengths_m: Array) -> tuple[Array, Array]:
    """Floyd and Warshall: the shortest distances, and the first hop of each way."""
    first_hop = np.tile(np.arange(len(lengths_m)), (len(lengths_m), 1))
    for via in range(len(lengths_m)):
        through_m = lengths_m[:, via, None] + lengths_m[via]
        shorter = through_m < lengths_m - _SLACK
        lengths_m = np.where(shorter, through_m, lengths_m)
        first_hop = np.where(shorter, first_hop[:, via, None], first_hop)
    return lengths_m, first_hop


def _joined(first_m: Array, second_m: Array) -> tuple[Array, Array]:
    """The shortest sums of a row of the first and a column of the second, and where they meet."""
    best_m = np.full((len(first_m), second_m.shape[1]), math.inf)
    best_via = np.zeros(best_m.shape, dtype=int)
    for via in np.flatnonzero(np.isfinite(first_m).any(axis=0)):
        through_m = first_m[:, via, None] + second_m[via]
        best_via[through_m < best_m] = via
        np.minimum(best_m, through_m, out=best_m)
    return best_m, best_via
