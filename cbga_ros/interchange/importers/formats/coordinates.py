"""The ways, other than a latitude and a longitude column, in which a table gives places."""

import importlib
import math
import re
from collections.abc import Iterable

from cbga_ros.interchange.importers.drawing import Datum, Drawing
from cbga_ros.interchange.importers.faults import one_feature
from cbga_ros.interchange.importers.formats.attributes import Attributes
from cbga_ros.interchange.importers.formats.columns import Column, column
from cbga_ros.interchange.importers.formats.geojson import add_geometry
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.limits import MAX_DISTANCE_M
from cbga_ros.mission.reading.fields import Fields, as_number
from cbga_ros.mission.reading.mistakes import Line, shown

Rows = list[dict[str, str]]

_BETWEEN_ANGLES = (r"\s*;\s*", r",\s+", r"(?<=[NS])[\s,]+", ",", r"\s+")


def needless_axes(headings: list[str], rows: list[list[str]]) -> list[int]:
    """The columns x and y that give way to another column with the place in degrees."""
    found = {index: meaning for index, name in enumerate(headings) if (meaning := column(name))}
    keys = {meaning.key for meaning in found.values()}
    axes = [index for index, meaning in found.items() if meaning.key in ("east", "north")]
    if keys >= {"lat", "lon"}:
        return axes
    # A map program adds xcoord and ycoord to any shape, and they are only its middle.
    is_weak = any("coord" in found[i].name or _is_grid(_numbers(_cells(rows, i))) for i in axes)
    return axes if is_weak and keys & {"pair", "wkt"} else []


def axes_in_degrees(headings: list[str], rows: list[list[str]]) -> dict[str, str]:
    """The headings to read as `lon` and `lat`, where a table has several x and y."""
    found = [(meaning, i) for i, heading in enumerate(headings) if (meaning := column(heading))]
    chosen = {}
    for key, angle, limit in (("east", "lon", 180), ("north", "lat", 90)):
        rivals = {
            meaning.heading: _numbers(_cells(rows, index))
            for meaning, index in found
            if meaning.key == key
        }
        angles = [heading for heading, numbers in rivals.items() if _fit_degrees(numbers, limit)]
        if len(angles) != 1 or len(rivals) == 1:
            return {}
        chosen[angles[0]] = angle
    return chosen


def in_metres_or_degrees(
    columns: dict[str, Column], rows: Rows, header: Line, drawing: Drawing
) -> Rows:
    """Settles what east and north are. Map programs call degrees x and y."""
    is_stated = columns["east"].name in ("east", "easting")
    if not is_stated and _look_like_degrees(rows):
        drawing.note(
            (header,), "x and y were taken as longitude and latitude; name metres east, north"
        )
        columns["lon"] = Column(columns["east"].heading, "lon", "x")
        columns["lat"] = Column(columns["north"].heading, "lat", "y")
        return [row | {"lon": row["east"], "lat": row["north"]} for row in rows]
    if any(_is_grid(_numbers(row[key] for row in rows)) for key in ("east", "north")):
        names = " and ".join(shown(columns[key].heading) for key in ("east", "north"))
        advice = "add columns lat and lon in WGS 84, or name the grid, as in --crs EPSG:25832"
        raise MissionError(drawing.mistakes.remark((header,), f"{names} are a map grid; {advice}"))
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
    """Split cells that hold both latitude and longitude, as copied from a web map."""
    pair = columns["pair"]
    if not pair.name.startswith("lat"):
        drawing.note((header,), f"{shown(pair.heading)} was taken as latitude, then longitude")
    columns |= {key: Column(pair.heading, key, key) for key in ("lat", "lon")}
    return [row | _halves(row["pair"]) for row in rows]


def add_well_known_text(attributes: Attributes) -> None:
    """Add a shape such as `POINT (8.5 47.4)`, as map programs export it."""
    text, name = attributes.values["wkt"], attributes.values.get("id")
    field = (*attributes.field, attributes.columns["wkt"].heading)
    is_fence = attributes.is_fence(is_polygon="polygon" in text.lower())
    with one_feature(attributes.drawing, name, is_fence) as faults:
        try:
            shape = importlib.import_module("shapely.wkt").loads(text)
        except (importlib.import_module("shapely.errors").ShapelyError, NotImplementedError):
            faults.add(field, f"must be a shape such as POINT (8.5 47.4), but is {shown(text)}")
        else:
            add_geometry(Fields(shape.__geo_interface__, field, faults), attributes)


def _halves(cell: str) -> dict[str, str]:
    splits = (re.split(between, cell.strip("()[] ")) for between in _BETWEEN_ANGLES)
    lat, lon = next((parts for parts in splits if len(parts) == 2), (cell, ""))
    return {"lat": lat, "lon": lon}


def _look_like_degrees(rows: Rows) -> bool:
    """Whether the numbers are finer than centimetres, and all within a degree or two."""
    easts, norths = (_numbers(row[key] for row in rows) for key in ("east", "north"))
    is_fine = any(round(number, 2) != number for number in easts + norths)
    return is_fine and _fit_degrees(easts, 180) and _fit_degrees(norths, 90)


def _is_grid(numbers: list[float]) -> bool:
    return bool(numbers) and min(map(abs, numbers)) > MAX_DISTANCE_M


def _cells(rows: list[list[str]], index: int) -> list[str]:
    return [row[index] for row in rows if index < len(row)]


def _fit_degrees(numbers: list[float], limit: float) -> bool:
    return bool(numbers) and max(map(abs, numbers)) <= limit and max(numbers) - min(numbers) < 2


def _numbers(cells: Iterable[str]) -> list[float]:
    numbers = (as_number(cell.replace(",", ".")) for cell in cells)
    return [number for number in numbers if not math.isnan(number)]
