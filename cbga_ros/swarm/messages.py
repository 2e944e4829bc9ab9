"""What UAVs tell each other in flight. Each class mirrors its file in `msg/`.

No message is changed once it is made. Those made at every tick are not frozen, which is slow.
"""

from __future__ import annotations

import enum
import math
import operator
from dataclasses import dataclass, fields

from cbga_ros.allocation.consensus.envelope import Envelope
from cbga_ros.geometry.points import Point


class Phase(enum.IntEnum):
    """What a UAV is doing."""

    PREPARING = 0  # the aircraft is not ready
    BIDDING = 1
    READY = 2  # on its pad with an agreed plan
    TAKING_OFF = 3
    EN_ROUTE = 4
    WAITING = 5  # on station, for teammates
    WORKING = 6
    HOLDING = 7  # for a window, a prerequisite, news or the operator
    RETURNING = 8
    LANDING = 9
    LANDED = 10
    RELEASED = 11  # a pilot or a failsafe has the aircraft
    SWAPPING = 12  # on its pad, for a full battery


ON_THE_GROUND = (Phase.PREPARING, Phase.BIDDING, Phase.READY, Phase.LANDED, Phase.SWAPPING)


class FactKind(enum.IntEnum):
    """The things that stay true once they have happened."""

    DONE = 0  # subject: the task; detail: the job, its start and its end
    CANCELLED = 1  # subject: the task; detail: why
    ADDED = 2  # subject: the task; detail: its definition
    ORDER = 3  # subject: the UAV, or empty for all; detail: the order, `#id`, then tokens
    ACKNOWLEDGED = 4  # detail: the receipts of the operator's requests
    INCIDENT = 5  # subject: the UAV; detail: a takeover or a breach, as a sentence
    FOUND = 6  # as ADDED, but one task with any like it at the same place
    FAILED = 7  # subject: the task; detail: the job, and why the author's action failed
    SUCCEEDED = 8  # subject: the task; detail: the job, the time and the author's result
    FLOWN = 9  # subject: a part; detail: the job, and the metres along its line that are flown
    CUT = 10  # subject: the first part of a task, whose id says how the task is cut
    HOME = 11  # subject: the UAV; detail: east, north and up of where its PX4 has armed
    NAMED_FIND = 12  # as ADDED, but from a payload
    KEEP_OUT = 13  # subject: its id; detail: its definition, or nothing once it is lifted
    LOAD = 14  # subject: a delivery; detail: what the author has done with its load
    ERRAND = 15  # subject: the errand; detail: who is to hear some news, and from where
    MISSED = 16  # subject: a UAV; detail: the counter of its last status, and how it was missed


FINDS = (FactKind.FOUND, FactKind.NAMED_FIND)
DEFINING = (FactKind.ADDED, *FINDS)  # the facts that bring a new task


@dataclass(slots=True)
class Status:
    """One UAV's latest word about itself, relayed across the swarm."""

    counter: int
    token: int  # an order to fly names this, so an old order never arms or takes an aircraft
    age_s: float  # needs no common clock: each relay adds the time that it held the status
    position: Point
    free_at_s: float  # when the work that it has begun, or its stop, will end
    deadline_s: float  # when it must be at its end
    land_by_s: float  # on this battery; infinite on the ground
    battery_s: float  # what it expects of the next one, if the mission states a battery
    speed_m_s: float  # what it achieves
    battery_fraction: float  # negative: unknown
    phase: int
    available: bool  # takes tasks
    is_fresh: bool  # it has finished no task on this battery
    lacks: int  # bits of `Device`
    uav: str
    task: str
    wind_m_s: tuple[float, ...] = ()  # where the air goes, east and north, if it has measured that

    def aged(self, age_s: float) -> Status:
        """The same status, as a relay passes it on."""
        return Status(self.counter, self.token, age_s, *_AFTER_AGE(self))


_AFTER_AGE = operator.attrgetter(*(field.name for field in fields(Status)[3:]))


@dataclass(slots=True)
class Beacon:
    """What a UAV tells its neighbours several times a second, to keep apart and work together."""

    envelope: Envelope
    status: Status
    mission_time_s: float  # negative until the mission starts
    work_start_s: float
    velocity_m_s: Point
    goal: Point
    precedence: int  # the lower has the right to its goal
    job: int  # fingerprint of the task and team at hand
    armed: bool
    progress_s: float = -1.0  # along its team's trajectory; negative outside a formation
    readiness: float = 0.0  # the share of that trajectory's speed that it could keep
    heading_rad: float = math.nan  # clockwise from north, for displays
    gives_way: bool = True  # false if it cannot, so that the others keep clear by themselves


@dataclass(frozen=True, slots=True)
class Fact:
    """Something that has happened. Facts only grow, so groups that meet again just merge."""

    kind: int
    serial: int  # logical clock, which orders the operator's requests
    author: str
    subject: str
    detail: str

    @property
    def rank(self) -> tuple[int, str, str]:
        """Its place in time, on which all who know it agree."""
        return self.serial, self.author, self.detail


@dataclass(slots=True)
class News:
    """Statuses and facts, passed on by whoever hears them."""

    envelope: Envelope
    digest: tuple[int, ...]  # of all the facts that the sender knows, by bucket
    neighbours: int  # checksum of the sender and of those whose beacons it hears
    statuses: tuple[Status, ...]
    facts: tuple[Fact, ...]
