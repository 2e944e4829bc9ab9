"""QGroundControl's structure scan. A plan holds no waypoints for it, only their measures."""

import itertools
import math
import statistics

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Polygon
from cbga_ros.interchange.importers import shapes
from cbga_ros.interchange.importers.drawing import Datum, Drawing, Entry, Keys, Spot, Zone
from cbga_ros.interchange.importers.formats.mavlink.plan_values import (
    LENGTH,
    read_polygon,
    required,
)
from cbga_ros.interchange.importers.formats.mavlink.settings import series
from cbga_ros.mission import limits
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.geo import to_geo, to_local
from cbga_ros.mission.keys import Bounds
from cbga_ros.mission.model import HEIGHT, GeoPoint
from cbga_ros.mission.reading.fields import Fields, as_number, is_list, is_true

_MOST_OBLIQUE_RAD = math.radians(50)  # from the corners of a square, its middle is 45 degrees off

Part = tuple[list[polygons.Ground], Keys]  # of a layer: its corners, and where to face


def require_room(scans: list[Fields], drawing: Drawing) -> None:
    """Refuse too large a scan before it is built: a few bytes can ask for a million layers."""
    layers, points = 0.0, 0.0
    for scan in scans:
        count, outline = as_number(scan.values.get("Layers")), scan.values.get("polygon")
        if 1 <= count <= limits.MAX_TASKS and is_list(outline):  # else its own mistake is named
            layers += count
            points += count * (len(scan.values["polygon"]) + 1)
    drawing.require_room(int(layers))
    if points > limits.MAX_ITEMS:
        cause = f"its structure scans are over the limit of {limits.MAX_ITEMS:,} waypoints"
        raise MissionError(f"{drawing.mistakes.source}: {cause}")


def layer_routes(scan: Fields, speed: Keys, drawing: Drawing) -> list[Entry]:
    """The routes around the structure, which becomes a keep-out."""
    if as_number(scan.values.get("version")) != 3:
        scan.note("version", "only version 3 of a structure scan is read; draw it again")
        return []
    before, camera = len(drawing.mistakes), scan.section("CameraCalc")
    outline = read_polygon(scan, drawing)
    distance_m = required(camera, "DistanceToSurface", LENGTH)
    layer_m = required(camera, "AdjustedFootprintFrontal", LENGTH)
    layers = required(scan, "Layers", Bounds(1, limits.MAX_TASKS))
    if is_true(scan.values.get("StartFromTop")):
        start_m, layer_m = required(scan, "StructureHeight", HEIGHT), -layer_m
    else:
        start_m = required(scan, "ScanBottomAlt", HEIGHT)
    if len(outline) < 3:
        scan.note("polygon", "needs at least three corners")
    if len(drawing.mistakes) > before:
        return []
    drawing.zones.append(Zone((*scan.field, "polygon"), outline, allowed=False))
    cause = "the structure became a keep-out; left out its entrance point and the gimbal's tilt"
    drawing.note(scan.field, cause)

    origin = GeoPoint(outline[0].north, outline[0].east)
    ring = shapes.grown(tuple(to_local(origin, s.north, s.east) for s in outline), distance_m)
    middle = (statistics.fmean(e for e, _ in ring), statistics.fmean(n for _, n in ring))
    keys = speed | series("every", as_number(camera.values.get("AdjustedFootprintSide")))
    sides = _sides(ring) if "action" in keys and not _is_seen_squarely(ring, middle) else []
    if (len(sides) * layers + len(drawing.tasks)) > limits.MAX_TASKS:
        drawing.note(scan.field, "has too many walls to face each, so UAVs face its middle")
        sides = []
    routes = []
    for layer in range(int(layers)):
        up_m = start_m + (layer + 0.5) * layer_m
        target = Spot(scan.field, *to_geo(origin, *middle), up_m, Datum.HOME)
        for corners, facing in sides or [([*ring, ring[0]], {"look_at": target})]:
            spots = [Spot(scan.field, *to_geo(origin, *c), up_m, Datum.HOME) for c in corners]
            routes.append(Entry(scan.field, spots, keys | facing))
    return routes


def _sides(ring: Polygon) -> list[Part]:
    """Each side, with the heading that is square to its wall."""
    return [([a, b], {"heading": round(math.degrees(rad) % 360, 1)}) for a, b, rad in _walls(ring)]


def _is_seen_squarely(ring: Polygon, middle: polygons.Ground) -> bool:
    """Whether to face the middle is nearly to face each wall."""
    return all(
        abs(math.remainder(math.atan2(middle[0] - east, middle[1] - north) - rad, math.tau))
        < _MOST_OBLIQUE_RAD
        for a, b, rad in _walls(ring)
        for east, north in (a, b)
    )


def _walls(ring: Polygon) -> list[tuple[polygons.Ground, polygons.Ground, float]]:
    inward_rad = -math.copysign(math.pi / 2, polygons.signed_area_m2(ring))
    return [
        (a, b, math.atan2(b[0] - a[0], b[1] - a[1]) + inward_rad)
        for a, b in itertools.pairwise((*ring, ring[0]))
    ]
