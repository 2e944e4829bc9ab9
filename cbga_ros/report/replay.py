"""All that the page shows, as the JSON that its script reads."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import Task
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.report.palette import uav_colour
from cbga_ros.report.pictures import thumbnails
from cbga_ros.report.site import Json, site_data
from cbga_ros.report.timeline import Span, spans_of
from cbga_ros.results.coverage import Coverage, coverage, rings_of
from cbga_ros.results.flights import least_charge, percent
from cbga_ros.results.keep_outs import closures
from cbga_ros.results.measures import closest_m, flown_m, last_time_s, position_at, task_definitions
from cbga_ros.results.narration import sentence
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.task_outcome import TaskOutcome
from cbga_ros.results.tracks import TrackRow
from cbga_ros.swarm.events import Event, EventKind

_ROW_SPACING_S = 0.35  # at a UAV's accelerations, straight lines between rows err by centimetres
_AREAS_SHOWN = 3
EVENT_LEVELS = {
    **dict.fromkeys((EventKind.PEER_LOST, EventKind.TASK_SKIPPED, EventKind.RELEASED), "bad"),
    **dict.fromkeys((EventKind.TASK_INTERRUPTED, EventKind.WARNING, EventKind.RETURNING), "notice"),
    **dict.fromkeys((EventKind.REPLANNED, EventKind.ORDER, EventKind.PEER_FOUND), "notice"),
    **dict.fromkeys((EventKind.TASK_ADDED, EventKind.TASK_CANCELLED), "notice"),
    **dict.fromkeys((EventKind.KEEP_OUT, EventKind.KEEP_OUT_LIFTED), "notice"),
    EventKind.ACTION_FAILED: "bad",
    EventKind.PAYLOAD_BACK: "notice",
    EventKind.TASK_FINISHED: "good",
}


def replay_data(record: FlightRecord, folder: Path | None = None) -> Json:
    """A flight as the JSON that the replay reads, in mission time and the fleet frame.

    `folder` is that of the record's file, where the pictures of its photos may be.
    """
    grounds, shortfalls = coverage(record), record.shortfalls
    figures, record = _figures(record, grounds), replace(record, tasks=record.in_parts)
    definitions = task_definitions(record.mission, record.events)
    spans = {uav: spans_of(record, uav) for uav in record.tracks}
    return {
        "duration": last_time_s(record),
        "failure": "; ".join(record.problems),
        "figures": figures,
        "site": site_data(record.mission, definitions.values()),
        "uavs": [_uav(record, index, uav, spans[uav]) for index, uav in enumerate(record.tracks)],
        "tasks": _tasks(record, definitions, spans),
        "events": _events(record, shortfalls),
        "closures": [
            {"id": zone.id, "boundary": zone.boundary, **_between(from_s, until_s)}
            for zone, from_s, until_s in closures(record.events)
        ],
        "loads": list(_loads_astray(record)),
        "uncovered": [rings for ground in grounds.values() for rings in rings_of(ground.uncovered)],
        "photos": [(photo.time_s, *photo.position[:2]) for photo in record.photos],
        "pictures": [
            {"time": p.time_s, "uav": p.uav, "task": p.task, "place": p.position, "image": image}
            for p, image in zip(record.photos, thumbnails(record.photos, folder), strict=True)
            if image
        ],
        "missedPhotos": [(photo.time_s, *photo.position[:2]) for photo in record.missed_photos],
    }


def _between(from_s: float, until_s: float) -> Json:
    return {"from": from_s, "until": until_s if until_s < math.inf else None}


def _loads_astray(record: FlightRecord) -> Iterator[Json]:
    """Where and when each load lay on the way, and where one ended that was not delivered."""
    kinds = (EventKind.LOAD_TAKEN, EventKind.LOAD_SET_DOWN)
    handlings = [event for event in record.events if event.kind in kinds]
    for name, outcome in record.tasks.items():
        if (load := outcome.load) is None:
            continue
        own = [event for event in handlings if event.task == name]
        for down, up in itertools.pairwise(own):
            if (down.kind, up.kind) == kinds[::-1] and down.uav in record.tracks:
                place = position_at(record, down.uav, down.time_s)
                lay = _between(down.time_s, up.time_s)
                yield {"task": name, "state": "set down", "place": place, **lay}
        if load.state not in ("waiting", "delivered"):
            track = record.tracks.get(load.uav)
            since_s = track[-1][0] if track else own[-1].time_s if own else 0.0
            ended = _between(since_s, math.inf)
            yield {"task": name, "state": load.state, "place": load.position, **ended}


def _figures(record: FlightRecord, grounds: Mapping[str, Coverage]) -> list[Json]:
    done = sum(outcome.done for outcome in record.tasks.values())
    minutes, seconds = divmod(round(last_time_s(record)), 60)
    distance_m, gap_m, lost = flown_m(record), closest_m(record), len(record.lost)
    distance = f"{distance_m:.0f} m" if distance_m < 1000 else f"{distance_m / 1000:.1f} km"
    figures = [
        (f"{done} of {len(record.tasks)}", "tasks done", done < len(record.tasks)),
        (str(len(record.tracks)), f"UAVs, {lost} lost" if lost else "UAVs", lost > 0),
        (f"{minutes}:{seconds:02}", "duration", False),
        (distance, "flown", False),
    ]
    # Measured afresh, since a record of an earlier release states the share of the lines.
    shares = {name: outcome.covered for name, outcome in record.tasks.items() if outcome.parts}
    shares |= {name: ground.share for name, ground in grounds.items()}
    worst = sorted(shares.items(), key=lambda item: item[1])[:_AREAS_SHOWN]
    figures += [(percent(share), f"of {name} covered", share < 1) for name, share in worst]
    if record.photos or record.missed_photos:
        missed = len(record.missed_photos)
        label = f"photos, {missed} missed" if missed else "photos"
        figures.append((f"{len(record.photos):,}", label, missed > 0))
    if least := least_charge(record.flights):
        share, uav, _ = least
        is_low = share < record.mission.rules.reserve
        figures.append((percent(share), f"least charge, {uav}", is_low))
    outcomes = (o for o in record.in_parts.values() if o.done)
    if errors_s := [abs(o.start_s - o.planned_s) for o in outcomes if o.planned_s is not None]:
        figures.append((f"{sum(errors_s) / len(errors_s):.1f} s", "off the planned starts", False))
    if math.isfinite(gap_m):
        too_close = bool(record.mission.agents) and gap_m < record.mission.rules.separation_m
        figures.append((f"{gap_m:.1f} m", "closest approach", too_close))
    return [{"value": value, "label": label, "bad": bad} for value, label, bad in figures]


def _uav(record: FlightRecord, index: int, uav: str, spans: Sequence[Span]) -> Json:
    track, headings_deg = record.tracks[uav], record.headings.get(uav)
    rows = _thinned(track)
    return {
        "id": uav,
        "colour": uav_colour(index),
        "track": [track[row] for row in rows],
        "headings": [headings_deg[row] for row in rows] if headings_deg else None,
        "grounds": _grounds_m(record, uav, [track[row] for row in rows]),
        "charges": record.charges.get(uav, []),
        "lostAt": track[-1][0] if uav in record.lost else None,
        "spans": [span.to_dict() for span in spans],
    }


def _grounds_m(record: FlightRecord, uav: str, rows: Sequence[TrackRow]) -> list[float]:
    """The height of the ground under each row. If it is level, there is one: that of the pad."""
    if terrain := record.mission.terrain:
        return [round(terrain.height_m(east_m, north_m), 1) for _, east_m, north_m, _ in rows]
    pads = {agent.id: agent.position for agent in record.mission.agents}
    return [pads[uav][2] if uav in pads else rows[0][3]]


def _thinned(track: Sequence[TrackRow]) -> list[int]:
    kept = [0]
    for row in range(1, len(track) - 1):
        if track[row][0] - track[kept[-1]][0] >= _ROW_SPACING_S:
            kept.append(row)
    return [*kept, len(track) - 1]


def _tasks(
    record: FlightRecord, definitions: Mapping[str, Task], spans: Mapping[str, Sequence[Span]]
) -> list[Json]:
    added_s = {e.task: e.time_s for e in record.events if e.kind is EventKind.TASK_ADDED}
    active_s: dict[str, list[tuple[float, float]]] = {}
    for span in (span for own in spans.values() for span in own):
        if span.kind in ("work", "broken"):
            active_s.setdefault(span.task, []).append((span.start_s, span.end_s))
    settled_s = _settled_s(record)
    return [
        {
            "id": name,
            "points": _points(record, definitions.get(name), record.tasks[name]),
            "swath": whole.swath_m if (whole := definitions.get(whole_of(name))) else 0.0,
            "addedAt": added_s.get(name, added_s.get(whole_of(name))),
            "active": active_s.get(name, []),
            "settledAt": settled_s[name],
            "plannedAt": record.tasks[name].planned_s,
            "startedAt": record.tasks[name].start_s if record.tasks[name].done else None,
            "done": record.tasks[name].done,
            "team": record.tasks[name].team,
            "reason": record.tasks[name].reason,
        }
        for name in sorted(record.tasks, key=settled_s.__getitem__)
    ]


def _settled_s(record: FlightRecord) -> dict[str, float]:
    """When each task was done, or given up."""
    given_up_s, end_s = _given_up_s(record), last_time_s(record)
    return {
        name: outcome.end_s if outcome.done else given_up_s.get(name, end_s)
        for name, outcome in record.tasks.items()
    }


def _given_up_s(record: FlightRecord) -> dict[str, float]:
    kinds = (EventKind.TASK_SKIPPED, EventKind.TASK_CANCELLED)
    times_s = {event.task: event.time_s for event in record.events if event.kind in kinds}
    return {n: times_s[whole_of(n)] for n in record.tasks if whole_of(n) in times_s} | times_s


def _points(record: FlightRecord, task: Task | None, outcome: TaskOutcome) -> list[Point]:
    """A task's points on the map. With no definition, it is where its team began it."""
    if points := outcome.points or (task and task.points):
        return list(points)
    places = [
        position_at(record, uav, outcome.start_s) for uav in outcome.team if uav in record.tracks
    ]
    if not places:
        return []
    east_m, north_m, up_m = (sum(axis) / len(places) for axis in zip(*places, strict=True))
    return [(east_m, north_m, up_m)]


def _events(record: FlightRecord, shortfalls: Sequence[tuple[float, str]]) -> list[Json]:
    events = record.events or [
        Event(outcome.end_s, "".join(outcome.team[:1]), EventKind.TASK_FINISHED, name, outcome.team)
        for name, outcome in record.tasks.items()
        if outcome.done
    ]
    lines = [(e.time_s, EVENT_LEVELS.get(e.kind, ""), sentence(e) or "") for e in events]
    lines += [
        (record.tracks[u][-1][0], "bad", f"{u} was lost") for u in record.lost if u in record.tracks
    ]
    end_s, told = last_time_s(record), _given_up_s(record)
    agents = {agent.id: agent for agent in record.mission.agents}
    lines += [
        (ending.time_s, "notice", ending.sentence(uav, agents.get(uav)))
        for uav, ending in record.endings.items()
        if ending.state != "lost" and not ending.is_as_planned(agents.get(uav))
    ]
    lines += [
        (end_s, "bad", f"{name} was skipped: {outcome.reason}")
        for name, outcome in record.tasks.items()
        if not outcome.done and name not in told
    ]
    lines += [(time_s, "notice", text) for time_s, text in shortfalls]
    lines.sort(key=lambda line: line[0])
    return [{"time": time_s, "level": level, "text": text} for time_s, level, text in lines if text]
