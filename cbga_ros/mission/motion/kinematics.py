"""Speeds and times along a line with corners.

The functions that take `least` work on single numbers with `min`, and on arrays with NumPy's.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from cbga_ros.mission.model import CALM, AgentSpec, Wind
from cbga_ros.mission.model.agent import TOP_SPEED_SHARE
from cbga_ros.mission.motion.braking import BRAKING_SHARE
from cbga_ros.mission.motion.wind import ground_speed_m_s

Number = Any  # a float, or an array of them
Vector = tuple[Number, Number, Number]
Least = Callable[[Number, Number], Number]

_CORNER_CUT_M = 0.7  # by which a UAV may miss a corner
_DRAG_S = 0.8  # lost in reaching the top speed, where drag leaves little thrust to spare
_TINY = 1e-9


class SpeedProfile:
    """The quickest way along straight runs, from rest to rest."""

    def __init__(
        self,
        runs: Sequence[Vector],
        speed_m_s: float,
        agent: AgentSpec,
        least: Least = min,
        *,
        wind: Wind = CALM,
    ) -> None:
        self._least, self._acceleration_m_s2 = least, agent.acceleration_m_s2
        self._braking_m_s2 = BRAKING_SHARE * agent.acceleration_m_s2
        self.lengths_m = [(e * e + n * n + u * u) ** 0.5 + _TINY for e, n, u in runs]
        self._tops_m_s = []
        self._utmost_m_s = []  # over the ground, with no thrust to spare
        for (east_m, north_m, up_m), length_m in zip(runs, self.lengths_m, strict=True):
            vertical_m_s = (up_m > 0) * agent.climb_m_s + (up_m <= 0) * agent.descent_m_s
            top_m_s = least(speed_m_s, vertical_m_s * length_m / (abs(up_m) + 1e-18))
            utmost_m_s = agent.top_speed_m_s
            if wind.speed_m_s:
                direction = east_m / length_m, north_m / length_m
                held_m_s = ground_speed_m_s(TOP_SPEED_SHARE * utmost_m_s, wind, *direction)
                top_m_s, utmost_m_s = least(top_m_s, held_m_s), held_m_s / TOP_SPEED_SHARE
            self._tops_m_s.append(top_m_s)
            self._utmost_m_s.append(utmost_m_s)
        # For the end of each run: the most speed, and how far before it the turn begins.
        self.ends_m_s: list[Number] = [0.0] * len(runs)
        self.turns_m: list[Number] = [0.0] * len(runs)
        for k in reversed(range(len(runs) - 1)):
            self._plan_corner(k, runs[k], runs[k + 1])

    def seconds(self) -> Number:
        """The time that the whole way takes."""
        least, up, down = self._least, self._acceleration_m_s2, self._braking_m_s2
        total_s, entry = 0.0, 0.0
        runs = zip(self.lengths_m, self._tops_m_s, self._utmost_m_s, self.ends_m_s, strict=True)
        for length_m, top, utmost, limit in runs:
            end = least(limit, (entry**2 + 2 * up * length_m) ** 0.5)
            squared = (2 * up * down * length_m + down * entry**2 + up * end**2) / (up + down)
            peak = least(top, squared**0.5)
            lost_m = (peak - entry) ** 2 / (2 * up) + (peak - end) ** 2 / (2 * down)
            drag_s = _DRAG_S * (peak**4 - entry**4) / utmost**4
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
