"""Reads the key `area`, and checks that what it is cut into can be bid for."""

import itertools
import math
from collections.abc import Container
from dataclasses import replace

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Polygon
from cbga_ros.mission import limits
from cbga_ros.mission.model import MAX_ID_BYTES, Fence, Task
from cbga_ros.mission.reading.fields import Bounds, Fields
from cbga_ros.mission.reading.mistakes import Field, Mistakes, shown
from cbga_ros.mission.reading.positions import NOWHERE, PositionReader
from cbga_ros.mission.tasks.area import Area
from cbga_ros.mission.tasks.parts import PART_SUFFIX_BYTES
from cbga_ros.mission.visits import VISIT_SUFFIX_BYTES

SPACING = Bounds(1, 1000)
_AREA_KEYS = ("boundary", "holes", "height", "spacing", "angle")
_NOT_FOR_AN_AREA = {
    "position": "its boundary says where it is",
    "route": "its lines follow from its spacing",
    "reversible": "each line is flown from the end that suits",
    "duration": "it takes as long as its lines",
    "agents": "every UAV that has the equipment may fly a part",
}


def read_area(
    task: Task, outer: Fields, places: PositionReader, speed_m_s: float, piece_m: float | None
) -> Area:
    """`task` holds the keys that every kind has."""
    for key, why in _NOT_FOR_AN_AREA.items():
        if key in outer:
            outer.note(key, f"does not go with area, since {why}; remove it")
    if len(set(task.equipment)) < len(task.equipment):
        outer.note("equipment", "lists an item twice, but each part of an area is for one UAV")
    most = MAX_ID_BYTES - PART_SUFFIX_BYTES - VISIT_SUFFIX_BYTES * bool(task.repeat)
    if len(task.id.encode()) > most:
        outer.note("id", f"is over the {most} bytes that an area's may have; shorten it")
    before, fields = len(outer.mistakes), outer.section("area", _AREA_KEYS)
    boundary: tuple[polygons.Ground, ...] = ()
    if fields.require("boundary", "[[0, 50], [400, 50], [400, 300], [0, 300]]"):
        boundary = places.polygon(fields.values["boundary"], (*fields.field, "boundary"))
    holes = [places.polygon(*item) for item in fields.items("holes", limits.MAX_FENCE_POINTS // 3)]
    fields.require("height", "40")
    fields.require("spacing", "20 (metres between its lines)")
    height_m = fields.number("height", math.nan, Bounds(0, limits.MAX_HEIGHT_M, above_low=True))
    position = places.over_ground(boundary[0], height_m) if boundary else NOWHERE
    area = Area(
        **vars(replace(task, position=position, team_size=1)),
        boundary=boundary,
        holes=tuple(holes),
        height_m=height_m,
        terrain=places.terrain,
        spacing_m=fields.number("spacing", math.nan, SPACING),
        angle_deg=fields.optional_number("angle", Bounds(-360, 360)),
        speed_m_s=speed_m_s,
        piece_m=piece_m,
    )
    if len(outer.mistakes) == before and (cause := _why_too_large(area, *limits.MAX_AREA)):
        outer.note("area", cause)
    return area


def as_added(task: Task, mistakes: Mistakes) -> Task:
    """In flight there is no time to try angles, so an area's lines run along its length."""
    if not isinstance(task, Area):
        return task
    if cause := _why_too_large(task, *limits.MAX_ADDED_AREA):
        mistakes.add(("area",), f"to be added in flight, it {cause}")
    elif task.angle_deg is None:
        return replace(task, angle_deg=_lengthwise_deg(task.boundary))
    return task


def _lengthwise_deg(boundary: Polygon) -> float:
    def width_m(angle_rad: float) -> float:
        across_m = [e * math.cos(angle_rad) - n * math.sin(angle_rad) for e, n in boundary]
        return round(max(across_m) - min(across_m), 2)

    sides = itertools.pairwise((*boundary, boundary[0]))
    angle_rad = min((math.atan2(b[0] - a[0], b[1] - a[1]) for a, b in sides), key=width_m)
    return round(math.degrees(angle_rad), 2)


def _why_too_large(area: Area, most_corners: int, most_lines: int, most_km: int) -> str:
    """Before it is cut, which takes time."""
    corners = len(area.boundary) + sum(map(len, area.holes))
    if corners > most_corners:
        return f"has {corners:,} corners, over the limit of {most_corners}; simplify it"
    advice = "widen its spacing, or split it"
    across_m = max(math.dist(a, b) for a in area.boundary for b in area.boundary)
    if (lines := across_m / area.spacing_m) > most_lines:
        return f"is {lines:,.0f} lines across, over the limit of {most_lines:,}; {advice}"
    lines_km = abs(polygons.signed_area_m2(area.boundary)) / area.spacing_m / 1000
    if lines_km > most_km:
        return f"has {lines_km:,.0f} km of lines, over the limit of {most_km:,}; {advice}"
    return ""


def note_parts(
    task: Task, field: Field, fence: Fence, other_ids: Container[str], mistakes: Mistakes
) -> None:
    """A task must have parts, and their ids must be free."""
    parts = task.parts(fence)
    if not parts:
        mistakes.add((*field, "area"), "has no ground inside the fence and outside its holes")
    if taken := next((p.id for p in parts if p is not task and p.id in other_ids), None):
        mistakes.add((*field, "id"), f"its part {shown(taken)} has another task's id; rename one")
