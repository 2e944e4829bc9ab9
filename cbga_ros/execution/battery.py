"""How long the battery will last: by what the mission states, and by how it has been draining."""

import math
from collections import deque

from cbga_ros.autopilot.interface import LEAST_LOW_BATTERY, VehicleState
from cbga_ros.mission.energy import LIFT_M_PER_S, load
from cbga_ros.mission.model import AgentSpec, Wind
from cbga_ros.mission.motion.wind import airspeed_m_s

_SETTLING_S = 90.0  # a pack's reading sags after take-off, so until then a fall must be steady
_LONG_SAMPLES = 60  # a minute, over which the steps of a reading even out
_SHORT_SAMPLES = 20  # enough to show that a fall has ended
# A fall is steady if three spans in a row each lose this much, and about alike. Sag dies away.
_SPANS_SAMPLES = (4, 10)
_LEAST_FALL = 0.02  # two steps of a reading in whole per cent
_ALIKE = 0.6  # the slowest span, as a share of the fastest
# PX4's stock simulated battery has no current sensor, loses 1/60 a second, and stops at half.
_SIMULATED_PER_S, _SIMULATED_FLOOR = (0.0125, 0.018), 0.48
_FULL = 0.9  # few packs read more


class BatteryGauge:
    """Counts the energy above the reserve, in seconds of calm flight.

    It is the lesser of what the mission states, less the work done, and of what the reading gives.
    """

    def __init__(self, agent: AgentSpec, reserve: float) -> None:
        self._agent, self._reserve = agent, reserve
        self._stated_s = agent.battery_s * (1 - reserve) if reserve < 1 else 0.0
        self._samples: deque[tuple[float, float]] = deque(maxlen=_LONG_SAMPLES)  # work and charge
        self._armed_at_s = math.inf
        self._sampled_at_s = 0.0
        self._level_work_s = 0.0  # on this flight, apart from the climb
        self._take_off_m = 0.0
        self._kept_share = 1.0  # what the last flight left of the battery that is still in
        self._given_s = [self._stated_s] * 2  # by the last two batteries, as if they had been full
        self.share = 1.0  # of a full charge's flight: now on the ground, or else when it armed
        self.seconds_left = math.inf

    @property
    def full_s(self) -> float:
        """What to expect of a full battery. One poor pack says nothing of the next."""
        return max(self._given_s)

    @property
    def expected_s(self) -> float:
        """What to expect of the battery that is in, on a flight that has not begun."""
        return self.share * (self._given_s[1] if self._kept_share < 1 else self.full_s)

    def expect_a_new_one(self) -> None:
        """It stands where somebody may change it, so only its reading says what it holds."""
        self._kept_share = 1.0

    def sample(self, aircraft: VehicleState, wind: Wind, now_s: float) -> None:
        """Call about once a second."""
        is_spent = self._is_spent(aircraft)
        if self._armed_at_s == math.inf or not aircraft.armed:
            self.share = 0.0 if is_spent else min(self._share_read(aircraft), self._kept_share)
            self._begin(aircraft, now_s)
        self.seconds_left = 0.0 if is_spent else math.inf
        if aircraft.armed and not is_spent:
            airspeed = airspeed_m_s(aircraft.velocity_m_s, wind)
            self._level_work_s += (now_s - self._sampled_at_s) * load(self._agent, airspeed)
            self._count(aircraft, now_s)
        self._sampled_at_s = now_s

    def _is_spent(self, aircraft: VehicleState) -> bool:
        fraction = aircraft.battery_fraction
        if fraction is None:
            return aircraft.battery_low
        # PX4 cannot be told to warn as late as a small reserve is reached.
        is_warned = aircraft.battery_low and self._reserve >= LEAST_LOW_BATTERY
        return is_warned or fraction <= self._reserve

    def _share_read(self, aircraft: VehicleState) -> float:
        fraction = aircraft.battery_fraction
        if fraction is None or (fraction >= _FULL and self._kept_share == 1):
            return 1.0
        return (fraction - self._reserve) / (1 - self._reserve)

    def _begin(self, aircraft: VehicleState, now_s: float) -> None:
        self._samples.clear()
        self._level_work_s, self._sampled_at_s = 0.0, now_s
        self._armed_at_s = now_s if aircraft.armed else math.inf
        self._take_off_m = aircraft.position[2] if aircraft.position else self._take_off_m
        if aircraft.armed and self._kept_share == 1:
            self._given_s = [self._given_s[1], self._stated_s]

    def _count(self, aircraft: VehicleState, now_s: float) -> None:
        share, work_s = max(self.share, 0.01), self._level_work_s
        self.seconds_left = self._stated_s * share - work_s
        fraction, here = aircraft.battery_fraction, aircraft.position
        if fraction is not None and here is not None:
            lift_s = (here[2] - self._take_off_m) / LIFT_M_PER_S  # which the descent gives back
            self._samples.append((work_s + lift_s, fraction))
            if (per_s := self._drain_per_s(aircraft.battery_is_metered, now_s)) > 0:
                read_s = (fraction - self._reserve) / per_s + lift_s
                self.seconds_left = min(self.seconds_left, read_s)
        self._given_s[1] = (work_s + self.seconds_left) / share
        if self.seconds_left < math.inf:
            self._kept_share = min(max(self.seconds_left / max(self._given_s[1], 1.0), 0.0), share)

    def _drain_per_s(self, is_metered: bool, now_s: float) -> float:
        steady_per_s = max(map(self._steady_per_s, _SPANS_SAMPLES))
        if now_s - self._armed_at_s >= _SETTLING_S and len(self._samples) > _SHORT_SAMPLES:
            # The lesser rate, so that one step in the reading is not taken for a trend.
            return max(steady_per_s, min(self._per_s(0, -1), self._per_s(-_SHORT_SAMPLES, -1)))
        may_be_simulated = not is_metered and self._samples[-1][1] > _SIMULATED_FLOOR
        is_as_simulated = _SIMULATED_PER_S[0] < steady_per_s < _SIMULATED_PER_S[1]
        return 0.0 if may_be_simulated and is_as_simulated else steady_per_s

    def _steady_per_s(self, span: int) -> float:
        if len(self._samples) <= 3 * span:
            return 0.0
        rates = [self._per_s(-1 - span * (k + 1), -1 - span * k) for k in range(3)]
        is_steady = min(rates) * span >= _LEAST_FALL and min(rates) >= _ALIKE * max(rates)
        return sum(rates) / 3 if is_steady else 0.0

    def _per_s(self, first: int, last: int) -> float:
        (then_s, before), (now_s, after) = self._samples[first], self._samples[last]
        return (before - after) / (now_s - then_s) if now_s > then_s else 0.0
