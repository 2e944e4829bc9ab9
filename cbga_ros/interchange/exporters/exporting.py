"""Exports missions and records to a file, in the format that its name says."""

import logging
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from cbga_ros.interchange.exporters.choices import LAYERS, SUFFIXES
from cbga_ros.interchange.exporters.geojson import geojson_text
from cbga_ros.interchange.exporters.gpx import gpx_text
from cbga_ros.interchange.exporters.kml import kml_text
from cbga_ros.interchange.exporters.layers import Layers
from cbga_ros.interchange.exporters.table import csv_text
from cbga_ros.interchange.files import FileName, Source, as_list, open_all, save
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import HEIGHT, LATITUDE, LONGITUDE, GeoPoint, Mission
from cbga_ros.mission.reading.fields import read_number
from cbga_ros.mission.reading.mistakes import Mistakes, counted, shown
from cbga_ros.results.record import FlightRecord

_WRITERS = dict(zip(SUFFIXES, (geojson_text, kml_text, gpx_text, csv_text), strict=True))
_ORIGIN = (("lat", LATITUDE), ("lon", LONGITUDE), ("alt", HEIGHT))


def export(
    sources: Source | Iterable[Source],
    path: FileName,
    *,
    only: str | Iterable[str] = LAYERS,
    origin: Sequence[float] | None = None,
    start: datetime | None = None,
) -> Path:
    """Write missions or records, or their files, as GeoJSON, KML, GPX or CSV, and return the path.

    `only` names the layers to write. `origin` is the latitude, the longitude and perhaps the height
    of the origin, in place of the one stated. `start` is when mission time began.
    Raises `InputError`.
    """
    write = _WRITERS.get(Path(path).suffix.lower())
    if write is None:
        raise InputError(f"{path}: must end in one of {', '.join(SUFFIXES)}, to say the format")
    layers, files = _layers([only] if isinstance(only, str) else list(only)), as_list(sources)
    opened = open_all(files)
    if start and sum(isinstance(source, FlightRecord) for _, source in opened) != 1:
        raise InputError("start: is that of one flight; give the records of exactly one")
    each = [Layers(source, _origin(name, source, origin), start) for name, source in opened]
    is_flown = [isinstance(source, FlightRecord) for _, source in opened]
    features = [
        feature.of_flight(sum(is_flown[: k + 1])) if is_flown[k] and sum(is_flown) > 1 else feature
        for layer in layers
        for k, one in enumerate(each)
        for feature in one.named(layer)
    ]
    if unsure := sum(feature.details.get("status") == "unconfirmed" for feature in features):
        logging.getLogger(__name__).warning(
            "warning: PX4 never answered %s, so a card may lack the pictures that are listed as "
            "unconfirmed; compare the counts before you geotag by order",
            counted(unsure, "shot"),
        )
    if not features:
        logging.getLogger(__name__).warning("warning: there are no %s", " or ".join(layers))
    return save(path, write(features).encode(errors="replace"), files)


def _layers(names: list[str]) -> list[str]:
    for name in names:
        if name not in LAYERS:
            raise InputError(f"there is no layer {shown(name)}; there are {', '.join(LAYERS)}")
    return [layer for layer in LAYERS if layer in names]


def _origin(name: str, source: Mission | FlightRecord, given: Sequence[float] | None) -> GeoPoint:
    mission = source if isinstance(source, Mission) else source.mission
    origin = mission.rules.origin if given is None else _read_origin(given)
    if origin is None:
        cause = "has no origin, so its metres cannot be turned into degrees"
        advice = "add origin: {lat, lon, alt} to the mission, or pass --origin LAT,LON,ALT"
        raise InputError(f"{name}: {cause}; {advice}")
    if origin.alt_amsl_m is None:
        logging.getLogger(__name__).warning(
            "%s: warning: its origin has no alt, so heights count from the origin, and not from "
            "the sea; --origin LAT,LON,ALT gives it",
            name,
        )
    return origin


def _read_origin(given: Sequence[float]) -> GeoPoint:
    if len(given) not in (2, 3):
        raise InputError("origin: must be a latitude and a longitude, and perhaps a height")
    mistakes = Mistakes("origin")
    pairs = zip(given, _ORIGIN, strict=False)
    numbers = [read_number(value, (key,), mistakes, bounds) for value, (key, bounds) in pairs]
    mistakes.raise_any()
    return GeoPoint(*numbers)
