"""Where the built-in vehicle wants to go in PX4's own modes."""

import math
from typing import NamedTuple

from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.geometry.points import Point

STILL: Point = (0.0, 0.0, 0.0)
# MPC_LAND_SPEED, from MPC_LAND_ALT2 to the ground. Only with a rangefinder would it slow further.
LAND_SPEED_M_S = 0.7
RETURN_SPEED_M_S = 5.0  # MPC_XY_CRUISE
RETURN_CLIMB_PER_S = 0.3  # of the height still to gain, as in SIH
BRAKING_S = 0.5  # a mode that begins in motion stops this far ahead
UNPILOTED_DRIFT_M_S = 0.35


class Demand(NamedTuple):
    """A setpoint in the fleet frame. NaN in `position` leaves that axis to the velocity."""

    position: Point
    velocity_m_s: Point = STILL
    acceleration_m_s2: Point = STILL
    heading_rad: float | None = None  # None: hold it. NaN: follow it wherever it drifts
    turn_rad_s: float = 0.0


class OwnModes:
    """Hold, Land and Return, and what is left of the manual modes when there is no pilot."""

    def __init__(self, home: Point, return_height_m: float) -> None:
        self.home = home
        self._return_height_m = return_height_m
        self._stop = home
        self._climbed = False

    def begin(self, position: Point, velocity_m_s: Point) -> None:
        """Note where a mode begins."""
        x, y, z = (p + v * BRAKING_S for p, v in zip(position, velocity_m_s, strict=True))
        self._stop, self._climbed = (x, y, z), False

    def demand(self, mode: Mode, failsafe: bool, position: Point) -> Demand:
        """The setpoint that one of PX4's own modes wants now."""
        if mode is Mode.LAND:
            return self._land_on(self._stop, position)
        if mode is Mode.RETURN:
            return self._return(position)
        if mode is Mode.DESCEND or (mode is Mode.POSITION and failsafe):
            sinking = (UNPILOTED_DRIFT_M_S, 0.0, -LAND_SPEED_M_S)
            return Demand((math.nan, math.nan, math.nan), sinking)
        return Demand(self._stop)

    def _land_on(self, spot: Point, position: Point) -> Demand:
        # It slows between MPC_LAND_ALT1 and MPC_LAND_ALT2, 10 m and 5 m above home.
        high = min(max((position[2] - self.home[2] - 5.0) / 5.0, 0.0), 1.0)
        descent_m_s = LAND_SPEED_M_S + high * (1.5 - LAND_SPEED_M_S)
        return Demand((spot[0], spot[1], math.nan), (0.0, 0.0, -descent_m_s))

    def _return(self, position: Point) -> Demand:
        """The setpoint of Return. As with RTL_CONE_ANG 0, it climbs however near home it is."""
        level_m = max(self._stop[2], self.home[2] + self._return_height_m)
        self._climbed |= position[2] > level_m - 0.8
        if not self._climbed:
            climb_m_s = RETURN_CLIMB_PER_S * (level_m - position[2])
            return Demand((self._stop[0], self._stop[1], math.nan), (0.0, 0.0, climb_m_s))
        east_m, north_m = self.home[0] - position[0], self.home[1] - position[1]
        away_m = math.hypot(east_m, north_m)
        if away_m < 1.0:
            return self._land_on(self.home, position)
        per_s = min(RETURN_SPEED_M_S / away_m, 0.5)
        return Demand((math.nan, math.nan, level_m), (east_m * per_s, north_m * per_s, 0.0))
