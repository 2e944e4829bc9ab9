"""All that the page shows, as the JSON that its script reads."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cbga_ros.flight.events import Event, EventKind
from cbga_ros.mission.model import Point, Rules, Task
from cbga_ros.report.flown import Flown
from cbga_ros.report.palette import uav_colour
from cbga_ros.report.timeline import Span, spans_of
from cbga_ros.sim.narration import sentence
from cbga_ros.sim.record import TaskOutcome, TrackRow

Json = dict[str, Any]

_ROW_SPACING_S = 0.35  # at a UAV's accelerations, straight lines between rows err by centimetres
_LEVELS = {
    **dict.fromkeys((EventKind.PEER_LOST, EventKind.TASK_SKIPPED, EventKind.RELEASED), "bad"),
    **dict.fromkeys((EventKind.TASK_INTERRUPTED, EventKind.WARNING, EventKind.RETURNING), "notice"),
    **dict.fromkeys((EventKind.REPLANNED, EventKind.ORDER, EventKind.PEER_FOUND), "notice"),
    **dict.fromkeys((EventKind.TASK_ADDED, EventKind.TASK_CANCELLED), "notice"),
    EventKind.TASK_FINISHED: "good",
}


def replay_data(flown: Flown) -> Json:
    """Times are mission time, and places are in the fleet frame."""
    rules = flown.mission.rules if flown.mission else Rules()
    spans = {uav: spans_of(flown, uav) for uav in flown.tracks}
    return {
        "duration": flown.duration_s,
        "failure": flown.failure,
        "figures": _figures(flown),
        "range": rules.range_m if math.isfinite(rules.range_m) else None,
        "boundary": rules.fence.boundary,
        "keepOut": rules.fence.keep_out,
        "uavs": [_uav(flown, index, uav, spans[uav]) for index, uav in enumerate(flown.tracks)],
        "tasks": _tasks(flown, spans),
        "events": _events(flown),
    }


def _figures(flown: Flown) -> list[Json]:
    done = sum(outcome.done for outcome in flown.outcomes.values())
    minutes, seconds = divmod(round(flown.duration_s), 60)
    distance_m, closest_m, lost = flown.distance_m(), flown.closest_m(), len(flown.lost)
    distance = f"{distance_m:.0f} m" if distance_m < 1000 else f"{distance_m / 1000:.1f} km"
    figures = [
        (f"{done} of {len(flown.outcomes)}", "tasks done", done < len(flown.outcomes)),
        (str(len(flown.tracks)), f"UAVs, {lost} lost" if lost else "UAVs", lost > 0),
        (f"{minutes}:{seconds:02}", "duration", False),
        (distance, "flown", False),
    ]
    if math.isfinite(closest_m):
        too_close = flown.mission is not None and closest_m < flown.mission.rules.separation_m
        figures.append((f"{closest_m:.1f} m", "closest approach", too_close))
    return [{"value": value, "label": label, "bad": bad} for value, label, bad in figures]


def _uav(flown: Flown, index: int, uav: str, spans: Sequence[Span]) -> Json:
    track = flown.tracks[uav]
    return {
        "id": uav,
        "colour": uav_colour(index),
        "track": _thinned(track),
        "lostAt": track[-1][0] if uav in flown.lost else None,
        "spans": [
            {"kind": s.kind, "start": s.start_s, "end": s.end_s, "task": s.task}
            | {"team": s.team, "text": s.text}
            for s in spans
        ],
    }


def _thinned(track: Sequence[TrackRow]) -> list[TrackRow]:
    kept = [track[0]]
    for row in track[1:-1]:
        if row[0] - kept[-1][0] >= _ROW_SPACING_S:
            kept.append(row)
    return [*kept, track[-1]]


def _tasks(flown: Flown, spans: Mapping[str, Sequence[Span]]) -> list[Json]:
    definitions = flown.definitions()
    added_s = {e.task: e.time_s for e in flown.events if e.kind is EventKind.TASK_ADDED}
    active_s: dict[str, list[tuple[float, float]]] = {}
    for span in (span for own in spans.values() for span in own):
        if span.kind in ("work", "broken"):
            active_s.setdefault(span.task, []).append((span.start_s, span.end_s))
    settled_s = _settled_s(flown)
    return [
        {
            "id": name,
            "points": _points(flown, definitions.get(name), flown.outcomes[name]),
            "addedAt": added_s.get(name),
            "active": active_s.get(name, []),
            "settledAt": settled_s[name],
            "done": flown.outcomes[name].done,
            "team": flown.outcomes[name].team,
            "reason": flown.outcomes[name].reason,
        }
        for name in sorted(flown.outcomes, key=settled_s.__getitem__)
    ]


def _settled_s(flown: Flown) -> dict[str, float]:
    """When each task was done, or given up."""
    given_up_s, end_s = _given_up_s(flown), flown.duration_s
    return {
        name: outcome.end_s if outcome.done else given_up_s.get(name, end_s)
        for name, outcome in flown.outcomes.items()
    }


def _given_up_s(flown: Flown) -> dict[str, float]:
    kinds = (EventKind.TASK_SKIPPED, EventKind.TASK_CANCELLED)
    return {event.task: event.time_s for event in flown.events if event.kind in kinds}


def _points(flown: Flown, task: Task | None, outcome: TaskOutcome) -> list[Point]:
    """With no definition, a task is where its team began it."""
    if task:
        return [task.position, *task.route]
    places = [flown.position(uav, outcome.start_s) for uav in outcome.team if uav in flown.tracks]
    if not places:
        return []
    east_m, north_m, up_m = (sum(axis) / len(places) for axis in zip(*places, strict=True))
    return [(east_m, north_m, up_m)]


def _events(flown: Flown) -> list[Json]:
    events = flown.events or [
        Event(outcome.end_s, "".join(outcome.team[:1]), EventKind.TASK_FINISHED, name, outcome.team)
        for name, outcome in flown.outcomes.items()
        if outcome.done
    ]
    lines = [(event.time_s, _LEVELS.get(event.kind, ""), sentence(event) or "") for event in events]
    lines += [
        (flown.tracks[u][-1][0], "bad", f"{u} was lost") for u in flown.lost if u in flown.tracks
    ]
    end_s, told = flown.duration_s, _given_up_s(flown)
    lines += [
        (end_s, "bad", f"{name} was skipped: {outcome.reason}")
        for name, outcome in flown.outcomes.items()
        if not outcome.done and name not in told
    ]
    lines.sort(key=lambda line: line[0])
    return [{"time": time_s, "level": level, "text": text} for time_s, level, text in lines if text]
