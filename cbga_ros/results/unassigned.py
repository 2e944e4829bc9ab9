"""Why a plan leaves a task out."""

import math
from collections.abc import Sequence

from cbga_ros.allocation.auction.cbga import Cbaa, Cbba, Cbga
from cbga_ros.allocation.interface import Algorithm
from cbga_ros.mission.feasibility import impossible_tasks
from cbga_ros.mission.model import AgentSpec, Mission, Task
from cbga_ros.results.plan import Paths


def why_undone(
    mission: Mission,
    paths: Paths,
    groups: Sequence[Sequence[str]],
    algorithm: type[Algorithm],
    *,
    is_refined: bool,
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
        task.id: reasons.get(task.id) or _why_left_out(task, mission, done, algorithm, is_refined)
        for task in undone
    }


def _why_left_out(
    task: Task, mission: Mission, done: set[str], algorithm: type[Algorithm], is_refined: bool
) -> str:
    able = [agent for agent in mission.agents if task.admits(agent)]
    needs_team = not any(task.is_team([agent]) for agent in able)
    if issubclass(algorithm, Cbba) and needs_team:
        return f"it needs a team, and {algorithm.__name__.upper()} forms none"
    if missing := [name for name in task.after if name not in done]:
        return f"its prerequisite {missing[0]} is not done"
    if algorithm is Cbaa:
        return "CBAA gives each agent one task, and none chose this one"
    if not (is_refined or algorithm in (Cbga, Cbba)):
        return f"{algorithm.__name__} left it out"
    if needs_team and not is_refined:
        return "the auction formed no whole team for it"
    if (task.is_owed and is_refined) or _is_cheap(task, able, mission):
        if task.latest_s < math.inf:
            return "the agents that could do it are needed elsewhere during its window"
        if any(agent.endurance_s < math.inf for agent in able):
            return "the agents that could do it lack the endurance, beside their other tasks"
        if any(agent.battery_s < math.inf and not agent.swaps for agent in able):
            return "no battery lasts for it beside the other tasks; state a turnaround"
    return "it would cost more than its reward"


def _is_cheap(task: Task, able: Sequence[AgentSpec], mission: Mission) -> bool:
    """Whether the task would pay for a visit from the nearest place where somebody may be."""
    places = [agent.position for agent in able] + [t.exit for t in mission.tasks if t is not task]
    metres = min(math.dist(place, task.position) for place in places) + task.length_m
    return task.reward > mission.rules.distance_cost_per_m * metres
