"""The conditions that a UAV counts on in flight: the mission's rules, in the wind that blows."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import replace

from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.wind import WindGauge
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.energy import Budget, budget_of
from cbga_ros.mission.limits import MAX_SPEED_M_S
from cbga_ros.mission.model import AgentSpec, Wind
from cbga_ros.mission.motion.timing import as_flown
from cbga_ros.swarm.messages import Status

_ALOFT_M = 2.0  # above the ground, beyond its own downwash
# Legs are timed anew once the wind has changed the headway into it by this share, or this much.
_NOTICEABLE_SHARE, _NOTICEABLE_M_S = 0.05, 0.15


class Conditions:
    """The wind is by its own measure, or else by the others'. Until there is one, as forecast."""

    def __init__(self, own: Ownship, places: Places) -> None:
        self.rules = as_flown(places.rules)
        self._own = own
        self._places = places
        self._gauge = WindGauge()
        self._budgets: dict[tuple[AgentSpec, float], Budget] = {}
        own.wind = self.rules.wind

    @property
    def measured_m_s(self) -> tuple[float, ...]:
        """The wind that it tells the others; empty if it has no measure of its own."""
        wind_m_s = self._gauge.velocity_m_s
        return wind_m_s if math.hypot(*wind_m_s) < MAX_SPEED_M_S else ()

    def budget(self, agent: AgentSpec, speed_m_s: float) -> Budget:
        """The budget of a UAV that achieves this speed."""
        budget = self._budgets.get((agent, speed_m_s))
        if budget is None:
            budget = budget_of(replace(agent, speed_m_s=speed_m_s), self.rules)
            self._budgets[agent, speed_m_s] = budget
        return budget

    def follow_the_fence(self) -> None:
        """The airspace has changed."""
        self.rules = replace(self.rules, fence=self._places.rules.fence)
        self._budgets.clear()

    def measure(self, aircraft: VehicleState, now_s: float) -> None:
        """Call at each tick."""
        here, is_aloft = aircraft.position, False
        if aircraft.armed and here is not None and not aircraft.is_overturned:
            is_aloft = abs(here[2] - self._places.ground_m(here, self._own.pad_m)) > _ALOFT_M
        if self._gauge.step(aircraft, now_s, is_aloft=is_aloft) and self.measured_m_s:
            self._count_on(*self.measured_m_s)

    def hear(self, statuses: Iterable[Status]) -> None:
        """The median, so that one aircraft that is badly trimmed misleads nobody."""
        winds_m_s = [status.wind_m_s for status in statuses if status.wind_m_s]
        if winds_m_s and not self.measured_m_s:
            self._count_on(*map(statistics.median, zip(*winds_m_s, strict=True)))

    def _count_on(self, east_m_s: float, north_m_s: float) -> None:
        wind = self.rules.wind
        headway_m_s = self._own.spec.top_speed_m_s - wind.speed_m_s
        noticeable_m_s = max(_NOTICEABLE_SHARE * headway_m_s, _NOTICEABLE_M_S)
        if math.dist(wind.velocity_m_s, (east_m_s, north_m_s)) > noticeable_m_s:
            self._own.wind = Wind.of(east_m_s, north_m_s)
            self.rules = replace(self.rules, wind=self._own.wind)
            self._budgets.clear()
