"""The height of the ground, on a regular grid in the fleet frame."""

from __future__ import annotations

import base64
import math
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.points import Point
from cbga_ros.mission.limits import MAX_HEIGHT_M, MAX_TERRAIN_CELLS

Pair = tuple[float, float]  # east and north
Box = tuple[float, float, float, float]  # west, south, east and north

SIDE_MARGIN_M = 3.0  # transit also keeps its height above the ground this far to each side
USUAL_CELLS = 250_000  # of a grid whose step is ours to choose
FINEST_STEP_M = 2.0
_GAP = -(2**31)
_CELL = np.dtype("<i4")
# Heights often lie just between two centimetres, where computers would round differently.
_ROUND_UP_FROM = 0.4987654
_EDGE = 1e-6  # of a cell


class TerrainError(ValueError):
    """Heights that cannot be used. The text is for the user."""


@dataclass(frozen=True)
class Terrain:
    """The heights of the ground on a grid. Between its nodes the ground is bilinear.

    A lookup always answers: in a gap and beyond the edge with the ground nearby. `knows` tells
    where that is a guess.
    """

    corner_m: Pair  # the south-west node
    step_m: Pair
    columns: int
    heights_cm: bytes = field(repr=False)  # up from the origin: int32, in rows from the south
    points: tuple[Point, ...] = field(default=(), compare=False, repr=False)  # that it was made of
    # Stands for the heights in fingerprints, where they are no longer read as they once were.
    known_as: int | None = field(default=None, compare=False)
    likely_gaps: Array | None = field(default=None, compare=False, repr=False)  # true at such nodes

    @classmethod
    def of(cls, corner_m: Pair, step_m: Pair, heights_m: Array) -> Terrain:
        """Make a terrain from rows of heights, south to north. NaN is a gap."""
        cells = np.where(np.isnan(heights_m), _GAP, np.floor(heights_m * 100 + 1 - _ROUND_UP_FROM))
        return cls(corner_m, step_m, cells.shape[1], cells.astype(_CELL).tobytes())

    @classmethod
    def unpacked(cls, corner_m: Pair, step_m: Pair, columns: int, rows: int, text: str) -> Terrain:
        """The inverse of `packed`. Raises `TerrainError`."""
        require_room(columns, rows)
        try:
            size = _CELL.itemsize * columns * rows
            data = zlib.decompressobj().decompress(base64.b64decode(text), size + 1)
            planes = np.frombuffer(data, np.uint8).reshape(_CELL.itemsize, columns * rows)
        except (ValueError, zlib.error):
            raise TerrainError(f"does not hold {columns} by {rows} packed heights") from None
        cells = np.cumsum(np.frombuffer(planes.T.tobytes(), _CELL), dtype=_CELL)
        known_cm = cells[cells != _GAP]
        if not len(known_cm) or np.abs(known_cm).max() > 100 * MAX_HEIGHT_M:
            raise TerrainError(f"must hold heights within {MAX_HEIGHT_M:,.0f} m of the origin's")
        return cls(corner_m, step_m, columns, cells.tobytes())

    def document(self) -> dict[str, Any]:
        """The value of the key `terrain`, with the heights themselves, so that it needs no file."""
        if self.points:
            return {"points": [list(point) for point in self.points]}
        grid = {
            "corner": list(self.corner_m),
            "step": list(self.step_m),
            "size": [self.columns, self.rows],
            "heights": self.packed(),
        }
        return {"grid": grid if self.known_as is None else grid | {"checksum": self.known_as}}

    def packed(self) -> str:
        """The heights as short text. Differences between neighbours compress well, byte by byte."""
        steps = np.diff(np.frombuffer(self.heights_cm, _CELL), prepend=np.zeros(1, _CELL))
        planes = np.frombuffer(steps.tobytes(), np.uint8).reshape(-1, _CELL.itemsize).T
        return base64.b64encode(zlib.compress(planes.tobytes())).decode()

    @property
    def rows(self) -> int:
        """How many nodes there are from south to north."""
        return len(self.heights_cm) // (_CELL.itemsize * self.columns)

    @property
    def box_m(self) -> Box:
        """The west, south, east and north edges of the grid."""
        (west_m, south_m), (across_m, along_m) = self.corner_m, self.step_m
        east_m, north_m = (
            west_m + (self.columns - 1) * across_m,
            south_m + (self.rows - 1) * along_m,
        )
        return west_m, south_m, east_m, north_m

    @property
    def checksum(self) -> int:
        """A number that is equal for the same ground, wherever it was read from."""
        if self.known_as is not None:
            return self.known_as
        layout = [round(metres * 1000) for metres in (*self.corner_m, *self.step_m)]
        return zlib.crc32(self.heights_cm, zlib.crc32(repr([*layout, self.columns]).encode()))

    @property
    def grid_m(self) -> Array:
        """The heights in rows from south to north, with NaN in gaps."""
        cells = np.frombuffer(self.heights_cm, _CELL).reshape(-1, self.columns)
        return np.where(cells == _GAP, np.nan, cells / 100)

    def height_m(self, east_m: float, north_m: float) -> float:
        """The ground's height at one place. This is several times quicker than NumPy."""
        grid_m = self.filled_m
        rows, columns = grid_m.shape
        x = min(max((east_m - self.corner_m[0]) / self.step_m[0], 0.0), columns - 1 - _EDGE)
        y = min(max((north_m - self.corner_m[1]) / self.step_m[1], 0.0), rows - 1 - _EDGE)
        at, x, y, item = int(y) * columns + int(x), x % 1, y % 1, grid_m.item
        south = item(at) * (1 - x) + item(at + 1) * x
        north = item(at + columns) * (1 - x) + item(at + columns + 1) * x
        return float(south * (1 - y) + north * y)

    def heights_m(self, east_m: Array, north_m: Array) -> Array:
        """The ground's heights at many places."""
        return bilinear(self.filled_m, *self._cells(east_m, north_m))

    def knows(self, east_m: Array, north_m: Array) -> Array:
        """Whether each place is within the edges, and in no gap."""
        x, y = self._cells(east_m, north_m)
        inside = (np.minimum(x, y) > -_EDGE) & (x < self.columns - 1 + _EDGE)
        inside &= y < self.rows - 1 + _EDGE
        return np.asarray(inside & (bilinear(self._gaps, x, y) < 10 * _EDGE))

    def doubts(self, east_m: Array, north_m: Array) -> Array:
        """Whether each place is in what looks like a gap that its file does not mark."""
        if self.likely_gaps is None:
            return np.zeros(np.shape(east_m), dtype=bool)
        return np.asarray(bilinear(self.likely_gaps, *self._cells(east_m, north_m)) > 0.5)

    def why_unknown(self, east_m: float, north_m: float) -> str:
        """Where such a place is, in words; empty if its height is known."""
        if self.knows(np.array(east_m), np.array(north_m)):
            return ""
        xs, ys = self.nodes_m()
        known_m = (
            xs[self.knows(xs, np.full(len(xs), north_m))] - east_m,
            ys[self.knows(np.full(len(ys), east_m), ys)] - north_m,
        )
        is_gap = any((beside_m < 0).any() and (beside_m > 0).any() for beside_m in known_m)
        return "over a gap in the terrain's data" if is_gap else "outside the terrain's data"

    def nodes_m(self) -> tuple[Array, Array]:
        """The east of each column, and the north of each row."""
        return axes_m(self.corner_m, self.step_m, self.columns, self.rows)

    @cached_property
    def widened(self) -> Terrain:
        """The highest ground within `SIDE_MARGIN_M`, so that ways keep off a cliff's face."""
        grid_m = self.filled_m
        for step_m in self.step_m:
            columns, reach = np.arange(grid_m.shape[1]), SIDE_MARGIN_M / step_m
            highest_m = grid_m
            for shift in (-reach, *range(-int(reach), int(reach) + 1), reach):
                left, share = math.floor(shift), shift % 1
                a, b = (grid_m.take(columns + left + k, axis=1, mode="clip") for k in (0, 1))
                highest_m = np.maximum(highest_m, a + share * (b - a))
            grid_m = highest_m.T
        return Terrain.of(self.corner_m, self.step_m, grid_m)

    def _cells(self, east_m: Array, north_m: Array) -> tuple[Array, Array]:
        (west_m, south_m), (across_m, along_m) = self.corner_m, self.step_m
        return (east_m - west_m) / across_m, (north_m - south_m) / along_m

    @cached_property
    def _gaps(self) -> Array:
        return np.asarray(np.isnan(self.grid_m))

    @cached_property
    def filled_m(self) -> Array:
        """The heights, with each gap as high as the higher of its two banks."""
        grid_m = self.grid_m
        for _ in range(2):
            grid_m = np.fmax(_carried_on(grid_m), _carried_on(grid_m[:, ::-1])[:, ::-1]).T
        return np.ascontiguousarray(grid_m)


def _carried_on(grid: Array) -> Array:
    """Each NaN becomes the last number before it in its row."""
    last = np.maximum.accumulate(np.where(np.isnan(grid), 0, np.arange(grid.shape[1])), axis=1)
    return np.take_along_axis(grid, last, axis=1)


def bilinear(grid: Array, column: Array, row: Array) -> Array:
    """Interpolate in a grid of two by two or more. Beyond its edge, the edge's values hold."""
    rows, columns = grid.shape
    x = np.minimum(np.maximum(column, 0.0), columns - 1 - _EDGE)
    y = np.minimum(np.maximum(row, 0.0), rows - 1 - _EDGE)
    left, below = x.astype(int), y.astype(int)
    at, x, y, take = below * columns + left, x - left, y - below, grid.take
    south = take(at) * (1 - x) + take(at + 1) * x
    north = take(at + columns) * (1 - x) + take(at + columns + 1) * x
    return np.asarray(south * (1 - y) + north * y)


def axes_m(corner_m: Pair, step_m: Pair, columns: int, rows: int) -> tuple[Array, Array]:
    """The east of each column, and the north of each row. Raises `TerrainError` if too many."""
    require_room(columns, rows)
    return corner_m[0] + step_m[0] * np.arange(columns), corner_m[1] + step_m[1] * np.arange(rows)


def axes_over_m(box_m: Box, step_m: float) -> tuple[Array, Array]:
    """The same, of a square grid that covers the box and has a node at the origin."""
    west, south = (math.floor(round(edge_m / step_m, 3)) for edge_m in box_m[:2])
    east, north = (math.ceil(round(edge_m / step_m, 3)) for edge_m in box_m[2:])
    columns, rows = max(east - west + 1, 2), max(north - south + 1, 2)
    return axes_m((west * step_m, south * step_m), (step_m, step_m), columns, rows)


def usual_step_m(box_m: Box) -> float:
    """The step, in whole metres, that gives a grid of up to about `USUAL_CELLS`."""
    area_m2 = (box_m[2] - box_m[0]) * (box_m[3] - box_m[1])
    return max(float(math.ceil(round(math.sqrt(area_m2 / USUAL_CELLS), 2))), FINEST_STEP_M)


def require_room(columns: int, rows: int) -> None:
    """Refuse a grid that is too large, before it is built."""
    if columns * rows > MAX_TERRAIN_CELLS:
        cause = f"needs {columns * rows:,} cells, over the limit of {MAX_TERRAIN_CELLS:,}"
        raise TerrainError(f"{cause}; split the mission")
