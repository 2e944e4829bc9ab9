"""The states of a flight. Each owns its data, and says where the UAV goes while it lasts.

`transitions.py` has every way from one to another. How a UAV gets to its goal, from the climb
over its pad to the touchdown, is up to the pilot in `guidance/`.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

from cbga_ros.execution.lookahead.duty import Duty
from cbga_ros.execution.work.active_task import ActiveTask
from cbga_ros.guidance.goal import Goal
from cbga_ros.mission.model import AgentSpec

STAY = Goal()  # in the air it holds its place, and on the ground it stays there


@dataclass
class State:
    """What holds in every state, unless the state says otherwise."""

    takes_tasks: ClassVar[bool] = True
    because: str = ""  # why it entered this state, for the task that it leaves and the operator

    def goal(self, me: AgentSpec, duty: Duty, *, is_armed: bool) -> Goal:
        """Where to go now."""
        return STAY


@dataclass
class Locked(State):
    """Only the operator or its dock lets it fly again, and no order from before it got here."""

    takes_tasks = False


@dataclass
class AwaitingStart(Locked):
    """Its node has started, and the operator has not yet said that it may fly."""


@dataclass
class Landed(Locked):
    """It is down, and its part in the mission is over."""


@dataclass
class Swapping(Locked):
    """It stands on its pad for a full battery."""

    due_s: float = 0.0  # in mission time
    is_wanted: bool = True  # there may be work left for it, so it asks for that battery


@dataclass
class Resting(Locked):
    """It has landed to wait for news or for its next task, and keeps its battery."""

    takes_tasks = True
    is_asking: bool = False  # there is work for it
    due_s: float = math.inf  # when it asked to be started, in mission time


@dataclass
class Released(Locked):
    """A pilot or one of PX4's failsafes has the aircraft."""


@dataclass
class Crashed(Locked):
    """It has hit something or turned over. It lands there; if it lies, its motors are stopped."""


@dataclass
class Standby(State):
    """It has no task, but one may yet fall to it. It stays down, or hovers where it hears news."""

    def goal(self, me: AgentSpec, duty: Duty, *, is_armed: bool) -> Goal:
        return Goal(duty.place)


@dataclass(kw_only=True)
class OnTask(State):
    """It waits for its take-off, flies to its task, waits there for its team, or works."""

    task: ActiveTask  # which names the goal


@dataclass
class Homing(State):
    """It flies to land at its end, for a battery, or to rest. A new plan may yet turn it."""

    def goal(self, me: AgentSpec, duty: Duty, *, is_armed: bool) -> Goal:
        return Goal(duty.place, land=True)


@dataclass
class Paused(State):
    """It holds its place, by order."""


@dataclass
class Returning(State):
    """It flies to its end, or else its pad, and lands there, by order."""

    takes_tasks = False

    def goal(self, me: AgentSpec, duty: Duty, *, is_armed: bool) -> Goal:
        return Goal(me.end or me.position, land=True) if is_armed else STAY


@dataclass
class LandingOnOrder(State):
    """It lands where it is."""

    takes_tasks = False

    def goal(self, me: AgentSpec, duty: Duty, *, is_armed: bool) -> Goal:
        return Goal(land=True)


@dataclass
class BoundForBattery(State):
    """It does nothing more on this battery, and lands on its pad for the next."""

    def goal(self, me: AgentSpec, duty: Duty, *, is_armed: bool) -> Goal:
        return Goal(me.position, land=True) if is_armed else STAY


@dataclass
class Retiring(State):
    """It does nothing more in this mission, and lands at its end."""

    takes_tasks = False

    def goal(self, me: AgentSpec, duty: Duty, *, is_armed: bool) -> Goal:
        return Goal(me.end, land=True) if is_armed else STAY


@dataclass
class Stranded(State):
    """It cannot get home, and lands where it is."""

    takes_tasks = False

    def goal(self, me: AgentSpec, duty: Duty, *, is_armed: bool) -> Goal:
        return Goal(land=True)
