"""The swarm's plan, and the state of affairs from which it is made again in flight."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.contests import Rivals
from cbga_ros.mission.model import AgentSpec, Task


class Booking(NamedTuple):
    """A task with its whole team and their common start. Public."""

    task: str
    team: tuple[str, ...]
    start_s: float = math.inf  # if it is not stated, the task comes after all that state one
    is_backwards: bool = False  # its route is flown from the far end
    stopping: tuple[str, ...] = ()  # the members that stop on their pads for a battery first

    def oriented(self, task: Task) -> Task:
        """The task as it is to be flown."""
        return (self.is_backwards and task.backwards()) or task


# Every path follows this one order, prerequisites first, so no wait can be circular.
Schedule = tuple[Booking, ...]

# A booking by number: its start, its way, and its members. Each member is twice the agent's
# number, and one more if it stops for a battery first.
Row = tuple[float, int, tuple[int, ...]]


class SharedPlan(Protocol):
    """The result of the allocation, for those that only read it."""

    @property
    def roster(self) -> Mapping[str, AgentSpec]:
        """Every UAV that has been heard of, and this one."""

    @property
    def schedule(self) -> Schedule:
        """The best plan known, for the whole swarm."""

    @property
    def agreed(self) -> bool:
        """Whether the bidding and the search have ended, among those in reach."""


class Departure(NamedTuple):
    """Where and when an agent's remaining path begins, as if from rest."""

    place: Point
    time_s: float
    land_by_s: float = math.inf  # on this battery; infinite if it stands with a full one


@dataclass(frozen=True)
class Situation:
    """What is left of a mission, as one agent sees it. All times are mission time."""

    agents: tuple[AgentSpec, ...]
    departures: Mapping[str, Departure]  # from which each still has to reach its end
    # Open tasks only; `after` names only other open tasks.
    tasks: tuple[Task, ...]
    # The plan being flown. A booking that is no longer feasible is dropped, with its dependants.
    schedule: Schedule
    # Out of contact: they take no new task, and their bookings keep their teams and their order.
    absent: frozenset[str] = field(default_factory=frozenset)
    rivals: Rivals | None = None
