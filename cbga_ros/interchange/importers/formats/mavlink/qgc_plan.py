"""Reads QGroundControl's `.plan`."""

import dataclasses
import math
from collections import Counter

from cbga_ros.interchange.importers.drawing import Datum, Drawing, Entry, Spot, Zone
from cbga_ros.interchange.importers.formats.mavlink import items, patterns, structure
from cbga_ros.interchange.importers.formats.mavlink.plan_values import (
    LENGTH,
    read_polygon,
    read_spot,
    required,
)
from cbga_ros.interchange.importers.formats.mavlink.reader import ItemReader
from cbga_ros.mission import limits
from cbga_ros.mission.model import HEIGHT, SPEED
from cbga_ros.mission.reading.fields import Fields, as_number, is_true, read_number
from cbga_ros.mission.reading.mistakes import shown

_ABOVE_TERRAIN, _TERRAIN_FRAME = 3, 4  # of QGroundControl's altitude modes
_TERRAIN_FRAME_ID = 10
_OVER_GROUND = (
    items.WAYPOINT,
    items.SPLINE_WAYPOINT,
    items.GATE,
    items.LOITER,
    items.LOITER_TURNS,
    items.LOITER_TIME,
)
_PX4 = 12  # MAV_AUTOPILOT
_PATTERNS = {"survey": "survey", "corridorscan": "corridor", "structurescan": "structure"}


def read_qgc_plan(document: object, drawing: Drawing) -> None:
    """Read the mission, home and fence of a QGroundControl plan."""
    top = Fields(document, (), drawing.mistakes)
    mission = top.section("mission")
    if "plannedHomePosition" in mission:
        _read_home(mission, drawing)
    if as_number(mission.values.get("hoverSpeed")) > 0:
        drawing.speed_m_s = mission.number("hoverSpeed", math.nan, SPEED)
    for_px4 = as_number(mission.values.get("firmwareType")) == _PX4
    reader, counts = ItemReader(drawing, for_px4=for_px4), Counter[str]()
    given = mission.items("items", limits.MAX_ITEMS)
    listed = [Fields(value, field, drawing.mistakes) for value, field in given]
    structure.require_room([fields for fields in listed if _kind(fields) == "structure"], drawing)
    for fields in listed:
        if "complexItemType" in fields:
            _read_pattern(fields, counts, reader, drawing)
            continue
        mode, agl_m = _height_mode(fields, "AltitudeMode", "Altitude")
        if item := _item(fields, mode, agl_m, drawing):
            reader.read(item)
    reader.finish()
    _read_fence(top.section("geoFence"), drawing)
    for _, field in top.section("rallyPoints").items("points", limits.MAX_ITEMS):
        drawing.note(field, "left out a rally point")


def _read_home(mission: Fields, drawing: Drawing) -> None:
    value, field = mission.values["plannedHomePosition"], (*mission.field, "plannedHomePosition")
    home = read_spot(value, field, drawing)
    if home.is_readable and len(value) > 2 and value[2] is not None:
        height_m = read_number(value[2], (*field, 2), drawing.mistakes, HEIGHT)
        home = dataclasses.replace(home, height_m=height_m, datum=Datum.SEA)
    if (home.north, home.east) != (0, 0):
        drawing.home = home


def _height_mode(fields: Fields, mode_key: str, height_key: str) -> tuple[float, float]:
    return as_number(fields.values.get(mode_key)), as_number(fields.values.get(height_key))


def _item(
    fields: Fields, altitude_mode: float, agl_m: float, drawing: Drawing
) -> items.Item | None:
    # Early plans keep the last three parameters apart.
    params = [value for key in ("params", "coordinate") for value, _ in fields.items(key, 7)]
    fields.require("command", "16")
    fields.require("frame", "3")
    command, frame = fields.number("command", math.nan), fields.number("frame", math.nan)
    if len(params) != 7:
        fields.note("params", f"must be a list of 7, but has {len(params)}")
    if len(params) != 7 or math.isnan(command + frame):
        return None
    if altitude_mode in (_ABOVE_TERRAIN, _TERRAIN_FRAME):
        # Where QGroundControl has worked out a height above the sea, it knew the ground.
        is_resolved = items.DATUMS.get(int(frame)) is Datum.SEA
        amsl_m = as_number(params[6] if is_resolved else fields.values.get("AMSLAltAboveTerrain"))
        lat_deg, lon_deg = map(as_number, params[4:6])
        is_place = 0 < abs(lat_deg) <= 90 and abs(lon_deg) <= 180 and command in _OVER_GROUND
        if is_place and abs(ground_m := amsl_m - agl_m) <= limits.MAX_HEIGHT_M:
            drawing.ground.append(Spot(fields.field, lat_deg, lon_deg, ground_m, Datum.SEA))
        elif is_place and is_resolved:
            drawing.note((), "heights above terrain hold at the tasks, but not on the way to them")
        frame = frame if is_resolved else _TERRAIN_FRAME_ID
    return items.Item(fields.field, int(command), int(frame), params)


def _kind(pattern: Fields) -> str | None:
    return _PATTERNS.get(str(pattern.values.get("complexItemType")).lower())


def _read_pattern(
    fields: Fields, counts: Counter[str], reader: ItemReader, drawing: Drawing
) -> None:
    kind = _kind(fields)
    if kind is None:
        reader.end_path()
        given = shown(fields.values["complexItemType"])
        drawing.note(fields.field, "left out the pattern {} and its places", given)
        return
    counts[kind] += 1
    if drawing.is_path and kind != "structure":
        _read_saved_items(fields, f"{kind} {counts[kind]}", reader, drawing)
        return
    reader.end_path()
    if kind == "structure":
        tasks = structure.layer_routes(fields, reader.speed, drawing)
    else:
        tasks = _transects(kind, counts[kind], fields, reader, drawing)
    for number, task in enumerate(tasks, 1):
        task.keys["id"] = f"{kind}{counts[kind]}-{number}"
        drawing.add_task(task)
        reader.move_to(task.spots[-1])
    if kind != "structure" and len(tasks) == 1 and len(tasks[0].spots) > 2:
        cause = "{} is the whole pattern, for one UAV to fly; --as-path shares it out"
        drawing.note(fields.field, cause, tasks[0].keys["id"])


def _read_saved_items(fields: Fields, name: str, reader: ItemReader, drawing: Drawing) -> None:
    """The waypoints and commands that QGroundControl saved for a survey or a corridor scan."""
    style = fields.section("TransectStyleComplexItem")
    mode, agl_m = _height_mode(style.section("CameraCalc"), "DistanceMode", "DistanceToSurface")
    if is_true(style.values.get("FollowTerrain")):
        mode = _ABOVE_TERRAIN
    has_waypoints = False
    for value, field in style.items("Items", limits.MAX_ITEMS):
        if item := _item(Fields(value, field, drawing.mistakes), mode, agl_m, drawing):
            reader.read(item)
            has_waypoints |= item.command in (items.WAYPOINT, items.GATE)
    if not has_waypoints:
        advice = "open the plan in QGroundControl and save it again"
        drawing.mistakes.add(fields.field, f"{name} has no items to fly; {advice}")


def _transects(
    kind: str, number: int, fields: Fields, reader: ItemReader, drawing: Drawing
) -> list[Entry]:
    before = len(drawing.mistakes)
    _read_saved_items(fields, f"{kind} {number}", reader, drawing)
    waypoints = reader.take_path()
    spots = [waypoint.spot for waypoint in waypoints]
    if len(drawing.mistakes) > before or not spots:
        return []
    if kind == "survey":
        lines = patterns.survey_transects(spots)
    else:
        turns = fields.section("TransectStyleComplexItem").number("TurnAroundDistance", 0) > 0
        corners = len(fields.items("polyline", limits.MAX_ITEMS))
        lines = patterns.corridor_passes(spots, corners + 2 * turns)
    if len(lines) > 1:
        drawing.note(fields.field, "left out the hops between its lines; --as-path keeps them")
    return patterns.pattern_tasks(waypoints, lines, drawing)


def _read_fence(fence: Fields, drawing: Drawing) -> None:
    if fence.values.get("polygon"):  # version 1
        drawing.zones.append(Zone(fence.field, read_polygon(fence, drawing), allowed=True))
    for key in ("polygons", "circles"):
        for value, field in fence.items(key, limits.MAX_FENCE_POINTS):
            zone = Fields(value, field, drawing.mistakes)
            allowed = zone.require("inclusion", "true") and is_true(zone.values["inclusion"])
            if key == "polygons":
                drawing.zones.append(Zone(field, read_polygon(zone, drawing), allowed))
                continue
            circle = zone.section("circle")
            centre = read_spot(circle.values.get("center"), (*circle.field, "center"), drawing)
            if is_true(zone.values.get("homeCentered")) and drawing.home:
                centre = drawing.home
            drawing.zones.append(Zone(field, [centre], allowed, required(circle, "radius", LENGTH)))
    if "breachReturn" in fence:
        drawing.note((*fence.field, "breachReturn"), "left out the point to go to after a breach")
