"""How long the battery will last, from how fast it has been draining."""

import math
from collections import deque

from cbga_ros.autopilot.interface import VehicleState

_SETTLING_S = 90.0  # a pack's reading sags after take-off, so until then a fall must be steady
_LONG_SAMPLES = 60  # a minute, over which the steps of a reading even out
_SHORT_SAMPLES = 20  # enough to show that a fall has ended
# A fall is steady if three spans in a row each lose this much, and about alike. Sag dies away.
_SPANS_SAMPLES = (4, 10)
_LEAST_FALL = 0.02  # two steps of a reading in whole per cent
_ALIKE = 0.6  # the slowest span, as a share of the fastest
# PX4's simulated battery has no current sensor, falls at nearly this rate, and stops at half.
_SIMULATED_PER_S, _SIMULATED_FLOOR = 0.018, 0.48
_FULL = 0.9  # few packs read more


class BatteryGauge:
    """Turns PX4's remaining fraction into seconds of flight before the reserve.

    It never counts on more than the mission states for one charge.
    """

    def __init__(self, reserve_fraction: float, stated_s: float = math.inf) -> None:
        self._reserve_fraction, self._stated_s = reserve_fraction, stated_s
        self._samples: deque[tuple[float, float]] = deque(maxlen=_LONG_SAMPLES)
        self._armed_at_s = math.inf
        self._given_s = [stated_s, stated_s]  # by the last two batteries, as if they had been full
        self.share = 1.0  # of a full charge's flight: now on the ground, or else when it armed
        self.seconds_left = math.inf

    @property
    def full_s(self) -> float:
        """What to expect of a full battery. One poor pack says nothing of the next."""
        return max(self._given_s)

    def sample(self, state: VehicleState, now_s: float) -> None:
        """Call about once a second."""
        fraction, reserve = state.battery_fraction, self._reserve_fraction
        is_spent = state.battery_low or (fraction is not None and fraction <= reserve)
        if self._armed_at_s == math.inf or not state.armed:
            self.share = 0.0 if is_spent else self._share_of(fraction)
            self._samples.clear()
            self._armed_at_s = now_s if state.armed else math.inf
            if state.armed:
                self._given_s = [self._given_s[1], self._stated_s]
        self.seconds_left = 0.0 if is_spent else math.inf
        if is_spent or not state.armed:
            return
        flown_s, share = now_s - self._armed_at_s, max(self.share, 0.01)
        self.seconds_left = self._stated_s * share - flown_s
        if fraction is not None:
            self._samples.append((now_s, fraction))
            if (per_s := self._drain_per_s(state.battery_is_metered, now_s)) > 0:
                self.seconds_left = min(self.seconds_left, (fraction - reserve) / per_s)
        self._given_s[1] = (flown_s + self.seconds_left) / share

    def _share_of(self, fraction: float | None) -> float:
        if fraction is None or fraction >= _FULL:
            return 1.0
        return (fraction - self._reserve_fraction) / (1 - self._reserve_fraction)

    def _drain_per_s(self, is_metered: bool, now_s: float) -> float:
        steady_per_s = max(map(self._steady_per_s, _SPANS_SAMPLES))
        if now_s - self._armed_at_s >= _SETTLING_S and len(self._samples) > _SHORT_SAMPLES:
            # The lesser rate, so that one step in the reading is not taken for a trend.
            return max(steady_per_s, min(self._per_s(0, -1), self._per_s(-_SHORT_SAMPLES, -1)))
        may_be_simulated = not is_metered and self._samples[-1][1] > _SIMULATED_FLOOR
        return 0.0 if may_be_simulated and steady_per_s < _SIMULATED_PER_S else steady_per_s

    def _steady_per_s(self, span: int) -> float:
        if len(self._samples) <= 3 * span:
            return 0.0
        rates = [self._per_s(-1 - span * (k + 1), -1 - span * k) for k in range(3)]
        is_steady = min(rates) * span >= _LEAST_FALL and min(rates) >= _ALIKE * max(rates)
        return sum(rates) / 3 if is_steady else 0.0

    def _per_s(self, first: int, last: int) -> float:
        (then_s, before), (now_s, after) = self._samples[first], self._samples[last]
        return (before - after) / (now_s - then_s)
