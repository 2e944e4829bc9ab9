"""What is left of an area: the lines that were not flown, and the ground under them."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from shapely import geometry, ops

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Polygon
from cbga_ros.interchange.remainder.history import History, Part
from cbga_ros.interchange.remainder.progress import length_m, stretch
from cbga_ros.mission import limits
from cbga_ros.mission.coverage.site import (
    MITRED,
    Line,
    Shape,
    pieces,
    stretches_of,
    swaths_of,
    tolerance_m,
    union,
    without_slivers,
)
from cbga_ros.mission.model import Fence, Task
from cbga_ros.mission.tasks.area import Area

_SAME_M = 0.03  # lines that are no farther apart differ only by their rounding
_SPECK_M2 = 1.0  # less is left over from the arithmetic
_TOLERANCES_M = (0.02, 0.1, 0.5, 2.0, 10.0)  # by which an outline is thinned, until it may be read


def rest_of_area(history: History, fence: Fence) -> list[tuple[Task, float]] | None:
    """Each patch that is left, with its share of the whole. None if all must be flown.

    A patch states the lines that were left. New ones would not fit between those that were flown.
    """
    area = history.task
    assert isinstance(area, Area)
    split = [_flown_and_left(own, area.swath_m) for own in history.flights if _is_begun(own)]
    if not any(flown for flown, _ in split):
        return None
    seam_m = tolerance_m(area.swath_m / 2)  # a gap between two swaths may be twice this
    reach_m = area.swath_m / 2 + seam_m
    ground = ground_within([area])
    # Ground that was closed in flight stays, to be swept once that keep-out is taken out.
    left = ground.intersection(union([fence.boundary])) if fence.boundary else ground
    left = left.difference(union(history.stated_walls))
    for _, unflown in split:
        # Ground that no line was to reach, such as that beside a wall, is no nearer tomorrow.
        left = left.intersection(swaths_of(unflown, reach_m).buffer(-seam_m, **MITRED))
    covered = swaths_of((line for flown, _ in split for line in flown), reach_m)
    lines = _joined(split[-1][1])
    angle_deg = area.angle_deg
    if angle_deg is None:
        angle_deg = _usual_angle_deg(line for lines in split[-1] for line in lines)
    rest: list[tuple[Task, float]] = []
    for patch in sorted(pieces(left, "Polygon"), key=lambda patch: -patch.area):
        uncovered_m2 = without_slivers(patch.difference(covered), reach_m).area
        boundary, *holes = _rings(patch)
        piece = replace(area, boundary=boundary, holes=tuple(holes), angle_deg=angle_deg)
        piece = replace(piece, lines=_over(patch, lines, reach_m))
        if uncovered_m2 > _SPECK_M2 and not polygons.flaw(boundary) and piece.parts(fence):
            rest.append((piece, uncovered_m2 / ground.area))
    return rest


def ground_within(areas: Iterable[Task]) -> Shape:
    """The ground of those areas, less their holes."""
    return ops.unary_union([union(a.outline[:1]).difference(union(a.outline[1:])) for a in areas])


def _is_begun(parts: Sequence[Part]) -> bool:
    return any(part.is_closed or part.tracks for part in parts)


def _flown_and_left(parts: Sequence[Part], spacing_m: float) -> tuple[list[Line], list[Line]]:
    flown, left = [], []
    for part in parts:
        spans = part.gaps(spacing_m)
        marks_m = (0.0, *itertools.chain(*spans), length_m(part.points))
        between = zip(marks_m[::2], marks_m[1::2], strict=True)
        flown += [stretch(part.points, span) for span in between if span[1] > span[0]]
        left += [stretch(part.points, span) for span in spans]
    return list(map(_on_the_map, flown)), list(map(_on_the_map, left))


def _on_the_map(points: Iterable[Sequence[float]]) -> Line:
    """Without heights, and without the points that a line has only for those."""
    line = geometry.LineString([point[:2] for point in points])
    corners = line.simplify(_SAME_M, preserve_topology=False).coords
    return tuple((round(east_m, 2), round(north_m, 2)) for east_m, north_m in corners)


def _joined(lines: Iterable[Line]) -> list[Line]:
    """Each with those that go on from its end, since tomorrow's fleet may cut them otherwise."""
    joined: list[Line] = []
    for line in lines:
        if joined and math.dist(joined[-1][-1], line[0]) < _SAME_M:
            line = _on_the_map(joined.pop() + line[1:])
        joined.append(line)
    return joined


def _over(patch: Shape, lines: Iterable[Line], reach_m: float) -> tuple[Line, ...]:
    """The stretches of the lines that cover that patch."""
    near, over = patch.buffer(reach_m), list[Line]()
    for shape in map(geometry.LineString, lines):
        if shape.intersects(patch):
            is_whole = near.contains(shape)  # to cut it would also part it where it meets itself
            over += [shape.coords] if is_whole else stretches_of(shape.intersection(near))
    return tuple(line for line in map(_on_the_map, over) if len(set(line)) > 1)


def _usual_angle_deg(lines: Iterable[Line]) -> float:
    """The direction in which most of the lines' length runs."""
    by_degree: dict[int, list[tuple[float, float]]] = defaultdict(list)
    for a, b in (leg for line in lines for leg in itertools.pairwise(line)):
        angle_deg = math.degrees(math.atan2(b[0] - a[0], b[1] - a[1])) % 180
        by_degree[round(angle_deg) % 180].append((math.dist(a, b), angle_deg))
    legs = max(by_degree.values(), key=lambda legs: sum(leg_m for leg_m, _ in legs))
    return round(max(legs)[1], 2) % 180


def _rings(patch: Shape) -> list[Polygon]:
    """Its boundary and its holes, with no more corners than an area may have."""
    holes = [ring for ring in patch.interiors if geometry.Polygon(ring).area > _SPECK_M2]
    for within_m in _TOLERANCES_M:
        thin = geometry.Polygon(patch.exterior, holes).simplify(within_m)
        rings = [
            polygons.without_repeats([(round(e, 2), round(n, 2)) for e, n in ring.coords])
            for ring in (thin.exterior, *thin.interiors)
        ]
        if sum(map(len, rings)) <= limits.MAX_AREA[0]:
            break
    return [rings[0], *(hole for hole in rings[1:] if not polygons.flaw(hole))]
