"""Keeps one PX4's estimate placed in the fleet frame, through resets and changes of origin."""

import math

from cbga_ros.autopilot.px4.frames import LocalFrame
from cbga_ros.autopilot.px4.messages import VehicleLocalPosition
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m, moved
from cbga_ros.mission.model import GeoPoint

STALE_AFTER_S = 1.0
_ON_PAD_M = 3.0


class Locator:
    """The position: east and north from GNSS if the mission has an origin, else from the pad.

    Height always counts from the pad, because GNSS altitudes differ by metres between vehicles.
    A jump of the estimate is a correction, and is followed. Only east and north from the pad stay
    continuous, since nothing ties them to the Earth.
    """

    def __init__(self, origin: GeoPoint | None, pad: Point) -> None:
        self._origin = origin
        self._pad = pad
        self._last: VehicleLocalPosition | None = None  # the last valid one
        self._epoch: tuple[float, ...] = ()  # of that
        self._heard_s = -math.inf
        self._fault = ""
        self._stands_at: Point | None = pad  # while it is disarmed on its pad
        # For a node that starts in the air: estimators start where the vehicle is switched on.
        self.frame = LocalFrame(pad)
        self.position: Point = pad
        self.velocity_m_s: Point = (0.0, 0.0, 0.0)
        self.heading_rad = float("nan")  # compiled, `math` is C's, whose `nan` is a function
        self.resets = 0

    def problem(self, now_s: float) -> str:
        """Why `position` cannot be trusted, or ""."""
        if now_s - self._heard_s > STALE_AFTER_S:
            return "PX4 sends no position"
        return self._fault

    def update(self, sample: VehicleLocalPosition, armed: bool | None, now_s: float) -> None:
        """Take a new estimate. `armed` is None while that is unknown."""
        self._heard_s = now_s
        self._fault = self._fault_in(sample)
        if self._fault:
            return
        last, self._last = self._last, sample
        epoch, self._epoch = self._epoch, _epoch_of(sample)
        if last is None:
            self._follow_reference(sample)
        elif self._epoch != epoch:
            self._follow_jump(last, sample)
        self.position = self.frame.point_to_fleet((sample.x, sample.y, sample.z))
        self.velocity_m_s = self.frame.vector_to_fleet((sample.vx, sample.vy, sample.vz))
        self.heading_rad = sample.heading
        if armed:
            self._stands_at = None
        elif armed is not None:
            self._stand()

    def _fault_in(self, sample: VehicleLocalPosition) -> str:
        finite = math.isfinite(sample.x + sample.y + sample.z + sample.vx + sample.vy + sample.vz)
        if not (sample.xy_valid and sample.z_valid and finite):
            return "PX4 has no valid position estimate"
        on_earth = sample.xy_global and math.isfinite(sample.ref_lat + sample.ref_lon)
        if self._origin is not None and not on_earth:
            return "PX4 has no global position, which a mission with an origin needs"
        return ""

    def _follow_reference(self, sample: VehicleLocalPosition) -> None:
        if self._origin is not None:
            reference = GeoPoint(sample.ref_lat, sample.ref_lon)
            self.frame = LocalFrame.at(self._origin, reference, self.frame.origin[2])

    def _follow_jump(self, last: VehicleLocalPosition, sample: VehicleLocalPosition) -> None:
        # PX4's `delta_*` would miss a second reset between two samples, and a change of origin.
        self.resets += 1
        self._follow_reference(sample)
        rise_m = sample.ref_alt - last.ref_alt  # of the origin, which moves no aircraft
        if math.isfinite(rise_m):
            self.frame = self.frame.shifted((0.0, 0.0, rise_m))
        elapsed_s = (sample.timestamp - last.timestamp) * 1e-6
        if not 0.0 <= elapsed_s <= STALE_AFTER_S:
            return  # it could have gone anywhere meanwhile, so the new estimate is the best guess
        east_m, north_m, up_m = moved(self.position, self.velocity_m_s, elapsed_s)
        self.position = self.frame.point_to_fleet((sample.x, sample.y, sample.z))
        has_new_datum = math.isnan(sample.ref_alt) != math.isnan(last.ref_alt)
        self._anchor((east_m, north_m, up_m if has_new_datum else self.position[2]))

    def _stand(self) -> None:
        """It stays there through a restart of PX4, whose new estimate has another zero."""
        if self._stands_at is None and ground_distance_m(self.position, self._pad) < _ON_PAD_M:
            self._stands_at = (self.position[0], self.position[1], self._pad[2])
        if self._stands_at is not None:
            self._anchor(self._stands_at)

    def _anchor(self, place: Point) -> None:
        """Shift the frame so that the vehicle is at `place`, on the axes that come from the pad."""
        east_m, north_m, up_m = self.position
        if self._origin is not None:
            place = (east_m, north_m, place[2])
        self.frame = self.frame.shifted((place[0] - east_m, place[1] - north_m, place[2] - up_m))
        self.position = place


def _epoch_of(sample: VehicleLocalPosition) -> tuple[float, ...]:
    """What changes when the estimate jumps. An origin that is not yet set reads NaN."""
    xy_resets, z_resets = sample.xy_reset_counter, sample.z_reset_counter
    if math.isfinite(sample.ref_lat + sample.ref_lon + sample.ref_alt):
        return xy_resets, z_resets, sample.ref_lat, sample.ref_lon, sample.ref_alt
    return xy_resets, z_resets
