"""What an aircraft that is under way can spare, beyond its way home."""

import math

from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import moved
from cbga_ros.mission.energy import Budget
from cbga_ros.mission.model import AgentSpec


def spare_s(
    me: AgentSpec, aircraft: VehicleState, budget: Budget, end: Point | None, left_s: float
) -> float:
    """The budget's spare time, for a landing at `end`, or with None where it is.

    It is infinite if there is no way there, since to turn would not help.
    """
    here = aircraft.position
    if left_s == math.inf or here is None:
        return math.inf
    east_m_s, north_m_s, _ = aircraft.velocity_m_s
    stop_s = math.hypot(east_m_s, north_m_s) / me.acceleration_m_s2
    stop = moved(here, (east_m_s, north_m_s, 0.0), stop_s / 2)
    from_here_s, from_stop_s = (budget.spare_s(left_s, place, end) for place in (here, stop))
    if from_here_s == -math.inf:
        return math.inf
    if end is None or from_stop_s == -math.inf:
        return from_here_s - stop_s
    # Flying away from home, it must first stop, and then come back from there.
    return from_stop_s - stop_s if from_stop_s < from_here_s else from_here_s
