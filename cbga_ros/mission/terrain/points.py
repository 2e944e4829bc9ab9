"""Makes terrain of points: on a grid, scattered, or along one line."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.points import Point
from cbga_ros.mission.terrain.grid import (
    USUAL_CELLS,
    Terrain,
    TerrainError,
    axes_over_m,
    bilinear,
    usual_step_m,
)

REACH_M = 100.0  # beyond the outline of scattered points, the ground still counts as known
_MOST_KEPT = 5_000  # more points are written out as their grid, which is shorter
_SAME_HEIGHT_M = 1.0
_LEAST_STEP_M = 0.1
_UNEVEN_M = 0.05
# So many points, that fill so much of a grid, are a grid with gaps.
_HOLED_GRID_POINTS, _HOLED_GRID_SHARE = 20, 0.7
_NEIGHBOURS = 200
_BLOCK_CELLS = 4_000
_BEARINGS = 64


def terrain_from_points(points: Sequence[Point]) -> Terrain:
    """Make a terrain from points on the ground, in any order. Raises `TerrainError`."""
    table = _distinct(points)
    terrain = _from_grid(table) or _from_scatter(table)
    return replace(terrain, points=tuple(points)) if len(points) <= _MOST_KEPT else terrain


def _distinct(points: Sequence[Point]) -> Array:
    heights_m: dict[tuple[float, float], float] = {}
    for east_m, north_m, up_m in points:
        place = round(east_m, 2), round(north_m, 2)
        other_m = heights_m.setdefault(place, up_m)
        if abs(other_m - up_m) > _SAME_HEIGHT_M:
            where = f"[{place[0]:g}, {place[1]:g}]"
            raise TerrainError(f"gives {where} the heights {other_m:g} and {up_m:g}; keep one")
        heights_m[place] = max(other_m, up_m)
    return np.array(sorted((*place, up_m) for place, up_m in heights_m.items()), dtype=float)


def _from_grid(table: Array) -> Terrain | None:
    """The terrain of points that stand in rows and columns; None if they do not."""
    (east_m, columns), (north_m, rows) = (np.unique(a, return_inverse=True) for a in table.T[:2])
    share = len(table) / (len(east_m) * len(north_m))
    is_holed = share >= _HOLED_GRID_SHARE and len(table) >= _HOLED_GRID_POINTS
    if min(len(east_m), len(north_m)) < 2 or not (share == 1 or is_holed):
        return None
    heights_m = np.full((len(north_m), len(east_m)), np.nan)
    heights_m[rows, columns] = table[:, 2]
    (xs, across_m), (ys, along_m) = _even(east_m), _even(north_m)
    if min(across_m, along_m) < _LEAST_STEP_M:
        return None
    if (len(ys), len(xs)) != heights_m.shape:
        heights_m = bilinear(heights_m, xs[None, :], ys[:, None])
    return Terrain.of((float(east_m[0]), float(north_m[0])), (across_m, along_m), heights_m)


def _even(lines_m: Array) -> tuple[Array, float]:
    """Evenly spaced lines in the place of these: where each lies among them, and the step."""
    count, span_m = len(lines_m), float(lines_m[-1] - lines_m[0])
    if np.abs(lines_m - np.linspace(lines_m[0], lines_m[-1], count)).max() > _UNEVEN_M:
        # A step that divides every spacing loses nothing.
        common_cm = int(np.gcd.reduce(np.rint(np.diff(lines_m) * 100).astype(int)))
        most = max(2 * math.isqrt(USUAL_CELLS), 2 * count)
        count = (
            min(round(span_m * 100 / common_cm), most, math.ceil(span_m / _LEAST_STEP_M) - 1) + 1
        )
        even_m = np.linspace(lines_m[0], lines_m[-1], count)
        return np.interp(even_m, lines_m, np.arange(len(lines_m))), span_m / (count - 1)
    return np.arange(count, dtype=float), span_m / (count - 1)


def _from_scatter(table: Array) -> Terrain:
    (west_m, south_m), (east_m, north_m) = table.min(axis=0)[:2], table.max(axis=0)[:2]
    box_m = west_m - REACH_M, south_m - REACH_M, east_m + REACH_M, north_m + REACH_M
    step_m = usual_step_m(box_m)
    xs, ys = axes_over_m(box_m, step_m)
    heights_m = _interpolated_m(table, xs, ys)
    # A summit that falls between nodes must not be cut off.
    x, y = (table[:, 0] - xs[0]) / step_m, (table[:, 1] - ys[0]) / step_m
    lack_m, raised_m = table[:, 2] - bilinear(heights_m, x, y), np.zeros(heights_m.shape)
    for row, column in np.ndindex(2, 2):
        np.maximum.at(raised_m, (y.astype(int) + row, x.astype(int) + column), lack_m)
    heights_m += raised_m
    for bearing_rad in (np.arange(_BEARINGS) + 0.01) * math.tau / _BEARINGS:
        east, north = math.sin(bearing_rad), math.cos(bearing_rad)
        edge_m = (table[:, 0] * east + table[:, 1] * north).max() + REACH_M + step_m
        heights_m[xs[None, :] * east + ys[:, None] * north > edge_m] = np.nan
    return Terrain.of((float(xs[0]), float(ys[0])), (step_m, step_m), heights_m)


def _interpolated_m(table: Array, xs: Array, ys: Array) -> Array:
    """The grid's heights. It is halved until each block has few enough points to solve for."""
    off_m = np.maximum(
        np.abs(table[:, 0] - (xs[0] + xs[-1]) / 2) - (xs[-1] - xs[0]) / 2,
        np.abs(table[:, 1] - (ys[0] + ys[-1]) / 2) - (ys[-1] - ys[0]) / 2,
    )
    table, cells = table[np.argsort(off_m, kind="stable")], len(xs) * len(ys)
    near = int((off_m <= max(xs[-1] - xs[0], ys[-1] - ys[0]) / 4).sum())
    if cells <= 4 or (near <= _NEIGHBOURS and cells <= _BLOCK_CELLS):
        return _kriged_m(table[:_NEIGHBOURS], xs, ys)
    table = table[: near + 4 * _NEIGHBOURS]
    if len(xs) > len(ys):
        return np.hstack([_interpolated_m(table, half, ys) for half in np.array_split(xs, 2)])
    return np.vstack([_interpolated_m(table, xs, half) for half in np.array_split(ys, 2)])


def _kriged_m(table: Array, xs: Array, ys: Array) -> Array:
    """Ordinary kriging with a linear variogram.

    Along a line of points it is straight from each to the next, and beside the line it stays near
    that. Triangles would be slivers there, which skip a hill between their far corners.
    """
    east_m, north_m, up_m = table.T
    system = np.ones((len(table) + 1, len(table) + 1))
    system[:-1, :-1] = np.hypot(east_m[:, None] - east_m, north_m[:, None] - north_m)
    system[-1, -1] = 0.0
    weights = np.linalg.solve(system, np.append(up_m, 0.0))
    apart_m = np.sqrt((xs[None, :, None] - east_m) ** 2 + (ys[:, None, None] - north_m) ** 2)
    return np.asarray(apart_m @ weights[:-1] + weights[-1])
