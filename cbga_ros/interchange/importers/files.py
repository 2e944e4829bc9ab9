"""Opens a file, and hands it to the reader of its format. The content tells, and not the name."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from cbga_ros.interchange.importers.drawing import Drawing
from cbga_ros.interchange.importers.formats import archives, layers, xml_tree
from cbga_ros.interchange.importers.formats.geojson import read_geojson
from cbga_ros.interchange.importers.formats.kml import read_kml
from cbga_ros.interchange.importers.formats.mavlink import waypoint_file
from cbga_ros.interchange.importers.formats.mavlink.qgc_plan import read_qgc_plan
from cbga_ros.interchange.importers.formats.table import read_table
from cbga_ros.interchange.importers.options import ImportOptions
from cbga_ros.interchange.importers.projection import UnknownSystem, projection_named
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.reading.document import parse_document
from cbga_ros.mission.reading.mistakes import Mistakes
from cbga_ros.mission.reading.text import decode_text, read_bytes

_XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(kml|gpx|Document|Folder|Placemark)\b)")
_JSON = re.compile(r"\s*(//.*\n\s*)*(\{|\[\s*[\[{\]])")


def read_drawing(path: str | os.PathLike[str], options: ImportOptions) -> Drawing:
    """Read all that a file holds, whatever its format."""
    source, data = str(path), read_bytes(path)
    drawing = Drawing(Mistakes(source), options, is_path=options.as_path)
    try:
        drawing.use_projection(projection_named(options.crs) if options.crs else None)
    except UnknownSystem as error:
        raise MissionError(f"--crs: {error}") from None
    zipped = archives.members_of(data, source, layers.SHAPEFILE_PARTS)
    if any(name.lower().endswith(".shp") for name in zipped):
        layers.read_shapefiles(zipped, drawing)
    elif members := archives.members_of(data, source, (".kml", ".wpml")):
        read_kml({name: _text(kml, source, options) for name, kml in members.items()}, drawing)
    elif parts := layers.shapefile_parts(Path(path), data):
        layers.read_shapefiles(parts, drawing)
    elif data.startswith(layers.GEOPACKAGE_MARK):
        layers.read_geopackage(data, drawing)
    else:
        _read_text(_text(data, source, options), drawing)
    return drawing


def _read_text(text: str, drawing: Drawing) -> None:
    source = drawing.mistakes.source
    if not text.strip():
        raise MissionError(f"{source}: is empty")
    if header := waypoint_file.HEADER.search(text, 0, 1000):
        waypoint_file.read_waypoint_file(text, header, drawing)
    elif _XML.match(text) and _is_gpx(text, source):
        layers.read_gpx(text, drawing)
    elif _XML.match(text):
        read_kml({source: text}, drawing)
    elif _JSON.match(text) or re.search(r"^tasks:", text, re.M):
        document, drawing.mistakes = parse_document(text, source)
        _read_document(document, drawing)
    else:
        read_table(text, drawing)


def _is_gpx(text: str, source: str) -> bool:
    """Whether XML is GPX. It is parsed here, so that GDAL gets only what is within the limits."""
    return "<gpx" in text and bool(xml_tree.XmlParser().parse(text, source).all("gpx"))


def _text(data: bytes, source: str, options: ImportOptions) -> str:
    return decode_text(data, source, options.encoding or xml_tree.declared_encoding(data))


def _read_document(document: object, drawing: Drawing) -> None:
    source = drawing.mistakes.source
    first = document[0] if isinstance(document, list) and document else document
    keys = first.keys() if isinstance(first, Mapping) else set()
    if keys & {"fileType", "mission"}:
        read_qgc_plan(document, drawing)
    elif keys & {"features", "geometry", "coordinates", "geometries"}:
        read_geojson(document, drawing)
    elif keys & {"agents", "tasks"}:
        raise MissionError(f"{source}: is a mission already; try `cbga check`")
    elif keys & {"groundStation", "MAV_AUTOPILOT", "plannedHomePosition"}:
        advice = "open it in QGroundControl and save it again, as a .plan"
        raise MissionError(f"{source}: is in the old .mission format; {advice}")
    else:
        raise MissionError(f"{source}: is JSON, but neither a QGroundControl plan nor GeoJSON")
