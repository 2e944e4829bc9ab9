"""Where a plan may not hold in the air: windows with little slack, and legs that are too quick."""

import math
from dataclasses import replace

from cbga_ros.mission.airspace.contests import rivals_of
from cbga_ros.mission.model import Mission
from cbga_ros.mission.motion.timing import as_flown
from cbga_ros.results.legs import planned_legs
from cbga_ros.results.plan import Paths, Stops, Visit

LITTLE_SLACK_S = 6.0
_NOTICEABLE_S = 1.0


def slacks_s(mission: Mission, paths: Paths, stops: Stops | None = None) -> dict[str, float]:
    """For each planned task with a window that closes: by how much it may be held up."""
    legs = [leg for own in planned_legs(mission, paths, stops).values() for leg in own]
    work = [(leg.task, leg) for leg in legs if leg.task]
    ends_s = {task.id: leg.end_s for task, leg in work}
    rivals, slacks = rivals_of(mission.tasks, mission.rules), dict[str, float]()
    for task, leg in work:
        if task.latest_s < math.inf:
            before_s = (ends_s.get(n, math.inf) for n in (*task.after, *rivals.get(task.id, ())))
            ready_s = max([leg.arrive_s, *(end_s for end_s in before_s if end_s <= leg.start_s)])
            if leg.start_s > task.earliest_s:
                ready_s = max(ready_s, leg.start_s)
            slacks[task.id] = min(slacks.get(task.id, math.inf), max(task.latest_s - ready_s, 0.0))
    return slacks


def optimism(mission: Mission, paths: Paths | None = None) -> str:
    """How a stated `leg_margin` promises more than the aircraft can fly; empty if it does not.

    With no paths, each task goes to the first agent that could take it.
    """
    if mission.rules.leg_margin_s is None:
        return ""
    mission = mission.in_parts
    paths = paths or _any_paths(mission)
    flown = planned_legs(replace(mission, rules=as_flown(mission.rules)), paths)
    shortfalls = []
    for uav, legs in planned_legs(mission, paths).items():
        for k, (leg, real) in enumerate(zip(legs, flown[uav], strict=True)):
            planned_s = leg.arrive_s - leg.depart_s
            needed_s = real.arrive_s - (real.depart_s if k else 0.0)
            goal = leg.task.id if leg.task else "its landing"
            if needed_s < math.inf:
                shortfalls.append((needed_s - planned_s, uav, goal, planned_s, needed_s))
    lack_s, uav, goal, planned_s, needed_s = max(shortfalls, default=(0.0, "", "", 0.0, 0.0))
    if lack_s < _NOTICEABLE_S:
        return ""
    return (
        f"flight.leg_margin: legs are planned faster than the aircraft can fly: {uav} gets "
        f"{planned_s:.0f} s for the way to {goal}, and needs {needed_s:.0f} s; "
        "remove leg_margin before you fly"
    )


def _any_paths(mission: Mission) -> Paths:
    paths: dict[str, tuple[Visit, ...]] = {agent.id: () for agent in mission.agents}
    for task in mission.tasks:
        if agent := next(filter(task.admits, mission.agents), None):
            paths[agent.id] += (Visit(task.id, 0.0),)
    return paths
