"""The agents by number, with their ways to and from the tasks that they may do."""

import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cbga_ros.allocation.schedule import Booking, Departure, Row, Schedule
from cbga_ros.allocation.sorties import Sorties
from cbga_ros.allocation.task_table import (
    HORIZON_S,
    MIN_WORK_S,
    Floats,
    Legs,
    TaskTable,
    deadline_s,
)
from cbga_ros.allocation.teams import TeamRule, team_rules
from cbga_ros.mission.energy import budget_of
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.motion.timing import Cost, timing_of


class Ways(NamedTuple):
    """What one agent's legs take."""

    between: Cost
    out: Cost  # to each way
    home: Cost  # from each way
    free_at_s: float
    deadline_s: float
    idle_s: float  # straight to its end, with an empty path
    idle_m: float
    idle_finish_s: float


class Fleet:
    """The agents of a plan, numbered in the order of their ids.

    With `departures` they are in the air, and fly to their ends even if they have no task.
    """

    def __init__(
        self,
        table: TaskTable,
        agents: Iterable[AgentSpec],
        departures: Mapping[str, Departure] | None = None,
        absent: Collection[str] = (),
    ) -> None:
        self.table = table
        self.agents = agents = sorted(agents, key=lambda agent: agent.id)
        self.number = {agent.id: number for number, agent in enumerate(agents)}
        self.absent = {self.number[name] for name in absent if name in self.number}
        timings = [timing_of(agent, table.rules) for agent in agents]
        self.sorties: dict[int, Sorties] = {}  # of the agents that state a battery
        self.ways = [
            self._enter(agent, None if departures is None else departures[agent.id])
            for agent in agents
        ]
        present = [agent for agent in agents if agent.id not in absent]
        self.team_rules = team_rules(table, present)
        self.candidates = {  # each one's kit
            rule: {self.number[present[n].id]: kit for n, kit in rule.kit_of.items()}
            for rule in dict.fromkeys(self.team_rules)
        }
        self.work_s = self._work_s([table.legs(timing) for timing in timings])  # by agent and way
        self._windows_s = np.array([table.opens_s, table.closes_s])
        self._names: dict[tuple[int, ...], tuple[tuple[str, ...], tuple[str, ...]]] = {}
        self._are_teams: dict[tuple[TeamRule, tuple[int, ...]], bool] = {}

    def __len__(self) -> int:
        return len(self.agents)

    def rows(self, schedule: Schedule) -> list[Row]:
        """By number, without the bookings whose tasks or teams do not exist."""
        table, number, rows = self.table, self.number, []
        for booking in schedule:
            task = table.number.get(booking.task)
            members = [2 * number[n] + (n in booking.stopping) for n in booking.team if n in number]
            if task is not None and len(members) == len(booking.team):
                way = table.backwards.get(task, task) if booking.is_backwards else task
                rows.append((booking.start_s, way, tuple(sorted(members))))
        return list(filter(self.is_possible, rows))

    def schedule(self, rows: Iterable[Row]) -> Schedule:
        """By id."""
        ways, task_count, schedule = self.table.ways, len(self.table), []
        for start_s, way, members in rows:
            team, stopping = self._named(members)
            schedule.append(Booking(ways[way].id, team, start_s, way >= task_count, stopping))
        return tuple(schedule)

    def is_possible(self, row: Row) -> bool:
        """Whether its way exists, and its members are a team for it."""
        _, way, members = row
        if way >= len(self.table.ways):
            return False
        task = self.table.task_of[way]
        key = self.team_rules[task], members
        if key not in self._are_teams:
            team = [self.agents[n] for n in {member >> 1 for member in members} if n < len(self)]
            self._are_teams[key] = len(team) == len(members) and self.table.tasks[task].is_team(
                team
            )
        return self._are_teams[key]

    def apart_s(self, task: int, others: NDArray[np.intp]) -> Floats:
        """The flight to each of the others, and any wait that their windows would force."""
        (opens_s, closes_s), (own_opens_s, own_closes_s) = (
            self._windows_s[:, others],
            self._windows_s[:, task],
        )
        wait_s = np.maximum(opens_s - own_closes_s, own_opens_s - closes_s).clip(min=0.0)
        apart_s: Floats = self.ways[0].between.seconds[task, others] + wait_s
        return np.where(others == task, -1.0, apart_s)

    def _named(self, members: tuple[int, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The team, and those of it that stop first."""
        if members not in self._names:
            team = tuple(self.agents[member >> 1].id for member in members)
            self._names[members] = team, tuple(itertools.compress(team, (m & 1 for m in members)))
        return self._names[members]

    def _enter(self, agent: AgentSpec, departure: Departure | None) -> Ways:
        table, is_absent = self.table, self.number[agent.id] in self.absent
        budget = budget_of(agent, table.rules)
        timing = budget.timing
        place, free_s, _ = start = departure or Departure(agent.position, budget.first_climb_s)
        if agent.battery_s < math.inf:
            sorties = Sorties(table, agent, start, is_limited=not is_absent)
            self.sorties[self.number[agent.id]] = sorties
        idle_s, idle_m = timing.landing(place if departure else agent.end or place, agent.end)
        if idle_s == math.inf:  # it is cut off from its end, so no task can make that worse
            idle_s, idle_m = timing.landing(place, None)
        idle_s += budget.pad_wait_s(agent.end)
        return Ways(
            table.legs(timing).matrix,
            table.outward(timing, place),
            table.homeward(budget, agent.end),
            free_s,
            HORIZON_S if is_absent else deadline_s(agent, budget),
            idle_s,
            idle_m if departure else 0.0,
            free_s + idle_s if departure else 0.0,
        )

    def _work_s(self, legs: Sequence[Legs]) -> list[Floats]:
        """What the slowest of those who could do a task needs, unless each has its own pace."""
        if not legs:
            return []
        alike: dict[int, tuple[list[float], list[AgentSpec]]] = {}
        for agent, own in zip(self.agents, legs, strict=True):
            alike.setdefault(id(own), (own.work_s, []))[1].append(agent)
        kinds = list(alike.values())
        slowest_s = np.max([work_s for work_s, _ in kinds], axis=0, initial=MIN_WORK_S)
        for n in np.flatnonzero(slowest_s != np.min([work_s for work_s, _ in kinds], axis=0)):
            admits = self.table.ways[n].admits
            able_s = (work_s[n] for work_s, agents in kinds if any(map(admits, agents)))
            slowest_s[n] = max(able_s, default=MIN_WORK_S)
        at_own_speed = [way.is_at_own_speed for way in self.table.ways]
        by_kind = {key: np.where(at_own_speed, own[0], slowest_s) for key, own in alike.items()}
        return [by_kind[id(own)] for own in legs]
