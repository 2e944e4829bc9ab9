"""What a plan's paths add up to: each leg, the metres flown, and the score."""

import math
from dataclasses import dataclass, replace

from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.model import Mission, Point, Task
from cbga_ros.results.plan import Paths


@dataclass(frozen=True)
class PlannedLeg:
    """The way to a task and the work there, or the way to the agent's end."""

    points: tuple[Point, ...]
    metres: float  # with those of the work
    depart_s: float
    arrive_s: float
    task: Task | None = None
    start_s: float = 0.0
    end_s: float = 0.0


def planned_legs(mission: Mission, paths: Paths) -> dict[str, list[PlannedLeg]]:
    """Each agent's path, around the fence."""
    tasks, airspace = {task.id: task for task in mission.tasks}, Airspace(mission.rules.fence)
    margin_s, legs = mission.rules.leg_margin_s, dict[str, list[PlannedLeg]]()
    for agent in mission.agents:
        here, free_s, own = agent.position, 0.0, legs.setdefault(agent.id, [])
        stops = [(tasks[name].position, tasks[name], start_s) for name, start_s in paths[agent.id]]
        for goal, task, start_s in (
            [*stops, (agent.end, None, 0.0)] if stops and agent.end else stops
        ):
            points, metres = (
                (here, *(airspace.route(here, goal) or (goal,))),
                airspace.distance_m(here, goal),
            )
            leg = PlannedLeg(points, metres, free_s, free_s + metres / agent.speed_m_s + margin_s)
            if task:
                here, free_s = task.exit, start_s + task.work_s(margin_s)
                leg = replace(
                    leg, metres=metres + task.length_m, task=task, start_s=start_s, end_s=free_s
                )
            own.append(leg)
    return legs


def flights(mission: Mission, paths: Paths) -> dict[str, tuple[float, float]]:
    """For each agent, the metres that it flies and the time when it is at its end."""
    return {
        agent: (
            sum(leg.metres for leg in legs),
            (legs[-1].end_s or legs[-1].arrive_s) if legs else 0.0,
        )
        for agent, legs in planned_legs(mission, paths).items()
    }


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
