"""A mission as plain immutable values, in the fleet frame: metres east, north and up."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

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
class Task:
    """Work at a point, or along a route that begins at that point."""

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
    route: tuple[Point, ...] = ()  # flown by one UAV, in order, after `duration_s` at `position`
    route_speed_m_s: float = 0.0  # slower UAVs cannot take the task

    @property
    def exit(self) -> Point:
        """Where the work ends."""
        return self.route[-1] if self.route else self.position

    @property
    def least_team_size(self) -> int:
        """No team of this task has fewer members."""
        return self.team_size or max(map(self.equipment.count, self.equipment), default=1)

    @cached_property
    def route_length_m(self) -> float:
        """Metres flown during the work."""
        return sum(itertools.starmap(math.dist, itertools.pairwise((self.position, *self.route))))

    def work_s(self, leg_margin_s: float) -> float:
        """Seconds from start to finish. Each stretch of a route counts as a leg."""
        if not self.route:
            return self.duration_s
        flying_s = self.route_length_m / self.route_speed_m_s
        return self.duration_s + flying_s + leg_margin_s * len(self.route)

    def admits(self, agent: AgentSpec) -> bool:
        """Whether the agent could be a member of this task's team."""
        useful = not self.equipment or not agent.equipment.isdisjoint(self.equipment)
        return useful and agent.speed_m_s >= self.route_speed_m_s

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
