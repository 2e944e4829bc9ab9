"""The speed from which a UAV stops within a distance."""

import math

from cbga_ros.mission.model import AgentSpec

BRAKING_SHARE = 0.7  # of the aircraft's acceleration; the rest is for latency and wind


class Braking:
    """How to stop: evenly at first, and over the last metres in proportion to what is left."""

    def __init__(self, rate_m_s2: float, approach_per_s: float) -> None:
        self._rate_m_s2, self._approach_per_s = rate_m_s2, approach_per_s
        self._linear_m = rate_m_s2 / (approach_per_s * approach_per_s)

    @classmethod
    def at_a_goal(cls, agent: AgentSpec) -> "Braking":
        """The braking for a stop that was foreseen."""
        return cls(BRAKING_SHARE * agent.acceleration_m_s2, 1.1)

    @classmethod
    def for_safety(cls, agent: AgentSpec) -> "Braking":
        """The braking for a wall or a neighbour. It is gentler, since that stop must not fail."""
        return cls(2.0 * min(agent.acceleration_m_s2 / AgentSpec.acceleration_m_s2, 1.0), 0.8)

    def speed_m_s(self, distance_m: float) -> float:
        """The speed from which the UAV stops within this distance. Negative once it is past."""
        if distance_m <= self._linear_m:
            return self._approach_per_s * distance_m
        return math.sqrt(self._rate_m_s2 * (2 * distance_m - self._linear_m))

    def distance_m(self, speed_m_s: float) -> float:
        """The inverse of `speed_m_s`."""
        if speed_m_s <= self._approach_per_s * self._linear_m:
            return speed_m_s / self._approach_per_s
        return speed_m_s * speed_m_s / (2 * self._rate_m_s2) + self._linear_m / 2
