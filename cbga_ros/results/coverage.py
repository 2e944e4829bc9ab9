"""Which ground of each area was really overflown at work, by the tracks and the events."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from shapely import geometry, ops

from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.mission.model import Fence, Task
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.results.measures import task_definitions
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.tracks import TrackRow
from cbga_ros.swarm.events import Event, EventKind

Shape = Any  # of shapely

# Lines are a whole swath apart, and no aircraft holds one exactly. The share keeps a line that
# was left out from passing as covered where lines are close.
_LEEWAY_M, _MOST_LEEWAY_SHARE = 1.0, 0.1
_SIMPLIFIED_M = 0.05
_SPECK_M2 = 1.0  # less is left over from the arithmetic
_OFF_THE_PASS_M = 3.0  # a node breaks off work that strays further
_ENDS_WORK = (
    EventKind.TASK_FINISHED,
    EventKind.TASK_INTERRUPTED,
    EventKind.ACTION_FAILED,
    EventKind.RELEASED,
)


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


class _Work(NamedTuple):
    """One UAV's time at work on one pass."""

    uav: str
    part: str
    start_s: float
    end_s: float  # infinite if its node never said


def coverage(record: FlightRecord) -> dict[str, Coverage]:
    """By the id of each area in the record."""
    definitions = task_definitions(record.mission, record.events)
    areas = {name: task for name, task in definitions.items() if task.swath_m}
    flown: dict[str, list[Sequence[Point]]] = {name: [] for name in areas}
    parts = record.in_parts
    for work in _work_in(record):
        area = whole_of(work.part) or work.part
        if area in areas and work.uav in record.tracks:
            rows = _between(record.tracks[work.uav], work.start_s, work.end_s)
            if work.end_s == math.inf:
                rows = _while_along(rows, parts[work.part].points if work.part in parts else ())
            flown[area].append([row[1:] for row in rows])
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


def _work_in(record: FlightRecord) -> Iterator[_Work]:
    """Work whose action failed does not count: nobody knows from when on it was in vain."""
    if not record.events:  # another program's record may state only the outcomes
        for name, outcome in record.in_parts.items():
            yield from (_Work(uav, name, outcome.start_s, outcome.end_s) for uav in outcome.team)
    begun: dict[str, Event] = {}
    for event in record.events:
        start = begun.get(event.uav)
        if event.kind is EventKind.TASK_STARTED:
            if start:  # its node was restarted
                yield _Work(start.uav, start.task, start.time_s, math.inf)
            begun[event.uav] = event
        elif start and event.kind in _ENDS_WORK and event.task in ("", start.task):
            del begun[event.uav]
            if event.kind is not EventKind.ACTION_FAILED:
                yield _Work(start.uav, start.task, start.time_s, event.time_s)
    yield from (_Work(start.uav, start.task, start.time_s, math.inf) for start in begun.values())


def _between(track: Sequence[TrackRow], start_s: float, end_s: float) -> Sequence[TrackRow]:
    return track[bisect.bisect(track, (start_s,)) : bisect.bisect(track, (end_s, math.inf))]


def _while_along(rows: Sequence[TrackRow], line: Sequence[Point]) -> Sequence[TrackRow]:
    """The rows until the UAV left the line. After its node has died, a failsafe flies it away."""
    places = np.array(rows, dtype=float).reshape(-1, 4)[:, 1:]
    off_m = np.full(len(rows), math.inf)
    for start, end in itertools.pairwise(np.array(line, dtype=float)):
        way = end - start
        shares = np.clip((places - start) @ way / (way @ way or 1.0), 0, 1)
        off_m = np.minimum(off_m, np.linalg.norm(places - start - shares[:, None] * way, axis=1))
    astray = np.flatnonzero(off_m > _OFF_THE_PASS_M)
    return rows[: astray[0]] if astray.size else rows


def _union(polygons: Iterable[Polygon]) -> Shape:
    shapes = [geometry.Polygon(polygon).buffer(0) for polygon in polygons]
    return ops.unary_union(shapes) if shapes else geometry.Polygon()


def _patches(shape: Shape) -> Shape:
    pieces = getattr(shape, "geoms", [shape])
    return geometry.MultiPolygon([piece for piece in pieces if piece.area >= _SPECK_M2])
