"""What is left of an area: the ground under the lines that were not flown."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from shapely import geometry, ops

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Polygon
from cbga_ros.interchange.remainder.history import History, Part
from cbga_ros.interchange.remainder.progress import Line, length_m, stretch
from cbga_ros.mission import limits
from cbga_ros.mission.model import Fence, Task
from cbga_ros.mission.tasks.area import Area

Shape = Any  # of shapely

_SEAM_M = 0.1  # added to each side of a swath, so that rounding leaves no gap between two
_SLIVER_M = 1.0  # narrower ground is within the error of any line, and worth none of its own
_ARC_STEPS = 4  # of a quarter circle. Each is a corner of the outline that is written
_TOLERANCES_M = (0.02, 0.1, 0.5, 2.0, 10.0)  # by which an outline is thinned, until it may be read
_MITRED = {"join_style": 2}


def rest_of_area(history: History, fence: Fence) -> list[tuple[Task, float]] | None:
    """Each patch that is left, with its share of the whole. None if all must be flown.

    The patches follow the lines as planned, and not the tracks, which would make ragged edges
    that take an extra line. Their lines run as before, so they lie beside those that were flown.
    """
    area = history.task
    assert isinstance(area, Area)
    split = [_flown_and_left(parts) for parts in history.flights if _is_begun(parts)]
    if not any(flown for flown, _ in split):
        return None
    ground = ground_within([area])
    left, reach_m = ground.difference(_union(fence.keep_out)), area.swath_m / 2 + _SEAM_M
    if fence.boundary:
        left = left.intersection(_union([fence.boundary]))
    for flown, unflown in split:
        # Ground that no line was to reach, such as that beside a wall, is no nearer tomorrow.
        left = left.intersection(_swaths(unflown, reach_m + _SLIVER_M))
        left = left.difference(_swaths(flown, reach_m))
    wide = left.buffer(-_SLIVER_M / 2, **_MITRED).buffer(_SLIVER_M / 2, **_MITRED)
    patches = _patches(wide.intersection(left))
    angle_deg = area.angle_deg
    if angle_deg is None:
        angle_deg = _usual_angle_deg(line for lines in split[-1] for line in lines)
    rest: list[tuple[Task, float]] = []
    for patch in sorted(patches, key=lambda patch: -patch.area):
        boundary, *holes = _rings(patch)
        piece = replace(area, boundary=boundary, holes=tuple(holes), angle_deg=angle_deg)
        if not polygons.flaw(boundary) and piece.parts(fence):
            rest.append((piece, patch.area / ground.area))
    return rest


def ground_within(areas: Iterable[Task]) -> Shape:
    """The ground of those areas, less their holes."""
    return _merged([_union(a.outline[:1]).difference(_union(a.outline[1:])) for a in areas])


def _is_begun(parts: Sequence[Part]) -> bool:
    return any(part.is_closed or part.tracks for part in parts)


def _flown_and_left(parts: Sequence[Part]) -> tuple[list[Line], list[Line]]:
    flown: list[Line] = []
    left: list[Line] = []
    for part in parts:
        whole_m, span = length_m(part.points), part.left(is_reversible=True)
        if span is None:
            flown.append(part.points)
            continue
        left.append(stretch(part.points, span))
        ends = ((0.0, span[0]), (span[1], whole_m))
        flown += [stretch(part.points, end) for end in ends if end[1] > end[0]]
    return flown, left


def _usual_angle_deg(lines: Iterable[Line]) -> float:
    """The direction in which most of the lines' length runs."""
    by_degree: dict[int, list[tuple[float, float]]] = defaultdict(list)
    for a, b in (leg for line in lines for leg in itertools.pairwise(line)):
        angle_deg = math.degrees(math.atan2(b[0] - a[0], b[1] - a[1])) % 180
        by_degree[round(angle_deg) % 180].append((math.dist(a[:2], b[:2]), angle_deg))
    legs = max(by_degree.values(), key=lambda legs: sum(leg_m for leg_m, _ in legs))
    return round(max(legs)[1], 2) % 180


def _swaths(lines: Iterable[Line], reach_m: float) -> Shape:
    flat = (geometry.LineString([point[:2] for point in line]) for line in lines)
    return _merged([line.simplify(_SEAM_M / 4).buffer(reach_m, _ARC_STEPS) for line in flat])


def _union(outlines: Iterable[Polygon]) -> Shape:
    return _merged([geometry.Polygon(outline).buffer(0) for outline in outlines])


def _merged(shapes: list[Shape]) -> Shape:
    return ops.unary_union(shapes) if shapes else geometry.Polygon()


def _patches(shape: Shape) -> list[Shape]:
    return [piece for piece in getattr(shape, "geoms", [shape]) if piece.area > _SLIVER_M**2]


def _rings(patch: Shape) -> list[Polygon]:
    """Its boundary and its holes, with no more corners than an area may have."""
    for within_m in _TOLERANCES_M:
        thin = patch.simplify(within_m)
        rings = [
            polygons.without_repeats([(round(e, 2), round(n, 2)) for e, n in ring.coords])
            for ring in (thin.exterior, *thin.interiors)
        ]
        if sum(map(len, rings)) <= limits.MAX_AREA[0]:
            break
    return [rings[0], *(hole for hole in rings[1:] if not polygons.flaw(hole))]
