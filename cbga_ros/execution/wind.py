"""Measures the wind by how the aircraft leans: what its tilt does not turn into speed is drag.

Speed alone would show only a headwind. Drag is taken to grow in step with the speed through the
air, by a factor that each aircraft learns from its own changes of speed. Level vectors are complex
numbers here: east, and north as the imaginary part.
"""

import statistics
from collections import deque
from dataclasses import dataclass

from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.geometry.points import Point

GRAVITY_M_S2 = 9.81
_SPAN_S = 1.0  # of one sample, over which the noise of velocities evens out
_MEAN_SAMPLES = 8  # over which gusts even out
_LEAST_CHANGE_M_S = 1.0  # a smaller change of speed may be a gust's doing, and teaches nothing
_LEAST_SAMPLES, _MOST_SAMPLES = 3, 100  # of the factor: enough for a median, and several legs
_DRAG_PER_S = (0.05, 3.0)  # far beyond any multirotor, on either side


@dataclass(slots=True)
class _Span:
    """How a sample began, and the tilt since then."""

    time_s: float
    position: Point
    velocity_m_s: Point
    resets: int
    lean: complex  # the last one, and when that was
    leant_at_s: float
    lean_s: complex = 0j  # its integral


class WindGauge:
    """`velocity_m_s` is where the air goes, east and north; empty until that is known."""

    def __init__(self) -> None:
        self.velocity_m_s: tuple[float, ...] = ()
        self._span: _Span | None = None
        self._count = 0  # of samples on this flight
        self._mean_velocity_m_s = self._mean_drag_m_s2 = 0j
        self._drags_per_s: deque[float] = deque(maxlen=_MOST_SAMPLES)
        self._drag_per_s = 0.0  # until it is known

    def step(self, aircraft: VehicleState, now_s: float, *, is_aloft: bool) -> bool:
        """Call at each tick. True if there is a new measure. Low down, the wind is another."""
        position, span = aircraft.position, self._span
        if position is None or aircraft.lean is None or not is_aloft:
            self._span = None
            if not aircraft.armed:
                self.velocity_m_s, self._count = (), 0
            return False
        lean = complex(*aircraft.lean)
        if span is not None and span.resets == aircraft.resets:
            span.lean_s += (span.lean + lean) / 2 * (now_s - span.leant_at_s)
            span.lean, span.leant_at_s = lean, now_s
            if now_s - span.time_s < _SPAN_S:
                return False
            self._learn(span, position, aircraft.velocity_m_s, now_s - span.time_s)
        self._span = _Span(now_s, position, aircraft.velocity_m_s, aircraft.resets, lean, now_s)
        return bool(self.velocity_m_s)

    def _learn(self, span: _Span, position: Point, velocity_m_s: Point, span_s: float) -> None:
        """The mean velocity is from positions, as PX4's estimate can be off for seconds on end."""
        mean_m_s = [
            (end - start) / span_s for start, end in zip(span.position, position, strict=True)
        ]
        gain_m_s2 = [
            (end - start) / span_s
            for start, end in zip(span.velocity_m_s, velocity_m_s, strict=True)
        ]
        lean = span.lean_s / span_s
        drag_m_s2 = lean * (GRAVITY_M_S2 + gain_m_s2[2]) - complex(*gain_m_s2[:2])
        # The drag of a climb takes more thrust, of which the tilt turns a part sideways.
        level_m_s = complex(*mean_m_s[:2]) - lean * mean_m_s[2]
        faster_m_s = level_m_s - self._mean_velocity_m_s
        harder_m_s2 = drag_m_s2 - self._mean_drag_m_s2
        if self._count and abs(faster_m_s) > _LEAST_CHANGE_M_S:
            self._learn_drag(faster_m_s, harder_m_s2)
        self._count += 1
        weight = 1 / min(self._count, _MEAN_SAMPLES)
        self._mean_velocity_m_s += weight * faster_m_s
        self._mean_drag_m_s2 += weight * harder_m_s2
        if self._drag_per_s:
            wind_m_s = self._mean_velocity_m_s - self._mean_drag_m_s2 / self._drag_per_s
            self.velocity_m_s = (wind_m_s.real, wind_m_s.imag)

    def _learn_drag(self, faster_m_s: complex, harder_m_s2: complex) -> None:
        """By the median, since a sample in which the wind changed too is far off."""
        drag_per_s = (harder_m_s2 / faster_m_s).real
        if _DRAG_PER_S[0] < drag_per_s < _DRAG_PER_S[1]:
            self._drags_per_s.append(drag_per_s)
        if len(self._drags_per_s) >= _LEAST_SAMPLES:
            self._drag_per_s = statistics.median(self._drags_per_s)
