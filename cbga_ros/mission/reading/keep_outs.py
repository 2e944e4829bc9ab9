"""Reads the keep-outs that an operator declares in flight."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cbga_ros.geometry import polygons
from cbga_ros.mission import keys
from cbga_ros.mission.model import GeoPoint, KeepOut
from cbga_ros.mission.reading import relations
from cbga_ros.mission.reading.declared import KeyReader
from cbga_ros.mission.reading.document import parse_document, parse_file_or_text
from cbga_ros.mission.reading.fields import is_list
from cbga_ros.mission.reading.mistakes import Field, Mistakes
from cbga_ros.mission.reading.positions import PositionReader

_EXAMPLE = "{id: crane, boundary: [[40, 50], [80, 50], [80, 80]]}"


def load_keep_outs(path_or_text: str) -> dict[str, str]:
    """Split one keep-out, or a list of them, into texts for `parse_keep_out`, by id."""
    value, mistakes = parse_file_or_text(path_or_text, "keep-out")
    items: list[tuple[Any, Field]] = [(value, ())]
    if is_list(value) and value and all(isinstance(item, Mapping) for item in value):
        items = [(item, (index,)) for index, item in enumerate(value)]
    places = PositionReader(None, mistakes)
    ids = [_read(item, field, places, mistakes).id for item, field in items]
    relations.note_repeated_ids(ids, [field for _, field in items], mistakes)
    mistakes.raise_any()
    texts = (json.dumps(item, ensure_ascii=False) for item, _ in items)
    return dict(zip(ids, texts, strict=True))


def parse_keep_out(text: str, origin: GeoPoint | None) -> KeepOut:
    """Read one, as YAML or JSON, to the decimetre. Raises `MissionError`."""
    value, mistakes = parse_document(text, "keep-out")
    places = PositionReader(origin, mistakes)
    zone = _read(value, (), places, mistakes)
    if places.first_in_degrees and not origin:
        mistakes.add(places.first_in_degrees, "the mission has no origin; give [east, north]")
    mistakes.raise_any()
    boundary = polygons.without_repeats([(round(e, 1), round(n, 1)) for e, n in zone.boundary])
    if flaw := polygons.flaw(boundary):
        mistakes.add(("boundary",), flaw)
    mistakes.raise_any()
    return replace(zone, boundary=boundary)


def keep_out_text(zone: KeepOut) -> str:
    """The reverse of `parse_keep_out`, as compact JSON."""
    document = {"id": zone.id, "boundary": zone.boundary}
    return json.dumps(document, separators=(",", ":"), ensure_ascii=False)


def _read(value: Any, field: Field, places: PositionReader, mistakes: Mistakes) -> KeepOut:
    if not isinstance(value, Mapping):
        mistakes.add(field, f"must be a keep-out, such as {_EXAMPLE}")
        mistakes.raise_any()
    zone: KeepOut = KeyReader(places, mistakes).section(keys.Section(KeepOut), value, field)
    if not value.get("id"):
        mistakes.add((*field, "id"), "is missing; add it, so that the keep-out can be lifted")
    if zone.top_m < math.inf:
        mistakes.add((*field, "top"), "in flight, a keep-out binds at any height; remove it")
    return zone
