"""The agents as numbered arrays, beside the tasks that they may do."""

import math
from collections.abc import Collection, Iterable, Mapping

from cbga_ros.allocation.task_table import HORIZON_S, TOLERANCE_S, TaskTable, rows
from cbga_ros.allocation.teams import TeamRule, team_rules
from cbga_ros.mission.model import AgentSpec


class Fleet:
    """The agents of a plan, numbered in the order of their ids.

    With `free_at_s` they are in the air, and fly to their ends even if they have no task.
    """

    def __init__(
        self,
        table: TaskTable,
        agents: Iterable[AgentSpec],
        free_at_s: Mapping[str, float] | None = None,
        absent: Collection[str] = (),
    ) -> None:
        self.table = table
        self.agents = agents = sorted(agents, key=lambda agent: agent.id)
        self.number = {agent.id: number for number, agent in enumerate(agents)}
        self.absent = {self.number[name] for name in absent if name in self.number}
        self.pace_s_m = [1 / agent.speed_m_s for agent in agents]
        self.free_at_s = [(free_at_s or {}).get(agent.id, 0.0) for agent in agents]
        self.deadline_s = [
            HORIZON_S if agent.id in absent else min(agent.endurance_s + TOLERANCE_S, HORIZON_S)
            for agent in agents
        ]
        self.out_m = rows(table.from_points_m([agent.position for agent in agents]))
        self.home_m = rows(table.to_ends_m([agent.end for agent in agents]))
        self.home_margin_s = [table.rules.leg_margin_s * (a.end is not None) for a in agents]
        # What each agent flies, and when it finishes, with an empty path.
        self.idle_m = [0.0 if free_at_s is None else self._direct_m(agent) for agent in agents]
        self.idle_finish_s = [
            self.free_at_s[n] + (metres and metres * self.pace_s_m[n] + self.home_margin_s[n])
            for n, metres in enumerate(self.idle_m)
        ]
        present = [agent for agent in agents if agent.id not in absent]
        self.team_rules = team_rules(table.tasks, present)
        numbered = {
            rule: [(self.number[present[n].id], kit) for n, kit in rule.kit_of.items()]
            for rule in set(self.team_rules)
        }
        self.candidates = [numbered[rule] for rule in self.team_rules]  # (agent, kit) by task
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

    def _direct_m(self, agent: AgentSpec) -> float:
        if agent.end is None:
            return 0.0
        metres = self.table.airspace.distance_m(agent.position, agent.end)
        return metres if metres < math.inf else math.dist(agent.position, agent.end)
