"""Reads a flight record back. Only `tasks` and `tracks` are required."""

from __future__ import annotations

import contextlib
import itertools
import json
import math
import os
from typing import Any

from cbga_ros.flight.events import Event, EventKind
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.fields import ANY_NUMBER, Fields, is_list
from cbga_ros.mission.limits import MAX_AGENTS, MAX_NUMBER
from cbga_ros.mission.mistakes import Mistakes, shown
from cbga_ros.mission.reader import parse_mission
from cbga_ros.mission.text import read_text
from cbga_ros.report.flown import Flown
from cbga_ros.sim.record import RECORD_VERSION, TaskOutcome, TrackRow

_MAX_BYTES = 1024 * 2**20
_MAX_ROWS = 10_000_000
_WHERE_FROM = "`cbga simulate` and `cbga fly` say where they left one"


def load_record(path: str | os.PathLike[str]) -> Flown:
    """Raises `InputError` with every mistake."""
    try:
        document = json.loads(read_text(path, max_bytes=_MAX_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        cause = f"is not a flight record, or is cut short ({error})"
        raise InputError(f"{path}: {cause}; {_WHERE_FROM}") from None
    return parse_record(document, str(path))


def parse_record(document: Any, source: str) -> Flown:
    """The same, from the values of a record."""
    if not isinstance(document, dict) or not document.get("tracks"):
        raise InputError(f"{source}: is not a flight record, as it has no tracks; {_WHERE_FROM}")
    if (version := document.get("version", RECORD_VERSION)) != RECORD_VERSION:
        cause = f"is {shown(version)}, but this release reads version {RECORD_VERSION}"
        raise InputError(f"{source}: version: {cause}")
    mistakes = Mistakes(source)
    top = Fields(document, (), mistakes)
    tasks, tracks = top.section("tasks"), top.section("tracks")
    events = (_event(Fields(*item, mistakes)) for item in top.items("events", _MAX_ROWS))
    flown = Flown(
        mission=parse_mission(document["mission"], source) if "mission" in top else None,
        outcomes={name: _outcome(tasks.section(name)) for name in tasks.values},
        tracks={uav: _track(tracks, uav) for uav in tracks.values},
        events=tuple(sorted(filter(None, events), key=lambda event: event.time_s)),
        lost=top.names("lost", MAX_AGENTS),
        failure=str(document.get("failure") or ""),
    )
    mistakes.raise_any()
    return flown


def _outcome(fields: Fields) -> TaskOutcome:
    if fields.values.get("status") != "done":
        return TaskOutcome(False, reason=str(fields.values.get("reason", "")))
    fields.require("start", "41.2")
    fields.require("end", "51.2")
    start_s, end_s = (fields.number(key, 0.0, ANY_NUMBER) for key in ("start", "end"))
    return TaskOutcome(True, fields.names("team", MAX_AGENTS), start_s, end_s)


def _track(tracks: Fields, uav: str) -> list[TrackRow]:
    rows: Any = tracks.values[uav]
    if not rows or not is_list(rows) or not all(map(_is_row, rows)):
        tracks.note(uav, "must be rows of four numbers: time, east, north and up")
        return []
    if any(later[0] < earlier[0] for earlier, later in itertools.pairwise(rows)):
        tracks.note(uav, "goes back in time; sort its rows")
    return [tuple(row) for row in rows]


def _is_row(row: Any) -> bool:
    with contextlib.suppress(TypeError, OverflowError):
        return len(row) == 4 and math.hypot(*row) < MAX_NUMBER
    return False


def _event(fields: Fields) -> Event | None:
    """None for a kind that a later release has added."""
    try:
        kind = EventKind(fields.values.get("kind"))
    except ValueError:
        return None
    uav, task, text = (str(fields.values.get(key, "")) for key in ("uav", "task", "text"))
    time_s, start_s, end_s = (fields.number(k, 0.0, ANY_NUMBER) for k in ("time", "start", "end"))
    return Event(time_s, uav, kind, task, fields.names("team", MAX_AGENTS), text, start_s, end_s)
