"""Puts a drawing's spots into the fleet frame: an origin, and heights above home."""

import dataclasses
import math
import statistics
from typing import TYPE_CHECKING

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Point
from cbga_ros.interchange.importers.drawing import Datum, Drawing, Spot
from cbga_ros.interchange.importers.options import ImportOptions
from cbga_ros.mission.geo import to_geo, to_local
from cbga_ros.mission.limits import MAX_HEIGHT_M
from cbga_ros.mission.model import GeoPoint
from cbga_ros.mission.reading.positions import too_far
from cbga_ros.mission.reading.warnings import USUAL_HEIGHT_M

if TYPE_CHECKING:
    from cbga_ros.mission.terrain.grid import Terrain

DEFAULT_ALTITUDE_M = 30.0


class Site:
    """The frame of one drawing. Its origin is home."""

    def __init__(self, drawing: Drawing, options: ImportOptions) -> None:
        self._drawing, self._options = drawing, options
        self._refused: set[str] = set()
        home = drawing.home
        self._home_amsl_m = options.home_amsl_m
        if self._home_amsl_m is None and home and not options.home_deg:
            # Ground stations write 0 when they have no terrain data.
            self._home_amsl_m = home.height_m or None if home.datum is not Datum.HOME else None
        self.origin = self._choose_origin()
        self.has_home = bool(home or options.home_deg or drawing.in_metres or drawing.agents)
        self.home = self.ground(home) if home and drawing.in_metres else (0.0, 0.0)
        self._unstated_datum = self._guess_datum()
        self.terrain: Terrain | None = None

    @property
    def _zero_amsl_m(self) -> float | None:
        return self.origin.alt_amsl_m if self.origin else self._home_amsl_m

    def position(self, spot: Spot) -> Point | dict[str, float]:
        """A spot as a mission file would state it: above the ground, if that is what was meant."""
        east_m, north_m, up_m = self.point(spot)
        if self.follows_the_ground(spot):
            return {"east": east_m, "north": north_m, "agl": up_m}
        return east_m, north_m, up_m

    def follows_the_ground(self, spot: Spot) -> bool:
        """Whether its height counts from the ground."""
        if self._has_no_height(spot):
            return self.terrain is not None
        return spot.datum is Datum.TERRAIN and self._options.heights != "home"

    def ground(self, spot: Spot) -> polygons.Ground:
        """A spot's east and north. One with a mistake is at the origin, so that checks go on."""
        east_m, north_m = spot.east, spot.north
        if not spot.is_readable:
            return 0.0, 0.0
        if self.origin and not self._drawing.in_metres:
            if cause := too_far(self.origin, spot.north, spot.east):
                self._drawing.mistakes.add(spot.field, cause)
                return 0.0, 0.0
            east_m, north_m = to_local(self.origin, spot.north, spot.east)
        return to_centimetres(east_m), to_centimetres(north_m)

    def spot_at(self, place: polygons.Ground, like: Spot) -> Spot:
        """The spot at that east and north, with the height of another."""
        east, north = place
        if self.origin and not self._drawing.in_metres:
            north, east = to_geo(self.origin, *place)
        return dataclasses.replace(like, north=north, east=east)

    def point(self, spot: Spot) -> Point:
        """Where a task's spot is, with its height from home unless it `follows_the_ground`."""
        up_m = self._up_m(spot)
        if up_m <= 0 and not self.terrain:
            self._drawing.note(spot.field, "is no higher than home; check that the ground is lower")
        return *self.ground(spot), 0.0 if math.isnan(up_m) else to_centimetres(up_m)

    def target(self, spot: Spot) -> Point | None:
        """Where a spot to look at is. Its height turns no aircraft, so none is refused."""
        if not self.origin or too_far(self.origin, spot.north, spot.east):
            self._drawing.note(spot.field, "left out a point of interest that is not near the site")
            return None
        up_m = spot.height_m or 0.0
        if spot.datum is Datum.SEA:
            up_m = up_m - self._home_amsl_m if up_m and self._home_amsl_m else 0.0
        east_m, north_m = map(to_centimetres, to_local(self.origin, spot.north, spot.east))
        return east_m, north_m, to_centimetres(up_m) if abs(up_m) <= MAX_HEIGHT_M else 0.0

    def _choose_origin(self) -> GeoPoint | None:
        drawing = self._drawing
        if self._options.home_deg:
            return GeoPoint(*self._options.home_deg, self._home_amsl_m)
        firsts = [drawing.home, *(entry.spots[0] for entry in drawing.agents + drawing.tasks)]
        spots = [spot for spot in firsts if spot and spot.is_readable]
        if drawing.in_metres or not spots:
            return None
        # One mistyped place must not make all the others look far away.
        median = GeoPoint(
            statistics.median_low(spot.north for spot in spots),
            statistics.median_low(spot.east for spot in spots),
        )
        middle = min(
            (GeoPoint(spots[0].north, spots[0].east), median),
            key=lambda place: sum(bool(too_far(place, s.north, s.east)) for s in spots),
        )
        near = next((s for s in spots if not too_far(middle, s.north, s.east)), spots[0])
        return GeoPoint(near.north, near.east, self._home_amsl_m)

    def _guess_datum(self) -> Datum:
        """One datum for all the heights that state none; UNSTATED if it cannot be told."""
        if self._options.heights:
            return Datum.SEA if self._options.heights == "amsl" else Datum.HOME
        spots = (spot for task in self._drawing.tasks for spot in task.spots)
        heights_m = [s.height_m for s in spots if s.datum is Datum.UNSTATED and s.height_m]
        if heights_m and self._home_amsl_m and min(heights_m) > self._home_amsl_m:
            self._drawing.note((), "heights were taken as above the sea, like that of home")
            return Datum.SEA
        return Datum.UNSTATED

    def _has_no_height(self, spot: Spot) -> bool:
        is_blank = spot.height_m is None or (spot.height_m, spot.datum) == (0, Datum.UNSTATED)
        return is_blank or self._options.heights == "ignore"

    def _up_m(self, spot: Spot) -> float:
        height_m, datum, choice = spot.height_m, spot.datum, self._options.heights
        if height_m is None or self._has_no_height(spot):
            if self._options.altitude_m is not None:
                return self._options.altitude_m
            above = "the ground" if self.terrain else "home"
            given = f"has no height, so it is {DEFAULT_ALTITUDE_M:g} m above {above}"
            self._drawing.note(spot.field, f"{given}; --altitude sets another")
            return DEFAULT_ALTITUDE_M
        if datum is Datum.UNSTATED:
            datum = self._unstated_datum
        if datum is Datum.SEA and self._zero_amsl_m is not None:
            return self._above_known_home_m(spot, height_m, self._zero_amsl_m)
        if datum is Datum.HOME or choice == "home":
            return height_m
        if datum is Datum.TERRAIN:
            if not self.terrain:
                given = "its height is above the ground, which is TAKEN AS LEVEL with home"
                self._drawing.note(spot.field, f"{given}; unless it is, pass --terrain FILE")
            return height_m
        if height_m > USUAL_HEIGHT_M or choice == "amsl":
            cause = "its height seems to be above the sea, but that of home is not known"
            advice = "pass --home-alt METRES, or --heights home if it is above home"
            return self._refuse(spot, f"{cause}; {advice}")
        # A small height, taken as above home by mistake, errs away from the ground.
        if datum is Datum.SEA:
            given = "heights above the sea were taken as above home, whose own is not known"
            self._drawing.note((), f"{given}; --home-alt gives it")
        else:
            self._drawing.note((), "heights were taken as above home; see --heights")
        return height_m

    def _above_known_home_m(self, spot: Spot, amsl_m: float, home_amsl_m: float) -> float:
        """A height above home. A small figure that would be under home is likely misframed."""
        if amsl_m > min(home_amsl_m, USUAL_HEIGHT_M) or self._options.heights == "amsl":
            return amsl_m - home_amsl_m
        if self._options.heights == "home":
            return amsl_m
        cause = f"its height is above the sea, and lower than home at {home_amsl_m:.0f} m"
        advice = "pass --heights home if it is above home, or --heights amsl if the ground falls"
        return self._refuse(spot, f"{cause}; {advice}")

    def _refuse(self, spot: Spot, cause: str) -> float:
        """Note a mistake only once for each cause, since one remedy mends them all."""
        if cause not in self._refused:
            self._drawing.mistakes.add(spot.field, cause)
        self._refused.add(cause)
        return math.nan


def to_centimetres(metres: float) -> float:
    """Round to centimetres, which is as precise as a printed mission needs to be."""
    return round(metres, 2) + 0.0  # the sum turns -0.0 into 0.0
