"""The lines that cover a site: one along each strip, and a hook wherever an edge leaves a gap.

The site has been turned, so that the strips run from west to east.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from shapely import geometry, ops

from cbga_ros.mission.coverage.edges import stretches_for
from cbga_ros.mission.coverage.site import (
    SHORTEST_M,
    Line,
    Shape,
    Site,
    pieces,
    rounded,
    tolerance_m,
)

_SHORT_GAP_M = 45.0  # it is quicker to fly through a shorter one than to stop on both sides
_LEAST_GAP_M2 = 0.02


def middle_lines(site: Site, *, every: int = 1, may_end_early: bool = False) -> Iterator[Line]:
    """The lines along the middles of the strips, from south to north and from west to east.

    With `may_end_early`, each ends as soon as the rest of its strip is within reach.
    """
    west_m, south_m, east_m, _ = site.bounds_m
    width_m = site.strip_width_m
    for strip in range(0, site.strip_count, every):
        middle_m = south_m + (strip + 0.5) * width_m
        across = geometry.LineString([(west_m - 1, middle_m), (east_m + 1, middle_m)])
        inside = pieces(across.intersection(site.inner), "LineString")
        spans = _joined(sorted(piece.bounds[::2] for piece in inside), middle_m, site)
        if spans and may_end_early:
            box = geometry.box(
                west_m - 1, middle_m - width_m / 2, east_m + 1, middle_m + width_m / 2
            )
            spans = _ended_early(spans, site.wanted.intersection(box), middle_m, site.reach_m)
        for first_m, last_m in spans:
            if round(last_m - first_m, 2) >= SHORTEST_M:
                yield (first_m, middle_m), (last_m, middle_m)


def covering_lines(site: Site, *, may_end_early: bool) -> list[Line]:
    """Lines that bring all the wanted ground within reach, however they are linked."""
    lines = list(middle_lines(site, may_end_early=may_end_early))
    radius_m = site.reach_m + tolerance_m(site.reach_m)
    swaths = ops.unary_union([geometry.LineString(line).buffer(radius_m, 8) for line in lines])
    gaps = [gap for gap in pieces(site.wanted.difference(swaths)) if gap.area > _LEAST_GAP_M2]
    stretches = stretches_for(gaps, site)
    return _hooked(lines, sorted(stretches, key=rounded), site)


def _joined(
    spans: Sequence[tuple[float, float]], middle_m: float, site: Site
) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for first_m, last_m in spans:
        is_near = bool(joined) and round(first_m - joined[-1][1], 2) < _SHORT_GAP_M
        if is_near and site.allows(((joined[-1][1], middle_m), (first_m, middle_m))):
            first_m = joined.pop()[0]
        joined.append((first_m, last_m))
    return joined


def _ended_early(
    spans: Sequence[tuple[float, float]], strip: Shape, middle_m: float, reach_m: float
) -> list[tuple[float, float]]:
    """Only the two outer ends are moved. The strip's corners are what is last to be reached."""
    corners = [corner for piece in pieces(strip, "Polygon") for corner in piece.exterior.coords]
    if not corners:
        return list(spans)
    east_m, north_m = np.array(corners).T
    seen_m = np.sqrt(np.maximum(reach_m**2 - (north_m - middle_m) ** 2, 0.0))
    first_m, last_m = float((east_m + seen_m).min()), float((east_m - seen_m).max())
    ended = [(max(west, first_m), min(east, last_m)) for west, east in spans]
    return [
        new if new[1] - new[0] > SHORTEST_M else old for new, old in zip(ended, spans, strict=True)
    ]


def _hooked(lines: list[Line], stretches: Sequence[Line], site: Site) -> list[Line]:
    """The lines, each with the stretches that begin near its ends. The others stand alone."""
    ends = np.array([end for line in lines for end in (line[0], line[-1])]).reshape(-1, 2)
    is_taken, alone = np.zeros(len(ends), dtype=bool), []
    for stretch in stretches:
        tips = np.array([stretch[0], stretch[-1]])
        gaps_m = np.hypot(*(ends[:, None] - tips).transpose(2, 0, 1)).round(1)
        # A hook stays within its own strip, however far along the edge that is.
        gaps_m[is_taken[:, None] | (np.abs(ends[:, 1:] - tips[:, 1]) > site.reach_m)] = math.inf
        corners = None
        if gaps_m.size and gaps_m.min() < _SHORT_GAP_M + 2 * site.reach_m:
            end, tip = divmod(int(gaps_m.argmin()), 2)
            hook = stretch[::-1] if tip else stretch
            corners = site.link(tuple(ends[end].tolist()), hook[0])
        if corners is None:
            alone.append(stretch)
            continue
        is_taken[end], (k, is_last) = True, divmod(end, 2)
        hook = (*corners, *hook)
        lines[k] = (*lines[k], *hook) if is_last else (*hook[::-1], *lines[k])
    return lines + alone
