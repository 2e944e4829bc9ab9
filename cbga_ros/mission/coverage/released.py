"""Cuts an area into passes as release 0.2.0 did. What it gives must never change.

A mission's fingerprint holds these passes, and old journals, plans and records name them.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from shapely import affinity, geometry, ops

from cbga_ros.geometry.points import Polygon
from cbga_ros.geometry.polygons import Ground
from cbga_ros.mission.model import Fence

Pass = tuple[Ground, ...]
Shape = Any  # of shapely

_TURN_M = 45.0  # a turn takes about as long as flying this far
_WALL_CLEARANCE_M = 2.0
_ANGLE_STEP_DEG = 15
_MOST_SIDES_TRIED = 12
_MOST_STRIPS_TRIED = 60  # a wider area's angles are compared on a sample of its lines
_PASSES = 32  # short lines are joined until there are about this many, to share out
_LONGEST_PASS_M = 1200.0
_LEAST_M = 1.0
_MITRED = {"join_style": 2, "mitre_limit": 1.5}


@functools.lru_cache(maxsize=64)  # the visits of an area share its passes
def passes_over(
    boundary: Polygon,
    holes: tuple[Polygon, ...],
    fence: Fence,
    spacing_m: float,
    angle_deg: float | None,
    longest_m: float = math.inf,
) -> list[Pass]:
    """Passes that come within half the spacing of all of the area that is as far from a wall.

    The angle is clockwise from north. Every choice is made on rounded figures, so that computers
    whose last digits differ still agree.
    """
    walls = _union(fence.keep_out)
    ground = geometry.Polygon(boundary).buffer(0)
    free = ground.envelope.buffer(2 * spacing_m, **_MITRED)
    if fence.boundary:
        walls = walls.union(free.buffer(spacing_m).difference(_union([fence.boundary])))
    free = free.difference(walls.buffer(_WALL_CLEARANCE_M, **_MITRED))
    ground = ground.difference(_union(holes)).difference(walls)
    if ground.area < _LEAST_M:
        return []
    if angle_deg is None:
        angle_deg = min(_angles_deg(ground), key=lambda a: _cost_m(ground, free, spacing_m, a))
    ground, free, walls = (_turned(shape, angle_deg - 90) for shape in (ground, free, walls))
    rows = list(_rows(ground, free, spacing_m))
    passes = _joined(rows, free, spacing_m, min(longest_m, _LONGEST_PASS_M))
    missed = ground.difference(walls.buffer(spacing_m / 2))
    passes += _along_walls(missed, passes, free, spacing_m)
    lines = (_turned(geometry.LineString(points), 90 - angle_deg) for points in passes)
    return [tuple((round(e, 2) + 0.0, round(n, 2) + 0.0) for e, n in line.coords) for line in lines]


def _union(polygons: Iterable[Polygon]) -> Shape:
    return ops.unary_union([geometry.Polygon(polygon).buffer(0) for polygon in polygons])


def _turned(shape: Shape, anticlockwise_deg: float) -> Shape:
    return affinity.rotate(shape, anticlockwise_deg, origin=(0, 0))


def _pieces(shape: Shape) -> list[Shape]:
    return [piece for piece in getattr(shape, "geoms", [shape]) if not piece.is_empty]


def _angles_deg(ground: Shape) -> list[float]:
    """The directions of lines to try: along the longest sides, and in steps all round."""
    sides = itertools.pairwise(ground.convex_hull.exterior.coords)
    found = [
        (
            -round(math.dist(a, b)),
            round(math.degrees(math.atan2(b[0] - a[0], b[1] - a[1])), 2) % 180,
        )
        for a, b in sides
    ]
    longest = [angle_deg for _, angle_deg in sorted(found)[:_MOST_SIDES_TRIED]]
    return list(dict.fromkeys([*longest, *range(0, 180, _ANGLE_STEP_DEG)]))


def _cost_m(ground: Shape, free: Shape, spacing_m: float, angle_deg: float) -> int:
    ground, free = _turned(ground, angle_deg - 90), _turned(free, angle_deg - 90)
    every = _strip_count(ground, spacing_m) // _MOST_STRIPS_TRIED + 1
    lines = [line for row in _rows(ground, free, spacing_m, every) for line in row]
    share = _strip_count(ground, spacing_m) / len(range(0, _strip_count(ground, spacing_m), every))
    return round(share * sum(math.dist(*line) + _TURN_M for line in lines))


def _strip_count(ground: Shape, spacing_m: float) -> int:
    _, south_m, _, north_m = ground.bounds
    return max(math.ceil(round((north_m - south_m) / spacing_m, 3) - 0.002), 1)


def _rows(
    ground: Shape, free: Shape, spacing_m: float, every: int = 1
) -> Iterator[list[tuple[Ground, Ground]]]:
    """For each strip from south to north, its lines from west to east."""
    west_m, south_m, east_m, north_m = ground.bounds
    count = _strip_count(ground, spacing_m)
    width_m = (north_m - south_m) / count
    for strip in range(0, count, every):
        middle_m = south_m + (strip + 0.5) * width_m
        half_m = width_m / 2 - 0.01
        box = geometry.box(west_m - 1, middle_m - half_m, east_m + 1, middle_m + half_m)
        spans = sorted(piece.bounds[::2] for piece in _pieces(ground.intersection(box)))
        lines = (
            geometry.LineString([(first_m, middle_m), (max(last_m, first_m + 1.1), middle_m)])
            for first_m, last_m in _merged(spans)
        )
        kept = [p.bounds for line in lines for p in _pieces(line.intersection(free))]
        yield [
            ((first_m, middle_m), (last_m, middle_m))
            for first_m, _, last_m, _ in sorted(kept)
            if round(last_m - first_m, 2) >= _LEAST_M
        ]


def _merged(spans: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Join lines across short gaps, which are quicker to fly through than to stop at."""
    merged: list[tuple[float, float]] = []
    for first_m, last_m in spans:
        if merged and round(first_m - merged[-1][1], 2) < _TURN_M:
            first_m, last_m = merged[-1][0], max(last_m, merged.pop()[1])
        merged.append((first_m, last_m))
    return merged


def _joined(
    rows: Sequence[Sequence[tuple[Ground, Ground]]], free: Shape, spacing_m: float, longest_m: float
) -> list[Pass]:
    """Join lines into passes, back and forth, wherever the turn is short and clear."""
    total_m = sum(math.dist(*line) for row in rows for line in row)
    most_m = min(max(total_m / _PASSES, 12 * spacing_m), longest_m)
    clear = free.buffer(_WALL_CLEARANCE_M / 4)
    passes: list[list[Ground]] = []
    growing: list[list[Ground]] = []
    for row in rows:
        earlier, growing = growing, []
        for line in (piece for whole in row for piece in _cut(whole, longest_m)):
            options = [
                (round(math.dist(way[-1], ends[0]), 1), k, way, ends)
                for k, points in enumerate(earlier)
                if round(_length_m(points) + math.dist(*line)) <= most_m
                for way in ([points, points[::-1]] if len(points) == 2 else [points])
                for ends in (line, line[::-1])
            ]
            for turn_m, k, way, ends in sorted(options, key=lambda option: option[:2]):
                if turn_m < 3 * spacing_m and clear.contains(
                    geometry.LineString([way[-1], ends[0]])
                ):
                    growing.append(earlier.pop(k))
                    growing[-1][:] = [*way, *ends]
                    break
            else:
                passes.append(list(line))
                growing.append(passes[-1])
    return list(map(tuple, passes))


def _cut(line: tuple[Ground, Ground], longest_m: float) -> Iterator[tuple[Ground, Ground]]:
    (first_m, north_m), (last_m, _) = line
    count = math.ceil(round(last_m - first_m) / longest_m)
    return itertools.pairwise(
        (first_m + (last_m - first_m) * k / count, north_m) for k in range(count + 1)
    )


def _length_m(points: Sequence[Ground]) -> float:
    return sum(itertools.starmap(math.dist, itertools.pairwise(points)))


def _along_walls(
    ground: Shape, passes: Sequence[Pass], free: Shape, spacing_m: float
) -> list[Pass]:
    """Where a wall has taken a line's place, a pass beside the wall stands in for it."""
    swaths = [geometry.LineString(points).buffer(spacing_m / 2 + 0.1) for points in passes]
    missed = ground.difference(ops.unary_union(swaths))
    gaps = [gap for gap in _pieces(missed) if round(gap.area, 1) > spacing_m * _LEAST_M]
    beside = ops.unary_union([gap.buffer(spacing_m / 2) for gap in gaps]).intersection(
        free.boundary
    )
    lines = [piece for piece in _pieces(beside) if piece.geom_type == "LineString"]
    merged = _pieces(ops.linemerge(lines)) if lines else []
    found = [tuple(line.simplify(0.05).coords) for line in merged if line.length > _LEAST_M]
    oriented = (min(points, points[::-1], key=_rounded) for points in found)
    return sorted(oriented, key=_rounded)


def _rounded(points: Pass) -> list[tuple[float, float]]:
    return [(round(east_m, 1), round(north_m, 1)) for east_m, north_m in points]
