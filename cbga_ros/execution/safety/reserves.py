"""Whether the time that a UAV has left is needed for its way home."""

import math

from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.lookahead.sorties import TURN_MARGIN_S
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import moved
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.motion.timing import timing_at

# Flying away from home, it covers its stopping distance at half its speed, and then back again.
_TURN_COST = 3


def must_turn(
    me: AgentSpec,
    aircraft: VehicleState,
    places: Places,
    *,
    speed_m_s: float,
    end: Point | None,
    left_s: float,
) -> bool:
    """Whether it has no more than the time to land at `end`, or with None where it is."""
    here = aircraft.position
    if left_s == math.inf or here is None:
        return False
    timing = timing_at(me, speed_m_s, places)
    east_m_s, north_m_s, _ = aircraft.velocity_m_s
    stop_s = math.hypot(east_m_s, north_m_s) / me.acceleration_m_s2
    stop = moved(here, (east_m_s, north_m_s, 0.0), stop_s / 2)
    from_here_s: float = timing.landing(here, end).seconds
    from_stop_s: float = timing.landing(stop, end).seconds
    if end is None or from_stop_s == math.inf:  # it stops, and need not come back
        way_s = from_here_s + stop_s
    else:
        way_s = from_here_s + _TURN_COST * max(from_stop_s - from_here_s, 0.0)
    return way_s < math.inf and left_s <= way_s + TURN_MARGIN_S
