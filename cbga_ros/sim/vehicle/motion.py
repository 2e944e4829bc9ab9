"""How the built-in vehicle moves: PX4's position and velocity cascade on a mass with drag."""

import math

from cbga_ros.autopilot.px4.parameters import SPEED_LIMITS, speed_limits
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_norm, norm
from cbga_ros.mission.model import AgentSpec

# PX4's defaults: MPC_XY_P, MPC_XY_VEL_{P,I,D}_ACC, MPC_Z_P, MPC_Z_VEL_{P,I}_ACC, and its limits.
XY_P, XY_VEL_P, XY_VEL_I, XY_VEL_D = 0.95, 1.8, 0.4, 0.2
Z_P, Z_VEL_P, Z_VEL_I = 1.0, 4.0, 2.0
MAX_SPEED_M_S, MAX_CLIMB_M_S, MAX_DESCENT_M_S = SPEED_LIMITS.values()
YAW_P, MAX_TURN_RAD_S = 2.8, math.radians(200)  # MC_YAW_P, MC_YAWRATE_MAX
GRAVITY_M_S2 = 9.81  # also the most that a tilt of 45 degrees gives sideways

# Fitted to PX4's SIH quadcopter: see docs/px4.md.
DRAG_PER_S = 1.0
TILT_LAG_S = 0.25
YAW_DRIFT_RAD_S = math.radians(1)

MAX_STEP_S = 0.125  # the integration is stable up to about three times this


def drag_per_s(agent: AgentSpec) -> float:
    """Such that a simulated aircraft just reaches a `top_speed` that is above the default."""
    return DRAG_PER_S * min(AgentSpec.top_speed_m_s / agent.top_speed_m_s, 1.0)


class Motion:
    """The true state, in the fleet frame."""

    def __init__(self, position: Point) -> None:
        self.position = position
        self.velocity_m_s: Point = (0.0, 0.0, 0.0)
        self.heading_rad = 0.0  # clockwise from north
        self.wind_m_s = (0.0, 0.0)
        self.max_speed_m_s = MAX_SPEED_M_S
        self.max_climb_m_s, self.max_descent_m_s = MAX_CLIMB_M_S, MAX_DESCENT_M_S
        self._drag_per_s = DRAG_PER_S
        self._thrust_m_s2 = (0.0, 0.0)
        self._climb_thrust_m_s2 = 0.0  # beyond its weight
        self._integral_m_s2: Point = (0.0, 0.0, 0.0)

    def uprate(self, agent: AgentSpec) -> None:
        """Make it the quicker aircraft that the mission may describe, with as little to spare."""
        limits = speed_limits(agent)
        self.max_speed_m_s, self.max_climb_m_s, self.max_descent_m_s = limits.values()
        self._drag_per_s = drag_per_s(agent)

    def rest(self, ground_m: float) -> None:
        """Stand still on the ground."""
        self.position = (self.position[0], self.position[1], ground_m)
        self.velocity_m_s = self._integral_m_s2 = (0.0, 0.0, 0.0)
        self._thrust_m_s2 = (0.0, 0.0)

    def velocity_towards(self, target: Point, feed_m_s: Point, max_climb_m_s: float) -> Point:
        """The position loop. An axis whose target is NaN has only its feed-forward."""
        east, north, up = feed_m_s
        if not math.isnan(target[0]):
            east += XY_P * (target[0] - self.position[0])
            north += XY_P * (target[1] - self.position[1])
        if not math.isnan(target[2]):
            up += Z_P * (target[2] - self.position[2])
        speed = ground_norm((east, north, up))
        if speed > self.max_speed_m_s:
            east, north = east * self.max_speed_m_s / speed, north * self.max_speed_m_s / speed
        return (east, north, min(max(up, -self.max_descent_m_s), max_climb_m_s))

    def airspeed_m_s(self) -> float:
        """Its level speed through the air."""
        east_m_s, north_m_s = self.wind_m_s
        return ground_norm((self.velocity_m_s[0] - east_m_s, self.velocity_m_s[1] - north_m_s, 0.0))

    def attitude(self) -> tuple[float, float, float, float]:
        """As PX4's quaternion: the turn to its heading, and then the least tilt to its thrust."""
        east, north = self._thrust_m_s2
        up = GRAVITY_M_S2 + self._climb_thrust_m_s2
        w = up + norm((east, north, up))
        size = norm((w, east, north)) + 1e-12
        w, x, y = w / size, east / size, -north / size
        cosine, sine = math.cos(self.heading_rad / 2), math.sin(self.heading_rad / 2)
        return (w * cosine, x * cosine + y * sine, y * cosine - x * sine, w * sine)

    def turn(self, heading_rad: float, feed_rad_s: float, dt_s: float) -> None:
        """The yaw loop. With no heading to hold, the vehicle turns as its torques take it."""
        rate_rad_s = feed_rad_s + YAW_DRIFT_RAD_S
        if not math.isnan(heading_rad):
            rate_rad_s += YAW_P * math.remainder(heading_rad - self.heading_rad, math.tau)
        rate_rad_s = min(max(rate_rad_s, -MAX_TURN_RAD_S), MAX_TURN_RAD_S)
        self.heading_rad = math.remainder(self.heading_rad + rate_rad_s * dt_s, math.tau)

    def advance(self, wanted_m_s: Point, feed_m_s2: Point, dt_s: float) -> None:
        """The velocity loop and the physics, for at most MAX_STEP_S."""
        vx, vy, vz = self.velocity_m_s
        sum_x, sum_y, sum_z = self._integral_m_s2
        thrust_x, thrust_y = self._thrust_m_s2
        drag_x = self._drag_per_s * (vx - self.wind_m_s[0])
        drag_y = self._drag_per_s * (vy - self.wind_m_s[1])
        error_x, error_y, error_z = wanted_m_s[0] - vx, wanted_m_s[1] - vy, wanted_m_s[2] - vz

        ask_x = feed_m_s2[0] + XY_VEL_P * error_x + sum_x - XY_VEL_D * (thrust_x - drag_x)
        ask_y = feed_m_s2[1] + XY_VEL_P * error_y + sum_y - XY_VEL_D * (thrust_y - drag_y)
        ask = ground_norm((ask_x, ask_y, 0.0))
        if ask > GRAVITY_M_S2:
            excess = 1.0 - GRAVITY_M_S2 / ask
            error_x -= 2.0 / XY_VEL_P * excess * ask_x  # PX4's tracking anti-windup
            error_y -= 2.0 / XY_VEL_P * excess * ask_y
            ask_x, ask_y = ask_x - excess * ask_x, ask_y - excess * ask_y
        share = dt_s / (TILT_LAG_S + dt_s)
        thrust_x += share * (ask_x - thrust_x)
        thrust_y += share * (ask_y - thrust_y)
        thrust_z = feed_m_s2[2] + Z_VEL_P * error_z + sum_z
        thrust_z = min(max(thrust_z, -GRAVITY_M_S2), GRAVITY_M_S2)

        self._thrust_m_s2, self._climb_thrust_m_s2 = (thrust_x, thrust_y), thrust_z
        self._integral_m_s2 = (
            sum_x + XY_VEL_I * error_x * dt_s,
            sum_y + XY_VEL_I * error_y * dt_s,
            sum_z + Z_VEL_I * error_z * dt_s,
        )
        ax, ay, az = thrust_x - drag_x, thrust_y - drag_y, thrust_z - self._drag_per_s * vz
        self.velocity_m_s = (vx + ax * dt_s, vy + ay * dt_s, vz + az * dt_s)
        x, y, z = self.position
        half_s = dt_s / 2
        self.position = (
            x + (vx + ax * half_s) * dt_s,
            y + (vy + ay * half_s) * dt_s,
            z + (vz + az * half_s) * dt_s,
        )
