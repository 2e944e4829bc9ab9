"""The features of a mission or a flight, layer by layer."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import Any

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.interchange.exporters.features import DEGREE_DIGITS, Datum, Feature, Place, Shape
from cbga_ros.mission.geo import to_geo
from cbga_ros.mission.model import GeoPoint, Mission, Task
from cbga_ros.mission.visits import repeated_of
from cbga_ros.results.coverage import coverage, rings_of
from cbga_ros.results.keep_outs import closures
from cbga_ros.results.measures import task_definitions
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.task_outcome import TaskOutcome
from cbga_ros.swarm.events import EventKind


class Layers:
    """Each of its public methods gives the layer of that name. A mission has no results."""

    def __init__(
        self, source: Mission | FlightRecord, origin: GeoPoint, start: datetime | None
    ) -> None:
        self._is_flown = isinstance(source, FlightRecord)
        self._origin, self._start = origin, start
        if isinstance(source, Mission):
            source = FlightRecord(source, tasks={}, tracks={}, lost=(), failure="", events=())
        self._record, self._mission = source, source.mission
        self._datum = Datum.ORIGIN if origin.alt_amsl_m is None else Datum.SEA

    def named(self, layer: str) -> Iterator[Feature]:
        """The features of the layer of that name."""
        method: Callable[[], Iterator[Feature]] = getattr(self, layer)
        return method()

    def photos(self) -> Iterator[Feature]:
        """Each UAV's photos are numbered in order, as its camera stored them."""
        record, counts = self._record, Counter[str]()
        shots = [(photo, "confirmed") for photo in record.photos]
        shots += [(photo, "unconfirmed") for photo in record.unconfirmed_photos]
        for photo, status in sorted(shots, key=lambda shot: (shot[0].uav, shot[0].time_s)):
            counts[photo.uav] += 1
            yield self._line(
                "photo",
                f"{photo.uav}-{counts[photo.uav]:04}",
                [photo.position],
                time_s=photo.time_s,
                uav=photo.uav,
                number=counts[photo.uav],
                heading_deg=photo.heading_deg,
                task=photo.task,
                status=status,
                image=photo.image,
            )

    def missed(self) -> Iterator[Feature]:
        """The places at which a photo was due, and none was taken."""
        for photo in self._record.missed_photos:
            details = {"time_s": photo.time_s, "uav": photo.uav, "task": photo.task}
            yield self._line("missed_photo", photo.task, [photo.position], **details)

    def finds(self) -> Iterator[Feature]:
        """The tasks that came up in flight, from a payload or the operator."""
        record, stated = self._record, {task.id for task in self._mission.tasks}
        added_s = {e.task: e.time_s for e in record.events[::-1] if e.kind is EventKind.TASK_ADDED}
        for name, task in task_definitions(self._mission, record.events).items():
            if name not in stated and name in record.tasks:  # or it repeats another find
                yield self._task("find", task, added_s.get(name, added_s.get(repeated_of(name))))

    def tasks(self) -> Iterator[Feature]:
        """The mission's own tasks."""
        return (self._task("task", task) for task in self._mission.tasks)

    def loads(self) -> Iterator[Feature]:
        """Where each delivery's load was at the end."""
        for name, outcome in self._record.tasks.items():
            if load := outcome.load:
                details = {"task": name, "status": load.state, "uav": load.uav}
                yield self._line("load", name, [load.position], **details)

    def passes(self) -> Iterator[Feature]:
        """The lines into which each area is cut."""
        tasks = task_definitions(self._mission, self._record.events)
        for area in (task for task in tasks.values() if task.swath_m):
            if not self._is_flown:
                for part in area.parts(self._mission.rules.fence):
                    yield self._line("pass", part.id, part.points, task=area.id)
            elif outcome := self._record.tasks.get(area.id):
                for name, own in outcome.parts.items():
                    yield self._line("pass", name, own.points, task=area.id, **_details_of(own))

    def coverage(self) -> Iterator[Feature]:
        """Each patch of an area's ground, as covered or not."""
        for name, ground in coverage(self._record).items():
            for kind, patches in (("covered", ground.covered), ("uncovered", ground.uncovered)):
                for rings, patch in zip(rings_of(patches), patches.geoms, strict=True):
                    yield self._polygon(kind, name, rings, task=name, area_m2=round(patch.area, 1))

    def fence(self) -> Iterator[Feature]:
        """The boundary and the keep-outs. Those that were declared in flight have their times."""
        fence = self._mission.rules.fence
        if fence.boundary:
            yield self._polygon("boundary", "boundary", [fence.boundary])
        for number, zone in enumerate(fence.zones, 1):
            top: dict[str, Any] = {}
            if zone in fence.topped:
                top = {"top_m": self._height_m(zone.top_m), "height_above": self._datum.value}
            yield self._polygon("keep_out", zone.id or f"keep-out {number}", [zone.boundary], **top)
        for zone, from_s, until_s in closures(self._record.events):
            end_s = round(until_s, 2) if until_s < math.inf else None
            times = {"start_s": round(from_s, 2), "end_s": end_s}
            yield self._polygon("keep_out", zone.id, [zone.boundary], **times)

    def pads(self) -> Iterator[Feature]:
        """Where each UAV starts."""
        return (self._line("pad", a.id, [a.position], uav=a.id) for a in self._mission.agents)

    def tracks(self) -> Iterator[Feature]:
        """Where each UAV flew, with every row of the record."""
        record = self._record
        for uav, rows in record.tracks.items():
            ending = record.endings.get(uav)
            yield Feature(
                kind="track",
                name=uav,
                shape=Shape.LINE if len(rows) > 1 else Shape.POINT,
                lines=[[self._place(row[1:]) for row in rows]],
                datum=self._datum,
                details={"uav": uav, **({"status": ending.state} if ending else {})},
                times_s=[row[0] for row in rows],
                headings_deg=record.headings.get(uav, ()),
                start=self._start,
            )

    def _task(self, kind: str, task: Task, added_s: float | None = None) -> Feature:
        outcome = self._record.tasks.get(task.id)
        details = {
            "time_s": added_s,
            "task": task.id,
            **(_details_of(outcome) if outcome else {}),
        }
        if action := task.action:
            details["action"] = action.name
            details["parameters"] = action.parameters if json.loads(action.parameters) else ""
        if task.swath_m:
            return self._polygon(kind, task.id, task.outline, **details)
        return self._line(kind, task.id, task.points, **details)

    def _line(self, kind: str, name: str, points: Sequence[Point], **details: Any) -> Feature:
        """A line, or a point if there is only one."""
        shape = Shape.LINE if len(points) > 1 else Shape.POINT
        line = list(map(self._place, points))
        return Feature(kind, name, shape, [line], self._datum, _given(details), start=self._start)

    def _polygon(self, kind: str, name: str, rings: Sequence[Polygon], **details: Any) -> Feature:
        lines = []
        for index, ring in enumerate(rings):
            is_right_way = (polygons.signed_area_m2(ring) > 0) == (index == 0)
            closed = (*ring, ring[0])
            lines.append(list(map(self._place, closed if is_right_way else closed[::-1])))
        return Feature(kind, name, Shape.POLYGON, lines, None, _given(details), start=self._start)

    def _place(self, point: Sequence[float]) -> Place:
        lat_deg, lon_deg = to_geo(self._origin, point[0], point[1])
        degrees = round(lon_deg, DEGREE_DIGITS), round(lat_deg, DEGREE_DIGITS)
        return *degrees, *map(self._height_m, point[2:])

    def _height_m(self, up_m: float) -> float:
        return round(up_m + (self._origin.alt_amsl_m or 0.0), 2)


def _details_of(outcome: TaskOutcome) -> dict[str, Any]:
    covered = {"covered": round(outcome.covered, 3)} if outcome.parts else {}
    if not outcome.done:
        return {"status": "skipped", "reason": outcome.reason, **covered}
    return {
        "status": "done",
        "uav": ", ".join(outcome.team),
        "start_s": round(outcome.start_s, 2),
        "end_s": round(outcome.end_s, 2),
        "result": json.dumps(dict(outcome.result), ensure_ascii=False) if outcome.result else "",
        **covered,
    }


def _given(details: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in details.items() if value not in (None, "")}
