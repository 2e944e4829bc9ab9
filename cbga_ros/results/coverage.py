"""Which ground of each area was really overflown at work."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from shapely import geometry, ops

from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.mission.model import Fence, Task
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.results.at_work import flown_at_work
from cbga_ros.results.measures import task_definitions
from cbga_ros.results.record import FlightRecord

Shape = Any  # of shapely

# Lines are a whole swath apart, and no aircraft holds one exactly. The share keeps a line that
# was left out from passing as covered where lines are close.
_LEEWAY_M, _MOST_LEEWAY_SHARE = 1.0, 0.1
_SIMPLIFIED_M = 0.05
_SPECK_M2 = 1.0  # less is left over from the arithmetic


@dataclass(frozen=True)
class Coverage:
    """An area's ground, less its holes, as two MultiPolygons in metres east and north."""

    covered: Shape
    uncovered: Shape

    @property
    def share(self) -> float:
        """The share that is covered."""
        whole_m2 = self.covered.area + self.uncovered.area
        return float(self.covered.area / whole_m2) if whole_m2 else 0.0


def coverage(record: FlightRecord) -> dict[str, Coverage]:
    """By the id of each area in the record."""
    definitions = task_definitions(record.mission, record.events)
    areas = {name: task for name, task in definitions.items() if task.swath_m}
    flown: dict[str, list[Sequence[Point]]] = {name: [] for name in areas}
    for part, lines in flown_at_work(record).items():
        if (area := whole_of(part) or part) in areas:
            flown[area] += lines
    fence = record.mission.rules.fence
    names = (name for name in record.tasks if name in areas)
    return {name: coverage_along(areas[name], flown[name], fence) for name in names}


def coverage_along(area: Task, flown: Sequence[Sequence[Point]], fence: Fence) -> Coverage:
    """What flying those lines covers of an area."""
    boundary, *holes = area.outline
    ground = _union([boundary]).difference(_union(holes))
    reach_m = area.swath_m / 2 + min(_LEEWAY_M, _MOST_LEEWAY_SHARE * area.swath_m)
    lines = (geometry.LineString([p[:2] for p in points]) for points in flown if len(points) > 1)
    swaths = [line.simplify(_SIMPLIFIED_M).buffer(reach_m) for line in lines]
    if not swaths:
        return Coverage(geometry.MultiPolygon(), _patches(ground))
    # A swath may reach across a wall, but nothing flew there.
    highest_m = max(up_m for points in flown for _, _, up_m in points)
    walls = _union(zone.boundary for zone in fence.zones if zone.top_m >= highest_m)
    swept = ops.unary_union(swaths).difference(walls)
    if fence.boundary:
        swept = swept.intersection(_union([fence.boundary]))
    return Coverage(_patches(ground.intersection(swept)), _patches(ground.difference(swept)))


def rings_of(shape: Shape) -> list[tuple[Polygon, ...]]:
    """Each patch of a MultiPolygon as its outline and then its holes, to the centimetre."""
    return [
        tuple(
            tuple((round(east_m, 2), round(north_m, 2)) for east_m, north_m in ring.coords[:-1])
            for ring in (patch.exterior, *patch.interiors)
        )
        for patch in shape.geoms
    ]


def _union(polygons: Iterable[Polygon]) -> Shape:
    shapes = [geometry.Polygon(polygon).buffer(0) for polygon in polygons]
    return ops.unary_union(shapes) if shapes else geometry.Polygon()


def _patches(shape: Shape) -> Shape:
    pieces = getattr(shape, "geoms", [shape])
    return geometry.MultiPolygon([piece for piece in pieces if piece.area >= _SPECK_M2])
