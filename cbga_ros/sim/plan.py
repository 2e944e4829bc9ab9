"""The result of planning: its format, its score, and why a task was left out."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from cbga_ros.allocation.settings import Algorithm, AllocationSettings
from cbga_ros.mission.airspace import Airspace
from cbga_ros.mission.checks import impossible_tasks
from cbga_ros.mission.model import AgentSpec, Mission, Task

PLAN_VERSION = 1


class Visit(NamedTuple):
    """One task on an agent's path."""

    task: str
    start_s: float


Paths = Mapping[str, tuple[Visit, ...]]


@dataclass(frozen=True)
class Plan:
    """What the agents ended up believing. Each path is that agent's own belief."""

    converged: bool  # all the agents hold one plan
    score: float
    messages: int
    bytes: int  # as serialised, each broadcast counted once
    paths: Paths
    unassigned: Mapping[str, str]  # the reason, for each task that is on no path
    groups: tuple[tuple[str, ...], ...]  # agents that can reach each other by radio
    agreed_after_s: float  # of virtual time

    def to_dict(self) -> dict[str, Any]:
        """The plan as `cbga plan --json` prints it."""
        return {
            "version": PLAN_VERSION,
            "converged": self.converged,
            "score": self.score,
            "messages": self.messages,
            "bytes": self.bytes,
            "paths": {
                agent: [{"task": visit.task, "start": visit.start_s} for visit in path]
                for agent, path in self.paths.items()
            },
            "unassigned": dict(self.unassigned),
            "groups": [list(group) for group in self.groups],
        }


def flights(mission: Mission, paths: Paths) -> dict[str, tuple[float, float]]:
    """For each agent, the metres that it flies and the time when it is at its end."""
    tasks, airspace = {task.id: task for task in mission.tasks}, Airspace(mission.rules.fence)
    margin_s, result = mission.rules.leg_margin_s, {}
    for agent in mission.agents:
        here, metres, finish_s = agent.position, 0.0, 0.0
        for name, start_s in paths[agent.id]:
            task = tasks[name]
            metres += airspace.distance_m(here, task.position) + task.route_length_m
            here, finish_s = task.exit, start_s + task.work_s(margin_s)
        if paths[agent.id] and agent.end is not None:
            home_m = airspace.distance_m(here, agent.end)
            metres, finish_s = metres + home_m, finish_s + home_m / agent.speed_m_s + margin_s
        result[agent.id] = metres, finish_s
    return result


def score_of(mission: Mission, paths: Paths) -> float:
    """The mission's score. A task that separate groups have both booked pays once."""
    starts_s = dict(sorted(visit for path in paths.values() for visit in path))
    rewards = sum(
        (task.team_size or 1)
        * task.reward
        * math.exp(-task.discount_per_s * (starts_s[task.id] - task.earliest_s))
        for task in mission.tasks
        if task.id in starts_s
    )
    flown = flights(mission, paths).values()
    flying = mission.rules.distance_cost_per_m * sum(metres for metres, _ in flown)
    makespan_s = max((finish_s for _, finish_s in flown), default=0.0)
    return rewards - flying - mission.rules.makespan_cost_per_s * makespan_s


def why_undone(
    mission: Mission, paths: Paths, groups: Sequence[Sequence[str]], settings: AllocationSettings
) -> dict[str, str]:
    """A reason for each task that is on no path."""
    done = {visit.task for path in paths.values() for visit in path}
    undone = [task for task in mission.tasks if task.id not in done]
    if not undone:
        return {}
    reasons = impossible_tasks(mission.agents, mission.tasks, mission.rules)
    if len(groups) > 1:
        fleets = ([agent for agent in mission.agents if agent.id in group] for group in groups)
        beyond = [set(impossible_tasks(fleet, mission.tasks, mission.rules)) for fleet in fleets]
        split = "it needs agents that are out of radio range of each other"
        reasons = dict.fromkeys(set.intersection(*beyond), split) | reasons
    return {
        task.id: reasons.get(task.id) or _why_left_out(task, mission, done, settings)
        for task in undone
    }


def _why_left_out(
    task: Task, mission: Mission, done: set[str], settings: AllocationSettings
) -> str:
    algorithm = settings.algorithm
    able = [agent for agent in mission.agents if task.admits(agent)]
    needs_team = not any(task.is_team([agent]) for agent in able)
    if algorithm != Algorithm.CBGA and needs_team:
        return f"it needs a team, and {algorithm.name} forms none"
    if missing := [name for name in task.after if name not in done]:
        return f"its prerequisite {missing[0]} is not done"
    if algorithm == Algorithm.CBAA:
        return "CBAA gives each agent one task, and none chose this one"
    if needs_team and not settings.refines:
        return "the auction formed no whole team for it"
    if _is_cheap(task, able, mission):
        if task.latest_s < math.inf:
            return "the agents that could do it are needed elsewhere during its window"
        if any(agent.endurance_s < math.inf for agent in able):
            return "the agents that could do it lack the endurance, beside their other tasks"
    return "it would cost more than its reward"


def _is_cheap(task: Task, able: Sequence[AgentSpec], mission: Mission) -> bool:
    """Whether the task would pay for a visit from the nearest place where somebody may be."""
    places = [agent.position for agent in able] + [t.exit for t in mission.tasks if t is not task]
    metres = min(math.dist(place, task.position) for place in places) + task.route_length_m
    return task.reward > mission.rules.distance_cost_per_m * metres
