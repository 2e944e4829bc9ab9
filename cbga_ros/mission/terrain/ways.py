"""Lines over the ground: those that follow it, and the shortest that clear it."""

import itertools
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.points import Point
from cbga_ros.mission.terrain.cliffs import clear_heights_m
from cbga_ros.mission.terrain.grid import Pair, Terrain

_SAMPLE_M = 2.0
_MOST_SAMPLES = 2_000  # of one stretch, as long as that leaves two for each cell
_STRAY_M, _STRAY_SHARE = 1.0, 0.1  # from a height that is followed: the lesser of the two
_SLACK_M = 0.2  # a bend that gains less is not worth slowing down for


class Surface(Protocol):
    """What a way must clear: the terrain, perhaps with what stands on it."""

    @property
    def step_m(self) -> Pair:
        """The size of its finest detail, east and north."""

    def heights_m(self, east_m: Array, north_m: Array) -> Array:
        """Its heights at many places."""


def sampled(terrain: Surface, way: Sequence[Point]) -> tuple[Array, Array]:
    """Rows of east, north and up, near enough to miss no bump; and which columns are corners."""
    corners = np.array(way, dtype=float).T
    lengths_m = np.hypot(*np.diff(corners[:2])).round(3)
    finest_m = max(min(terrain.step_m) / 2, 1.0)
    apart_m = np.minimum(np.maximum(lengths_m / _MOST_SAMPLES, _SAMPLE_M), finest_m)
    marks = np.append(0, np.cumsum(np.ceil(lengths_m / apart_m).astype(int) + 1))
    return np.array([np.interp(np.arange(marks[-1] + 1), marks, row) for row in corners]), marks


def draped(terrain: Terrain, corners_agl: Sequence[Point]) -> tuple[Point, ...]:
    """A line that follows the ground clear of cliffs, through corners that are so high above it."""
    east_m, north_m, _ = corners_agl[0]
    up_m = clear_heights_m(terrain, *np.array(corners_agl[:1], dtype=float).T).item()
    points = [(east_m, north_m, up_m)]
    for start, end in itertools.pairwise(corners_agl):
        line = sampled(terrain, (start, end))[0]
        line[2] = clear_heights_m(terrain, *line)
        stray_m = min(_STRAY_M, _STRAY_SHARE * max(min(start[2], end[2]), 1.0))
        points += map(tuple, line.T[_bends(line[2], stray_m)].tolist())
    return tuple(points)


def _bends(up_m: Array, stray_m: float) -> list[int]:
    """The samples to keep after the first, by Douglas and Peucker's method."""
    kept, ahead = [0], [len(up_m) - 1]
    while ahead:
        first, last = kept[-1], ahead[-1]
        part_m = up_m[first : last + 1]
        off_m = np.abs(part_m - np.linspace(part_m[0], part_m[-1], len(part_m))).round(3)
        if off_m.max() > stray_m:
            ahead.append(first + int(off_m.argmax()))
        else:
            kept.append(ahead.pop())
    return kept[1:]


def clearing(
    terrain: Surface, way: Sequence[Point], height_m: float, ceiling_m: float
) -> list[Point]:
    """The way, lifted like a taut string over all that is within `height_m` of the ground.

    So it climbs once and descends once, and crosses a valley without dipping into it.
    """
    (east_m, north_m, _), corners = sampled(terrain, way)
    along_m = np.append(0.0, np.hypot(np.diff(east_m), np.diff(north_m)).cumsum())
    if along_m[-1] < _SAMPLE_M:
        return list(way)
    least_m = np.minimum(terrain.heights_m(east_m, north_m) + height_m, ceiling_m)
    least_m[[0, -1]] = way[0][2], way[-1][2]
    kept, ahead = [0], [len(along_m) - 1]
    while ahead:
        ends = [kept[-1], ahead[-1]]
        part = slice(ends[0], ends[1] + 1)
        lack_m = least_m[part] - np.interp(along_m[part], along_m[ends], least_m[ends])
        if lack_m[1:-1].max(initial=0.0) > _SLACK_M:
            ahead.append(ends[0] + 1 + int(lack_m[1:-1].argmax()))
        else:
            kept.append(ahead.pop())
    up_m = np.interp(along_m, along_m[kept], least_m[kept])
    turns = sorted({*kept, *corners.tolist()})[1:-1]
    return [way[0], *((east_m.item(k), north_m.item(k), up_m.item(k)) for k in turns), way[-1]]
