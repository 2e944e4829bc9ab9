"""Where the UAVs really flew while they were at work, by the tracks and the events."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cbga_ros.geometry.points import Point
from cbga_ros.results.measures import task_definitions
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.tracks import TrackRow
from cbga_ros.swarm.events import Event, EventKind

_OFF_THE_LINE_M = 3.0  # a node breaks off work that strays further
_ENDS_WORK = (
    EventKind.TASK_FINISHED,
    EventKind.TASK_INTERRUPTED,
    EventKind.ACTION_FAILED,
    EventKind.RELEASED,
)


class _Work(NamedTuple):
    """One UAV's time at work on one task, or one part."""

    uav: str
    part: str
    start_s: float
    end_s: float  # infinite if its node never said


def flown_at_work(record: FlightRecord) -> dict[str, list[Sequence[Point]]]:
    """By the id of each task or part: the line that was flown in each spell of work on it."""
    definitions = task_definitions(record.mission, record.events)
    lines = {name: task.points for name, task in definitions.items()}
    lines |= {name: part.points for name, part in record.in_parts.items() if part.points}
    flown: dict[str, list[Sequence[Point]]] = {}
    for work in sorted(_work_in(record), key=lambda work: work.start_s):
        rows = _between(record.tracks.get(work.uav, ()), work.start_s, work.end_s)
        if work.end_s == math.inf:
            rows = _while_along(rows, lines.get(work.part, ()))
        if rows:
            flown.setdefault(work.part, []).append([row[1:] for row in rows])
    return flown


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
    astray = np.flatnonzero(off_m > _OFF_THE_LINE_M)
    return rows[: astray[0]] if astray.size else rows
