"""Reads GeoJSON: points are tasks, lines are routes, and polygons make the fence."""

import dataclasses
import math
import re
from collections.abc import Mapping
from typing import Any

from cbga_ros.interchange.importers.drawing import Drawing, Spot, Zone
from cbga_ros.interchange.importers.formats.attributes import Attributes
from cbga_ros.interchange.importers.formats.cells import Numbers
from cbga_ros.interchange.importers.formats.columns import choose_columns
from cbga_ros.mission import limits
from cbga_ros.mission.model import HEIGHT
from cbga_ros.mission.reading.fields import Fields, is_list, read_items, read_number
from cbga_ros.mission.reading.mistakes import Field, did_you_mean, shown

_SHAPES = ("Point", "LineString", "Polygon")
_TYPES = (*_SHAPES, *(f"Multi{shape}" for shape in _SHAPES), "GeometryCollection")
_WGS84 = re.compile(r"CRS84h?$|\b(4326|4979)$")

Part = tuple[str, Any, Field]  # one shape, its coordinates and their field


def read_geojson(document: Any, drawing: Drawing) -> None:
    """Read a feature collection, a list of features, one feature or one geometry."""
    document = {"features": document} if is_list(document) else document
    mistakes = drawing.mistakes
    top = Fields(document, (), mistakes)
    system = top.section("crs").section("properties").values.get("name")
    if system and not _WGS84.search(str(system)):
        top.note("crs", f"is {shown(system)}; export the layer in WGS 84 (EPSG:4326)")
        mistakes.raise_any()
    if "features" in top.values:
        for value, field in top.items("features", limits.MAX_TASKS):
            feature = Fields(value, field, mistakes)
            _read_feature(feature, feature.section("geometry"), drawing)
    else:
        _read_feature(top, top.section("geometry") if "geometry" in top.values else top, drawing)


def attributes_of(properties: Mapping[str, Any], field: Field, drawing: Drawing) -> Attributes:
    """A feature's properties, whose names are read like a spreadsheet's headings."""
    given = (name for name, value in properties.items() if value not in (None, ""))
    columns = choose_columns(given, field, drawing)
    values = {key: properties[column.heading] for key, column in columns.items()}
    return Attributes(field, columns, values, Numbers(()), drawing)


def _read_feature(feature: Fields, geometry: Fields, drawing: Drawing) -> None:
    properties = feature.section("properties")
    attributes = attributes_of(properties.values, properties.field, drawing)
    if "id" not in attributes.values:
        attributes = attributes.having(id=feature.values.get("id"))
    if not geometry.values:
        drawing.note(feature.field, "left out a feature that has no geometry")
    add_geometry(geometry, attributes)


def add_geometry(geometry: Fields, attributes: Attributes) -> None:
    """Add each shape of a geometry to the drawing."""
    parts, values, drawing = _parts(geometry), attributes.values, attributes.drawing
    for number, (shape, coordinates, field) in enumerate(parts, 1):
        named = attributes
        if len(parts) > 1 and values.get("id"):
            named = named.having(id=f"{values['id']}-{number}")
        if shape == "Polygon":
            _read_polygon(coordinates, field, attributes, named)
        elif shape == "Point":
            named.add_to_drawing([_spot(coordinates, field, drawing)])
        elif len(spots := _spots(coordinates, field, limits.MAX_ITEMS, drawing)) > 1:
            named.add_to_drawing(spots)
        else:
            drawing.mistakes.add(field, "a line needs at least two positions")


def _parts(geometry: Fields) -> list[Part]:
    if not geometry.values:
        return []
    kind = str(geometry.values.get("type"))
    shape = next((t for t in _TYPES if t.lower() == kind.lower()), None)
    if shape is None:
        geometry.note("type", f"{shown(kind)} is not a geometry{did_you_mean(kind, _TYPES)}")
        return []
    if shape == "GeometryCollection":
        if len(geometry.field) > limits.MAX_DEPTH:
            geometry.note("geometries", f"is nested deeper than the limit of {limits.MAX_DEPTH}")
            return []
        members = geometry.items("geometries", limits.MAX_TASKS)
        shapes = (Fields(item, field, geometry.mistakes) for item, field in members)
        return [part for shape in shapes for part in _parts(shape)]
    if shape in _SHAPES:
        return [(shape, geometry.values.get("coordinates"), (*geometry.field, "coordinates"))]
    items = geometry.items("coordinates", limits.MAX_TASKS)
    return [(shape.removeprefix("Multi"), *item) for item in items]


def _read_polygon(
    coordinates: Any, field: Field, attributes: Attributes, named: Attributes
) -> None:
    """Add a polygon to the drawing. `named` has the id that it gets if it is a task."""
    drawing, allowed = attributes.drawing, attributes.is_allowed("role")
    if allowed is None:
        allowed = attributes.is_allowed("id")
    rings = read_items(coordinates, field, drawing.mistakes, limits.MAX_FENCE_POINTS)
    if allowed is None and drawing.options.cover_m:
        outlines = [_spots(ring, at, limits.MAX_FENCE_POINTS, drawing) for ring, at in rings]
        if outlines and outlines[0]:
            named.add_area(outlines[0], outlines[1:])
        else:
            drawing.mistakes.add(field, "has no corners")
        return
    if re.search("survey|search|scan", attributes.label("role")):
        drawing.mistakes.add(field, "is an area to cover; pass --cover with its lines' spacing")
        return
    if attributes.has("height"):
        drawing.note(field, "left out the height of a polygon, whose walls have no top")
    for index, (ring, at) in enumerate(rings[:1] if allowed is False else rings):
        spots = _spots(ring, at, limits.MAX_FENCE_POINTS, drawing)
        drawing.zones.append(Zone(at, spots, allowed if index == 0 else False))
    if allowed is False and len(rings) > 1:
        drawing.note(field, "left out the holes of a keep-out")


def _spots(coordinates: Any, field: Field, limit: int, drawing: Drawing) -> list[Spot]:
    items = read_items(coordinates, field, drawing.mistakes, limit)
    return [_spot(item, at, drawing) for item, at in items]


def _spot(value: Any, field: Field, drawing: Drawing) -> Spot:
    if not is_list(value) or len(value) < 2:
        drawing.mistakes.add(field, f"must be [longitude, latitude], but is {shown(value)}")
        return Spot(field, math.nan, math.nan)
    spot = drawing.spot(field, value[1], value[0])
    if len(value) == 2 or value[2] is None:
        return spot
    height_m = read_number(value[2], (*field, 2), drawing.mistakes, HEIGHT)
    return dataclasses.replace(spot, height_m=height_m)
