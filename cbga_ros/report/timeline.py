"""What each UAV was doing, and when."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from cbga_ros.results.measures import position_at
from cbga_ros.results.record import FlightRecord
from cbga_ros.swarm.events import Event, EventKind

_MOVED_M = 0.5
_LEFT_M = 8.0  # a UAV this far from where it began to wait has moved on
_ENDS_WORK = (EventKind.TASK_FINISHED, EventKind.TASK_INTERRUPTED, EventKind.RELEASED)
_ENDS_WAIT = (EventKind.WAITING, EventKind.TASK_STARTED, EventKind.RETURNING, EventKind.RELEASED)
_ENDS_RELEASE = (EventKind.ORDER, EventKind.TOOK_OFF, EventKind.WAITING, EventKind.TASK_STARTED)


@dataclass(frozen=True)
class Span:
    """A stretch of time in one lane. Flight underlies the other kinds, which do not overlap."""

    kind: Literal["flight", "wait", "work", "broken", "released"]
    start_s: float
    end_s: float
    task: str = ""
    team: tuple[str, ...] = ()
    text: str = ""  # what it waited for, or why the work broke off or the node let go

    def to_dict(self) -> dict[str, Any]:
        """The span as the page's timeline reads it. One that goes on has no end."""
        times = {"start": self.start_s, "end": self.end_s if self.end_s < math.inf else None}
        return {"kind": self.kind, "task": self.task, "team": self.team, "text": self.text} | times


def spans_of(record: FlightRecord, uav: str) -> list[Span]:
    """The spans of one UAV's lane, in the order in which to draw them."""
    events = [event for event in record.events if event.uav == uav]
    work = list(_work(record, uav, events))
    told = {span.task for span in work if span.kind == "work"}
    untold = [
        Span("work", outcome.start_s, outcome.end_s, name, outcome.team)
        for name, outcome in record.tasks.items()
        if uav in outcome.team and name not in told
    ]
    pauses = [*_waits(record, uav, events), *_releases(record, uav, events)]
    return [*_flights(record, uav, events), *pauses, *work, *untold]


def _until(
    events: Sequence[Event], start: EventKind, ends: Sequence[EventKind]
) -> Iterator[tuple[Event, Event | None]]:
    """Each event of one kind, with the next one that ends it."""
    for index, event in enumerate(events):
        if event.kind is start:
            yield event, next((e for e in events[index + 1 :] if e.kind in ends), None)


def _flights(record: FlightRecord, uav: str, events: Sequence[Event]) -> list[Span]:
    track = record.tracks[uav]
    flights = [
        Span("flight", start.time_s, end.time_s if end else track[-1][0])
        for start, end in _until(events, EventKind.TOOK_OFF, (EventKind.LANDED,))
    ]
    moved_s = (row[0] for row in track if math.dist(row[1:], track[0][1:]) > _MOVED_M)
    if not flights and (start_s := next(moved_s, None)) is not None:
        return [Span("flight", start_s, track[-1][0])]
    return flights


def _waits(record: FlightRecord, uav: str, events: Sequence[Event]) -> Iterator[Span]:
    track = record.tracks[uav]
    for start, end in _until(events, EventKind.WAITING, _ENDS_WAIT):
        end_s = end.time_s if end else track[-1][0]
        if not end or end.task != start.task:  # a new plan ends a wait without a word
            here = position_at(record, uav, start.time_s)
            away = (r for r in track if r[0] > start.time_s and math.dist(r[1:], here) > _LEFT_M)
            end_s = min(end_s, next(away, track[-1])[0])
        yield Span("wait", start.time_s, end_s, start.task, start.team, start.text)


def _releases(record: FlightRecord, uav: str, events: Sequence[Event]) -> Iterator[Span]:
    """The spans in which a UAV was released. Of all orders, only `resume` ends one."""
    heeded = [e for e in events if e.kind is not EventKind.ORDER or e.text == "resume"]
    for start, end in _until(heeded, EventKind.RELEASED, _ENDS_RELEASE):
        end_s = end.time_s if end else record.tracks[uav][-1][0]
        yield Span("released", start.time_s, end_s, text=start.text)


def _work(record: FlightRecord, uav: str, events: Sequence[Event]) -> Iterator[Span]:
    for start, end in _until(events, EventKind.TASK_STARTED, _ENDS_WORK):
        if end and end.kind is EventKind.TASK_FINISHED:
            yield Span("work", end.start_s, end.end_s, start.task, start.team)
        else:
            end_s = end.time_s if end else record.tracks[uav][-1][0]
            why = end.text if end else "it was lost" if uav in record.lost else "the record ends"
            yield Span("broken", start.time_s, end_s, start.task, start.team, why)
