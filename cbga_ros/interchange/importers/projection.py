"""Turns the coordinates of a map grid, or of another datum, into those of WGS 84."""

import math
import re
from collections.abc import Sequence

from cbga_ros.mission.reading.mistakes import shown

_EPSG_CODE = re.compile(r"(?:(?:.*\W)?EPSG(?:\W+[\d.]+)?\W+)?(\d{4,6})", re.IGNORECASE)
_WGS84 = 4326
_DEGREE_DIGITS = 9  # a tenth of a millimetre


class UnknownSystem(ValueError):
    """A coordinate system that cannot be placed on the Earth. The text says why."""


class Projection:
    """A coordinate system, given as well-known text. Raises `UnknownSystem`."""

    def __init__(self, text: str) -> None:
        import rasterio  # slow to import, and most files do not need it

        try:
            with rasterio.Env():  # or GDAL would print its own complaint
                self._crs = rasterio.crs.CRS.from_wkt(text)
        except rasterio.errors.CRSError:
            raise UnknownSystem(f"{shown(text)} is not a coordinate system") from None
        self.name = shown(text.partition('"')[2].partition('"')[0])
        if not (self._crs.is_projected or self._crs.is_geographic):
            raise UnknownSystem(f"{self.name} does not say where on Earth it lies")
        self.unit_m: float = self._crs.linear_units_factor[1] if self._crs.is_projected else 1.0
        self.is_wgs84 = bool(self._crs.is_geographic and self._crs.to_epsg() == _WGS84)

    def to_degrees(self, places: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
        """The longitude and latitude of each x and y; infinite if any is off the map."""
        import rasterio.warp

        if not places:
            return []
        xs, ys = zip(*places, strict=True)
        try:
            lons_deg, lats_deg = rasterio.warp.transform(self._crs, f"EPSG:{_WGS84}", xs, ys)
        except (rasterio._err.CPLE_BaseError, rasterio.errors.RasterioError, SystemError):
            return [(math.inf, math.inf)] * len(places)
        pairs = zip(lons_deg, lats_deg, strict=True)
        return [(round(lon, _DEGREE_DIGITS), round(lat, _DEGREE_DIGITS)) for lon, lat in pairs]


def projection_named(name: str) -> Projection:
    """The system with a code such as `EPSG:25832`. Raises `UnknownSystem`.

    Only a code will do, since GDAL would take other names for files and addresses to open.
    """
    import rasterio

    if not (code := _EPSG_CODE.fullmatch(name.strip())):
        raise UnknownSystem(f"must be a code such as EPSG:25832, but is {shown(name)}")
    try:
        with rasterio.Env():
            return Projection(rasterio.crs.CRS.from_epsg(int(code[1])).to_wkt())
    except rasterio.errors.CRSError:
        raise UnknownSystem(f"there is no coordinate system EPSG:{code[1]}") from None
