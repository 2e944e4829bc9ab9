"""A flight record from what the station has heard. Real aircraft keep their own, on board."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from cbga_ros.mission.errors import InputError
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.recorder import Recorder
from cbga_ros.station.watch.flight import WatchedFlight
from cbga_ros.station.watch.tasks import CARRYING_NEWS, TaskBoard, result_in
from cbga_ros.station.watch.uav import WatchedUav
from cbga_ros.swarm.events import Event, EventKind
from cbga_ros.swarm.loads import Word
from cbga_ros.swarm.messages import DEFINING, Fact, FactKind
from cbga_ros.swarm.orders import read_order

_TRACK_STEP_S = 0.01


def record_maker(flight: WatchedFlight) -> Callable[[], FlightRecord]:
    """Copies the flight as it is now. The function that is returned does the slow work."""
    if (board := flight.board) is None:
        raise InputError("The swarm has not yet said what its mission is.")
    uavs = [uav for uav in flight.uavs.values() if uav.status and not uav.is_foreign]
    tracks = {uav.id: uav.track.copy() for uav in uavs}
    lost = {uav.id: uav.written_s for uav in uavs if uav.is_lost}
    events = [Event(0.0, "", EventKind.STARTED), *_completions(board, uavs)]
    for uav in uavs:
        events += _doings(uav)
    for fact, time_s in flight.facts.items():
        if fact in board.facts.buckets and fact.subject not in board.facts.errands:
            events += _told_by(fact, time_s or 0.0, board, uavs)
    events = [event for event in events if event.task != CARRYING_NEWS]
    breaches = tuple(text for text in board.facts.incidents if " broke the " in text)

    def make() -> FlightRecord:
        recorder = Recorder(board.mission)
        for name, track in tracks.items():
            for fix in track:
                recorder.add_position(name, fix.time_s, fix.position, fix.heading_rad)
                recorder.note_charge(name, fix.time_s, fix.battery_fraction)
        for event in events:
            recorder.add_event(event)
        for name, time_s in lost.items():
            recorder.mark_lost(name, time_s)
        # A straight line over a gap in the radio may cross anything, so the UAVs' word counts.
        return replace(recorder.finish(), breaches=breaches)

    return make


def _doings(uav: WatchedUav) -> Iterator[Event]:
    """The events that its timeline shows."""
    for span in uav.spans:
        if span.kind == "flight":
            yield Event(span.start_s, uav.id, EventKind.TOOK_OFF)
            if span.end_s < math.inf and not (uav.is_lost and span.end_s >= uav.written_s):
                # A track's times are rounded, and its row of the touchdown must not be later.
                yield Event(round(span.end_s + _TRACK_STEP_S, 2), uav.id, EventKind.LANDED)
        elif span.kind == "work":
            yield Event(span.start_s, uav.id, EventKind.TASK_STARTED, span.task, span.team)
        elif span.kind == "released":
            yield Event(span.start_s, uav.id, EventKind.RELEASED, text=span.text)


def _completions(board: TaskBoard, uavs: list[WatchedUav]) -> Iterator[Event]:
    """Each task that is done, from each member; and all other work as broken off."""
    finished = set()
    for name in board.facts.done.keys() & board.parts.keys():
        done, team = board.facts.done[name], tuple(board.team_of(name, uavs))
        for uav in team:
            finished.add((uav, name))
            kind, times = EventKind.TASK_FINISHED, {"start_s": done.start_s, "end_s": done.end_s}
            yield Event(done.end_s, uav, kind, name, team, "", **times)
    for worker in uavs:
        for span in (span for span in worker.spans if span.kind == "work"):
            if (worker.id, span.task) not in finished and span.end_s < math.inf:
                kind, why = EventKind.TASK_INTERRUPTED, "it was not heard to finish"
                yield Event(span.end_s, worker.id, kind, span.task, span.team, why)


def _told_by(fact: Fact, time_s: float, board: TaskBoard, uavs: list[WatchedUav]) -> list[Event]:
    author, subject, detail = fact.author, board.public_id(fact.subject), fact.detail
    match fact.kind:
        case _ if fact.kind in DEFINING:
            return [Event(time_s, author, EventKind.TASK_ADDED, subject, text=detail)]
        case FactKind.CANCELLED:
            return [Event(time_s, author, EventKind.TASK_CANCELLED, subject, text=detail)]
        case FactKind.FAILED:
            reason = detail.partition(" ")[2]
            return [Event(time_s, author, EventKind.ACTION_FAILED, subject, text=reason)]
        case FactKind.SUCCEEDED if subject in board.facts.done:
            team, result = tuple(board.team_of(subject, uavs)), result_in(fact) or "{}"
            return [Event(time_s, author, EventKind.ACTION_SUCCEEDED, subject, team, result)]
        case FactKind.ORDER:
            order = read_order(fact)[0].value
            return [Event(time_s, subject or "the swarm", EventKind.ORDER, text=order)]
        case FactKind.KEEP_OUT:
            kind = EventKind.KEEP_OUT if detail else EventKind.KEEP_OUT_LIFTED
            return [Event(time_s, "the swarm", kind, subject, text=detail)]
        case FactKind.LOAD:
            word, *details = json.loads(detail)
            kinds = {Word.TAKEN: EventKind.LOAD_TAKEN, Word.SET_DOWN: EventKind.LOAD_SET_DOWN}
            text = json.dumps(details)
            return (
                [Event(time_s, author, kinds[word], subject, (author,), text)]
                if word in kinds
                else []
            )
        case FactKind.INCIDENT:
            return [Event(time_s, author, EventKind.WARNING, text=detail)]
    return []
