"""Keep-outs that have a top, as ground with vertical sides."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cbga_ros.geometry import polygons
from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.points import Polygon
from cbga_ros.mission.airspace.fence import CLEARANCE_M
from cbga_ros.mission.limits import MAX_HEIGHT_M
from cbga_ros.mission.model import Fence, KeepOut
from cbga_ros.mission.terrain.cliffs import side_clearance_m
from cbga_ros.mission.terrain.grid import Terrain
from cbga_ros.mission.terrain.ways import sampled

Shape = Any  # of Shapely

_MITRE = 2  # Shapely's join style that keeps corners sharp
_NO_GROUND_M = -3 * MAX_HEIGHT_M  # so deep that nothing is lifted to clear it
_STEP_M = 2.0  # ways are sampled twice in this, so they cut little off the room beside a wall


class Skyline:
    """The height of the ground, or of any top that is within `side_m` and is higher."""

    def __init__(self, terrain: Terrain | None, zones: Sequence[KeepOut], side_m: float) -> None:
        self._terrain, self._zones, self._side_m = terrain, zones, side_m
        self._lows = np.array([np.min(zone.boundary, axis=0) for zone in zones]) - side_m
        self._highs = np.array([np.max(zone.boundary, axis=0) for zone in zones]) + side_m
        self.step_m = (_STEP_M, _STEP_M)

    def heights_m(self, east_m: Array, north_m: Array) -> Array:
        """The heights at many places."""
        shape = np.broadcast(east_m, north_m).shape
        east_m, north_m = (axis.ravel() for axis in np.broadcast_arrays(east_m, north_m))
        heights_m = np.full(len(east_m), _NO_GROUND_M)
        if self._terrain:
            heights_m = self._terrain.heights_m(east_m, north_m)
        for zone, low, high in zip(self._zones, self._lows, self._highs, strict=True):
            near = np.flatnonzero((east_m >= low[0]) & (east_m <= high[0]))
            near = near[(north_m[near] >= low[1]) & (north_m[near] <= high[1])]
            if len(near):
                near = near[distances_m(zone.boundary, east_m[near], north_m[near]) <= self._side_m]
                heights_m[near] = np.maximum(heights_m[near], zone.top_m)
        return heights_m.reshape(shape)


def top_side_m(transit_agl_m: float) -> float:
    """How far transit stays from the sides of a keep-out with a top: as far as from a cliff."""
    return max(side_clearance_m(transit_agl_m), CLEARANCE_M)


def widened_by_tops(
    hull: Shape, zones: Sequence[KeepOut], transit_agl_m: float, boundary: Polygon
) -> tuple[Shape, float]:
    """A convex outline of flights, grown by their ways round these, and the highest top in it."""
    from shapely import geometry  # slow to import

    side_m, top_m = top_side_m(transit_agl_m), -math.inf
    left = {zone: geometry.Polygon(zone.boundary) for zone in zones}
    while met := [zone for zone, shape in left.items() if hull.distance(shape) < side_m]:
        for zone in met:
            way_round = left.pop(zone).buffer(side_m, join_style=_MITRE, mitre_limit=2)
            if boundary:
                way_round = way_round.intersection(geometry.Polygon(boundary).buffer(-1.0))
            hull, top_m = hull.union(way_round).convex_hull, max(top_m, zone.top_m)
    return hull, top_m


def distances_m(polygon: Polygon, east_m: Array, north_m: Array) -> Array:
    """How far each place is from the polygon; 0 inside it."""
    (e0, n0), (e1, n1) = np.array(polygons.edges(polygon)).transpose(1, 2, 0)[..., None]
    run_east, run_north, east, north = e1 - e0, n1 - n0, east_m - e0, north_m - n0
    share = np.clip((east * run_east + north * run_north) / (run_east**2 + run_north**2), 0, 1)
    off_m = np.hypot(east - share * run_east, north - share * run_north).min(axis=0)
    is_abreast = (n0 > north_m) != (n1 > north_m)
    is_to_the_east = (run_east * north > run_north * east) == (run_north > 0)
    return np.where((is_abreast & is_to_the_east).sum(axis=0) % 2, 0.0, off_m)


def ground_under_m(zone: KeepOut, terrain: Terrain) -> Array:
    """The ground's heights along a keep-out's outline and within it."""
    outline = [(*corner, 0.0) for corner in (*zone.boundary, zone.boundary[0])]
    east_m, north_m, _ = sampled(terrain, outline)[0]
    xs, ys = (
        nodes_m[(nodes_m > edge_m.min()) & (nodes_m < edge_m.max())]
        for nodes_m, edge_m in zip(terrain.nodes_m(), (east_m, north_m), strict=True)
    )
    rows_m = [terrain.heights_m(east_m, north_m)]
    for y in ys:  # row by row, since a large keep-out has many nodes and many sides
        row = np.full(len(xs), y)
        rows_m.append(terrain.heights_m(xs, row)[distances_m(zone.boundary, xs, row) == 0])
    return np.concatenate(rows_m)


@functools.lru_cache(maxsize=64)
def fence_for_work(fence: Fence, terrain: Terrain | None, agl_m: float) -> Fence:
    """The fence that binds work at this height above the ground. None of its keep-outs has a top.

    Those that the work clears, by as much as it keeps from a wall, are left out.
    """

    def is_cleared(zone: KeepOut) -> bool:
        ground_m = float(ground_under_m(zone, terrain).min()) if terrain else 0.0
        return round(ground_m + agl_m - zone.top_m, 2) >= CLEARANCE_M

    cleared = set(filter(is_cleared, fence.topped))
    walls = (KeepOut(zone.boundary, zone.id) for zone in fence.zones if zone not in cleared)
    return replace(fence, zones=tuple(walls))
