"""Reads positions and polygons, in metres or in degrees, into the fleet frame."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.mission.geo import to_local
from cbga_ros.mission.limits import MAX_DISTANCE_M, MAX_FENCE_POINTS
from cbga_ros.mission.model import ANY_NUMBER, HEIGHT, LATITUDE, LONGITUDE, GeoPoint
from cbga_ros.mission.reading.fields import (
    Fields,
    as_number,
    is_blank,
    is_list,
    read_items,
    read_number,
)
from cbga_ros.mission.reading.mistakes import Field, Mistakes, shown

if TYPE_CHECKING:
    from cbga_ros.mission.terrain.grid import Terrain

NOWHERE = (math.nan, math.nan, math.nan)


def _read_degrees(fields: Fields) -> tuple[float, float]:
    """The `lat` and `lon` of a mapping."""
    fields.require("lat", "47.3977")
    fields.require("lon", "8.5456")
    return fields.number("lat", math.nan, LATITUDE), fields.number("lon", math.nan, LONGITUDE)


def is_flat(value: Any) -> bool:
    """Whether a place is stated as `[east, north]`, with no height."""
    return is_list(value) and len(value) == 2


def too_far(origin: GeoPoint, lat_deg: float, lon_deg: float) -> str:
    """Why no flight from the origin reaches a place; empty if one might."""
    distance_m = math.hypot(*to_local(origin, lat_deg, lon_deg))
    if not distance_m > MAX_DISTANCE_M:
        return ""
    if math.hypot(*to_local(origin, lon_deg, lat_deg)) <= MAX_DISTANCE_M:
        return f"{_beyond(distance_m)}; latitude and longitude seem to be swapped"
    return f"{_beyond(distance_m)}; check the signs and digits of its latitude and longitude"


class PositionReader:
    """The positions of one document. With no origin, the first one in degrees becomes it."""

    def __init__(
        self, origin: GeoPoint | None, mistakes: Mistakes, terrain: Terrain | None = None
    ) -> None:
        self.origin, self.terrain = origin, terrain
        self.first_in_metres: Field | None = None
        self.first_in_degrees: Field | None = None
        self._mistakes = mistakes

    def point(
        self, value: Any, field: Field, *, on_the_ground: bool = False, may_be_flat: bool = False
    ) -> Point:
        """Read `[east, north, up]`, `{lat, lon, alt}`, `{lat, lon, agl}` or `{east, north, agl}`.

        With `may_be_flat`, `[east, north]` is at height 0. With `on_the_ground`, any position that
        states no height is on the ground.
        """
        if isinstance(value, Mapping) and value.keys().isdisjoint(("x", "y", "east", "north")):
            fields = Fields(value, field, self._mistakes, ("lat", "lon", "alt", "agl"))
            if "agl" in fields and "alt" in fields:
                fields.note("agl", "and alt both give the height; keep one")
            if not on_the_ground and "agl" not in fields:
                fields.require("alt", "20 (metres above the origin), or agl: 20 (above the ground)")
            place = self._from_degrees(fields)
            if "alt" in fields:
                return *place, fields.number("alt", 0.0, HEIGHT)
            return self.over_ground(place, fields.number("agl", 0.0, HEIGHT))
        if isinstance(value, Mapping) and value.keys() >= {"east", "north", "agl"}:
            fields = Fields(value, field, self._mistakes, ("east", "north", "agl"))
            place = self._from_metres(value, field, ("east", "north"))
            fields.require("agl", "20 (metres above the ground)")
            return self.over_ground(place, fields.number("agl", math.nan, HEIGHT))
        if is_list(value) and len(value) == 3:
            up_m = read_number(value[2], (*field, 2), self._mistakes, HEIGHT)
            return *self._from_metres(value, field), up_m
        if may_be_flat and is_flat(value):
            place = self._from_metres(value, field)
            return self.over_ground(place, 0.0) if on_the_ground else (*place, 0.0)
        self._note_shape(value, field, "[east, north, up] in metres or {lat, lon, alt}")
        return NOWHERE

    def over_ground(self, place: polygons.Ground, agl_m: float) -> Point:
        """The point that is so high above the ground."""
        if self.terrain is None or math.isnan(sum(place)):
            return *place, agl_m
        return *place, agl_m + self.terrain.height_m(*place)

    @staticmethod
    def agl_m(value: Any) -> float | None:
        """The height of a position above the ground, if that is how it is stated."""
        is_stated = isinstance(value, Mapping) and not is_blank(value.get("agl"))
        return as_number(value["agl"]) if is_stated else None

    def corners_agl(self, values: Sequence[Any], points: Sequence[Point]) -> tuple[Point, ...]:
        """The points that were read, with heights above the ground; none unless all state those."""
        stated = ((*p[:2], self.agl_m(value)) for value, p in zip(values, points, strict=True))
        corners = tuple((e, n, agl_m) for e, n, agl_m in stated if agl_m is not None)
        is_whole = len(corners) == len(points) and not math.isnan(sum(map(sum, points)))
        return corners if is_whole else ()

    def polygon(self, value: Any, field: Field) -> Polygon:
        """Read a list of `[east, north]` or `{lat, lon}`."""
        before = len(self._mistakes)
        items = read_items(value, field, self._mistakes, MAX_FENCE_POINTS)
        polygon = polygons.without_repeats([self._corner(item, at) for item, at in items])
        if len(self._mistakes) == before and (flaw := polygons.flaw(polygon)):
            self._mistakes.add(field, flaw)
        return polygon

    def _corner(self, value: Any, field: Field) -> polygons.Ground:
        if isinstance(value, Mapping):
            return self._from_degrees(Fields(value, field, self._mistakes, ("lat", "lon")))
        if is_flat(value):
            return self._from_metres(value, field)
        self._note_shape(value, field, "a corner, [east, north] in metres or {lat, lon}")
        return NOWHERE[:2]

    def _from_metres(self, value: Any, field: Field, keys: Field = (0, 1)) -> polygons.Ground:
        self.first_in_metres = self.first_in_metres or field
        east_m, north_m = (
            read_number(value[k], (*field, k), self._mistakes, ANY_NUMBER) for k in keys
        )
        if (distance_m := math.hypot(east_m, north_m)) > MAX_DISTANCE_M:
            advice = "give metres from the origin and not a map grid, or {lat, lon}"
            self._mistakes.add(field, f"{_beyond(distance_m)}; {advice}")
        return east_m, north_m

    def _from_degrees(self, fields: Fields) -> polygons.Ground:
        lat_deg, lon_deg = _read_degrees(fields)
        if math.isnan(lat_deg + lon_deg):
            return NOWHERE[:2]
        self.first_in_degrees = self.first_in_degrees or fields.field
        self.origin = self.origin or GeoPoint(lat_deg, lon_deg)
        if cause := too_far(self.origin, lat_deg, lon_deg):
            self._mistakes.add(fields.field, cause)
        return to_local(self.origin, lat_deg, lon_deg)

    def _note_shape(self, value: Any, field: Field, wanted: str) -> None:
        advice = "; write decimals with a point" if is_list(value) and len(value) > 3 else ""
        self._mistakes.add(field, f"must be {wanted}, but is {shown(value)}{advice}")


def _beyond(distance_m: float) -> str:
    limit_km = MAX_DISTANCE_M / 1000
    return f"is {distance_m / 1000:,.0f} km from the origin, over the limit of {limit_km:.0f} km"
