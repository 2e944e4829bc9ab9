"""Reads QGroundControl's `.plan`."""

import dataclasses
import math
from collections import Counter
from typing import Any

from cbga_ros.mission import limits
from cbga_ros.mission.importers.drawing import Datum, Drawing, Entry, Spot, Zone
from cbga_ros.mission.importers.formats import mavlink, patterns
from cbga_ros.mission.reading.entries import SPEED
from cbga_ros.mission.reading.fields import Bounds, Fields, as_number, is_list, is_true, read_number
from cbga_ros.mission.reading.mistakes import Field, Mistakes, shown
from cbga_ros.mission.reading.positions import HEIGHT

_ABOVE_TERRAIN, _TERRAIN_FRAME = 3, 4  # of QGroundControl's altitude modes
_TERRAIN_FRAME_ID = 10
_PX4 = 12  # MAV_AUTOPILOT
_PATTERNS = {"survey": "survey", "corridorscan": "corridor", "structurescan": "structure"}
_LENGTH = Bounds(0, limits.MAX_DISTANCE_M, above_low=True)


def read_qgc_plan(document: Any, mistakes: Mistakes) -> Drawing:
    """Its mission, home and fence."""
    drawing, top = Drawing(mistakes), Fields(document, (), mistakes)
    mission = top.section("mission")
    if "plannedHomePosition" in mission:
        _read_home(mission, drawing)
    if as_number(mission.values.get("hoverSpeed")) > 0:
        drawing.speed_m_s = mission.number("hoverSpeed", math.nan, SPEED)
    for_px4 = as_number(mission.values.get("firmwareType")) == _PX4
    reader, counts = mavlink.ItemReader(drawing, for_px4=for_px4), Counter[str]()
    for value, field in mission.items("items", limits.MAX_ITEMS):
        fields = Fields(value, field, mistakes)
        if "complexItemType" in fields:
            _read_pattern(fields, counts, reader, drawing)
        elif item := _item(fields, as_number(fields.values.get("AltitudeMode")), drawing):
            reader.read(item)
    _read_fence(top.section("geoFence"), drawing)
    for _, field in top.section("rallyPoints").items("points", limits.MAX_ITEMS):
        drawing.note(field, "left out a rally point")
    return drawing


def _read_home(mission: Fields, drawing: Drawing) -> None:
    value, field = mission.values["plannedHomePosition"], (*mission.field, "plannedHomePosition")
    home = _spot(value, field, drawing)
    if home.is_readable and len(value) > 2 and value[2] is not None:
        height_m = read_number(value[2], (*field, 2), drawing.mistakes, HEIGHT)
        home = dataclasses.replace(home, height_m=height_m, datum=Datum.SEA)
    if (home.north, home.east) != (0, 0):
        drawing.home = home


def _item(fields: Fields, altitude_mode: float, drawing: Drawing) -> mavlink.Item | None:
    # Early plans keep the last three parameters apart.
    params = [value for key in ("params", "coordinate") for value, _ in fields.items(key, 7)]
    fields.require("command", "16")
    fields.require("frame", "3")
    command, frame = fields.number("command", math.nan), fields.number("frame", math.nan)
    if len(params) != 7:
        fields.note("params", f"must be a list of 7, but has {len(params)}")
    if len(params) != 7 or math.isnan(command + frame):
        return None
    # "Above terrain" is safe only where QGroundControl has worked out heights above the sea.
    if altitude_mode == _ABOVE_TERRAIN and mavlink.DATUMS.get(int(frame)) is Datum.SEA:
        drawing.note((), "heights above terrain hold at the tasks, but not on the way to them")
        altitude_mode = math.nan
    if altitude_mode in (_ABOVE_TERRAIN, _TERRAIN_FRAME):
        frame = _TERRAIN_FRAME_ID
    return mavlink.Item(fields.field, int(command), int(frame), params)


def _read_pattern(
    fields: Fields, counts: Counter[str], reader: mavlink.ItemReader, drawing: Drawing
) -> None:
    reader.interrupt()
    given = fields.values["complexItemType"]
    kind = _PATTERNS.get(str(given).lower())
    if kind is None:
        drawing.note(fields.field, f"left out the pattern {shown(given)}")
        return
    counts[kind] += 1
    name, before = f"{kind}{counts[kind]}", len(drawing.mistakes)
    if kind == "structure":
        routes = _structure_layers(fields, drawing)
    else:
        spots = _flown_spots(fields, f"{kind} {counts[kind]}", drawing)
        routes = _transects(kind, spots, fields) if len(drawing.mistakes) == before else []
        if len(routes) == 1 and len(routes[0]) > 2:
            drawing.note(fields.field, f"{name}-1 is the whole pattern, for one UAV to fly")
    for number, route in enumerate(routes, 1):
        keys = {"id": f"{name}-{number}"} | (reader.route_keys if len(route) > 1 else {})
        drawing.tasks.append(Entry(fields.field, route, keys))
        reader.interrupt(route[-1])


def _flown_spots(fields: Fields, name: str, drawing: Drawing) -> list[Spot]:
    """The waypoints that QGroundControl saved for a survey or a corridor scan."""
    style = fields.section("TransectStyleComplexItem")
    mode = as_number(style.section("CameraCalc").values.get("DistanceMode"))
    if is_true(style.values.get("FollowTerrain")):
        mode = _ABOVE_TERRAIN
    if is_true(style.values.get("HoverAndCapture")):
        drawing.note(style.field, "left out the stops for photos; each transect is flown through")
    spots = []
    for value, field in style.items("Items", limits.MAX_ITEMS):
        item = _item(Fields(value, field, drawing.mistakes), mode, drawing)
        if item and item.command in (mavlink.WAYPOINT, mavlink.GATE):
            spots.append(mavlink.item_spot(item, drawing))
        elif item:
            mavlink.leave_out(item, drawing)
    if not spots:
        advice = "open the plan in QGroundControl and save it again"
        drawing.mistakes.add(fields.field, f"{name} has no items to fly; {advice}")
    return spots


def _transects(kind: str, spots: list[Spot], fields: Fields) -> list[list[Spot]]:
    if kind == "survey":
        return patterns.survey_transects(spots)
    turns = fields.section("TransectStyleComplexItem").number("TurnAroundDistance", 0) > 0
    return patterns.corridor_passes(
        spots, len(fields.items("polyline", limits.MAX_ITEMS)) + 2 * turns
    )


def _structure_layers(fields: Fields, drawing: Drawing) -> list[list[Spot]]:
    """A plan holds no waypoints for a structure scan, only the measures that they come from."""
    if as_number(fields.values.get("version")) != 3:
        fields.note("version", "only version 3 of a structure scan is read; draw it again")
        return []
    before, camera = len(drawing.mistakes), fields.section("CameraCalc")
    outline = _polygon(fields, drawing)
    distance_m = _required(camera, "DistanceToSurface", _LENGTH)
    layer_m = _required(camera, "AdjustedFootprintFrontal", _LENGTH)
    layers = _required(fields, "Layers", Bounds(1, limits.MAX_TASKS))
    if is_true(fields.values.get("StartFromTop")):
        start_m, layer_m = _required(fields, "StructureHeight", HEIGHT), -layer_m
    else:
        start_m = _required(fields, "ScanBottomAlt", HEIGHT)
    if len(outline) < 3:
        fields.note("polygon", "needs at least three corners")
    if len(drawing.mistakes) > before:
        return []
    drawing.zones.append(Zone((*fields.field, "polygon"), outline, allowed=False))
    drawing.note(fields.field, "the structure became a keep-out; left out its camera commands")
    heights_m = [start_m + (layer + 0.5) * layer_m for layer in range(int(layers))]
    return patterns.rings_around(outline, distance_m, heights_m)


def _read_fence(fence: Fields, drawing: Drawing) -> None:
    if fence.values.get("polygon"):  # version 1
        drawing.zones.append(Zone(fence.field, _polygon(fence, drawing), allowed=True))
    for key in ("polygons", "circles"):
        for value, field in fence.items(key, limits.MAX_FENCE_POINTS):
            zone = Fields(value, field, drawing.mistakes)
            allowed = zone.require("inclusion", "true") and is_true(zone.values["inclusion"])
            if key == "polygons":
                drawing.zones.append(Zone(field, _polygon(zone, drawing), allowed))
                continue
            circle = zone.section("circle")
            centre = _spot(circle.values.get("center"), (*circle.field, "center"), drawing)
            if is_true(zone.values.get("homeCentered")) and drawing.home:
                centre = drawing.home
            drawing.zones.append(
                Zone(field, [centre], allowed, _required(circle, "radius", _LENGTH))
            )
    if "breachReturn" in fence:
        drawing.note((*fence.field, "breachReturn"), "left out the point to go to after a breach")


def _polygon(fields: Fields, drawing: Drawing) -> list[Spot]:
    return [_spot(*item, drawing) for item in fields.items("polygon", limits.MAX_FENCE_POINTS)]


def _spot(value: Any, field: Field, drawing: Drawing) -> Spot:
    if is_list(value) and len(value) >= 2:
        return drawing.spot(field, value[0], value[1])
    drawing.mistakes.add(field, f"must be [latitude, longitude], but is {shown(value)}")
    return Spot(field, math.nan, math.nan)


def _required(fields: Fields, key: str, bounds: Bounds) -> float:
    fields.require(key, "10")
    return fields.number(key, math.nan, bounds)
