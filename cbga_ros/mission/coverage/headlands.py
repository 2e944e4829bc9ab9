"""A way back along one side of a site, which covers ground where a straight one would not.

The site has been turned, so that its lines run from west to east and lead a UAV northwards.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from shapely import geometry

from cbga_ros.mission.coverage.site import MITRED, Line, Shape, Site, areas_of, pieces, tolerance_m

_STEEPEST = 2.5  # east for each metre north. A side that is more nearly along the lines is left


def headlands(site: Site) -> Iterator[tuple[Line, Site]]:
    """One along the west side and one along the east, each with the site that it leaves."""
    outline = max(pieces(site.wanted, "Polygon"), key=lambda piece: round(piece.area), default=None)
    if outline is None:
        return
    inset = geometry.Polygon(outline.exterior).buffer(-site.reach_m, **MITRED)
    for core in sorted(pieces(inset), key=lambda piece: -round(piece.area))[:1]:
        ring = geometry.polygon.orient(core.simplify(site.reach_m / 8)).exterior.coords[:-1]
        for side in _sides(ring):
            line = _reaching_the_corners(side, outline, site.reach_m)
            if len(line) > 1 and site.allows(line):
                yield line, _beside(line, site)


def _sides(ring: Line) -> Iterator[Line]:
    """An anticlockwise ring from its south to its north, and on from there to its south."""
    south, north = (
        pick(range(len(ring)), key=lambda k: (round(ring[k][1], 1), round(ring[k][0], 1)))
        for pick in (min, max)
    )
    for first, last in ((south, north), (north, south)):
        side = [ring[(first + k) % len(ring)] for k in range((last - first) % len(ring) + 1)]
        for _ in range(2):
            while len(side) > 1 and _is_along_the_lines(side[-2:]):
                side.pop()
            side.reverse()
        yield tuple(side)


def _is_along_the_lines(ends: list[tuple[float, float]]) -> bool:
    east_m, north_m = (abs(a - b) for a, b in zip(*ends, strict=True))
    return bool(round(east_m - _STEEPEST * north_m, 1) > 0)


def _reaching_the_corners(side: Line, outline: Shape, reach_m: float) -> Line:
    """The line, with its corners drawn out until those of the outline are within reach."""
    corners, tips = list(side), outline.exterior.coords[:-1]
    for k, corner in enumerate(side):
        tip = min(tips, key=lambda tip: round(math.dist(tip, corner), 1))
        if reach_m < math.dist(tip, corner) < 3 * reach_m:
            share = reach_m / math.dist(tip, corner)
            corners[k] = (
                tip[0] + share * (corner[0] - tip[0]),
                tip[1] + share * (corner[1] - tip[1]),
            )
    return tuple(corners)


def _beside(line: Line, site: Site) -> Site:
    """What is left of the site."""
    swath = geometry.LineString(line).buffer(site.reach_m + tolerance_m(site.reach_m) / 2, 4)
    wanted, inner = (areas_of(shape.difference(swath)) for shape in (site.wanted, site.inner))
    return replace(site, wanted=wanted, inner=inner)
