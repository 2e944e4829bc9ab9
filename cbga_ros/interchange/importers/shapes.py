"""Areas made from other areas. Shapely is slow to import, and most files do not need it."""

import functools
import importlib
import math
from collections.abc import Sequence
from typing import Any

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Polygon

_CIRCLE_ERROR_M = 1.0
_CIRCLE_CORNERS = range(8, 49, 4)
_MITRE = 2  # Shapely's join style that keeps corners sharp


def circle(centre: polygons.Ground, radius_m: float, inside: bool) -> Polygon:
    """A polygon in place of a circle, which lies inside it or else around it."""
    close = (n for n in _CIRCLE_CORNERS if radius_m * (1 - math.cos(math.pi / n)) < _CIRCLE_ERROR_M)
    count = next(close, _CIRCLE_CORNERS[-1])
    reach_m = radius_m if inside else radius_m / math.cos(math.pi / count)
    angles = (math.tau * index / count for index in range(count))
    return tuple(
        (centre[0] + reach_m * math.cos(a), centre[1] + reach_m * math.sin(a)) for a in angles
    )


def grown(polygon: Polygon, distance_m: float) -> Polygon:
    """The outline at that distance outside."""
    hull = _shape(polygon).buffer(distance_m, join_style=_MITRE)
    return _corners(max(_parts(hull), key=lambda part: part.area).exterior)


def combined(
    areas: Sequence[Polygon], home: polygons.Ground, overlap: bool
) -> tuple[Polygon, tuple[Polygon, ...]] | None:
    """The outline and holes of the part around home: of the areas' overlap, or of their sum."""
    whole = functools.reduce(
        lambda a, b: a.intersection(b) if overlap else a.union(b),
        (_shape(area).buffer(0) for area in areas),  # mends an outline that touches itself
    )
    for part in _parts(whole):
        if polygons.encloses(outline := _corners(part.exterior), home):
            return outline, tuple(_corners(hole) for hole in part.interiors)
    return None


def _shape(polygon: Polygon) -> Any:
    return importlib.import_module("shapely.geometry").Polygon(polygon)


def _parts(shape: Any) -> list[Any]:
    return [part for part in getattr(shape, "geoms", [shape]) if part.area > 0]


def _corners(ring: Any) -> Polygon:
    return polygons.without_repeats([(east, north) for east, north in ring.coords])
