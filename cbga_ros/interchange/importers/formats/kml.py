"""Reads KML. A placemark means what a feature of GeoJSON means."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from cbga_ros.interchange.importers.drawing import Drawing
from cbga_ros.interchange.importers.faults import one_feature
from cbga_ros.interchange.importers.formats.attributes import Attributes, zone_named
from cbga_ros.interchange.importers.formats.columns import Column
from cbga_ros.interchange.importers.formats.geojson import add_geometry, attributes_of
from cbga_ros.interchange.importers.formats.xml_tree import Element, XmlParser
from cbga_ros.mission import limits
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.reading.fields import Fields, as_number
from cbga_ros.mission.reading.mistakes import Field, Line, shown

_CONTAINERS = ("kml", "document", "folder")
_COLLECTIONS = ("multigeometry", "multitrack")
_SHAPES = {"point": "Point", "polygon": "Polygon"}
_SHAPES |= dict.fromkeys(("linestring", "linearring", "track"), "LineString")
_LEFT_OUT = {
    "networklink": "did not follow a link; only the places in this file were read",
    "groundoverlay": "left out a picture and its place",
    "photooverlay": "left out a picture and its place",
    "tour": "left out a tour and its places",
}
# What each altitudeMode measures from, as a spreadsheet would say it. None: the shape is clamped.
_MODES = {"absolute": "amsl", "relativetoground": "terrain", "relativetoseafloor": "terrain"}
_CLAMPED = ("", "clamptoground", "clampedtoground", "clamptoseafloor")

Shape = tuple[Element, str]  # with its altitudeMode


def read_kml(texts: Mapping[str, str], drawing: Drawing) -> None:
    """Read one KML document, or those of a KMZ by their names."""
    parser, reader, source = XmlParser(), _Reader(drawing), drawing.mistakes.source
    drawing.has_features, drawing.projection = True, None
    for name, text in texts.items():
        member = (name,) if len(texts) > 1 else ()
        top = parser.parse(text, ": ".join((source, *member)))
        root = top.children[0]
        if root.tag not in (*_CONTAINERS, "placemark"):
            kind = f"XML that begins with {shown(root.tag)}"
            raise MissionError(f"{source}: {kind} is not read; export KML, GPX, GeoJSON or CSV")
        reader.read_folder(top, member, "")


class _Reader:
    def __init__(self, drawing: Drawing) -> None:
        self._drawing, self._points = drawing, 0

    def read_folder(self, folder: Element, member: Field, zones: str) -> None:
        """Read a folder. `zones` is the name of one around it that speaks of a fence, if any."""
        if folder.tag == "folder" and zone_named(folder.value("name")) is not None:
            zones = folder.value("name")
        for child in folder.children:
            field = (Line(child.line), *member)
            if child.prefix == "wpml" or child.tag == "missionconfig":
                # Its placemarks would read as points, without their heights, legs and actions.
                cause = "is a DJI wayline (WPML), whose heights and actions are not read"
                advice = "export the path as plain KML, or as a Litchi CSV"
                raise MissionError(f"{self._drawing.mistakes.source}: {cause}; {advice}")
            if child.tag in _CONTAINERS:
                self.read_folder(child, member, zones)
            elif child.tag == "placemark":
                self._read_placemark(child, field, zones)
            elif child.tag in _LEFT_OUT:
                self._drawing.note(field, _LEFT_OUT[child.tag])

    def _read_placemark(self, placemark: Element, field: Field, zones: str) -> None:
        drawing, shapes = self._drawing, list(_shapes(placemark, ""))
        drawing.require_room(len(drawing.tasks) + len(shapes))
        if not shapes or placemark.all("model") or placemark.all("multigeometry", "model"):
            drawing.note(field, "left out a placemark that is no point, line or polygon")
        if shapes and placemark.value("visibility") in ("0", "false"):
            drawing.note(field, "is hidden on the map, but was imported")
        for shape, mode in shapes:
            with one_feature(drawing) as faults:
                given = attributes_of(_extended_data(placemark), field, drawing)
                faults.name = placemark.value("name") or given.values.get("id")
                attributes = given.having(id=faults.name).among(zones, shape.tag == "polygon")
                faults.is_fence = attributes.is_fence(shape.tag == "polygon")
                if shape.tag == "track":  # it was flown one way
                    attributes = attributes.having(one_way="yes")
                self._add_shape(shape, mode, attributes)

    def _add_shape(self, shape: Element, mode: str, attributes: Attributes) -> None:
        coordinates: list[Any]
        if shape.tag == "polygon":
            sides = (
                shape.all(side, "linearring") for side in ("outerboundaryis", "innerboundaryis")
            )
            coordinates = [self._positions(ring) for rings in sides for ring in rings]
        else:
            coordinates = self._positions(shape)
            if not attributes.has("height"):
                coordinates, attributes = self._with_heights(coordinates, mode, attributes)
        if not coordinates:
            self._drawing.note(attributes.field, "left out a shape that has no coordinates")
            return
        if shape.tag == "point" and len(coordinates) > 1:
            cause = f"a point has {len(coordinates)} positions; write longitude,latitude,height"
            self._drawing.mistakes.add(attributes.field, cause)
        geometry = {
            "type": _SHAPES[shape.tag],
            "coordinates": coordinates[0] if shape.tag == "point" else coordinates,
        }
        add_geometry(Fields(geometry, attributes.field, self._drawing.mistakes), attributes)

    def _with_heights(
        self, positions: list[list[str]], mode: str, attributes: Attributes
    ) -> tuple[list[list[str]], Attributes]:
        drawing, field = self._drawing, attributes.field
        has_heights = any(as_number(z) != 0 for position in positions for z in position[2:3])
        if mode.lower() not in (*_MODES, *_CLAMPED):
            cause = f"must be absolute, relativeToGround or clampToGround, but is {shown(mode)}"
            drawing.mistakes.add((*field, "altitudeMode"), cause)
        if has_heights and mode.lower() in _MODES:
            column = Column("altitudeMode", "height_mode", "altitudemode")
            return positions, attributes.having(column, height_mode=_MODES[mode.lower()])
        if has_heights and drawing.options.heights:
            return positions, attributes
        if has_heights:
            advice = "--heights home or --heights amsl uses them"
            drawing.note(field, f"is clamped to the ground, so its heights were left out; {advice}")
        else:
            drawing.note(field, "lies on the ground, but is flown at one height above home")
        return [position[:2] for position in positions], attributes

    def _positions(self, shape: Element) -> list[list[str]]:
        if shape.tag == "track":  # an empty coord is a time with no fix
            texts = [coord.text.replace(" ", ",") for coord in shape.all("coord") if coord.text]
        else:
            texts = re.sub(" ?, ?", ",", shape.value("coordinates")).split(
                maxsplit=limits.MAX_ITEMS
            )
        self._points += len(texts)
        if self._points > limits.MAX_ITEMS:
            source = self._drawing.mistakes.source
            raise MissionError(f"{source}: is over the limit of {limits.MAX_ITEMS:,} points")
        positions = [text.rstrip(",").split(",", 3) for text in texts]
        if any(len(position) > 3 for position in positions):
            cause = "write each position as longitude,latitude,height, and a space before the next"
            self._drawing.mistakes.add((Line(shape.line), "coordinates"), cause)
            return []
        return positions


def _shapes(parent: Element, inherited_mode: str) -> Iterator[Shape]:
    for child in parent.children:
        mode = child.value("altitudemode") or inherited_mode
        if child.tag in _SHAPES:
            yield child, mode
        elif child.tag in _COLLECTIONS:
            yield from _shapes(child, mode)


def _extended_data(placemark: Element) -> dict[str, str]:
    untyped = [(data, data.value("value")) for data in placemark.all("extendeddata", "data")]
    typed = [
        (data, data.text) for data in placemark.all("extendeddata", "schemadata", "simpledata")
    ]
    return {data.attributes.get("name", ""): value for data, value in untyped + typed}
