"""The ground that UAVs may cross on their ways between some places."""

from collections.abc import Callable, Sequence

import numpy as np

from cbga_ros.geometry import polygons
from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.terrain.grid import Terrain
from cbga_ros.mission.terrain.ways import sampled

_ASIDE_M = 30.0  # that a UAV may give way, or brake
_MOST_PLACES = 60  # inside their outline, whose detours are worked out
_MOST_TRIED = 2_000


class Overflown:
    """The ground that UAVs may cross: all within the outline of their places and detours."""

    def __init__(self, terrain: Terrain, airspace: Airspace, places: Sequence[Point]) -> None:
        self._terrain, self._airspace = terrain, airspace
        flat = sorted({(east_m, north_m, 0.0) for east_m, north_m, _ in places})
        chosen = _outline(flat) + flat[:: len(flat) // _MOST_PLACES + 1]
        groups = (corners for _, _, corners in airspace.detours(chosen, chosen))
        turns = {(e, n, 0.0) for group in groups for corner in group for e, n in corner.T.tolist()}
        self._outline = _outline([*chosen, *turns])

    def highest_m(self) -> float:
        """The top of the ground. Keep-outs count, since PX4's Return flies over them."""
        around = [
            (east_m + _ASIDE_M * across, north_m + _ASIDE_M * along, 0.0)
            for east_m, north_m, _ in self._outline
            for across, along in ((-1, -1), (-1, 1), (1, -1), (1, 1))
        ]
        return float(self._terrain.heights_m(*self._samples(_outline(around))).max())

    def lowest_m(self) -> float:
        """The bottom of the ground."""
        return float(self._terrain.heights_m(*self._samples(self._outline)).min())

    def gap(self) -> polygons.Ground | None:
        """A place inside the fence whose height is not known, if there is one."""
        return self._place_that(lambda east_m, north_m: ~self._terrain.knows(east_m, north_m))

    def likely_gap(self) -> polygons.Ground | None:
        """A place inside the fence whose height seems to stand for none, if there is one."""
        return self._place_that(self._terrain.doubts)

    def _place_that(self, is_meant: Callable[[Array, Array], Array]) -> polygons.Ground | None:
        east_m, north_m = self._samples(self._outline)
        unknown = np.flatnonzero(is_meant(east_m, north_m))
        tried = unknown[:: len(unknown) // _MOST_TRIED + 1]
        gaps = zip(east_m[tried].tolist(), north_m[tried].tolist(), strict=True)
        return next(filter(self._airspace.contains_ground, gaps), None)

    def _samples(self, outline: list[Point]) -> tuple[Array, Array]:
        """The nodes within a convex outline, and places along it."""
        xs, ys = self._terrain.nodes_m()
        west_m, east_m = np.full(len(ys), np.inf), np.full(len(ys), -np.inf)
        for a, b in zip(outline, outline[1:] + outline[:1], strict=True):
            (e0, n0, _), (e1, n1, _) = sorted((a, b), key=lambda corner: corner[1])
            crossing_m = np.interp(ys, (n0, n1), (e0, e1), np.nan, np.nan)
            west_m, east_m = np.fmin(west_m, crossing_m), np.fmax(east_m, crossing_m)
        rows, columns = np.nonzero((xs >= west_m[:, None]) & (xs <= east_m[:, None]))
        edge = sampled(self._terrain, [*outline, outline[0]])[0]
        return np.append(xs[columns], edge[0]), np.append(ys[rows], edge[1])


def _outline(points: Sequence[Point]) -> list[Point]:
    """The convex hull, by Andrew's method."""

    def half(ordered: list[Point]) -> list[Point]:
        kept: list[Point] = []
        for point in ordered:
            while len(kept) > 1 and polygons.turn(kept[-2][:2], kept[-1][:2], point[:2]) <= 0:
                kept.pop()
            kept.append(point)
        return kept[:-1]

    ordered = sorted(set(points))
    return half(ordered) + half(ordered[::-1]) or ordered
