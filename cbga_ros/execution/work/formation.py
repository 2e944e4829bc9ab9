"""Keeps a team in step along a trajectory, with no leader.

Each member has a clock of its own on the trajectory. It runs as fast as the least ready member
allows, and waits for the one that is farthest behind. Beacons carry the clock and the readiness.
"""

import math

from cbga_ros.execution.work.team import Teammates
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ZERO, dot, heading, minus, scaled
from cbga_ros.mission.model import Stretch, Trajectory

_UNHEARD_S = 0.8  # then it stops, as a teammate whose node has died will
_ON_PLACE_M, _BEHIND_M = 0.2, 1.2  # readiness falls from all to none between these
_OFF_PLACE_M = 2.0  # in any direction; by then it is in a teammate's room
_USUAL_SLIP_M_S = 0.3  # which the noise of an estimate explains
_WARNING_S = 1.0  # that the others need to hear it, and to slow down
_WAIT_PER_S = 1.4  # by which the clock slows for each second that it is ahead; 3 is unstable
_SPEED_UP_M_S2 = 1.5  # gentle enough for every member to follow
_SPARE_M_S = 1.5  # above the team's speed, with which a member catches up
_STALLED_S = 30.0  # longer than it takes another UAV to pass, or a radio to come back


class Formation:
    """One member's part, from the moment that the team sets off."""

    def __init__(
        self, trajectory: Trajectory, mates: Teammates, braking_m_s2: float, now_s: float
    ) -> None:
        self._trajectory, self._mates, self._braking_m_s2 = trajectory, mates, braking_m_s2
        self._rate = 0.0  # of the clock
        self._stepped_at_s = self._moved_at_s = now_s
        self._clock_s = 0.0
        self._behind_m = self._slipping_m_s = 0.0
        # Where the aircraft is by that clock, which the others keep level with.
        self.progress_s = 0.0
        self.readiness = 0.0  # the rate that this member could keep
        self.is_done = False  # all have reached the end

    @property
    def has_arrived(self) -> bool:
        """Whether this member's clock has reached the end."""
        return self._trajectory.has_ended_by(self._clock_s)

    def has_stalled(self, now_s: float) -> bool:
        """Whether the team has stood still for so long that it should break off."""
        return now_s - self._moved_at_s > _STALLED_S

    def step(self, here: Point, now_s: float, *, is_paused: bool) -> Stretch:
        """Where this member should be now, and how that place moves."""
        dt_s, self._stepped_at_s = min(now_s - self._stepped_at_s, 0.25), now_s
        self._clock_s += self._rate * dt_s
        place, velocity_m_s = self._trajectory.at(self._clock_s)
        ahead, speed_m_s = heading(ZERO, velocity_m_s)
        mates = self._mates.in_formation(now_s)
        behind_m = dot(minus(place, here), ahead) if speed_m_s else math.dist(place, here)
        lag_s = max(behind_m - _ON_PLACE_M, 0.0) / speed_m_s if speed_m_s > 1 else 0.0
        self.progress_s = max(self._clock_s - lag_s, 0.0)
        soon_m = self._behind_soon_m(behind_m, dt_s)
        self.readiness = min(max((_BEHIND_M - soon_m) / (_BEHIND_M - _ON_PLACE_M), 0.0), 1.0)
        is_astray = math.dist(place, here) > _OFF_PLACE_M
        if is_paused or is_astray or any(mate.age_s > _UNHEARD_S for mate in mates):
            self.readiness = 0.0
        last_s = min(mate.progress_s + self._rate * mate.age_s for mate in mates)
        wanted = min(self.readiness, *(mate.readiness for mate in mates))
        wanted = max(wanted + _WAIT_PER_S * min(last_s - self._clock_s + 0.03, 0.0), 0.0)
        per_m_s = dt_s / max(speed_m_s, 0.1)
        change = max(wanted - self._rate, -self._braking_m_s2 * per_m_s)
        self._rate += min(change, _SPEED_UP_M_S2 * per_m_s)
        if is_paused or (self._rate > 0.1 and not self.has_arrived):
            self._moved_at_s = now_s
        self.is_done = (
            self.has_arrived
            and self.readiness > 0
            and all(self._trajectory.has_ended_by(m.progress_s) and m.readiness for m in mates)
        )
        velocity_m_s = scaled(velocity_m_s, self._rate)
        return Stretch(place, place, speed_m_s + _SPARE_M_S, velocity_m_s=velocity_m_s)

    def _behind_soon_m(self, behind_m: float, dt_s: float) -> float:
        slipped_m, self._behind_m = max(behind_m - self._behind_m, 0.0), behind_m
        self._slipping_m_s += (slipped_m - self._slipping_m_s * dt_s) / (dt_s + 0.1)
        return behind_m + max(self._slipping_m_s - _USUAL_SLIP_M_S, 0.0) * _WARNING_S
