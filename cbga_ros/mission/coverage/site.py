"""The ground that an area asks for, and where a UAV may fly to cover it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from shapely import affinity, geometry, ops, prepared

from cbga_ros.geometry.points import Polygon
from cbga_ros.geometry.polygons import Ground

Shape = Any  # of shapely
Line = tuple[Ground, ...]

HOME = (0.0, 0.0)  # pads are usually near the origin, which is the same for every fleet
_WALL_CLEARANCE_M = 2.0  # more than a UAV cuts off a corner, or a gust puts it off its line
_EDGE_CLEARANCE_M = 1.0  # about as much as it strays in calm air
_SLACK_M = 0.25  # by which a link may cut into those, or none could run along an edge
_SLIVER_M = 1.0
SHORTEST_M = 1.0  # a shorter line is over before it has begun
MITRED = {"join_style": 2, "mitre_limit": 1.5}


def pieces(shape: Shape, kind: str = "") -> list[Shape]:
    """The single shapes that one is made of; with a `kind`, only those of that type."""
    found = (piece for piece in getattr(shape, "geoms", [shape]) if not piece.is_empty)
    return [piece for piece in found if kind in ("", piece.geom_type)]


def union(polygons: Iterable[Polygon]) -> Shape:
    """The ground inside any of the polygons."""
    return ops.unary_union([geometry.Polygon(polygon).buffer(0) for polygon in polygons])


def length_m(line: Line) -> float:
    """The length of a line with corners."""
    return sum(map(math.dist, line, line[1:]))


def sampled(line: Line, apart_m: float) -> Line:
    """The corners of a line, and places between them that are no farther apart than that."""
    places = []
    for start, end in itertools.pairwise(line):
        count = max(math.ceil(round(math.dist(start, end) / apart_m, 2)), 1)
        east_m, north_m = (end[0] - start[0]) / count, (end[1] - start[1]) / count
        places += [(start[0] + k * east_m, start[1] + k * north_m) for k in range(count)]
    return *places, line[-1]


def rounded(line: Line) -> Line:
    """To the decimetre, for putting lines in an order."""
    return tuple((round(east_m, 1), round(north_m, 1)) for east_m, north_m in line)


@dataclass(frozen=True)
class Site:
    """Its shapes, and how far from a line the ground counts as covered."""

    wanted: Shape  # must be covered
    inner: Shape  # lines lie in this
    free: Shape  # and the links between them in this
    reach_m: float

    @classmethod
    def of(
        cls,
        ground: Shape,
        boundary: Polygon,
        keep_outs: Shape,
        spacing_m: float,
        *,
        stays_inside: bool,
    ) -> Site:
        """`boundary` is that of the fence. With `stays_inside`, no link leaves the ground."""
        reach_m, free = spacing_m / 2, ground.envelope.buffer(2 * spacing_m, **MITRED)
        if boundary:
            free = free.intersection(union([boundary]).buffer(-_WALL_CLEARANCE_M, **MITRED))
        free = free.difference(keep_outs.buffer(_WALL_CLEARANCE_M, **MITRED))
        inner = areas_of(free.intersection(ground))
        if stays_inside:
            inset = ground.buffer(-min(_EDGE_CLEARANCE_M, reach_m / 2), **MITRED)
            within = areas_of(free.intersection(inset))
            free = inner = inner if within.is_empty else within
        # Lines that end this far from an edge still come near enough to all of it.
        beyond_m = math.sqrt(2 * reach_m * tolerance_m(reach_m))
        wanted = ground.intersection(inner.buffer(beyond_m, **MITRED))
        return cls(
            areas_of(areas_of(wanted).difference(keep_outs.buffer(reach_m))), inner, free, reach_m
        )

    def turned(self, anticlockwise_deg: float) -> Site:
        """The same site, turned about the origin."""
        shapes = (self.wanted, self.inner, self.free)
        wanted, inner, free = (affinity.rotate(s, anticlockwise_deg, (0, 0)) for s in shapes)
        return Site(wanted, inner, free, self.reach_m)

    @cached_property
    def bounds_m(self) -> tuple[float, float, float, float]:
        """West, south, east and north of all that lines must reach or may lie in."""
        west_m, south_m, east_m, north_m = self.inner.union(self.wanted.envelope).bounds
        return west_m, south_m, east_m, north_m

    @cached_property
    def strip_count(self) -> int:
        """How many strips from west to east it takes."""
        _, south_m, _, north_m = self.bounds_m
        return max(math.ceil(round((north_m - south_m) / (2 * self.reach_m), 3) - 0.002), 1)

    @property
    def strip_width_m(self) -> float:
        """They share the site evenly, so this may be less than the spacing."""
        return (self.bounds_m[3] - self.bounds_m[1]) / self.strip_count

    def allows(self, line: Line) -> bool:
        """Whether a link may be flown like that."""
        return bool(self._roomy.contains(geometry.LineString(line)))

    def allowed_of(self, lines: Iterable[Line]) -> Iterator[Line]:
        """As much of each line as may be flown."""
        for line in lines:
            if self.allows(line):
                yield line
            else:
                within = stretches_of(geometry.LineString(line).intersection(self.free))
                yield from sorted(within, key=rounded)

    def beyond(self, lines: Iterable[Line]) -> Site:
        """The site of the ground that those lines do not reach, but for slivers."""
        swaths = swaths_of(lines, self.reach_m + tolerance_m(self.reach_m))
        left = without_slivers(self.wanted.difference(swaths), self.reach_m)
        return replace(self, wanted=left, inner=areas_of(self.inner.intersection(left)))

    def link(self, start: Ground, end: Ground) -> Line | None:
        """The corners of a short way between two places. None if it finds no way."""
        if self.allows((start, end)):
            return ()
        way, straight = [start], geometry.LineString([start, end])
        outside = pieces(straight.difference(self.free), "LineString")
        crossings = (sorted(p.coords, key=lambda c: math.dist(c, start)) for p in outside)
        for leaves, *_, returns in sorted(crossings, key=lambda ends: math.dist(ends[0], start)):
            way += self._along_the_edge(leaves, returns)
        way.append(end)
        if not all(map(self.allows, itertools.pairwise(way))):
            return None
        kept = [0]  # pulled taut
        while (k := kept[-1]) < len(way) - 1:
            kept.append(
                next(j for j in range(len(way) - 1, k, -1) if self.allows((way[k], way[j])))
            )
        return tuple(way[k] for k in kept[1:-1])

    def _along_the_edge(self, start: Ground, end: Ground) -> Line:
        """The shorter way round the ring on which the start lies."""
        ring = min(self._rings, key=geometry.Point(start).distance)
        first_m, last_m = (ring.project(geometry.Point(place)) for place in (start, end))
        low_m, high_m = sorted((first_m, last_m))
        if round(2 * (high_m - low_m) - ring.length, 1) <= 0:
            return start, *ops.substring(ring, first_m, last_m).coords, end
        before, after = ops.substring(ring, low_m, 0), ops.substring(ring, ring.length, high_m)
        corners = [*before.coords, *after.coords]
        return start, *(corners if first_m == low_m else corners[::-1]), end

    @cached_property
    def _rings(self) -> list[Shape]:
        return pieces(self.free.boundary)

    @cached_property
    def _roomy(self) -> Shape:
        return prepared.prep(self.free.buffer(min(_SLACK_M, self.reach_m / 4), **MITRED))


def swaths_of(lines: Iterable[Line], reach_m: float) -> Shape:
    """The ground within that distance of the lines."""
    swaths = [geometry.LineString(line).buffer(reach_m, 8) for line in lines]
    return ops.unary_union(swaths) if swaths else geometry.Polygon()


def stretches_of(shape: Shape) -> list[Line]:
    """The lines in a shape, joined where they meet. One that is over at once is left out."""
    lines = pieces(shape, "LineString")
    joined = pieces(ops.linemerge(lines)) if lines else []
    return [tuple(line.coords) for line in joined if round(line.length, 2) >= SHORTEST_M]


def without_slivers(ground: Shape, reach_m: float) -> Shape:
    """Without what is so narrow that it is within the error of any line, and worth none."""
    half_m = min(_SLIVER_M, reach_m) / 2
    wide = ground.buffer(-half_m, join_style=2).buffer(half_m, join_style=2)
    return areas_of(wide.intersection(ground))


def tolerance_m(reach_m: float) -> float:
    """How far out of reach a place may be, and not be worth a turn. A UAV strays as much."""
    return min(0.3, reach_m / 8)


def areas_of(shape: Shape) -> Shape:
    """Without the lines and points that are left where two shapes only touch."""
    return geometry.MultiPolygon(pieces(shape, "Polygon"))
