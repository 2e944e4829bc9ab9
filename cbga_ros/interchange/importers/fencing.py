"""Makes one fence of a drawing's zones."""

from collections.abc import Sequence

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.interchange.importers import shapes
from cbga_ros.interchange.importers.drawing import Drawing, Zone
from cbga_ros.interchange.importers.siting import Site, to_centimetres
from cbga_ros.mission import limits
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.model import Fence


def make_fence(drawing: Drawing, site: Site, work: Sequence[Point]) -> Fence:
    """The fence that a drawing's zones make. `work` is every point of every task."""
    corners = sum(len(zone.spots) for zone in drawing.zones)
    allowed: list[Polygon] = []
    keep_out: list[Polygon] = []
    for zone in drawing.zones if corners <= 2 * limits.MAX_FENCE_POINTS else []:
        before = len(drawing.mistakes)
        if not all(spot.is_readable for spot in zone.spots) or not (zone.radius_m or 1) > 0:
            continue
        polygon = _outline(zone, site)
        if len(drawing.mistakes) > before:
            continue
        if flaw := polygons.flaw(polygon):
            drawing.mistakes.add(zone.field, flaw)
        else:
            (allowed if _is_allowed(zone, polygon, work, drawing) else keep_out).append(polygon)
    inside = _inside(allowed, drawing, site, work)
    fence = Fence(_rounded(inside.boundary), tuple(map(_rounded, (*inside.keep_out, *keep_out))))
    if allowed or keep_out:
        corners = len(fence.boundary) + sum(map(len, fence.keep_out))
    if corners > limits.MAX_FENCE_POINTS:
        limit = f"the limit of {limits.MAX_FENCE_POINTS}"
        drawing.mistakes.add((), f"the fence has {corners:,} corners, over {limit}; simplify it")
    return fence


def _outline(zone: Zone, site: Site) -> Polygon:
    corners = [site.ground(spot) for spot in zone.spots]
    if zone.radius_m is not None:
        corners = list(shapes.circle(corners[0], zone.radius_m, inside=bool(zone.allowed)))
    return _rounded(corners)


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
    if overlap and all(map(Airspace(Fence(*overlap)).contains_ground, work)):
        drawing.note((), f"the boundary is where the {len(areas)} inclusion fences overlap")
        return Fence(*overlap)
    drawing.note(
        (),
        f"the boundary joins the {len(areas)} inclusion fences, since the mission leaves their "
        "overlap; an autopilot that holds these fences may allow only the overlap",
    )
    joined = shapes.combined(areas, site.home, overlap=False)
    return Fence(*joined) if joined else Fence(areas[0])


def _rounded(corners: Sequence[polygons.Ground]) -> Polygon:
    return polygons.without_repeats([(to_centimetres(e), to_centimetres(n)) for e, n in corners])
