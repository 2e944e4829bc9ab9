"""How long the battery will last, from how fast it has been draining."""

import math
from collections import deque

from cbga_ros.autopilot.interface import VehicleState

# A pack's reading sags after take-off, and PX4's simulated one halves in its first minute.
_SETTLING_S = 90.0
_LONG_SAMPLES = 60
_SHORT_SAMPLES = 20


class BatteryGauge:
    """Turns PX4's remaining fraction into seconds of flight before the reserve."""

    def __init__(self, reserve_fraction: float) -> None:
        self._reserve_fraction = reserve_fraction
        self._samples: deque[tuple[float, float]] = deque(maxlen=_LONG_SAMPLES)
        self._armed_at_s = math.inf
        self.seconds_left = math.inf

    def sample(self, state: VehicleState, now_s: float) -> None:
        """Call about once a second."""
        fraction = state.battery_fraction
        if state.battery_low or (fraction is not None and fraction <= self._reserve_fraction):
            self.seconds_left = 0.0
            return
        self.seconds_left = math.inf
        if not state.armed:
            self._samples.clear()
            self._armed_at_s = math.inf
        elif fraction is not None:
            self._armed_at_s = min(self._armed_at_s, now_s)
            self._samples.append((now_s, fraction))
            if now_s - self._armed_at_s >= _SETTLING_S and len(self._samples) > _SHORT_SAMPLES:
                # The lesser rate, so that one step in the reading is not taken for a trend.
                per_s = min(self._drain_since(0), self._drain_since(-_SHORT_SAMPLES))
                if per_s > 0:
                    self.seconds_left = (fraction - self._reserve_fraction) / per_s

    def _drain_since(self, index: int) -> float:
        (then_s, before), (now_s, after) = self._samples[index], self._samples[-1]
        return (before - after) / (now_s - then_s)
