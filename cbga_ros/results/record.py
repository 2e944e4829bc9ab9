"""The flight record: its model, and how it is written and read."""

import contextlib
import itertools
import json
import math
import os
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cbga_ros.geometry.points import Point
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_AGENTS, MAX_NUMBER
from cbga_ros.mission.model import ANY_NUMBER, Mission
from cbga_ros.mission.reading.fields import Fields, is_list
from cbga_ros.mission.reading.mistakes import Mistakes, shown
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.mission.reading.text import read_text
from cbga_ros.mission.writer import mission_document
from cbga_ros.results.endings import STATES, Ending
from cbga_ros.results.storage import state_folder
from cbga_ros.swarm.events import CRASHED, Event, EventKind

RECORD_VERSION = 1
_MAX_BYTES = 1024 * 2**20
_MAX_ROWS = 10_000_000
_SHARED_OUT = ("agents", "tasks")
_WHERE_FROM = "`cbga simulate` and `cbga fly` say where they left one"

TrackRow = tuple[float, float, float, float]


@dataclass(frozen=True)
class TaskOutcome:
    """A task was done by `team` from `start_s` to `end_s`, or else skipped for `reason`."""

    done: bool
    team: tuple[str, ...] = ()
    start_s: float = math.nan
    end_s: float = math.nan
    reason: str = ""
    planned_s: float | None = None  # its start in the plan with which the swarm took off
    result: Mapping[str, Any] = field(default_factory=dict, hash=False)  # by member of the team
    parts: Mapping[str, "TaskOutcome"] = field(default_factory=dict, hash=False)  # of an area
    points: tuple[Point, ...] = ()  # of a part, which a later release might cut otherwise

    @property
    def covered(self) -> float:
        """The share of an area's lines that has been flown."""
        lengths_m = [
            (sum(map(math.dist, part.points, part.points[1:])), part.done)
            for part in self.parts.values()
        ]
        whole_m = sum(length_m for length_m, _ in lengths_m)
        return sum(length_m for length_m, done in lengths_m if done) / (whole_m or math.inf)


@dataclass(frozen=True)
class WholeFlight:
    """What one companion's record leaves out, and needs for being merged with the others'."""

    id: int  # the same on every UAV, and another for each mission that is loaded
    mission: Mission
    events: tuple[Event, ...]  # of this UAV, about tasks that it did not begin


@dataclass(frozen=True)
class FlightRecord:
    """The result of a flight. Tracks are rows of mission time, east, north and up."""

    mission: Mission  # with no agent, if another program wrote the record without one
    tasks: Mapping[str, TaskOutcome]
    tracks: Mapping[str, list[TrackRow]]
    lost: tuple[str, ...]
    failure: str  # why the flight did not run to its end; empty if it did
    events: tuple[Event, ...]
    headings: Mapping[str, list[float]] = field(default_factory=dict)  # degrees, at each row
    endings: Mapping[str, Ending] = field(default_factory=dict)
    breaches: tuple[str, ...] = ()  # of the separation and the fence, and strikes of the ground
    part_of: WholeFlight | None = None  # internal

    @property
    def succeeded(self) -> bool:
        """Whether the flight ran to its end. Tasks may still have been skipped."""
        return not self.failure

    @property
    def in_parts(self) -> dict[str, TaskOutcome]:
        """The outcomes, with each area's passes in its place."""
        each = (outcome.parts or {name: outcome} for name, outcome in self.tasks.items())
        return {name: part for parts in each for name, part in parts.items()}

    @property
    def problems(self) -> tuple[str, ...]:
        """Why the flight ended badly; empty if it did not. A loss that was survived is none."""
        aloft = [uav for uav, ending in self.endings.items() if ending.state == "airborne"]
        is_planned = any(outcome.planned_s is not None for outcome in self.tasks.values())
        in_vain = is_planned and not any(outcome.done for outcome in self.in_parts.values())
        return (
            *filter(None, [self.failure]),
            *(f"{uav} may still be in the air" for uav in aloft),
            *(f"{event.uav}: {event.text}" for event in self.events if _is_a_crash(event)),
            *self.breaches,
            *["none of the planned tasks was done"] * (in_vain and not self.failure),
        )

    @property
    def duration_s(self) -> float:
        """Mission time at the end of the last track."""
        return max((track[-1][0] for track in self.tracks.values()), default=0.0)

    def to_dict(self) -> dict[str, Any]:
        """The record in its file format."""
        return {
            "version": RECORD_VERSION,
            "lost": list(self.lost),
            **({"failure": self.failure} if self.failure else {}),
            **_unless_empty(
                problems=list(self.problems) if self.endings else [],
                breaches=list(self.breaches),
                endings={uav: _ending_document(ending) for uav, ending in self.endings.items()},
            ),
            "tasks": {name: _outcome_document(outcome) for name, outcome in self.tasks.items()},
            "events": [_event_document(event) for event in self.events],
            **({"mission": mission_document(self.mission)} if self.mission.agents else {}),
            "tracks": {uav: [list(row) for row in track] for uav, track in self.tracks.items()},
            **_unless_empty(headings=dict(self.headings), part_of=_whole_document(self.part_of)),
        }

    def save(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Write the record, by default to a new file in the user's state folder."""
        try:
            if path is None:
                folder = state_folder() / "records"
                folder.mkdir(parents=True, exist_ok=True)
                handle, path = tempfile.mkstemp(".json", time.strftime("%Y%m%d-%H%M%S-"), folder)
                os.close(handle)
            Path(path).write_text(json.dumps(self.to_dict()) + "\n", encoding="utf-8")
        except OSError as error:
            raise InputError(
                f"{error.filename}: cannot save the record: {error.strerror}"
            ) from error
        return Path(path)

    def summary(self) -> str:
        """A few lines for people."""
        done = sum(outcome.done for outcome in self.tasks.values())
        lines = [f"{done} of {len(self.tasks)} tasks done in {self.duration_s:.0f} s"]
        lines += [f"  skipped {n}: {o.reason}" for n, o in self.tasks.items() if not o.done]
        if self.lost:
            lines.append(f"  lost: {', '.join(self.lost)}")
        agents = {agent.id: agent for agent in self.mission.agents}
        usual = [uav for uav, end in self.endings.items() if end.is_as_planned(agents.get(uav))]
        if usual:
            lines.append(f"  down where planned: {', '.join(usual)}")
        unusual = ((uav, ending) for uav, ending in self.endings.items() if uav not in usual)
        lines += [f"  {ending.sentence(uav, agents.get(uav))}" for uav, ending in unusual]
        takeovers = (event for event in self.events if event.kind is EventKind.RELEASED)
        lines += [f"  {e.uav} was let go at {e.time_s:.0f} s: {e.text}" for e in takeovers]
        return "\n".join([*lines, *(f"FAILED: {problem}" for problem in self.problems)])


def _is_a_crash(event: Event) -> bool:
    return event.kind is EventKind.RELEASED and event.text.startswith(CRASHED)


def _unless_empty(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def _whole_document(whole: WholeFlight | None) -> dict[str, Any]:
    if whole is None:
        return {}
    mission, events = mission_document(whole.mission), list(map(_event_document, whole.events))
    return {"id": whole.id, **{key: mission[key] for key in _SHARED_OUT}, "events": events}


def _ending_document(ending: Ending) -> dict[str, Any]:
    place = {"position": list(ending.position), "time": ending.time_s}
    return {"state": ending.state, **place, "located": ending.is_located}


def _outcome_document(outcome: TaskOutcome) -> dict[str, Any]:
    more: dict[str, Any] = {}
    if outcome.planned_s is not None:
        more["planned"] = round(outcome.planned_s, 2)
    more |= _unless_empty(result=dict(outcome.result), points=list(map(list, outcome.points)))
    if outcome.parts:
        parts = {name: _outcome_document(part) for name, part in outcome.parts.items()}
        more |= {"covered": round(outcome.covered, 3), "parts": parts}
    if not outcome.done:
        return {"status": "skipped", "reason": outcome.reason, **more}
    times = {"start": round(outcome.start_s, 2), "end": round(outcome.end_s, 2)}
    return {"status": "done", "team": list(outcome.team), **times, **more}


def _event_document(event: Event) -> dict[str, Any]:
    document = {"time": round(event.time_s, 2), "uav": event.uav, "kind": event.kind.value}
    details = {"task": event.task, "team": list(event.team), "text": event.text}
    if event.kind is EventKind.TASK_FINISHED:
        document |= {"start": round(event.start_s, 2), "end": round(event.end_s, 2)}
    return document | {key: value for key, value in details.items() if value}


def load_record(path: str | os.PathLike[str]) -> FlightRecord:
    """Read a record, which needs only `tracks`. Raises `InputError` with every mistake."""
    try:
        document = json.loads(read_text(path, max_bytes=_MAX_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        cause = f"is not a flight record, or is cut short ({error})"
        raise InputError(f"{path}: {cause}; {_WHERE_FROM}") from None
    return parse_record(document, str(path))


def parse_record(document: Any, source: str) -> FlightRecord:
    """The same, from the values of a record."""
    if not isinstance(document, dict) or not document.get("tracks"):
        raise InputError(f"{source}: is not a flight record, as it has no tracks; {_WHERE_FROM}")
    if (version := document.get("version", RECORD_VERSION)) != RECORD_VERSION:
        cause = f"is {shown(version)}, but this release reads version {RECORD_VERSION}"
        raise InputError(f"{source}: version: {cause}")
    mistakes = Mistakes(source)
    top = Fields(document, (), mistakes)
    tasks, tracks = top.section("tasks"), top.section("tracks")
    headings, endings = top.section("headings"), top.section("endings")
    record = FlightRecord(
        mission=parse_mission(document["mission"], source) if "mission" in top else Mission((), ()),
        tasks={name: _outcome(tasks.section(name)) for name in tasks.values},
        tracks={uav: _track(tracks, uav) for uav in tracks.values},
        events=_events(top),
        lost=top.names("lost", MAX_AGENTS),
        failure=str(document.get("failure") or ""),
        headings={uav: _headings(headings, uav, tracks) for uav in headings.values},
        endings={uav: _ending(endings.section(uav)) for uav in endings.values},
        breaches=tuple(str(text) for text, _ in top.items("breaches", _MAX_ROWS)),
        part_of=_whole(top, source),
    )
    mistakes.raise_any()
    return record


def _events(fields: Fields) -> tuple[Event, ...]:
    items = fields.items("events", _MAX_ROWS)
    events = (_event(Fields(item, field, fields.mistakes)) for item, field in items)
    return tuple(sorted(filter(None, events), key=lambda event: event.time_s))


def _whole(top: Fields, source: str) -> WholeFlight | None:
    # Another program may mean another thing by `part_of`, so what does not fit is passed over.
    given: Any = top.values.get("part_of")
    if "mission" not in top or not isinstance(given, dict) or not {*_SHARED_OUT} <= given.keys():
        return None
    own: Any = top.values["mission"]
    mission = parse_mission(own | {key: given[key] for key in _SHARED_OUT}, f"{source}: part_of")
    fields = top.section("part_of")
    flight_id = fields.values.get("id")
    return WholeFlight(flight_id if isinstance(flight_id, int) else 0, mission, _events(fields))


def _outcome(fields: Fields) -> TaskOutcome:
    # Another program may mean another thing by `parts`, so what does not fit is passed over.
    given = fields.values.get("parts")
    parts = {
        name: replace(_bare_outcome(fields.section("parts").section(name)), points=points)
        for name, part in (given.items() if isinstance(given, dict) else ())
        if (points := _points(part))
    }
    return replace(_bare_outcome(fields), parts=parts)


def _points(part: Any) -> tuple[Point, ...]:
    points: Any = part.get("points") if isinstance(part, dict) else None
    if is_list(points) and all(is_list(point) and _is_row((0, *point)) for point in points):
        return tuple(map(tuple, points))
    return ()


def _bare_outcome(fields: Fields) -> TaskOutcome:
    planned_s = fields.optional_number("planned", ANY_NUMBER)
    if fields.values.get("status") != "done":
        return TaskOutcome(False, reason=str(fields.values.get("reason", "")), planned_s=planned_s)
    fields.require("start", "41.2")
    fields.require("end", "51.2")
    start_s, end_s = (fields.number(key, 0.0, ANY_NUMBER) for key in ("start", "end"))
    team, result = fields.names("team", MAX_AGENTS), fields.values.get("result")
    result = result if isinstance(result, dict) else {}  # another program may mean another thing
    return TaskOutcome(True, team, start_s, end_s, "", planned_s, result)


def _track(tracks: Fields, uav: str) -> list[TrackRow]:
    rows: Any = tracks.values[uav]
    if not rows or not is_list(rows) or not all(map(_is_row, rows)):
        tracks.note(uav, "must be rows of four numbers: time, east, north and up")
        return []
    if any(later[0] < earlier[0] for earlier, later in itertools.pairwise(rows)):
        tracks.note(uav, "goes back in time; sort its rows")
    return [tuple(row) for row in rows]


def _headings(headings: Fields, uav: str, tracks: Fields) -> list[float]:
    values: Any = headings.values[uav]
    rows: Any = tracks.values.get(uav)
    is_aligned = is_list(values) and is_list(rows) and len(values) == len(rows)
    if not is_aligned or not all(_is_row((value, 0, 0, 0)) for value in values):
        headings.note(uav, "must be one number for each row of its track")
        return []
    return list(values)


def _ending(fields: Fields) -> Ending:
    state: Any = fields.values.get("state")
    position: Any = fields.values.get("position")
    if state not in STATES or not is_list(position) or not _is_row((0, *position)):
        fields.mistakes.add(fields.field, f"needs a position, and a state of {', '.join(STATES)}")
        state, position = STATES[0], (0, 0, 0)
    time_s = fields.number("time", 0.0, ANY_NUMBER)
    return Ending(state, tuple(position), time_s, fields.values.get("located") is not False)


def _is_row(row: Any) -> bool:
    with contextlib.suppress(TypeError, OverflowError):
        return len(row) == 4 and math.hypot(*row) < MAX_NUMBER
    return False


def _event(fields: Fields) -> Event | None:
    """Read one event; None for a kind that a later release has added."""
    try:
        kind = EventKind(fields.values.get("kind"))
    except ValueError:
        return None
    uav, task, text = (str(fields.values.get(key, "")) for key in ("uav", "task", "text"))
    time_s, start_s, end_s = (fields.number(k, 0.0, ANY_NUMBER) for k in ("time", "start", "end"))
    return Event(time_s, uav, kind, task, fields.names("team", MAX_AGENTS), text, start_s, end_s)
