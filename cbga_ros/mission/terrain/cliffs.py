"""Keeps flight clear of the ground in every direction, and not only below.

Whatever flies at a height above the ground also stays half as far from it in any direction. A slope
of up to 60 degrees is that far away anyhow, so only steeper ground, a cliff, lifts anything.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from cbga_ros.geometry.arrays import Array
from cbga_ros.mission.terrain.grid import Terrain, axes_m

MOST_SIDE_M = 20.0  # as far as public elevation models may misplace a cliff
_SIDE_SHARE = 0.5  # of the height. With more, a survey of a steep slope could not keep its height
_CLIFF_SLOPE = math.sqrt(1 / _SIDE_SHARE**2 - 1)
_RINGS = (4, 10)  # on which the ground around a place is sampled: the least, and the most
_MOST_REFINED_CELLS = 1_000_000  # bounds the time for which a mission is read
_SAMPLES_AT_ONCE = 100_000  # to stay in the cache


def side_clearance_m(agl_m: float) -> float:
    """How far flight at this height above the ground stays from it, in every direction."""
    return min(_SIDE_SHARE * agl_m, MOST_SIDE_M)


def clear_heights_m(terrain: Terrain, east_m: Array, north_m: Array, agl_m: Array) -> Array:
    """For each place, the least height that is so far above the ground and clear of cliffs."""
    heights_m = terrain.heights_m(east_m, north_m) + agl_m
    near = np.flatnonzero(_is_near_a_cliff(terrain, east_m, north_m) & (agl_m > 0))
    sides_m = np.minimum(_SIDE_SHARE * agl_m[near], MOST_SIDE_M)
    for block, off_m, ground_m in _around(terrain, east_m[near], north_m[near], sides_m):
        over_m = np.sqrt(np.maximum(sides_m[block, None] ** 2 - off_m**2, 0.0))
        heights_m[near[block]] = np.maximum(heights_m[near[block]], (ground_m + over_m).max(axis=1))
    return heights_m


def distances_m(terrain: Terrain, points: Array, reaches_m: Array) -> Array:
    """How far each column of east, north and up is from the ground; exact within its reach."""
    east_m, north_m, up_m = points
    found_m: Array = np.maximum(up_m - terrain.heights_m(east_m, north_m), 0.0)
    is_low = _SIDE_SHARE * found_m < reaches_m
    near = np.flatnonzero(is_low | _is_near_a_cliff(terrain, east_m, north_m))
    for block, off_m, ground_m in _around(terrain, east_m[near], north_m[near], reaches_m[near]):
        over_m = np.maximum(up_m[near[block], None] - ground_m, 0.0)
        found_m[near[block]] = np.minimum(found_m[near[block]], np.hypot(off_m, over_m).min(axis=1))
    return found_m


@functools.lru_cache(maxsize=8)
def raised(terrain: Terrain, agl_m: float) -> Terrain:
    """The ground, built up at cliffs, so that whatever is this high above it is clear of them."""
    if not _near_cliffs(terrain).any():
        return terrain
    # Between the nodes of a coarse grid, a way would cut back towards the cliff.
    most = max(math.isqrt(_MOST_REFINED_CELLS // (terrain.columns * terrain.rows)), 1)
    fine_m = side_clearance_m(agl_m) / 2
    across, along = (min(math.ceil(step_m / fine_m), most) for step_m in terrain.step_m)
    step_m = terrain.step_m[0] / across, terrain.step_m[1] / along
    columns, rows = (terrain.columns - 1) * across + 1, (terrain.rows - 1) * along + 1
    east_m, north_m = map(np.ravel, np.meshgrid(*axes_m(terrain.corner_m, step_m, columns, rows)))
    clear_m = clear_heights_m(terrain, east_m, north_m, np.full(len(east_m), agl_m))
    return Terrain.of(terrain.corner_m, step_m, clear_m.reshape(rows, columns) - agl_m)


def _around(
    terrain: Terrain, east_m: Array, north_m: Array, radii_m: Array
) -> Iterator[tuple[slice, Array, Array]]:
    """For a block of the places at a time: a row each of distances, and of the ground there."""
    if not len(radii_m):
        return
    rings = int(np.clip(math.ceil(2 * radii_m.max() / min(terrain.step_m)), *_RINGS))
    counts = {ring: 4 * math.ceil(math.tau * ring / 4) for ring in range(1, rings + 1)}
    shares, bearings_rad = np.array(
        [(ring / rings, math.tau * k / n) for ring, n in counts.items() for k in range(n)]
    ).T
    at_once = _SAMPLES_AT_ONCE // len(shares)
    for first in range(0, len(radii_m), at_once):
        block = slice(first, first + at_once)
        off_m = radii_m[block, None] * shares
        easts_m = east_m[block, None] + off_m * np.sin(bearings_rad)
        norths_m = north_m[block, None] + off_m * np.cos(bearings_rad)
        yield block, off_m, terrain.heights_m(easts_m, norths_m)


def _is_near_a_cliff(terrain: Terrain, east_m: Array, north_m: Array) -> Array:
    is_near = _near_cliffs(terrain)
    columns = np.clip((east_m - terrain.corner_m[0]) // terrain.step_m[0], 0, terrain.columns - 2)
    rows = np.clip((north_m - terrain.corner_m[1]) // terrain.step_m[1], 0, terrain.rows - 2)
    return np.asarray(is_near[rows.astype(int), columns.astype(int)])


@functools.lru_cache(maxsize=8)
def _near_cliffs(terrain: Terrain) -> Array:
    """For each cell, whether there may be a cliff within `MOST_SIDE_M`."""
    across = np.abs(np.diff(terrain.filled_m, axis=1)) / terrain.step_m[0]
    along = np.abs(np.diff(terrain.filled_m, axis=0)) / terrain.step_m[1]
    across, along = np.maximum(across[:-1], across[1:]), np.maximum(along[:, :-1], along[:, 1:])
    is_near = np.hypot(across, along) > _CLIFF_SLOPE
    for step_m in terrain.step_m if is_near.any() else ():
        reach = math.ceil(MOST_SIDE_M / step_m)
        so_far = np.pad(is_near, ((0, 0), (reach + 1, reach))).cumsum(axis=1)
        is_near = (so_far[:, 2 * reach + 1 :] > so_far[:, : -2 * reach - 1]).T
    return np.asarray(is_near)
