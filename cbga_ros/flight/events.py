"""What an agent tells its own side: the payload, the operator and the flight record."""

from __future__ import annotations

import enum
from dataclasses import dataclass

from cbga_ros.flight.messages import Phase
from cbga_ros.mission.model import Point


class EventKind(str, enum.Enum):
    """The values appear in flight records."""

    AGREED = "agreed"  # text: its path
    STARTED = "started"  # mission time begins
    TOOK_OFF = "took_off"
    WAITING = "waiting"  # task; text: for what
    TASK_STARTED = "task_started"  # task, team
    TASK_FINISHED = "task_finished"  # task, team, start_s, end_s; from every member
    TASK_INTERRUPTED = "task_interrupted"  # task, team; text: why
    TASK_SKIPPED = "task_skipped"  # task; text: why. One UAV's verdict: another may yet do it
    TASK_ADDED = "task_added"  # task; text: its definition, as JSON
    TASK_CANCELLED = "task_cancelled"  # task
    REPLANNED = "replanned"  # text: why
    PEER_LOST = "peer_lost"  # team: the peer
    PEER_FOUND = "peer_found"  # team: the peer
    ORDER = "order"  # text: the order that it now obeys
    RETURNING = "returning"  # text: why
    RELEASED = "released"  # text: why
    LANDED = "landed"
    WARNING = "warning"  # text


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


@dataclass(frozen=True, slots=True)
class PeerView:
    """What an agent knows of one UAV, itself included."""

    uav: str
    phase: Phase
    task: str
    position: Point
    battery_fraction: float | None
    heard_ago_s: float
    presumed_lost: bool


@dataclass(frozen=True, slots=True)
class Snapshot:
    """An agent's state, for display."""

    phase: Phase
    mission_time_s: float | None  # None until the mission starts
    position: Point | None
    task: str
    path: tuple[str, ...]  # its remaining tasks
    waypoints: tuple[Point, ...]  # from here to its end, detours included
    battery_fraction: float | None
    problem: str  # what keeps it from starting, or why it was released
    finished: bool  # it will not fly again without the operator
    ignored_messages: int  # malformed, or of another mission or protocol
