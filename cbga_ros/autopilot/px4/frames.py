"""All conversion between the fleet frame (east, north, up) and a PX4's own (north, east, down)."""

import math

from cbga_ros.autopilot.px4.messages import Ned
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import minus, moved
from cbga_ros.mission.geo import to_geo, to_local
from cbga_ros.mission.model import GeoPoint

_BASELINE_M = 100.0


class LocalFrame:
    """Where one estimator's frame lies in the fleet frame.

    Meridians converge, so its north is turned a little from the fleet's. A shift and that turn
    match projecting through latitude and longitude to a centimetre over 10 km.
    """

    def __init__(self, origin: Point, turn_cos: float = 1.0, turn_sin: float = 0.0) -> None:
        """The turn is anticlockwise, seen from above."""
        self.origin, self._turn_cos, self._turn_sin = origin, turn_cos, turn_sin

    @classmethod
    def at(cls, fleet_origin: GeoPoint, reference: GeoPoint, up_m: float) -> "LocalFrame":
        """The frame whose origin is at `reference` on the Earth, at fleet height `up_m`."""
        east_m, north_m = to_local(fleet_origin, reference.lat_deg, reference.lon_deg)
        ahead = to_local(fleet_origin, *to_geo(reference, 0.0, _BASELINE_M))
        turn_rad = math.atan2(east_m - ahead[0], ahead[1] - north_m)
        return cls((east_m, north_m, up_m), math.cos(turn_rad), math.sin(turn_rad))

    def shifted(self, by_m: Point) -> "LocalFrame":
        """This frame, moved within the fleet frame."""
        return LocalFrame(moved(self.origin, by_m, 1.0), self._turn_cos, self._turn_sin)

    def vector_to_fleet(self, vector: Ned) -> Point:
        """A velocity or an acceleration, in the fleet frame."""
        north, east, down = vector
        cos, sin = self._turn_cos, self._turn_sin
        return (east * cos - north * sin, east * sin + north * cos, -down)

    def vector_to_ned(self, vector: Point) -> Ned:
        """A velocity or an acceleration, in PX4's frame."""
        east, north, up = vector
        cos, sin = self._turn_cos, self._turn_sin
        return (north * cos - east * sin, east * cos + north * sin, -up)

    def point_to_fleet(self, point: Ned) -> Point:
        """A position, in the fleet frame."""
        return moved(self.vector_to_fleet(point), self.origin, 1.0)

    def point_to_ned(self, point: Point) -> Ned:
        """A position, in PX4's frame."""
        return self.vector_to_ned(minus(point, self.origin))
