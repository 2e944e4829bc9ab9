"""Turns the aircraft smoothly to the heading that is asked for, or else to where it flies."""

import math

from cbga_ros.autopilot.interface import Setpoint, VehicleState
from cbga_ros.geometry.vectors import ground_norm

_TURN_RAD_S = math.radians(90)  # well within what PX4 follows, without upsetting the position
_GAIN_PER_S = 3.0  # about PX4's own gain for yaw
_FLYING_M_S = 1.5  # any slower, it is only holding its place


class HeadingControl:
    """Keeps the last heading that it commanded."""

    def __init__(self) -> None:
        self._has_begun = False
        self._heading_rad = self._course_rad = self._stepped_at_s = 0.0

    def reset(self) -> None:
        """Begin again from whichever way the aircraft then faces."""
        self._has_begun = False

    def apply(
        self, setpoint: Setpoint, wanted_rad: float | None, state: VehicleState, now_s: float
    ) -> Setpoint:
        """The setpoint, with a heading."""
        dt_s, self._stepped_at_s = min(now_s - self._stepped_at_s, 0.25), now_s
        if not self._has_begun or math.isnan(self._heading_rad):
            self._has_begun = True
            self._heading_rad = self._course_rad = state.heading_rad
            return setpoint
        position, velocity_m_s, acceleration_m_s2, _, _ = setpoint
        moved_rad = 0.0
        if wanted_rad is not None:
            # A point that it passes moves round it, and the turn must keep up with that.
            moved_rad = math.remainder(wanted_rad - self._course_rad, math.tau)
            self._course_rad = wanted_rad
        elif min(ground_norm(velocity_m_s), ground_norm(state.velocity_m_s)) > _FLYING_M_S:
            self._course_rad = math.atan2(velocity_m_s[0], velocity_m_s[1])
        error_rad = math.remainder(self._course_rad - self._heading_rad, math.tau)
        step_rad = moved_rad + (error_rad - moved_rad) * min(_GAIN_PER_S * dt_s, 1.0)
        step_rad = min(max(step_rad, -_TURN_RAD_S * dt_s), _TURN_RAD_S * dt_s)
        self._heading_rad = math.remainder(self._heading_rad + step_rad, math.tau)
        turn_rad_s = step_rad / dt_s if dt_s else 0.0
        return Setpoint(position, velocity_m_s, acceleration_m_s2, self._heading_rad, turn_rad_s)
