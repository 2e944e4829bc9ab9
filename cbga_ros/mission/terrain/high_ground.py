"""Outlines the ground that is too high to cross under the ceiling, so that ways go round it."""

import functools

import numpy as np

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Polygon
from cbga_ros.mission.terrain.grid import Terrain, axes_over_m, usual_step_m

_MOST_CORNERS = 400
_FRAME_M = 30.0  # beyond the data, so that no way leads round the end of a ridge into the unknown
_MITRE = 2  # Shapely's join style that keeps corners sharp


@functools.lru_cache(maxsize=8)
def outlines_above(terrain: Terrain, level_m: float, boundary: Polygon) -> tuple[Polygon, ...]:
    """Rings with all higher ground on their right. What is beyond the boundary plays no part."""
    box_m = terrain.box_m
    if boundary:
        lows, highs = np.min(boundary, axis=0), np.max(boundary, axis=0)
        box_m = (*np.clip(lows, box_m[:2], box_m[2:]), *np.clip(highs, box_m[:2], box_m[2:]))
    step_m = usual_step_m(box_m)
    frame_m = _FRAME_M + 4 * step_m
    west_m, south_m, east_m, north_m = box_m
    box_m = west_m - frame_m, south_m - frame_m, east_m + frame_m, north_m + frame_m
    xs, ys = axes_over_m(box_m, step_m)
    is_high = terrain.heights_m(xs[None, :], ys[:, None]) > level_m
    if not is_high.any():
        return ()
    from shapely import geometry, ops  # slow to import

    is_high[[0, -1], :] = is_high[:, [0, -1]] = True
    rows, edges = np.nonzero(np.diff(is_high, axis=1, prepend=False, append=False))
    runs = zip(ys[rows[::2]], xs[edges[::2]], xs[edges[1::2] - 1], strict=True)
    half_m = step_m / 2
    high = ops.unary_union(
        [geometry.box(w - half_m, n - half_m, e + half_m, n + half_m) for n, w, e in runs]
    )
    error_m = 0.75 * step_m
    while True:
        shape = high.simplify(error_m).buffer(error_m, join_style=_MITRE, mitre_limit=2)
        parts = [geometry.polygon.orient(p, -1.0) for p in getattr(shape, "geoms", [shape])]
        rings = [ring.coords for part in parts for ring in (part.exterior, *part.interiors)]
        if sum(map(len, rings)) <= _MOST_CORNERS:
            return tuple(polygons.without_repeats(list(ring)) for ring in rings)
        error_m *= 1.3
