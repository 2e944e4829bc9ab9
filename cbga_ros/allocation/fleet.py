"""The agents as numbered arrays, beside the tasks that they may do."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from cbga_ros.allocation.schedule import Departure
from cbga_ros.allocation.sorties import Sorties
from cbga_ros.allocation.task_table import HORIZON_S, MIN_WORK_S, Legs, TaskTable, deadline_s
from cbga_ros.allocation.teams import TeamRule, team_rules
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.motion.timing import Timing, timing_of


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
        legs = [table.legs(timing) for timing in timings]
        self.matrices = [own.matrix for own in legs]
        self.between_s = [own.seconds for own in legs]
        self.between_m = [own.metres for own in legs]
        self.free_at_s: list[float] = []
        self.deadline_s: list[float] = []
        self.out_s: list[Sequence[float]] = []  # to each way
        self.out_m: list[Sequence[float]] = []
        self.home_s: list[Sequence[float]] = []  # from each way
        self.home_m: list[Sequence[float]] = []
        self.idle_s: list[float] = []  # straight to its end, with an empty path
        self.idle_m: list[float] = []
        self.idle_finish_s: list[float] = []
        self.sorties: dict[int, Sorties] = {}  # of the agents that state a battery
        for agent, timing in zip(agents, timings, strict=True):
            self._enter(agent, timing, None if departures is None else departures[agent.id])
        present = [agent for agent in agents if agent.id not in absent]
        self.team_rules = team_rules(table.tasks, present)
        numbered = {
            rule: [(self.number[present[n].id], kit) for n, kit in rule.kit_of.items()]
            for rule in set(self.team_rules)
        }
        self.candidates = [numbered[rule] for rule in self.team_rules]  # (agent, kit) by task
        self.work_s = self._slowest_work_s(legs)
        self.own_work_s = self._own_work_s(legs)
        has_teams = not all(rule.is_solo for rule in numbered)
        self.are_paths_linked = has_teams or any(table.before) or any(table.rivals)
        self._teams: dict[tuple[TeamRule, tuple[str, ...]], tuple[int, ...]] = {}

    def __len__(self) -> int:
        return len(self.agents)

    def team_for(self, task: int, names: tuple[str, ...]) -> tuple[int, ...]:
        """The numbers of these agents, in order. Empty unless they are a team for the task."""
        key = self.team_rules[task], names
        if key not in self._teams:
            members = [self.agents[self.number[name]] for name in set(names) & self.number.keys()]
            is_team = len(members) == len(names) and self.table.tasks[task].is_team(members)
            self._teams[key] = tuple(sorted(self.number[name] for name in names)) if is_team else ()
        return self._teams[key]

    def _enter(self, agent: AgentSpec, timing: Timing, departure: Departure | None) -> None:
        table, is_absent = self.table, self.number[agent.id] in self.absent
        place, free_s, _ = start = departure or Departure(agent.position, timing.take_off_s)
        if agent.battery_s < math.inf:
            sorties = Sorties(table, agent, timing, start, is_limited=not is_absent)
            self.sorties[self.number[agent.id]] = sorties
        out, home = table.outward(timing, place), table.homeward(timing, agent.end)
        idle_s, idle_m = timing.landing(place if departure else agent.end or place, agent.end)
        if idle_s == math.inf:  # it is cut off from its end, so no task can make that worse
            idle_s, idle_m = timing.landing(place, None)
        self.free_at_s.append(free_s)
        self.deadline_s.append(HORIZON_S if is_absent else deadline_s(agent, timing))
        self.out_s.append(out.seconds.tolist())
        self.out_m.append(out.metres.tolist())
        self.home_s.append(home.seconds.tolist())
        self.home_m.append(home.metres.tolist())
        self.idle_s.append(idle_s)
        self.idle_m.append(idle_m if departure else 0.0)
        self.idle_finish_s.append(free_s + idle_s if departure else 0.0)

    def _slowest_work_s(self, legs: Sequence[Legs]) -> list[float]:
        """Each task is given the time that the slowest of those who could do it would need."""
        alike: dict[int, tuple[list[float], list[AgentSpec]]] = {}
        for agent, own in zip(self.agents, legs, strict=True):
            alike.setdefault(id(own), (own.work_s, []))[1].append(agent)
        return [
            max(
                (work_s[n] for work_s, agents in alike.values() if any(map(task.admits, agents))),
                default=MIN_WORK_S,
            )
            for n, task in enumerate(self.table.tasks)
        ]

    def _own_work_s(self, legs: Sequence[Legs]) -> list[list[float]]:
        """By agent. It differs from `work_s` only for what each flies at its own speed."""
        flags = [task.is_at_own_speed for task in self.table.tasks]
        if not any(flags):
            return [self.work_s] * len(legs)
        return [
            [own.work_s[n] if flag else self.work_s[n] for n, flag in enumerate(flags)]
            for own in legs
        ]
