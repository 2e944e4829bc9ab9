"""Measures the wind by how the aircraft leans, since in steady flight its tilt balances its drag.

Speed would show only a headwind. Drag is taken to grow in step with the speed through the air, by
a factor that each aircraft learns from its own changes of speed.
"""

import math
from collections import deque
from typing import NamedTuple

from cbga_ros.autopilot.interface import VehicleState

GRAVITY_M_S2 = 9.81
_STEADY_M_S2 = 0.4  # with more, one glimpse of the tilt says little about a whole second
_MEAN_SAMPLES = 8  # over which gusts even out
_LEAST_CONTRAST_M2_S2 = 10.0  # of its speeds; with less, the factor is mostly noise
_DRAG_PER_S = (0.05, 3.0)  # far beyond any multirotor, on either side


class _Sample(NamedTuple):
    """Level vectors are complex numbers: east, and north as the imaginary part."""

    time_s: float
    place_m: complex
    up_m: float
    lean: complex


class WindGauge:
    """`velocity_m_s` is where the air goes, east and north; empty until that is known."""

    def __init__(self) -> None:
        self.velocity_m_s: tuple[float, ...] = ()
        self._samples: deque[_Sample] = deque(maxlen=3)
        self._resets = 0
        self._count = 0  # of steady samples on this flight
        self._mean_velocity_m_s = self._mean_drag_m_s2 = 0j
        # The sums of a regression of drag on velocity, each taken about its recent mean.
        self._contrast_m2_s2 = self._response_m2_s3 = 0.0

    def sample(self, aircraft: VehicleState, now_s: float, *, is_aloft: bool) -> None:
        """Call about once a second. Near the ground the wind is not that of the flight."""
        if not aircraft.armed:
            self.velocity_m_s, self._count = (), 0
        position, lean = aircraft.position, aircraft.lean
        if position is None or lean is None or not is_aloft or aircraft.resets != self._resets:
            self._samples.clear()
            self._resets = aircraft.resets
            return
        self._samples.append(_Sample(now_s, complex(*position[:2]), position[2], complex(*lean)))
        if len(self._samples) == self._samples.maxlen:
            self._learn(*self._samples)

    def _learn(self, before: _Sample, sample: _Sample, after: _Sample) -> None:
        """From positions, as PX4's estimate of the velocity can be off for seconds on end."""
        first_s, second_s = sample.time_s - before.time_s, after.time_s - sample.time_s
        entry_m_s = (sample.place_m - before.place_m) / first_s
        exit_m_s = (after.place_m - sample.place_m) / second_s
        climbs_m_s = (sample.up_m - before.up_m) / first_s, (after.up_m - sample.up_m) / second_s
        between_s = (first_s + second_s) / 2
        acceleration_m_s2 = (exit_m_s - entry_m_s) / between_s
        rising_m_s2 = (climbs_m_s[1] - climbs_m_s[0]) / between_s
        if math.hypot(abs(acceleration_m_s2), rising_m_s2) > _STEADY_M_S2:
            return
        # In a climb the thrust also overcomes the drag of that, by a factor that must be known.
        climb_m_s = sum(climbs_m_s) / 2
        lift_m_s2 = GRAVITY_M_S2 + rising_m_s2 + (self._drag_per_s() or 0.0) * climb_m_s
        self._add((entry_m_s + exit_m_s) / 2, sample.lean * lift_m_s2 - acceleration_m_s2)

    def _add(self, velocity_m_s: complex, drag_m_s2: complex) -> None:
        faster_m_s, harder_m_s2 = (
            velocity_m_s - self._mean_velocity_m_s,
            drag_m_s2 - self._mean_drag_m_s2,
        )
        if self._count:
            self._contrast_m2_s2 += abs(faster_m_s) ** 2
            self._response_m2_s3 += (harder_m_s2 * faster_m_s.conjugate()).real
        self._count += 1
        weight = 1 / min(self._count, _MEAN_SAMPLES)
        self._mean_velocity_m_s += weight * faster_m_s
        self._mean_drag_m_s2 += weight * harder_m_s2
        if drag_per_s := self._drag_per_s():
            wind_m_s = self._mean_velocity_m_s - self._mean_drag_m_s2 / drag_per_s
            self.velocity_m_s = (wind_m_s.real, wind_m_s.imag)

    def _drag_per_s(self) -> float | None:
        if self._contrast_m2_s2 < _LEAST_CONTRAST_M2_S2:
            return None
        drag_per_s = self._response_m2_s3 / self._contrast_m2_s2
        return drag_per_s if _DRAG_PER_S[0] < drag_per_s < _DRAG_PER_S[1] else None
