"""The one energy budget, which `check`, the planner, the forecast and the turn for home all ask.

Energy is counted in seconds of a UAV's `battery`: of calm flight, at its `speed` or slower.
"""

import functools
import math
from dataclasses import replace

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import AgentSpec, Rules
from cbga_ros.mission.motion.timing import Timing, timing_of

# A multirotor at its top speed needs about this much more power than in a hover.
DRAG_POWER = 0.3
# By momentum theory, twice the speed of its downwash. A climb of this many metres costs a second.
LIFT_M_PER_S = 12.0
# Of the reserve. To land on ground that nobody has chosen is the greater risk.
_LENT_SHARE = 0.4

# Fitted to flights: see docs/energy.md.
_TAKE_OFF_TURN_S = 7.0  # until the UAV before it has climbed, and left the air over the pads
LANDING_TURN_S = 12.0  # until the UAV before it has sunk from its approach to the ground
_TURN_MARGIN_S = 3.0  # by which a way home may be mistimed, and the monitor looks once a second
_PLAN_MARGIN_S = 4.0  # a plan keeps this much more, so that a small delay cuts no task short
# UAVs hold each other up even where their pads are apart. Each of these is times the root of
# their number: the plan's margin for the way out, and the wait to land.
_CROWD_OUT_S, _CROWD_HOME_S = 3.0, 5.0


def load(agent: AgentSpec, airspeed_m_s: float) -> float:
    """The seconds of its battery that one second of level flight takes."""
    power = 1 + DRAG_POWER * (airspeed_m_s / agent.top_speed_m_s) ** 2
    stated = 1 + DRAG_POWER * (agent.cruise_m_s / agent.top_speed_m_s) ** 2
    return max(power / stated, 1.0)


def with_own_reserve(agent: AgentSpec, reserve: float, rules: Rules) -> AgentSpec:
    """The agent, with the battery by which the mission's reserve comes to one of its own."""
    if reserve == rules.reserve or agent.battery_s == math.inf:
        return agent
    battery_s = agent.battery_s * (1 - reserve) / (1 - rules.reserve)
    return replace(agent, battery_s=max(battery_s, 1.0))


class Budget:
    """What one UAV can afford, by a mission's reserve and in its wind."""

    def __init__(self, agent: AgentSpec, rules: Rules) -> None:
        self.timing: Timing = timing_of(agent, rules)
        into_the_wind_m_s = min(agent.cruise_m_s + rules.wind.speed_m_s, agent.top_speed_m_s)
        # Each second is priced as if it were flown into the wind, so no plan depends on the order.
        self.worst_load = load(agent, into_the_wind_m_s) if rules.wind.speed_m_s else 1.0
        self._usable_share = 1 - rules.reserve
        is_flown = rules.leg_margin_s is None  # ideal legs have no traffic and no error
        # When it climbs, if the whole fleet sets out at once.
        self.first_climb_s = self.timing.take_off_s
        self.first_climb_s += _TAKE_OFF_TURN_S * agent.take_off_turns * is_flown
        crowding = math.sqrt(agent.crowd)
        pad_wait_s = LANDING_TURN_S * agent.landing_turns + _CROWD_HOME_S * crowding
        self._pad_wait_s = pad_wait_s * is_flown
        self.turn_margin_s = _TURN_MARGIN_S * is_flown
        delay_s = max(_PLAN_MARGIN_S, _CROWD_OUT_S * crowding)
        self.plan_margin_s = self.turn_margin_s + delay_s * is_flown

    def flight_s(self, battery_s: float) -> float:
        """How long a full battery of that size keeps it in the air, until the reserve."""
        return battery_s * self._usable_share / self.worst_load

    def lent_s(self, battery_s: float) -> float:
        """What the reserve lends for a wait at a pad that an aircraft with no node has taken."""
        if battery_s == math.inf:
            return 0.0
        return battery_s * (1 - self._usable_share) * _LENT_SHARE / self.worst_load

    def pad_wait_s(self, end: Point | None) -> float:
        """The longest wait for its turn to land there. With None it lands where it is."""
        return 0.0 if end is None else self._pad_wait_s

    def way_home_s(self, place: Point, end: Point | None) -> float:
        """From rest there until it has landed, with the wait for its turn."""
        landing_s: float = self.timing.landing(place, end).seconds
        return landing_s + self.pad_wait_s(end)

    def spare_s(self, left_s: float, place: Point, end: Point | None) -> float:
        """Of the time that it has left, what the way home does not need. At 0 it must turn."""
        if left_s == math.inf:
            return math.inf
        return left_s - self.way_home_s(place, end) - self.turn_margin_s


budget_of = functools.lru_cache(maxsize=4096)(Budget)
