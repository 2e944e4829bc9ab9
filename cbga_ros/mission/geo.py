"""Latitude and longitude to metres and back, in PX4's projection: azimuthal equidistant."""

import math

from cbga_ros.mission.model import GeoPoint

EARTH_RADIUS_M = 6_371_000.0
DEFAULT_ORIGIN = GeoPoint(47.397742, 8.545594, 488.0)  # the home of PX4's simulators


def to_local(origin: GeoPoint, lat_deg: float, lon_deg: float) -> tuple[float, float]:
    """A latitude and longitude as metres east and north of the origin."""
    origin_lat, lat = math.radians(origin.lat_deg), math.radians(lat_deg)
    lon = math.radians(lon_deg - origin.lon_deg)
    along = math.cos(lat) * math.cos(lon)
    east = math.cos(lat) * math.sin(lon)
    north = math.cos(origin_lat) * math.sin(lat) - math.sin(origin_lat) * along
    up = math.sin(origin_lat) * math.sin(lat) + math.cos(origin_lat) * along
    sideways = math.hypot(east, north)
    # Unlike an arc cosine, this keeps its precision near the origin.
    distance_m = EARTH_RADIUS_M * math.atan2(sideways, up)
    if sideways == 0:
        return 0.0, distance_m
    return distance_m * east / sideways, distance_m * north / sideways


def to_geo(origin: GeoPoint, east_m: float, north_m: float) -> tuple[float, float]:
    """Metres east and north of the origin as latitude and longitude in degrees."""
    distance_m = math.hypot(east_m, north_m)
    if distance_m == 0:
        return origin.lat_deg, origin.lon_deg
    origin_lat, arc = math.radians(origin.lat_deg), distance_m / EARTH_RADIUS_M
    scale = math.sin(arc) / distance_m
    east, north, up = east_m * scale, north_m * scale, math.cos(arc)
    along = math.cos(origin_lat) * up - math.sin(origin_lat) * north
    polar = math.sin(origin_lat) * up + math.cos(origin_lat) * north
    lon_deg = origin.lon_deg + math.degrees(math.atan2(east, along))
    return math.degrees(math.atan2(polar, math.hypot(east, along))), math.remainder(lon_deg, 360)
