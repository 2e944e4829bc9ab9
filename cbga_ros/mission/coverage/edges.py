"""Where to fly along the edge of a site, to reach the gaps that its lines leave.

Only the edge can have kept a line from a gap, so some of the edge is always within reach of it.
"""

import bisect
import math
from collections.abc import Iterator, Sequence

import numpy as np
from shapely import geometry

from cbga_ros.geometry.arrays import Array
from cbga_ros.mission.coverage.site import Line, Shape, Site, pieces, sampled

_SAMPLES_PER_REACH = 12  # along the edge. A hook is up to one of them longer than it must be
_BETWEEN_RINGS = (math.inf, math.inf)


def stretches_for(gaps: Sequence[Shape], site: Site) -> list[Line]:
    """The shortest stretches of the edge that bring the gaps within reach. Many are one place."""
    if not gaps:
        return []
    apart_m = site.reach_m / _SAMPLES_PER_REACH
    rings = (_in_one_order(ring) for ring in pieces(site.inner.boundary))
    edge = np.array(
        [place for ring in rings for place in (*sampled(ring, apart_m), _BETWEEN_RINGS)]
    )
    northwards = np.argsort(edge[:, 1])
    norths_m, stretches = edge[northwards, 1], list[Line]()
    for gap in gaps:
        west_m, south_m, east_m, north_m = gap.bounds
        first, last = np.searchsorted(norths_m, (south_m - site.reach_m, north_m + site.reach_m))
        near = np.sort(northwards[first:last])
        near = near[
            np.abs(edge[near, 0] - (west_m + east_m) / 2) < (east_m - west_m) / 2 + site.reach_m
        ]
        places = np.array(sampled(tuple(gap.exterior.coords), site.reach_m / 2))
        stretches += _reaching(places, edge, near, site)
    return stretches


def _reaching(places: Array, edge: Array, near: Array, site: Site) -> Iterator[Line]:
    """`near` numbers the samples of the edge that may be of use. Each unbroken run gives one."""
    if not len(near):
        return
    runs = np.cumsum(np.diff(near, prepend=-1) > 1)
    east_m, north_m = edge[near].T
    needs: dict[int, list[tuple[int, int]]] = {}  # by run, the samples from which each is reached
    for place in places:
        distances_m = np.hypot(east_m - place[0], north_m - place[1]).round(2)
        nearest = int(distances_m.argmin())
        is_beyond = (distances_m > max(site.reach_m, distances_m[nearest])) | (
            runs != runs[nearest]
        )
        beyond = [-1, *is_beyond.nonzero()[0].tolist(), len(near)]
        k = bisect.bisect(beyond, nearest)
        needs.setdefault(runs[nearest], []).append((beyond[k - 1] + 1, beyond[k] - 1))
    for spans in needs.values():
        first, last = min(last for _, last in spans), max(first for first, _ in spans)
        if first < last:
            yield tuple(geometry.LineString(edge[near[first : last + 1]]).simplify(0.02).coords)
        else:  # any one sample between them will do
            either = (tuple(edge[near[k]].tolist()) for k in (last, first))
            yield (min(either, key=lambda place: _off_the_middle_m(place[1], site)),)


def _off_the_middle_m(north_m: float, site: Site) -> float:
    """How far from the middle of its strip, where a line ends."""
    width_m = site.strip_width_m
    return round(abs((north_m - site.bounds_m[1]) % width_m - width_m / 2), 1)


def _in_one_order(ring: Shape) -> Line:
    """Anticlockwise from its least corner, however this release of Shapely lists them."""
    corners = geometry.polygon.orient(geometry.Polygon(ring.coords)).exterior.coords[:-1]
    k = min(range(len(corners)), key=lambda k: (round(corners[k][0], 1), round(corners[k][1], 1)))
    return *corners[k:], *corners[: k + 1]
