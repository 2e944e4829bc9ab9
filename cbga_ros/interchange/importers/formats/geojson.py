"""Reads GeoJSON: points are tasks, lines are routes, and polygons make the fence."""

import dataclasses
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from cbga_ros.interchange.importers.drawing import Drawing, Spot, Zone
from cbga_ros.interchange.importers.faults import of_the_file, one_feature
from cbga_ros.interchange.importers.formats.attributes import Attributes
from cbga_ros.interchange.importers.formats.cells import Numbers
from cbga_ros.interchange.importers.formats.columns import choose_columns
from cbga_ros.interchange.importers.projection import UnknownSystem, projection_named
from cbga_ros.mission import limits
from cbga_ros.mission.model import HEIGHT
from cbga_ros.mission.reading.fields import Fields, as_number, is_list, read_items, read_number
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
    drawing.has_features = True
    system = top.section("crs").section("properties").values.get("name")
    if system and not _WGS84.search(str(system)) and not drawing.options.crs:
        try:
            drawing.use_projection(projection_named(str(system)))
        except UnknownSystem as error:
            top.note("crs", f"{error}; pass --crs, or export the layer in WGS 84 (EPSG:4326)")
            mistakes.raise_any()
    if "features" in top.values:
        for value, field in top.items("features", limits.MAX_TASKS):
            read_feature(value, field, drawing)
    else:
        read_feature(document if "geometry" in top.values else {"geometry": document}, (), drawing)


def attributes_of(properties: Mapping[str, Any], field: Field, drawing: Drawing) -> Attributes:
    """A feature's properties, whose names are read like a spreadsheet's headings."""
    given = (name for name, value in properties.items() if value not in (None, ""))
    columns = choose_columns(given, field, drawing)
    values = {key: properties[column.heading] for key, column in columns.items()}
    return Attributes(field, columns, values, Numbers(()), drawing)


def read_feature(value: Any, field: Field, drawing: Drawing, zones: str = "") -> None:
    """Read one feature. `zones` is the name of its layer, if that speaks of a fence."""
    with one_feature(drawing, is_fence=bool(zones)) as faults:
        feature = Fields(value, field, faults)
        properties, geometry = feature.section("properties"), feature.section("geometry")
        attributes = attributes_of(properties.values, properties.field, drawing)
        if "id" not in attributes.values:
            attributes = attributes.having(id=feature.values.get("id"))
        is_polygon = not re.search("point|line", str(geometry.values.get("type")).lower())
        attributes = attributes.among(zones, is_polygon)
        faults.name, faults.is_fence = attributes.values["id"], attributes.is_fence(is_polygon)
        if not geometry.values:
            drawing.note(field, "left out a feature that has no geometry")
        add_geometry(geometry, attributes)


def add_geometry(geometry: Fields, attributes: Attributes) -> None:
    """Add each shape of a geometry to the drawing."""
    parts, values, drawing = _parts(geometry), attributes.values, attributes.drawing
    if geometry.values and not parts and not geometry.mistakes:
        drawing.note(geometry.field, "left out a shape that has no coordinates")
    for number, (shape, coordinates, field) in enumerate(parts, 1):
        named = attributes
        if len(parts) > 1 and values.get("id"):
            named = named.having(id=f"{values['id']}-{number}")
        with one_feature(drawing, named.values.get("id"), attributes.is_fence(shape == "Polygon")):
            if shape == "Polygon":
                _read_polygon(coordinates, field, attributes, named)
            elif shape == "Point":
                named.add_to_drawing(_spots([(coordinates, field)], drawing))
            elif len(spots := _line(coordinates, field, drawing)) > 1:
                named.add_to_drawing(spots)
            elif not drawing.mistakes:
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
    rings = read_items(coordinates, field, drawing.mistakes, limits.MAX_ITEMS)
    if allowed is None and drawing.options.cover_m:
        outlines = [_line(ring, at, drawing) for ring, at in rings]
        if outlines and outlines[0]:
            named.add_area(outlines[0], outlines[1:])
        elif not drawing.mistakes:
            drawing.mistakes.add(field, "has no corners")
        return
    if re.search("survey|search|scan", attributes.label("role")):
        cause = "is an area to cover; pass --cover with its lines' spacing"
        of_the_file(drawing.mistakes).add(field, cause)  # the fault is not the feature's
        return
    if attributes.has("height"):
        drawing.note(
            field, "left out the height of a polygon; only a `top` lets a keep-out be overflown"
        )
    for index, (ring, at) in enumerate(rings[:1] if allowed is False else rings):
        spots = _line(ring, at, drawing)
        drawing.zones.append(Zone(at, spots, False) if index else named.zone(at, spots, allowed))
    if allowed is False and len(rings) > 1:
        drawing.note(field, "left out the holes of a keep-out")


def _line(coordinates: Any, field: Field, drawing: Drawing) -> list[Spot]:
    return _spots(read_items(coordinates, field, drawing.mistakes, limits.MAX_ITEMS), drawing)


def _spots(positions: list[tuple[Any, Field]], drawing: Drawing) -> list[Spot]:
    for value, field in positions:
        if not is_list(value) or len(value) < 2:
            drawing.mistakes.add(field, f"must be [longitude, latitude], but is {shown(value)}")
            return [Spot(field, math.nan, math.nan) for _, field in positions]
    spots = drawing.projected([(field, value[0], value[1]) for value, field in positions])
    pairs = zip(spots, positions, strict=True)
    return [_at_height(spot, value[2:], drawing) for spot, (value, _) in pairs]


def _at_height(spot: Spot, rest: Sequence[Any], drawing: Drawing) -> Spot:
    """The spot at the height that follows its x and y, if any does."""
    if not rest or rest[0] is None:
        return spot
    height = rest[0]
    if drawing.projection and drawing.projection.unit_m != 1 and as_number(height):
        drawing.note(spot.field, "its height was taken to be in the map's own unit, not in metres")
        height = as_number(height) * drawing.projection.unit_m
    height_m = read_number(height, (*spot.field, 2), drawing.mistakes, HEIGHT)
    return dataclasses.replace(spot, height_m=height_m)
