"""Events as lines of progress that a person can follow."""

import shlex
from pathlib import Path

from cbga_ros.swarm.events import PHOTO_KINDS, Event, EventKind

_LINES = {
    EventKind.AGREED: "{uav} will do {text}",
    EventKind.STARTED: "the plan is agreed, and the mission starts",
    EventKind.TOOK_OFF: "{uav} is airborne",
    EventKind.WAITING: "{uav} waits for {text} before {task}",
    EventKind.TASK_STARTED: "{team} started {task}",
    EventKind.TASK_FINISHED: "{team} finished {task}",
    EventKind.TASK_INTERRUPTED: "{uav} broke off {task}: {text}",
    EventKind.TASK_SKIPPED: "{uav} gave up {task}: {text}",
    EventKind.TASK_ADDED: "{task} was added",
    EventKind.TASK_CANCELLED: "{task} is off: {text}",
    EventKind.ACTION_FAILED: "{uav} failed at {task}: {text}",
    EventKind.LOAD_TAKEN: "{team} took the load of {task}",
    EventKind.LOAD_SET_DOWN: "{uav} set the load of {task} down at {text}",
    EventKind.CARRYING_NEWS: "{uav} flies into range of {text}, to tell of a task",
    EventKind.KEEP_OUT: "{uav} keeps out of {task}",
    EventKind.KEEP_OUT_LIFTED: "the keep-out {task} is lifted",
    EventKind.PAYLOAD_BACK: "{uav} has {text} again",
    EventKind.REPLANNED: "{uav} offers a new plan: {text}",
    EventKind.PEER_LOST: "{uav} presumes {team} lost: it {text}",
    EventKind.PEER_FOUND: "{uav} hears {team} again",
    EventKind.ORDER: "{uav} obeys: {text}",
    EventKind.RETURNING: "{uav} turns back: {text}",
    EventKind.RELEASED: "{uav} let go of its aircraft: {text}",
    EventKind.LANDED: "{uav} has landed",
    EventKind.SWAPPING: "{uav} waits for {text}",
    EventKind.WARNING: "{uav} warns: {text}",
}
_FOR_PROGRAMS = (EventKind.PLANNED, EventKind.ROUTE_FLOWN, EventKind.ACTION_SUCCEEDED, *PHOTO_KINDS)
_SAID_BY_THE_TEAM = (EventKind.TASK_STARTED, EventKind.TASK_FINISHED, EventKind.LOAD_TAKEN)


def sentence(event: Event) -> str | None:
    """What happened, or None where another event says the same."""
    if event.kind in _FOR_PROGRAMS:
        return None
    if event.kind in _SAID_BY_THE_TEAM and event.team[:1] != (event.uav,):
        return None
    text = event.text or "nothing, and stands by"
    team = " + ".join(event.team)
    return _LINES[event.kind].format(uav=event.uav, task=event.task, team=team, text=text)


def describe(event: Event) -> str | None:
    """The event's sentence, after its time."""
    words = sentence(event)
    return words and f"{event.time_s:6.1f} s  {words}"


def where_saved(path: Path) -> str:
    """Where a flight's record is, and how to look at it."""
    return f"record: {path}\nsee it with: cbga report {shlex.quote(str(path))}"
