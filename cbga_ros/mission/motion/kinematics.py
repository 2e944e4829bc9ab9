"""Speeds and times along a line with corners.

The functions that take `least` work on single numbers with `min`, and on arrays with NumPy's.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from cbga_ros.mission.model import AgentSpec

Number = Any  # a float, or an array of them
Vector = tuple[Number, Number, Number]
Least = Callable[[Number, Number], Number]

BRAKING_SHARE = 0.7  # of the aircraft's acceleration; the rest is for latency and wind
_CORNER_CUT_M = 0.7  # by which a UAV may miss a corner
_DRAG_S = 0.8  # lost in reaching the top speed, where drag leaves little thrust to spare
_TINY = 1e-9


class Braking(NamedTuple):
    """How to stop: evenly at first, and over the last metres in proportion to what is left."""

    rate_m_s2: float
    approach_per_s: float

    @classmethod
    def at_a_goal(cls, agent: AgentSpec) -> "Braking":
        """For a stop that was foreseen."""
        return cls(BRAKING_SHARE * agent.acceleration_m_s2, 1.1)

    @classmethod
    def for_safety(cls, agent: AgentSpec) -> "Braking":
        """Gentler, since a stop at a wall or a neighbour must not fail."""
        return cls(2.0 * min(agent.acceleration_m_s2 / AgentSpec.acceleration_m_s2, 1.0), 0.8)

    def speed_m_s(self, distance_m: float) -> float:
        """The speed from which the UAV stops within this distance. Negative once it is past."""
        linear_m = self.rate_m_s2 / self.approach_per_s**2
        if distance_m <= linear_m:
            return self.approach_per_s * distance_m
        return math.sqrt(self.rate_m_s2 * (2 * distance_m - linear_m))

    def distance_m(self, speed_m_s: float) -> float:
        """The inverse of `speed_m_s`."""
        linear_m = self.rate_m_s2 / self.approach_per_s**2
        if speed_m_s <= self.approach_per_s * linear_m:
            return speed_m_s / self.approach_per_s
        return speed_m_s**2 / (2 * self.rate_m_s2) + linear_m / 2


class SpeedProfile:
    """The quickest way along straight runs, from rest to rest."""

    def __init__(
        self, runs: Sequence[Vector], speed_m_s: float, agent: AgentSpec, least: Least = min
    ) -> None:
        self._least, self._acceleration_m_s2 = least, agent.acceleration_m_s2
        self._top_speed_m_s = agent.top_speed_m_s
        self._braking_m_s2 = BRAKING_SHARE * agent.acceleration_m_s2
        self.lengths_m = [(e * e + n * n + u * u) ** 0.5 + _TINY for e, n, u in runs]
        self._tops_m_s = []
        for (_, _, up_m), length_m in zip(runs, self.lengths_m, strict=True):
            vertical_m_s = (up_m > 0) * agent.climb_m_s + (up_m <= 0) * agent.descent_m_s
            self._tops_m_s.append(least(speed_m_s, vertical_m_s * length_m / (abs(up_m) + 1e-18)))
        # For the end of each run: the most speed, and how far before it the turn begins.
        self.ends_m_s: list[Number] = [0.0] * len(runs)
        self.turns_m: list[Number] = [0.0] * len(runs)
        for k in reversed(range(len(runs) - 1)):
            self._plan_corner(k, runs[k], runs[k + 1])

    def seconds(self) -> Number:
        """For the whole way."""
        least, up, down = self._least, self._acceleration_m_s2, self._braking_m_s2
        total_s, entry = 0.0, 0.0
        for length_m, top, limit in zip(self.lengths_m, self._tops_m_s, self.ends_m_s, strict=True):
            end = least(limit, (entry**2 + 2 * up * length_m) ** 0.5)
            squared = (2 * up * down * length_m + down * entry**2 + up * end**2) / (up + down)
            peak = least(top, squared**0.5)
            lost_m = (peak - entry) ** 2 / (2 * up) + (peak - end) ** 2 / (2 * down)
            drag_s = _DRAG_S * (peak**4 - entry**4) / self._top_speed_m_s**4
            total_s, entry = total_s + (length_m + lost_m) / peak + drag_s, end
        return total_s

    def _plan_corner(self, k: int, before: Vector, after: Vector) -> None:
        """The turn is a parabola at the braking rate, which must fit into half of each run."""
        least, rate_m_s2 = self._least, self._braking_m_s2
        first_m, second_m = self.lengths_m[k : k + 2]
        cosine = sum(a * b for a, b in zip(before, after, strict=True)) / (first_m * second_m)
        half_sine = abs((1 - cosine) / 2) ** 0.5 + _TINY
        limits_m_s = (
            (2 * rate_m_s2 * _CORNER_CUT_M) ** 0.5 / half_sine,
            (rate_m_s2 * least(first_m, second_m) / (2 * half_sine)) ** 0.5,
            (self.ends_m_s[k + 1] ** 2 + 2 * rate_m_s2 * second_m) ** 0.5,
            *self._tops_m_s[k : k + 2],
        )
        self.ends_m_s[k] = functools.reduce(least, limits_m_s)
        self.turns_m[k] = self.ends_m_s[k] ** 2 * half_sine / rate_m_s2
