"""What a plan's paths add up to: each leg, the metres flown, and the score."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from cbga_ros.allocation.schedule import Booking
from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.crossings import drawn_way
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.energy import budget_of
from cbga_ros.mission.model import AgentSpec, Mission, Task
from cbga_ros.mission.motion.timing import timing_of
from cbga_ros.results.plan import Paths, Stop, Stops


@dataclass(frozen=True)
class PlannedLeg:
    """The way to a task and the work there, or the way to a stop or to the agent's end."""

    points: tuple[Point, ...]
    metres: float  # with those of the work
    depart_s: float
    arrive_s: float
    task: Task | None = None
    start_s: float = 0.0
    end_s: float = 0.0


def planned_stops(mission: Mission, agent: AgentSpec, path: Sequence[Booking]) -> tuple[Stop, ...]:
    """The agent's stays on its pad, before each booking for which it changes its battery."""
    tasks, budget = {task.id: task for task in mission.tasks}, budget_of(agent, mission.rules)
    timing, stops = budget.timing, []
    for before, booking in itertools.pairwise(path):
        if agent.id in booking.stopping:
            last, task = tasks[before.task], tasks[booking.task]
            back_s = last.work_s(timing) + budget.way_home_s(last.exit, agent.position)
            out_s = timing.leg(agent.position, task.position).seconds + timing.approach_s(task)
            stops.append(Stop(before.start_s + back_s, booking.start_s - out_s - timing.take_off_s))
    return tuple(stops)


def planned_legs(
    mission: Mission, paths: Paths, stops: Stops | None = None
) -> dict[str, list[PlannedLeg]]:
    """The legs of each agent's path, from its pad to its end, with ways that avoid the fence."""
    tasks, places = {task.id: task for task in mission.tasks}, Places(mission.rules)
    legs = dict[str, list[PlannedLeg]]()

    def way(start: Point, goal: Point) -> tuple[Point, ...]:
        return start, *drawn_way(places, agent, start, goal)

    for agent in mission.agents:
        budget, own = budget_of(agent, mission.rules), legs.setdefault(agent.id, [])
        timing, here, free_s = budget.timing, agent.position, budget.first_climb_s
        ahead = list((stops or {}).get(agent.id, ()))
        for name, start_s in paths[agent.id]:
            task = tasks[name]
            if ahead and ahead[0].arrive_s < start_s:
                stop, pad = ahead.pop(0), agent.position
                metres = timing.landing(here, pad).metres
                own.append(PlannedLeg(way(here, pad), metres, free_s, stop.arrive_s))
                here, free_s = pad, stop.leave_s + timing.take_off_s
            seconds, metres = timing.leg(here, task.position)
            leg = PlannedLeg(
                points=way(here, task.position),
                metres=metres + task.length_m,
                depart_s=free_s,
                arrive_s=free_s + seconds + timing.settling_s(task),
                task=task,
                start_s=start_s,
                end_s=start_s + task.work_s(timing),
            )
            own.append(leg)
            here, free_s = task.exit, leg.end_s
        if own:
            seconds = budget.way_home_s(here, agent.end)
            metres = timing.landing(here, agent.end).metres
            own.append(PlannedLeg(way(here, agent.end or here), metres, free_s, free_s + seconds))
    return legs


def airborne_s(mission: Mission, agent: AgentSpec, legs: Sequence[PlannedLeg]) -> list[float]:
    """How long each of an agent's flights lasts. It waits on the ground for the first task."""
    take_off_s = timing_of(agent, mission.rules).take_off_s
    durations_s, left_s = [], None
    for leg in legs:
        if left_s is None:
            left_s = leg.start_s - (leg.arrive_s - leg.depart_s) - take_off_s
        if leg.task is None:
            durations_s.append(leg.arrive_s - left_s)
            left_s = None
    return durations_s


def flights(
    mission: Mission, paths: Paths, stops: Stops | None = None
) -> dict[str, tuple[float, float]]:
    """For each agent, the metres that it flies and the time when it is at its end."""
    return {
        agent: (
            sum(leg.metres for leg in legs),
            legs[-1].arrive_s if legs else 0.0,
        )
        for agent, legs in planned_legs(mission, paths, stops).items()
    }


def score_of(mission: Mission, paths: Paths, stops: Stops | None = None) -> float:
    """The mission's score. A task that separate groups have both booked pays once."""
    starts_s = dict(sorted(visit for path in paths.values() for visit in path))
    rewards = sum(
        (task.team_size or 1)
        * task.reward
        * math.exp(-task.discount_per_s * (starts_s[task.id] - task.earliest_s))
        for task in mission.tasks
        if task.id in starts_s
    )
    flown = flights(mission, paths, stops).values()
    flying = mission.rules.distance_cost_per_m * sum(metres for metres, _ in flown)
    makespan_s = max((finish_s for _, finish_s in flown), default=0.0)
    return rewards - flying - mission.rules.makespan_cost_per_s * makespan_s
