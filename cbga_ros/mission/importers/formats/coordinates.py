"""The ways, other than a latitude and a longitude column, in which a table gives places."""

import importlib
import math
import re

from cbga_ros.mission.importers.drawing import Datum, Drawing
from cbga_ros.mission.importers.formats.attributes import Attributes
from cbga_ros.mission.importers.formats.columns import Column
from cbga_ros.mission.importers.formats.geojson import add_geometry
from cbga_ros.mission.reading.fields import Fields, as_number
from cbga_ros.mission.reading.mistakes import Line, shown

Rows = list[dict[str, str]]

_BETWEEN_ANGLES = (r"\s*;\s*", r",\s+", r"(?<=[NS])[\s,]+", ",", r"\s+")


def in_metres_or_degrees(
    columns: dict[str, Column], rows: Rows, header: Line, drawing: Drawing
) -> Rows:
    """Settles what east and north are. Map programs call degrees x and y."""
    is_stated = not columns["east"].name.endswith("x")
    if not is_stated and _look_like_degrees(rows):
        drawing.note(
            (header,), "x and y were taken as longitude and latitude; name metres east, north"
        )
        columns["lon"] = Column(columns["east"].heading, "lon", "x")
        columns["lat"] = Column(columns["north"].heading, "lat", "y")
        return [row | {"lon": row["east"], "lat": row["north"]} for row in rows]
    if not is_stated:
        drawing.note(
            (header,), "x and y were taken as metres east and north; name degrees lon, lat"
        )
    drawing.in_metres = True
    if (height := columns.get("height")) and height.datum is Datum.UNSTATED:
        columns["height"] = Column(height.heading, "height", "up", height.scale, Datum.HOME)
    return rows


def with_pairs_split(
    columns: dict[str, Column], rows: Rows, header: Line, drawing: Drawing
) -> Rows:
    """Both angles in one cell, as copied from a web map."""
    pair = columns["pair"]
    if not pair.name.startswith("lat"):
        drawing.note((header,), f"{shown(pair.heading)} was taken as latitude, then longitude")
    columns |= {key: Column(pair.heading, key, key) for key in ("lat", "lon")}
    return [row | _halves(row["pair"]) for row in rows]


def add_well_known_text(attributes: Attributes) -> None:
    """A shape such as `POINT (8.5 47.4)`, as map programs export it."""
    text, mistakes = attributes.values["wkt"], attributes.drawing.mistakes
    field = (*attributes.field, attributes.columns["wkt"].heading)
    try:
        shape = importlib.import_module("shapely.wkt").loads(text)
    except (importlib.import_module("shapely.errors").ShapelyError, NotImplementedError):
        mistakes.add(field, f"must be a shape such as POINT (8.5 47.4), but is {shown(text)}")
    else:
        add_geometry(Fields(shape.__geo_interface__, field, mistakes), attributes)


def _halves(cell: str) -> dict[str, str]:
    splits = (re.split(between, cell.strip("()[] ")) for between in _BETWEEN_ANGLES)
    lat, lon = next((parts for parts in splits if len(parts) == 2), (cell, ""))
    return {"lat": lat, "lon": lon}


def _look_like_degrees(rows: Rows) -> bool:
    """They are finer than centimetres, and all within a degree or two."""
    easts, norths = (_numbers(rows, key) for key in ("east", "north"))
    return any(round(number, 2) != number for number in easts + norths) and all(
        numbers and max(map(abs, numbers)) <= limit and max(numbers) - min(numbers) < 2
        for numbers, limit in ((easts, 180), (norths, 90))
    )


def _numbers(rows: Rows, key: str) -> list[float]:
    numbers = (as_number(row[key].replace(",", ".")) for row in rows)
    return [number for number in numbers if not math.isnan(number)]
