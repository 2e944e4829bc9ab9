"""Writes and reads a record's events."""

from typing import Any

from cbga_ros.mission.limits import MAX_AGENTS
from cbga_ros.mission.model import ANY_NUMBER
from cbga_ros.mission.reading.fields import Fields
from cbga_ros.results.stored_values import entries, unless_empty
from cbga_ros.swarm.events import Event, EventKind


def event_document(event: Event) -> dict[str, Any]:
    """An event in the record's format."""
    document = {"time": round(event.time_s, 2), "uav": event.uav, "kind": event.kind.value}
    if event.kind is EventKind.TASK_FINISHED:
        document |= {"start": round(event.start_s, 2), "end": round(event.end_s, 2)}
    return document | unless_empty(task=event.task, team=list(event.team), text=event.text)


def read_events(fields: Fields) -> tuple[Event, ...]:
    """What is under the key `events`, in order of time."""
    events = map(_read_event, entries(fields, "events"))
    return tuple(sorted(filter(None, events), key=lambda event: event.time_s))


def _read_event(fields: Fields) -> Event | None:
    """None for a kind that a later release has added."""
    try:
        kind = EventKind(fields.values.get("kind"))
    except ValueError:
        return None
    uav, task, text = (str(fields.values.get(key, "")) for key in ("uav", "task", "text"))
    time_s, start_s, end_s = (fields.number(k, 0.0, ANY_NUMBER) for k in ("time", "start", "end"))
    return Event(time_s, uav, kind, task, fields.names("team", MAX_AGENTS), text, start_s, end_s)
