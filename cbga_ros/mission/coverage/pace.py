"""Roughly how long lines take, on the mission's ground and in its wind."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cbga_ros.geometry.arrays import Array
from cbga_ros.mission.coverage.site import Line
from cbga_ros.mission.model import AgentSpec, Wind
from cbga_ros.mission.motion.braking import BRAKING_SHARE
from cbga_ros.mission.motion.wind import ground_speed_m_s
from cbga_ros.mission.terrain.grid import Terrain

_LEAST_HEADWAY_M_S = 1.0  # whatever flies in a wind is faster than it
_SAMPLES = 32  # of the ground under a line, which show a slope though not every bump


def stop_s(speed_m_s: float) -> float:
    """What a usual aircraft loses by coming to rest from that speed, and setting off again."""
    return speed_m_s / (2 * AgentSpec.acceleration_m_s2) * (1 + 1 / BRAKING_SHARE)


@dataclass(frozen=True)
class Pace:
    """That of a usual aircraft, since the lines must be the same whatever the fleet."""

    speed_m_s: float
    terrain: Terrain | None
    wind: Wind

    def seconds(self, lines: Sequence[Line]) -> float:
        """For all the lines, each with a stop. It is the mean of their two directions."""
        runs = [run for line in lines for run in itertools.pairwise(line) if run[0] != run[1]]
        if not runs:
            return 0.0
        starts, ends = np.array(runs).transpose(1, 2, 0)
        straight_s = (self._straight_s(starts, ends) + self._straight_s(ends, starts)) / 2
        ways = (ends - starts) / np.hypot(*(ends - starts))
        is_corner = (starts[:, 1:] == ends[:, :-1]).all(axis=0)
        turns = (1 - (ways[:, 1:] * ways[:, :-1]).sum(axis=0))[is_corner] / 2  # 1 is a turn back
        return round(straight_s + (len(lines) + float(turns.sum())) * stop_s(self.speed_m_s), 1)

    def _straight_s(self, starts: Array, ends: Array) -> float:
        lengths_m = np.hypot(*(ends - starts))
        airspeed_m_s = max(AgentSpec.top_speed_m_s, self.speed_m_s)
        airspeed_m_s = max(airspeed_m_s, self.wind.speed_m_s + _LEAST_HEADWAY_M_S)
        held_m_s = ground_speed_m_s(airspeed_m_s, self.wind, *((ends - starts) / lengths_m))
        level_s = lengths_m / np.minimum(held_m_s, self.speed_m_s)
        if self.terrain is None:
            return float(level_s.sum())
        places = np.linspace(starts, ends, _SAMPLES + 1)
        rises_m = np.diff(self.terrain.heights_m(places[:, 0], places[:, 1]), axis=0)
        vertical_s = np.maximum(rises_m / AgentSpec.climb_m_s, -rises_m / AgentSpec.descent_m_s)
        return float(np.maximum(vertical_s, level_s / _SAMPLES).sum())
