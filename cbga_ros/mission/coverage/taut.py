"""Pulls a tour taut, so that its turns cover ground too, and its lines can end sooner.

Each corner in turn moves to where the way is shortest, while the ground that only its two legs
reach stays within reach. So nothing that the tour covered is lost.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from shapely import geometry

from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.polygons import Ground
from cbga_ros.mission.coverage.site import HOME, Line, Shape, Site, pieces, sampled, tolerance_m

_MOST_CORNERS = 400  # of a tour. One with more is slow to pull, and turns are little of its length
_BEND_REACHES = 1.3  # from a corner. Up to here a line stays straight, and beside its neighbours
_LEAST_GAIN_M = 1.5  # less is lost again in the bend
_ROUNDING_M = 0.0137  # an odd figure, so that no usual distance is just at the limit
_SAMPLES_PER_REACH = 6  # round the ground that must stay within reach
_DIRECTIONS = np.array([(np.cos(turn), np.sin(turn)) for turn in np.radians(range(0, 360, 15))])
_STEPS = np.vstack([length * _DIRECTIONS for length in (0.2, 0.4, 0.7, 1.0)])
_STEP_REACHES = (1.0, 0.3, 0.1)  # a coarse search, and finer ones around its result


def pulled_taut(runs: Sequence[Line], site: Site) -> list[Line]:
    """The same runs in the same order, each as short as moving single corners makes it."""
    if sum(map(len, runs)) > _MOST_CORNERS:
        return list(runs)
    band = _Band(runs, site)
    for corner in band.corners:
        band.pull(corner)
    return band.runs


class _Band:
    """A round from the origin through all the runs. Leg k leads from point k to the next."""

    def __init__(self, runs: Sequence[Line], site: Site) -> None:
        self._site, self._ground = site, site.inner.union(site.wanted)
        self.corners: list[int] = []
        self._spans: list[slice] = []  # of the points of each run
        points = [HOME]
        for run in runs:
            first = len(points)
            for place, is_corner in _with_bends(run, _BEND_REACHES * site.reach_m):
                self.corners += [len(points)] * is_corner
                points.append(place)
            self._spans.append(slice(first, len(points)))
        self._points = np.array([*points, HOME])
        self._is_swept = np.zeros(len(points), dtype=bool)  # a leg between two runs is not
        for span in self._spans:
            self._is_swept[span.start : span.stop - 1] = True
        self._swaths: dict[int, Shape] = {}

    @property
    def runs(self) -> list[Line]:
        """The runs as they lie now."""
        return [tuple(map(tuple, self._points[span].tolist())) for span in self._spans]

    def pull(self, k: int) -> None:
        """Move that corner, if it is worth it."""
        before, corner, after = self._points[k - 1 : k + 2]
        ends = [end for end, leg in ((before, k - 1), (after, k)) if self._is_swept[leg]]
        own, reach_m = self._own_ground(k, ends), self._site.reach_m
        most_m = np.maximum(_off_m(own, ends, corner[None])[0], reach_m) + _ROUNDING_M

        def way_m(places: Array) -> Array:
            lengths_m = np.hypot(*(places - before).T) + np.hypot(*(places - after).T)
            return np.asarray(lengths_m.round(2))

        def may_fly_by(place: Array) -> bool:
            return all(self._site.allows((tuple(end), tuple(place))) for end in ends)

        best, along_the_legs = corner, np.linspace(corner, (before, after), 7)[1:].reshape(-1, 2)
        for step in _STEP_REACHES:
            tried = np.vstack([best + step * reach_m * _STEPS, along_the_legs]).round(2)
            tried = tried[way_m(tried) < way_m(best)]
            tried = tried[(_off_m(own, ends, tried) <= most_m).all(axis=1)]
            best = next(filter(may_fly_by, tried[np.argsort(way_m(tried), kind="stable")]), best)
        if round(float(way_m(corner) - way_m(best)), 2) >= _LEAST_GAIN_M:
            self._points[k] = best
            self._swaths.pop(k - 1, None)
            self._swaths.pop(k, None)

    def _own_ground(self, k: int, ends: Sequence[Array]) -> Array:
        """Places all round the ground that the legs of that corner reach, and no others do."""
        points, reach_m = self._points, self._site.reach_m
        legs = geometry.LineString([ends[0], points[k], *ends[1:]])
        own = legs.buffer(reach_m + tolerance_m(reach_m), 4)
        bounds, own = np.array(own.bounds), own.intersection(self._ground)
        lows, highs = np.minimum(points[:-1], points[1:]), np.maximum(points[:-1], points[1:])
        is_near = ((lows - reach_m < bounds[2:]) & (highs + reach_m > bounds[:2])).all(axis=1)
        for leg in np.flatnonzero(is_near & self._is_swept).tolist():
            if leg not in (k - 1, k):
                own = own.difference(self._swath(leg))
        rings = (tuple(piece.exterior.coords) for piece in pieces(own, "Polygon"))
        places = [place for ring in rings for place in sampled(ring, reach_m / _SAMPLES_PER_REACH)]
        return np.array(places).reshape(-1, 2)

    def _swath(self, leg: int) -> Shape:
        if leg not in self._swaths:
            line = geometry.LineString(self._points[leg : leg + 2])
            self._swaths[leg] = line.buffer(self._site.reach_m + _ROUNDING_M, 8)
        return self._swaths[leg]


def _with_bends(run: Line, from_corner_m: float) -> Iterator[tuple[Ground, bool]]:
    """Its corners, and near each end of a long leg a point that stays. Says which are corners."""
    for start, end in itertools.pairwise(run):
        yield start, True
        if round(math.dist(start, end), 1) > 2.5 * from_corner_m:
            share = from_corner_m / math.dist(start, end)
            for at in (share, 1 - share):
                east_m, north_m = (a + at * (b - a) for a, b in zip(start, end, strict=True))
                yield (east_m, north_m), False
    yield run[-1], True


def _off_m(places: Array, ends: Sequence[Array], corners: Array) -> Array:
    """For each of the corners, how far each place is from the nearest leg from an end to that."""
    squares = []
    for end in ends:
        legs, to_places = corners - end, places - end
        products = legs @ to_places.T
        leg_squares = np.maximum((legs**2).sum(axis=1), 1e-9)[:, None]
        shares = np.clip(products / leg_squares, 0, 1)  # of each leg, up to where it is nearest
        squares.append((to_places**2).sum(axis=1) - shares * (2 * products - shares * leg_squares))
    return np.asarray(np.sqrt(np.maximum(np.min(squares, axis=0), 0)))
