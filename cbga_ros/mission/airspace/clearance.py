"""Whether a task's own way stays above ground that is known."""

import functools

import numpy as np

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ZERO, at_height
from cbga_ros.mission.airspace.places import LOWEST_HOVER_M, TOUCHING_M, ring
from cbga_ros.mission.terrain.grid import Terrain
from cbga_ros.mission.terrain.ways import sampled

_ON_THE_GROUND_M = 0.5  # a point no deeper than this is meant to be on it, and is lifted


@functools.lru_cache(maxsize=16_384)
def why_not_clear(
    terrain: Terrain, points: tuple[Point, ...], ring_radius_m: float, *, is_route: bool
) -> str:
    """Why a team in a ring of that radius cannot fly through the points; empty if it can."""
    east_m, north_m, up_m = sampled(terrain, points)[0]
    if len(gaps := np.flatnonzero(~terrain.knows(east_m, north_m))):
        place = f"[{east_m[gaps[0]]:.0f}, {north_m[gaps[0]]:.0f}]"
        subject = f"its route passes {place}, which" if is_route else "it"
        return f"{subject} is {terrain.why_unknown(east_m[gaps[0]], north_m[gaps[0]])}"
    depths_m = terrain.heights_m(east_m, north_m) - up_m
    if depths_m[k := depths_m.argmax()] > _ON_THE_GROUND_M:
        depth = f"{depths_m[k]:.0f} m under the ground"
        place = f"[{east_m[k]:.0f}, {north_m[k]:.0f}]"
        return f"its route goes {depth} at {place}" if is_route else f"it is {depth}"
    lifted = [at_height(p, max(p[2], terrain.height_m(*p[:2]) + LOWEST_HOVER_M)) for p in points]
    east_m, north_m, up_m = sampled(terrain, lifted)[0]
    for across_m, along_m, _ in ring(ZERO, ring_radius_m, 12 if ring_radius_m else 1):
        depths_m = terrain.heights_m(east_m + across_m, north_m + along_m) - up_m
        if depths_m[k := depths_m.argmax()] > -TOUCHING_M:
            subject = "its team" if ring_radius_m else "its route"
            return f"{subject} would touch the ground at [{east_m[k]:.0f}, {north_m[k]:.0f}]"
    return ""
