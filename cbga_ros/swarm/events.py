"""What a UAV reports to its payload, the operator and the flight record."""

import enum
import json
import logging
import math
from dataclasses import dataclass
from typing import Any

from cbga_ros.payload.interface import Fate, PhotoNote
from cbga_ros.swarm.clock import MissionClock

CRASHED = "it has crashed"  # how the text of that `released` event begins


class EventKind(str, enum.Enum):
    """What can happen to a UAV. The values are stored in flight records."""

    AGREED = "agreed"  # text: its path
    STARTED = "started"  # mission time begins
    PLANNED = "planned"  # task, team, start_s: one of its bookings at the start
    TOOK_OFF = "took_off"
    WAITING = "waiting"  # task; text: for what
    TASK_STARTED = "task_started"  # task, team
    TASK_FINISHED = "task_finished"  # task, team, start_s, end_s; from every member
    TASK_INTERRUPTED = "task_interrupted"  # task, team; text: why
    TASK_SKIPPED = "task_skipped"  # task; text: why. One UAV's verdict: another may yet do it
    TASK_ADDED = "task_added"  # task; text: its definition, as JSON
    TASK_CANCELLED = "task_cancelled"  # task
    ROUTE_FLOWN = "route_flown"  # task, team: only the payload's answer is awaited now
    ACTION_SUCCEEDED = "action_succeeded"  # task, team; text: this UAV's result, as JSON
    ACTION_FAILED = "action_failed"  # task, team; text: why
    LOAD_TAKEN = "load_taken"  # task, team; from every member
    LOAD_SET_DOWN = "load_set_down"  # task; text: where, short of its destination, as JSON
    CARRYING_NEWS = "carrying_news"  # text: to whom
    KEEP_OUT = "keep_out"  # task: its id; text: its definition. From each UAV, as it acknowledges
    KEEP_OUT_LIFTED = "keep_out_lifted"  # task: its id
    PAYLOAD_BACK = "payload_back"  # text: the device that was absent
    REPLANNED = "replanned"  # text: why
    PEER_LOST = "peer_lost"  # team: the peer
    PEER_FOUND = "peer_found"  # team: the peer
    ORDER = "order"  # text: the order that it now obeys
    RETURNING = "returning"  # text: why
    RELEASED = "released"  # text: why
    LANDED = "landed"
    SWAPPING = "swapping"  # text: what it waits for on its pad
    WARNING = "warning"  # text
    # Each has task; start_s and end_s: its time; text: its position and heading, as JSON
    PHOTO_TAKEN = "photo_taken"
    PHOTO_UNCONFIRMED = "photo_unconfirmed"
    PHOTO_MISSED = "photo_missed"


_KINDS_OF_FATES = {
    Fate.TAKEN: EventKind.PHOTO_TAKEN,
    Fate.UNCONFIRMED: EventKind.PHOTO_UNCONFIRMED,
    Fate.MISSED: EventKind.PHOTO_MISSED,
}
# There may be thousands, so they are kept apart from other events.
PHOTO_KINDS = tuple(_KINDS_OF_FATES.values())


@dataclass(frozen=True, slots=True)
class Event:
    """Something that one UAV did or concluded."""

    time_s: float  # mission time; 0 before the start
    uav: str
    kind: EventKind
    task: str = ""
    team: tuple[str, ...] = ()
    text: str = ""
    start_s: float = 0.0
    end_s: float = 0.0


class EventLog:
    """Collects one UAV's events until its driver takes them."""

    def __init__(self, uav: str, clock: MissionClock) -> None:
        self._uav, self._clock = uav, clock
        self._events: list[Event] = []
        self._faults: set[str] = set()

    def report(self, now_s: float, kind: EventKind, text: str = "", **details: Any) -> None:
        """Add an event. `details` are its other fields."""
        self._events.append(Event(self._clock.at(now_s), self._uav, kind, text=text, **details))

    def report_photo(self, now_s: float, task: str, photo: PhotoNote) -> None:
        """Add the event that says what became of a photo."""
        heading_deg = math.degrees(photo.heading_rad) if math.isfinite(photo.heading_rad) else 0.0
        position = [round(axis_m, 2) for axis_m in photo.position]
        pose = json.dumps({"position": position, "heading": round(heading_deg * 10) % 3600 / 10})
        kind, time_s = _KINDS_OF_FATES[photo.fate], self._clock.at(photo.local_time_s)
        self.report(now_s, kind, pose, task=task, start_s=time_s, end_s=time_s)

    def take(self) -> list[Event]:
        """The events since the last call."""
        events, self._events = self._events, []
        return events

    def surviving(self, what: str, now_s: float) -> "_Surviving":
        """Contain a fault in planning, which must never stop the setpoints or the way home."""
        return _Surviving(self, what, now_s)

    def report_fault(self, what: str, error: Exception, now_s: float) -> None:
        """Log a fault and warn of it, but only the first in each kind of work."""
        if what not in self._faults:
            self._faults.add(what)
            logging.getLogger(__name__).error("%s failed", what, exc_info=error)
            self.report(now_s, EventKind.WARNING, f"{what} failed ({error!r}); please report it")


@dataclass(slots=True)
class _Surviving:
    """The context of `EventLog.surviving`. It is entered each tick, and a generator is slower."""

    log: EventLog
    what: str
    now_s: float

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> bool:
        if not isinstance(error, Exception):
            return False
        self.log.report_fault(self.what, error, self.now_s)
        return True
