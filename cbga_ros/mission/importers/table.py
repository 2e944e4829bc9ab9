"""Reads a spreadsheet saved as text: one task a row."""

from __future__ import annotations

import csv
import io
import itertools
import math
import re
from collections.abc import Iterator

from cbga_ros.mission import limits
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.fields import ANY_NUMBER, LATITUDE, LONGITUDE, as_number, read_number
from cbga_ros.mission.importers.attributes import Attributes
from cbga_ros.mission.importers.cells import Numbers, is_empty
from cbga_ros.mission.importers.columns import Column, choose_columns, column, unit_scale, words
from cbga_ros.mission.importers.drawing import Datum, Drawing, Spot
from cbga_ros.mission.mistakes import Line, Mistakes, shown

Row = tuple[Line, list[str]]

_DELIMITERS = ",;\t| "
_TITLE_ROWS = 30  # how far down the header may be
_MAX_ROWS = limits.MAX_TASKS + limits.MAX_AGENTS
_BOUNDS = {"lat": LATITUDE, "lon": LONGITUDE, "north": ANY_NUMBER, "east": ANY_NUMBER}


def read_table(text: str, source: str) -> Drawing:
    """The header is the first row that names two coordinates."""
    drawing = Drawing(Mistakes(source))
    (header_line, headings), rows = _find_table(text, source)
    if rows and _is_units(rows[0][1], headings):
        units = itertools.zip_longest(headings, rows.pop(0)[1][: len(headings)], fillvalue="")
        headings = [name if is_empty(unit) else f"{name} ({unit})" for name, unit in units]
    columns = choose_columns(headings, (header_line,), drawing)
    indices = {key: headings.index(column.heading) for key, column in columns.items()}
    body = [row for row in rows if _is_data(row, headings, drawing)]
    values = [{key: "".join(cells[i : i + 1]) for key, i in indices.items()} for _, cells in body]
    columns, values = _with_coordinates(columns, values, header_line, drawing)
    cells = (
        (columns[key], cell)
        for row in values
        for key, cell in row.items()
        if key not in ("id", "after", "equipment", "window", "role")
    )
    numbers = Numbers(cells, drawing.mistakes)
    for (line, _), row in zip(body, values, strict=True):
        attributes = Attributes((line,), columns, row, numbers, drawing)
        keys = ("north", "east") if drawing.in_metres else ("lat", "lon")
        north, east = (_coordinate(attributes, key) for key in keys)
        attributes.add_to_drawing([Spot((line,), north, east)])
    return drawing


def _find_table(text: str, source: str) -> tuple[Row, list[Row]]:
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter, source)
        for line, cells in itertools.islice(rows, _TITLE_ROWS):
            keys = {meaning.key for cell in cells[:1000] if (meaning := column(cell))}
            if keys >= {"lat", "lon"} or keys >= {"east", "north"}:
                body = list(itertools.islice(rows, _MAX_ROWS + 1))
                if len(body) > _MAX_ROWS:
                    raise MissionError(f"{source}: is over the limit of {_MAX_ROWS:,} rows")
                return (line, cells), body
    first = text.strip().partition("\n")[0]
    raise MissionError(
        f"{source}: no row names the columns lat and lon, or east and north; the file begins "
        f"{shown(first)}. Add a header such as id,lat,lon,alt, or give a .plan, a waypoint file "
        "or GeoJSON"
    )


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    """The rows that are not empty, each with the line on which it begins."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            # Spreadsheets keep leading zeros by writing ="007".
            cells = [re.sub(r'^="(.*)"$', r"\1", cell.strip()) for cell in row]
            if any(cells):
                yield Line(line), cells
            line = reader.line_num + 1
    except csv.Error:
        cause = "has a cell that is too long; check its quotes"
        raise MissionError(f"{source}:{line}: {cause}") from None


def _is_units(cells: list[str], headings: list[str]) -> bool:
    """Whether the row under the header gives units, as in `deg, deg, ft`."""
    pairs = zip(map(column, headings), cells, strict=False)
    has_unit = any(c and unit_scale(c.key, "".join(words(cell))) for c, cell in pairs)
    return has_unit and not any(re.match(r"[-+]?\d", cell) for cell in cells)


def _is_data(row: Row, headings: list[str], drawing: Drawing) -> bool:
    line, cells = row
    filled = [cell for cell in cells if cell]
    width = max(index for index, heading in enumerate(headings) if heading) + 1
    if cells[:width] == headings[:width]:  # as when two files were joined
        return False
    if any(cell.count("\n") and re.search(r"\n.*\d[.,]\d{4}", cell) for cell in cells):
        drawing.mistakes.add((line,), "has a cell that runs into the next row; check its quotes")
    elif _is_remark(filled):
        drawing.note((line,), f"left out the row {shown(filled[0])}, which is no place")
    elif any(cells[width:]):
        cause = f"has {len(cells)} cells under {width} headings"
        drawing.mistakes.add((line,), f"{cause}; put quotes around a cell that holds a comma")
    else:
        return True
    return False


def _is_remark(filled: list[str]) -> bool:
    """A comment, a total or a closing sentence, and not a task that lacks its place."""
    if filled[0].startswith("#"):
        return not re.match(r"#\d+$", filled[0])
    return filled[0].lower().rstrip(":") in ("total", "sum") or (
        len(filled) == 1 and len(filled[0].split()) > 2
    )


def _with_coordinates(
    columns: dict[str, Column], rows: list[dict[str, str]], line: Line, drawing: Drawing
) -> tuple[dict[str, Column], list[dict[str, str]]]:
    """Settles whether the table is in degrees or metres. Map programs call degrees x and y."""
    if "lat" in columns and "lon" in columns:
        for key in [key for key in ("east", "north") if key in columns]:
            drawing.note((line,), f"left out {shown(columns[key].heading)}")
        return columns, rows
    if columns["east"].name != "x" or not _look_like_degrees(rows):
        drawing.in_metres = True
        if (height := columns.get("height")) and height.datum is Datum.UNSTATED:
            columns["height"] = Column(height.heading, "height", "up", height.scale, Datum.HOME)
        return columns, rows
    drawing.note((line,), "x and y were taken as longitude and latitude; name metres east, north")
    columns["lon"] = Column(columns["east"].heading, "lon", "x")
    columns["lat"] = Column(columns["north"].heading, "lat", "y")
    return columns, [row | {"lon": row["east"], "lat": row["north"]} for row in rows]


def _look_like_degrees(rows: list[dict[str, str]]) -> bool:
    return _is_one_degree(rows, "east", 180) and _is_one_degree(rows, "north", 90)


def _is_one_degree(rows: list[dict[str, str]], key: str, limit: int) -> bool:
    numbers = [as_number(row[key].replace(",", ".")) for row in rows]
    numbers = [number for number in numbers if not math.isnan(number)]
    is_precise = any(round(number, 2) != number for number in numbers)
    return is_precise and max(map(abs, numbers)) <= limit and max(numbers) - min(numbers) < 2


def _coordinate(attributes: Attributes, key: str) -> float:
    field = (*attributes.field, attributes.columns[key].heading)
    number = attributes.number(key)
    if math.isnan(number):
        return number
    return read_number(number, field, attributes.drawing.mistakes, _BOUNDS[key])
