"""How the fleet frame lies in Gazebo's."""

from __future__ import annotations

import math
from dataclasses import dataclass

from cbga_ros.geometry.points import Point
from cbga_ros.mission.geo import DEFAULT_ORIGIN, EARTH_RADIUS_M
from cbga_ros.mission.model import GeoPoint, Mission

_WGS84_RADIUS_M, _WGS84_ECCENTRICITY_2 = 6378137.0, 6.69437999014e-3
_BURIED_M = 1.0  # how far a stock world's level ground lies under the lowest terrain


@dataclass(frozen=True)
class WorldFrame:
    """Converts between the fleet frame and Gazebo's.

    Gazebo's Earth is an ellipsoid and PX4's a sphere, so their metres differ by up to 0.6 %.
    """

    origin: GeoPoint
    ground_m: float  # the fleet height of Gazebo's level ground

    @classmethod
    def of(cls, mission: Mission) -> WorldFrame:
        """The frame in which that ground is under every pad, and under all of the terrain."""
        lowest_m = min(0.0, *(place[2] for place in standing_places(mission)))
        if mission.terrain:
            lowest_m = min(lowest_m, float(mission.terrain.filled_m.min())) - _BURIED_M
        return cls(mission.rules.origin or DEFAULT_ORIGIN, lowest_m)

    @property
    def scales(self) -> tuple[float, float]:
        """Gazebo's metres in one of the fleet frame's, to the east and to the north."""
        flattening = 1 - _WGS84_ECCENTRICITY_2 * math.sin(math.radians(self.origin.lat_deg)) ** 2
        east = _WGS84_RADIUS_M / math.sqrt(flattening) / EARTH_RADIUS_M
        return east, east * (1 - _WGS84_ECCENTRICITY_2) / flattening

    def to_world(self, point: Point) -> Point:
        """Where a point of the fleet frame is in Gazebo."""
        east, north = self.scales
        return (point[0] * east, point[1] * north, point[2] - self.ground_m)

    def to_fleet(self, point: Point) -> Point:
        """Where a point of Gazebo's is in the fleet frame."""
        east, north = self.scales
        return (point[0] / east, point[1] / north, point[2] + self.ground_m)


def standing_places(mission: Mission) -> list[Point]:
    """Every pad and every end."""
    ends = [agent.end for agent in mission.agents if agent.end is not None]
    return [agent.position for agent in mission.agents] + ends
