"""How long an area's passes may be, so that the fleet's batteries can fly them."""

import math
from collections.abc import Sequence

import numpy as np

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.mission.coverage.pace import Pace
from cbga_ros.mission.coverage.site import Line, length_m
from cbga_ros.mission.energy import budget_of
from cbga_ros.mission.model import CALM, AgentSpec, Rules
from cbga_ros.mission.motion.wind import can_fly_in

_PASSES_PER_BATTERY = 3  # so that a stop can fall about where the battery ends
_FARTHEST_SHARE = 0.8  # of what a battery flies there. A pass may be slower than the whole tour
_PLACES = 8  # along the tour, to which the way there and back is timed


def longest_pass_m(
    runs: Sequence[Line],
    height_m: float,
    most_m_s: float,
    agents: Sequence[AgentSpec],
    rules: Rules,
) -> float:
    """A battery flies a few such passes of the usual ground, and one of the farthest.

    That holds for each kind of UAV that gets to all of the area. It is 0 if none does, and infinite
    if no battery is stated.
    """
    limited = [a for a in agents if a.battery_s < math.inf and can_fly_in(rules.wind, a)]
    if not (limited and runs):
        return math.inf
    ground = rules.terrain
    corners = [(e, n, height_m) for run in runs for e, n in run]
    # Of those that are alike, the one with the longest way stands for all.
    limited.sort(key=lambda agent: ground_distance_m(agent.position, corners[0]))
    lengths_m = []
    for agent in {(a.battery_s, a.cruise_m_s, a.top_speed_m_s): a for a in limited}.values():
        farthest = max(corners, key=lambda corner: ground_distance_m(agent.position, corner))
        places = [farthest, *corners[:: math.ceil(len(corners) / _PLACES)]]
        if ground:
            places = [(e, n, up_m + ground.height_m(e, n)) for e, n, up_m in places]
        speed_m_s = min(most_m_s, agent.cruise_m_s, agent.top_speed_m_s - rules.wind.speed_m_s)
        sweep_m_s = sum(map(length_m, runs)) / max(Pace(speed_m_s, ground, CALM).seconds(runs), 1)
        reaches_m = [sweep_m_s * work_s for work_s in _works_s(agent, places, rules)]
        if reaches_m and min(reaches_m) > 0:
            usual_m = float(np.median(reaches_m)) / _PASSES_PER_BATTERY
            lengths_m.append(min(usual_m, _FARTHEST_SHARE * min(reaches_m)))
    return round(min(lengths_m, default=0.0), -1)


def _works_s(agent: AgentSpec, places: Sequence[Point], rules: Rules) -> list[float]:
    """What a battery leaves for work at each of the places to which there is a way."""
    budget = budget_of(agent, rules)
    ways_s = budget.timing.legs([agent.position], places).seconds[0]
    ways_s = ways_s + budget.timing.landings(places, agent.end).seconds
    at_the_pad_s = budget.first_climb_s + budget.pad_wait_s(agent.end) + budget.plan_margin_s
    works_s = budget.flight_s(agent.battery_s) - at_the_pad_s - ways_s
    return list(works_s[np.isfinite(works_s)])
