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
SLIVER_M = 1.0  # no spacing of lines is finer, and no position from a GPS is surer
TOLERANCES_M = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)  # by which an outline is thinned, in turn
_KNOT_SHARE = 0.01  # of its area. A larger loop is no slip of the hand, but corners out of order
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


def is_sound(rings: Sequence[Polygon]) -> bool:
    """Whether a boundary and its holes enclose one area, and neither touch nor cross."""
    return min(map(len, rings)) >= 3 and bool(_shape(*rings).is_valid)


def is_sliver(rings: Sequence[Polygon]) -> bool:
    """Whether a sound boundary with its holes is too narrow everywhere to be meant."""
    return bool(_shape(*rings).buffer(-SLIVER_M / 2).is_empty)


def untangled(rings: Sequence[Polygon]) -> list[list[Polygon]]:
    """The sound areas within a boundary and outside its holes, the largest first."""
    whole = _enclosed(rings[0])
    for hole in rings[1:]:
        whole = whole.difference(_enclosed(hole))
    return [_rings(part) for part in sorted(_parts(whole), key=lambda part: -part.area)]


def largest_first(outlines: Sequence[Polygon]) -> list[Polygon]:
    """The outlines in the order of their areas."""
    return sorted(outlines, key=lambda outline: -abs(polygons.signed_area_m2(outline)))


def thinned(rings: Sequence[Polygon], within_m: float) -> list[Polygon]:
    """A boundary and its holes, without the corners that matter less than that."""
    return _rings(_shape(*rings).simplify(within_m))


def thinned_safely(outline: Polygon, within_m: float, inside: bool) -> Polygon:
    """An outline with fewer corners, which lies inside the given one or else around it."""
    moved = _shape(outline).buffer(-within_m if inside else within_m, join_style=_MITRE)
    largest = max(_parts(moved), key=lambda part: part.area, default=None)
    return _corners(largest.simplify(within_m).exterior) if largest else outline


def mended_safely(outline: Polygon, inside: bool) -> Polygon:
    """A sound outline inside one that is not, or else around it; empty if there is none."""
    parts = sorted(_parts(_enclosed(outline)), key=lambda part: -part.area)
    if inside:
        return _corners(parts[0].exterior) if parts else ()
    if len(outline) < 2:
        return ()
    ring = importlib.import_module("shapely.geometry").LineString([*outline, outline[0]])
    is_a_knot = parts and sum(part.area for part in parts[1:]) < _KNOT_SHARE * parts[0].area
    around = (ring if is_a_knot else ring.convex_hull).buffer(SLIVER_M / 2, 1)
    return _corners(around.exterior)


def _enclosed(outline: Polygon) -> Any:
    """All the ground that an outline runs around, however it crosses itself."""
    geometry, ops = (importlib.import_module(f"shapely.{name}") for name in ("geometry", "ops"))
    if len(outline) < 3:
        return geometry.Polygon()
    lines = ops.unary_union([geometry.LineString(edge) for edge in polygons.edges(outline)])
    return ops.unary_union(list(ops.polygonize(lines)))


def _shape(boundary: Polygon, *holes: Polygon) -> Any:
    return importlib.import_module("shapely.geometry").Polygon(boundary, holes)


def _parts(shape: Any) -> list[Any]:
    return [part for part in getattr(shape, "geoms", [shape]) if part.area > 0]


def _rings(shape: Any) -> list[Polygon]:
    return [_corners(ring) for ring in (shape.exterior, *shape.interiors)]


def _corners(ring: Any) -> Polygon:
    return polygons.without_repeats([(east, north) for east, north in ring.coords])
