"""Makes one fence of a drawing's zones."""

from collections.abc import Sequence
from dataclasses import replace

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.interchange.importers import shapes
from cbga_ros.interchange.importers.drawing import Drawing, Zone
from cbga_ros.interchange.importers.faults import one_feature
from cbga_ros.interchange.importers.ids import Ids
from cbga_ros.interchange.importers.siting import Site, to_centimetres
from cbga_ros.mission import limits
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.model import Fence, KeepOut


def make_fence(drawing: Drawing, site: Site, work: Sequence[Point]) -> Fence:
    """The fence that a drawing's zones make. `work` is every point of every task."""
    allowed: list[Polygon] = []
    keep_out: list[KeepOut] = []
    ids = Ids()
    corners = sum(len(zone.spots) for zone in drawing.zones)
    # Too many are refused unseen, unless they can be thinned: to check each pair takes long.
    is_affordable = drawing.has_features or corners <= 2 * limits.MAX_FENCE_POINTS
    for zone in drawing.zones if is_affordable else []:
        if not all(spot.is_readable for spot in zone.spots) or not (zone.radius_m or 1) > 0:
            continue
        with one_feature(drawing, is_fence=zone.allowed is not None) as faults:
            polygon = _outline(zone, site)
            if not faults and (flaw := _flaw(polygon, zone, drawing)):
                faults.add(zone.field, flaw)
        if not faults:
            is_allowed = _is_allowed(zone, polygon, work, drawing)
            if drawing.has_features:
                polygon = _mended(polygon, zone, is_allowed, drawing)
            if is_allowed:
                allowed.append(polygon)
            else:
                keep_out.append(KeepOut(polygon, zone.name and ids.like(zone.name), zone.top_m))
    inside = _inside(allowed, drawing, site, work)
    zones = [*inside.zones, *keep_out]
    outlines = [inside.boundary, *(zone.boundary for zone in zones)]
    if drawing.has_features:
        outlines = _within_limit(outlines, drawing)
    boundary, *walls = map(_rounded, outlines)
    pairs = zip(zones, walls, strict=True)
    fence = Fence(boundary, tuple(replace(zone, boundary=wall) for zone, wall in pairs))
    if is_affordable:
        corners = len(boundary) + sum(map(len, walls))
    if corners > limits.MAX_FENCE_POINTS:
        limit = f"the limit of {limits.MAX_FENCE_POINTS}"
        drawing.mistakes.add((), f"the fence has {corners:,} corners, over {limit}; simplify it")
    return fence


def _outline(zone: Zone, site: Site) -> Polygon:
    corners = [site.ground(spot) for spot in zone.spots]
    if zone.radius_m is not None:
        corners = list(shapes.circle(corners[0], zone.radius_m, inside=bool(zone.allowed)))
    return _rounded(corners)


def _flaw(polygon: Polygon, zone: Zone, drawing: Drawing) -> str:
    """Why a zone is of no use, and cannot be mended; empty if it can."""
    if not drawing.has_features:
        return polygons.flaw(polygon)
    if zone.allowed is False and len(polygon) > 1:  # even a line is something to keep away from
        return ""
    if len(polygon) < 3:
        return polygons.flaw(polygon)
    is_sliver = all(map(shapes.is_sliver, shapes.untangled([polygon])))
    return f"is a sliver, nowhere {shapes.SLIVER_M:g} m wide" if is_sliver else ""


def _mended(polygon: Polygon, zone: Zone, is_allowed: bool, drawing: Drawing) -> Polygon:
    if shapes.is_sound([polygon]):
        return polygon
    done = "its largest part is the boundary" if is_allowed else "a keep-out was drawn around it"
    drawing.note(zone.field, f"touches or crosses itself, so {done}")
    return shapes.mended_safely(polygon, inside=is_allowed)


def _within_limit(outlines: list[Polygon], drawing: Drawing) -> list[Polygon]:
    """The boundary and the keep-outs, thinned on the safe side if they have too many corners."""
    if sum(map(len, outlines)) <= limits.MAX_FENCE_POINTS:
        return outlines
    for within_m in shapes.TOLERANCES_M:
        thin = [
            min(outline, shapes.thinned_safely(outline, within_m, inside=index == 0), key=len)
            for index, outline in enumerate(outlines)
        ]
        if sum(map(len, thin)) <= limits.MAX_FENCE_POINTS:
            limit = f"to at most {limits.MAX_FENCE_POINTS} corners"
            moved = f"which moved it by about {within_m:g} m, to the safe side"
            drawing.note((), f"thinned the fence {limit}, {moved}")
            return thin
    return outlines


def _is_allowed(zone: Zone, polygon: Polygon, work: Sequence[Point], drawing: Drawing) -> bool:
    """Whether a zone is to be stayed inside. With no role, it must not rule out a task."""
    if zone.allowed is not None:
        return zone.allowed
    enclosed = {polygons.encloses(polygon, point) for point in work}
    advice = 'give it the name or the role "boundary" or "keep_out"'
    if len(enclosed) > 1:
        drawing.mistakes.add(zone.field, f"holds some tasks but not all; {advice}")
    elif True in enclosed:
        drawing.note(
            zone.field, f"holds every task, so it became the boundary; to choose, {advice}"
        )
    else:
        drawing.note(zone.field, f"holds no task, so it became a keep-out; to choose, {advice}")
    return True in enclosed


def _inside(areas: list[Polygon], drawing: Drawing, site: Site, work: Sequence[Point]) -> Fence:
    """One fence of several areas to stay in: their overlap or their union, as the tasks need."""
    if len(areas) <= 1:
        return Fence(areas[0] if areas else ())
    overlap = shapes.combined(areas, site.home, overlap=True)
    if overlap and all(map(Airspace(_around(*overlap)).contains_ground, work)):
        drawing.note((), f"the boundary is where the {len(areas)} inclusion fences overlap")
        return _around(*overlap)
    drawing.note(
        (),
        f"the boundary joins the {len(areas)} inclusion fences, since the mission leaves their "
        "overlap; an autopilot that holds these fences may allow only the overlap",
    )
    joined = shapes.combined(areas, site.home, overlap=False)
    return _around(*joined) if joined else Fence(areas[0])


def _around(boundary: Polygon, holes: Sequence[Polygon]) -> Fence:
    return Fence(boundary, tuple(map(KeepOut, holes)))


def _rounded(corners: Sequence[polygons.Ground]) -> Polygon:
    return polygons.without_repeats([(to_centimetres(e), to_centimetres(n)) for e, n in corners])
