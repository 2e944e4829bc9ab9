"""Reads the layers of shapefiles, GeoPackages and GPX with GDAL. Each is read as GeoJSON is."""

import contextlib
import logging
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from cbga_ros.interchange.importers.drawing import Drawing
from cbga_ros.interchange.importers.faults import Faults
from cbga_ros.interchange.importers.formats.attributes import zone_named
from cbga_ros.interchange.importers.formats.columns import choose_columns
from cbga_ros.interchange.importers.formats.geojson import read_feature
from cbga_ros.interchange.importers.projection import Projection, UnknownSystem
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.reading.mistakes import shown
from cbga_ros.mission.reading.text import read_bytes

Layer = Any  # of Fiona

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
GEOPACKAGE_MARK = b"SQLite format 3\0"
_SHAPEFILE_MARK = b"\0\0\x27\x0a"
_GPX_LAYERS = ("waypoints", "routes", "tracks")  # GDAL's other two repeat the points of these
_GPX_POINT = re.compile(r"<(?:wpt|rtept|trkpt)\b[^>]*")
_GPX_PROPERTIES = ("name", "type")


def shapefile_parts(path: Path, data: bytes) -> dict[str, bytes]:
    """The files of the shapefile of which this is one, by name; none if it is no such thing."""
    if not path.is_file() or not (
        data.startswith(_SHAPEFILE_MARK) or path.suffix.lower() in SHAPEFILE_PARTS
    ):
        return {}
    beside = (other for other in sorted(path.parent.iterdir()) if other.stem == path.stem)
    parts = {p.name: read_bytes(p) for p in beside if p.suffix.lower() in SHAPEFILE_PARTS}
    if path.suffix.lower() not in SHAPEFILE_PARTS:
        parts[f"{path.stem}.shp"] = data
    if not any(name.lower().endswith(".shp") for name in parts):
        raise MissionError(f"{path}: is a part of a shapefile, but there is no {path.stem}.shp")
    return parts


def read_shapefiles(files: Mapping[str, bytes], drawing: Drawing) -> None:
    """Read each shapefile among these files, which are given by name."""
    shapefiles: dict[str, dict[str, bytes]] = {}
    for name, content in files.items():
        shapefiles.setdefault(name[:-4], {})[name[-4:].lower()] = content
    shapefiles = {stem: parts for stem, parts in shapefiles.items() if ".shp" in parts}
    for stem, parts in shapefiles.items():
        name = stem.replace("\\", "/").rpartition("/")[2]
        if ".dbf" not in parts:
            drawing.note((name,), "has no .dbf, so its features have no names or heights")
        encoding = drawing.options.encoding or _unstated_encoding(parts)
        if not encoding and ".cpg" not in parts:
            drawing.note((name,), "has no .cpg; if its names look wrong, pass --encoding")
        with (
            _gdal(drawing, parts, "a shapefile") as (fiona, path),
            fiona.open(f"{path}.shp", driver="ESRI Shapefile", encoding=encoding) as layer,
        ):
            _read_layer(layer, name, len(shapefiles) == 1, drawing)


def read_geopackage(data: bytes, drawing: Drawing) -> None:
    """Read each layer of features in a GeoPackage."""
    with _gdal(drawing, {".gpkg": data}, "a GeoPackage") as (fiona, path):
        names = fiona.listlayers(f"{path}.gpkg")
        for name in names:
            with fiona.open(f"{path}.gpkg", driver="GPKG", layer=name) as layer:
                if layer.schema["geometry"] != "None":
                    _read_layer(layer, name, len(names) == 1, drawing)


def read_gpx(text: str, drawing: Drawing) -> None:
    """Read the waypoints, routes and tracks of well-formed GPX."""
    # GDAL knows GPX only by its first bytes, and the declared code page no longer holds.
    body = re.sub(r"(?s)^.*?(?=<gpx\b)", "", re.sub(r"(?s)<!--.*?-->", "", text), count=1)
    drawing.has_features, drawing.projection = True, None
    uses_heights = drawing.options.heights in ("home", "amsl")
    if "<ele" in body and not drawing.options.heights:
        cause = "left out its elevations, which are usually those of the ground"
        drawing.note((), f"{cause}; if they are of a flight, pass --heights amsl and --home-alt")
    if any("lat" not in tag or "lon" not in tag for tag in _GPX_POINT.findall(body)):
        drawing.note((), "left out each point that has no lat or no lon")  # as GDAL does, silently
    with _gdal(drawing, {".gpx": body.encode()}, "GPX", GPX_ELE_AS_25D=uses_heights) as opened:
        fiona, path = opened
        for name in _GPX_LAYERS:
            with fiona.open(f"{path}.gpx", driver="GPX", layer=name) as layer:
                for index, (geometry, given) in enumerate(_features(layer)):
                    properties = {key: given[key] for key in _GPX_PROPERTIES}
                    if name != "waypoints":  # it has a direction
                        properties["oneway"] = "yes"
                    feature = {"geometry": geometry, "properties": properties}
                    read_feature(feature, (name, index), drawing)


def _read_layer(layer: Layer, name: str, is_alone: bool, drawing: Drawing) -> None:
    drawing.has_features = True
    if not drawing.options.crs:
        drawing.use_projection(_projection(layer, name, drawing))
    headings = _useful_headings(layer, name, drawing)
    # A file of fields is often called "boundary", so that says something only beside others.
    allowed = zone_named(name)
    zones = name if allowed is False or (allowed and not is_alone) else ""
    for index, (geometry, given) in enumerate(_features(layer)):
        feature = {"geometry": geometry, "properties": {key: given[key] for key in headings}}
        read_feature(feature, (name, index), drawing, zones)


def _features(layer: Layer) -> Iterator[tuple[Any, Mapping[str, Any]]]:
    """Each geometry as GeoJSON has it, and its properties. Fiona 1.8 gives plain dicts."""
    for feature in layer:
        geometry = feature["geometry"]
        yield getattr(geometry, "__geo_interface__", geometry), feature["properties"]


def _projection(layer: Layer, name: str, drawing: Drawing) -> Projection | None:
    advice = "pass its coordinate system, as in --crs EPSG:25832"
    if layer.crs_wkt:
        try:
            return Projection(layer.crs_wkt)
        except UnknownSystem as error:
            raise MissionError(drawing.mistakes.remark((name,), f"{error}; {advice}")) from None
    west, south, east, north = layer.bounds if len(layer) else (0, 0, 0, 0)
    if max(-west, east) > 180 or max(-south, north) > 90:
        cause = "is not in degrees, and has no .prj that says what it is in"
        raise MissionError(drawing.mistakes.remark((name,), f"{cause}; {advice}"))
    drawing.note((name,), f"has no .prj, so it was taken as degrees in WGS 84; if not, {advice}")
    return None


def _useful_headings(layer: Layer, name: str, drawing: Drawing) -> list[str]:
    """The fields that mean something here. Most are another's, so none is worth a refusal."""
    faults = Faults(drawing.mistakes)
    drawing.mistakes = faults
    columns = choose_columns(layer.schema["properties"], (name,), drawing)
    drawing.mistakes = faults.of_the_file
    for field, cause in faults.causes:
        drawing.note((name,), f"left out {shown(field[-1])}, which {cause}")
    return [column.heading for column in columns.values()]


def _unstated_encoding(parts: Mapping[str, bytes]) -> str | None:
    """UTF-8, if no .cpg names a code page and the text is valid as that."""
    table = parts.get(".dbf", b"")
    rows = table[int.from_bytes(table[8:10], "little") :]  # after the header, whose size is there
    is_utf8 = rows.decode(errors="ignore").encode() == rows
    return "utf-8" if is_utf8 and ".cpg" not in parts else None


@contextlib.contextmanager
def _gdal(
    drawing: Drawing, parts: Mapping[str, bytes], kind: str, **settings: bool
) -> Iterator[tuple[Any, Path]]:
    """Fiona, and the path without suffix of a copy of these files, so that it opens no other."""
    source = drawing.mistakes.source
    try:
        import fiona
    except ImportError:
        advice = "sudo apt install python3-fiona, or pip install fiona"
        raise MissionError(f"{source}: reading {kind} needs Fiona: {advice}") from None
    logger, complaints = logging.getLogger("fiona"), _Complaints(drawing)
    logger.addHandler(complaints)
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "layer"
            for suffix, content in parts.items():
                path.with_suffix(suffix).write_bytes(content)
            with fiona.Env(SHAPE_RESTORE_SHX=".shx" not in parts, **settings):
                yield fiona, path
    except MissionError:
        raise
    except (UnicodeError, LookupError):
        advice = "name its code page, as in --encoding cp1251"
        raise MissionError(f"{source}: its text cannot be read; {advice}") from None
    except (fiona.errors.FionaError, fiona._err.CPLE_BaseError, OSError, ValueError):
        raise MissionError(f"{source}: is damaged, or is not {kind}; export it again") from None
    finally:
        logger.removeHandler(complaints)


class _Complaints(logging.Handler):
    """Passes on what GDAL says of a feature that it skips or cannot read whole."""

    def __init__(self, drawing: Drawing) -> None:
        super().__init__(logging.WARNING)
        self._drawing = drawing

    def emit(self, record: logging.LogRecord) -> None:
        text = re.sub(r"^CPLE_\w+( in |:)", "", record.getMessage())
        if "schema version" not in text:  # many programs leave that out of their GPX
            self._drawing.note((), "some of it may be missing; GDAL says {}", shown(text))
