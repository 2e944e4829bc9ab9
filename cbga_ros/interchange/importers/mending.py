"""Mends what maps' files are known for: stray features, slivers, knots and traced outlines."""

import dataclasses
from collections.abc import Sequence

from cbga_ros.geometry.points import Polygon
from cbga_ros.geometry.polygons import without_repeats
from cbga_ros.interchange.importers import shapes
from cbga_ros.interchange.importers.drawing import Drawing, Entry, Spot
from cbga_ros.interchange.importers.faults import one_feature
from cbga_ros.interchange.importers.ids import MAX_AREA_ID_BYTES, Ids
from cbga_ros.interchange.importers.siting import Site
from cbga_ros.mission import limits
from cbga_ros.mission.reading.mistakes import shown

_MOST_CORNERS = limits.MAX_AREA[0]
_MOST_HOLES = _MOST_CORNERS // 12  # of an area with too many corners, so that its outline has some


def leave_out_strays(drawing: Drawing, site: Site) -> None:
    """Leave out each feature that is too far from the others to be flown with them."""

    def is_near(name: object, spots: Sequence[Spot]) -> bool:
        with one_feature(drawing, name) as faults:
            for spot in spots:
                site.ground(spot)
        return not faults

    def near(entries: list[Entry]) -> list[Entry]:
        return [entry for entry in entries if is_near(entry.keys.get("id"), entry.all_spots)]

    drawing.tasks, drawing.agents = near(drawing.tasks), near(drawing.agents)
    if drawing.home and not drawing.options.home_deg and not is_near("home", [drawing.home]):
        drawing.home = None


def mend_areas(drawing: Drawing, site: Site) -> None:
    """Put in the place of each area what a mission can hold of it: one, several or none."""
    ids = Ids(task.keys["id"] for task in drawing.tasks)
    tasks = []
    for task in list(drawing.tasks):
        if task.holes is None or drawing.mistakes:
            tasks.append(task)
            continue
        with one_feature(drawing, task.keys["id"]):
            tasks += _mended(task, drawing, site, ids)
    drawing.tasks = tasks


def _mended(area: Entry, drawing: Drawing, site: Site, ids: Ids) -> list[Entry]:
    name = shown(area.keys["id"])
    given = (area.spots, *(area.holes or ()))
    rings = [without_repeats([site.ground(spot) for spot in ring]) for ring in given]
    is_sound = shapes.is_sound(rings)
    pieces = [rings] if is_sound else shapes.untangled(rings)
    pieces = [piece for piece in pieces if not shapes.is_sliver(piece)]
    if not pieces:
        drawing.mistakes.add(area.field, f"is a sliver, nowhere {shapes.SLIVER_M:g} m wide")
    elif not is_sound:
        drawing.note(area.field, "mended the outline of {}, which touches or crosses itself", name)
    areas: list[Entry] = []
    for piece in filter(None, (_within_limit(piece, area, drawing) for piece in pieces)):
        boundary, *holes = ([site.spot_at(c, like=area.spots[0]) for c in ring] for ring in piece)
        keys = area.keys | ({"id": ids.like(area.keys["id"], MAX_AREA_ID_BYTES)} if areas else {})
        areas.append(dataclasses.replace(area, spots=boundary, holes=holes, keys=keys))
    return areas


def _within_limit(rings: list[Polygon], area: Entry, drawing: Drawing) -> list[Polygon]:
    """The boundary and the holes, with no more corners than an area may have."""
    corners, name = sum(map(len, rings)), shown(area.keys["id"])
    if corners <= _MOST_CORNERS:
        return rings
    boundary, *holes = rings
    if len(holes) > _MOST_HOLES:
        drawing.note(area.field, f"covers all but the {_MOST_HOLES} largest holes of {{}}", name)
        holes = shapes.largest_first(holes)[:_MOST_HOLES]
    for within_m in shapes.TOLERANCES_M:
        thin = shapes.thinned([boundary, *holes], within_m)
        if sum(map(len, thin)) <= _MOST_CORNERS:
            limit = f"to at most {_MOST_CORNERS} corners"
            moved = f"which moved its outline by up to {within_m:g} m"
            drawing.note(area.field, f"thinned {{}} {limit}, {moved}", name)
            return thin
    drawing.mistakes.add(area.field, f"has {corners:,} corners, too many to thin; split it")
    return []
