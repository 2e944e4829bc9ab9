"""A mission as plain immutable values, in the fleet frame: metres east, north and up."""

from __future__ import annotations

import abc
import graphlib
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

Point = tuple[float, float, float]
Polygon = tuple[tuple[float, float], ...]

FORMAT_VERSION = 1
MAX_ID_BYTES = 64  # ids travel as text, in messages that must fit one packet


@dataclass(frozen=True)
class GeoPoint:
    """A place on the Earth."""

    lat_deg: float
    lon_deg: float
    alt_amsl_m: float | None = None


@dataclass(frozen=True)
class AgentSpec:
    """One UAV: where it stands, what it carries and how long it lasts."""

    id: str
    position: Point
    end: Point | None  # None: anywhere
    speed_m_s: float = 5.0
    equipment: frozenset[str] = frozenset()
    endurance_s: float = math.inf


@dataclass(frozen=True)
class Progress:
    """What a UAV at work flies now, the straight line from `origin` to `goal`, or how it ended."""

    origin: Point
    goal: Point
    speed_m_s: float | None = None  # None: the UAV's own
    end_s: float | None = None  # set once the work is done
    failure: str = ""


class Work(Protocol):
    """One UAV's part in a task that has begun."""

    def step(self, here: Point, start_s: float, time_s: float) -> Progress:
        """The team began at `start_s`, and all of it is known to have worked until `time_s`."""


@dataclass(frozen=True)
class Task(abc.ABC):
    """What every kind of task has, and what each must answer. The kinds are in `tasks/`."""

    id: str
    position: Point
    duration_s: float = 0.0
    reward: float = 1_000_000.0  # outweighs any flight, so a task with no stated reward is done
    discount_per_s: float = 0.0
    team_size: int | None = None  # None: any team that has the equipment and no member to spare
    equipment: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    earliest_s: float = 0.0
    latest_s: float = math.inf

    @property
    @abc.abstractmethod
    def points(self) -> tuple[Point, ...]:
        """The places that the work passes through, in order. The first is `position`."""

    @property
    def least_speed_m_s(self) -> float:
        """A slower UAV cannot take the task."""
        return 0.0

    @abc.abstractmethod
    def work_s(self, leg_margin_s: float) -> float:
        """Seconds from start to finish."""

    @abc.abstractmethod
    def begin(self, station: Point, reach_m: float, flyable: Callable[[Point], Point]) -> Work:
        """Start work on `station`, which must stay within `reach_m` of `position`.

        `flyable` moves a point off the ground and off the fence's floor and ceiling.
        """

    def own_keys(self) -> dict[str, Any]:
        """The keys of a mission file that only this kind has."""
        return {}

    def for_fleet(self, slowest_m_s: float) -> Task:
        """The task, with the defaults that depend on the fleet's speed."""
        return self

    @property
    def exit(self) -> Point:
        """Where the work ends."""
        return self.points[-1]

    @property
    def least_team_size(self) -> int:
        """No team of this task has fewer members."""
        return self.team_size or max(map(self.equipment.count, self.equipment), default=1)

    @cached_property
    def length_m(self) -> float:
        """Metres flown during the work."""
        return sum(itertools.starmap(math.dist, itertools.pairwise(self.points)))

    def admits(self, agent: AgentSpec) -> bool:
        """Whether the agent could be a member of this task's team."""
        useful = not self.equipment or not agent.equipment.isdisjoint(self.equipment)
        return useful and agent.speed_m_s >= self.least_speed_m_s

    def is_team(self, members: Sequence[AgentSpec]) -> bool:
        """Whether exactly these agents may do the task."""
        if not members or not all(map(self.admits, members)) or not self._is_carried_by(members):
            return False
        if self.team_size is not None:
            return len(members) == self.team_size
        one_fewer = itertools.combinations(members, len(members) - 1)
        return len(members) == 1 or not any(map(self._is_carried_by, one_fewer))

    def _is_carried_by(self, members: Sequence[AgentSpec]) -> bool:
        return all(
            sum(item in member.equipment for member in members) >= self.equipment.count(item)
            for item in self.equipment
        )


@dataclass(frozen=True)
class Fence:
    """Where flight is allowed. The floor does not bind a take-off or a landing."""

    boundary: Polygon = ()  # empty: unbounded
    keep_out: tuple[Polygon, ...] = ()
    floor_m: float = -math.inf
    ceiling_m: float = math.inf


@dataclass(frozen=True)
class Rules:
    """What holds for every agent and task of a mission."""

    origin: GeoPoint | None = None
    range_m: float = math.inf
    distance_cost_per_m: float = 1.0
    makespan_cost_per_s: float = 100.0  # high enough to keep the whole fleet busy
    separation_m: float = 2.0
    leg_margin_s: float = 6.0
    fence: Fence = Fence()


@dataclass(frozen=True)
class Mission:
    """A fleet, its tasks and the rules. An agent is given only the tasks, the rules and itself."""

    agents: tuple[AgentSpec, ...]
    tasks: tuple[Task, ...]
    rules: Rules = Rules()


def in_prerequisite_order(tasks: Sequence[Task]) -> list[Task]:
    """Each task after those that it waits for."""
    by_id = {task.id: task for task in tasks}
    order = graphlib.TopologicalSorter({task.id: task.after for task in tasks}).static_order()
    return [by_id[name] for name in order if name in by_id]
