"""What the built-in vehicle believes of its position: its own origin, errors and resets."""

import math
import random

from cbga_ros.autopilot.px4.frames import LocalFrame
from cbga_ros.autopilot.px4.messages import VehicleLocalPosition
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import moved, scaled
from cbga_ros.mission.geo import to_geo
from cbga_ros.mission.model import GeoPoint

# Largest errors, as seen in PX4's simulators.
GNSS_ERROR_M = 0.15
GNSS_ALTITUDE_ERROR_M = 3.0
STANDING_HEIGHT_ERROR_M = 0.8
VELOCITY_ERROR_M_S = 0.6


class Estimator:
    """An estimator that starts near the pad and takes that place as its origin."""

    def __init__(self, pad: Point, fleet_origin: GeoPoint, rng: random.Random) -> None:
        def within(limit: float) -> float:
            return rng.uniform(-limit, limit)

        self.valid = True
        self.max_velocity_error_m_s = VELOCITY_ERROR_M_S
        self.error_m: Point = (0.0, 0.0, 0.0)  # that drift and resets have added
        self._drift: tuple[Point, float] = (self.error_m, 0.0)  # how fast, and for how much longer
        self.frame = LocalFrame(pad)  # where the local frame truly lies
        self._fleet_origin = fleet_origin
        self._gnss_error_m = (within(GNSS_ERROR_M), within(GNSS_ERROR_M))
        self._zero_amsl_m = (fleet_origin.alt_amsl_m or 0.0) + within(GNSS_ALTITUDE_ERROR_M)
        self._wander_rad_s = tuple([math.tau / rng.uniform(8.0, 16.0) for _ in range(3)])
        self._swell_rad_s = math.tau / rng.uniform(40.0, 80.0)
        self._xy_resets, self._z_resets = rng.randrange(256), rng.randrange(256)
        self._place((pad[0], pad[1], pad[2] + within(STANDING_HEIGHT_ERROR_M)))

    def move_origin(self, by_m: Point) -> None:
        """Take another origin. Every local coordinate changes, and no reset is counted."""
        self._place(self.frame.shifted(by_m).origin)

    def reset(self, jump_m: Point) -> None:
        """Make the estimate jump while the vehicle stays where it is."""
        east_m, north_m, up_m = jump_m
        self._add_error(jump_m)
        self._xy_resets = (self._xy_resets + bool(east_m or north_m)) % 256
        self._z_resets = (self._z_resets + bool(up_m)) % 256

    def drift(self, by_m: Point, over_s: float) -> None:
        """Let the estimate creep by so much, unannounced, as GNSS and barometers do."""
        self._drift = scaled(by_m, 1 / over_s), over_s

    def advance(self, dt_s: float) -> None:
        """Let time pass."""
        rate_m_s, left_s = self._drift
        if left_s > 0:
            self._add_error(scaled(rate_m_s, min(dt_s, left_s)))
            self._drift = rate_m_s, left_s - dt_s

    def velocity_error_m_s(self, uptime_s: float) -> Point:
        """A slow wander, because of which PX4 never hovers quite still."""
        east, north, up = self._wander_rad_s
        size_m_s = self.max_velocity_error_m_s * math.sin(self._swell_rad_s * uptime_s)
        return (
            size_m_s * math.sin(east * uptime_s),
            size_m_s * math.sin(north * uptime_s),
            size_m_s / 2 * math.sin(up * uptime_s),
        )

    def report(
        self, timestamp: int, position: Point, velocity_m_s: Point, heading_rad: float
    ) -> VehicleLocalPosition:
        """The message for a true position and an estimated velocity."""
        lat_deg, lon_deg, alt_m = self._reference
        return VehicleLocalPosition(
            timestamp,
            *self.frame.point_to_ned(position),
            *self.frame.vector_to_ned(velocity_m_s),
            self.valid,
            True,
            self.valid,
            lat_deg,
            lon_deg,
            alt_m,
            self._xy_resets,
            self._z_resets,
            heading_rad,
        )

    def _add_error(self, by_m: Point) -> None:
        self.frame = self.frame.shifted(scaled(by_m, -1.0))
        self.error_m = moved(self.error_m, by_m, 1.0)
        self._gnss_error_m = (self._gnss_error_m[0] + by_m[0], self._gnss_error_m[1] + by_m[1])

    def _place(self, origin: Point) -> None:
        error_east_m, error_north_m = self._gnss_error_m
        lat_deg, lon_deg = to_geo(
            self._fleet_origin, origin[0] + error_east_m, origin[1] + error_north_m
        )
        self._reference = (lat_deg, lon_deg, self._zero_amsl_m + origin[2])
        believed = LocalFrame.at(self._fleet_origin, GeoPoint(lat_deg, lon_deg), origin[2])
        self.frame = believed.shifted((-error_east_m, -error_north_m, 0.0))
