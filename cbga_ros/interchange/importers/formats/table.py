"""Reads a spreadsheet saved as text: one task a row."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterator

from cbga_ros.interchange.importers.drawing import Drawing, Spot
from cbga_ros.interchange.importers.formats import coordinates, litchi
from cbga_ros.interchange.importers.formats.attributes import Attributes
from cbga_ros.interchange.importers.formats.cells import Numbers, is_empty
from cbga_ros.interchange.importers.formats.columns import (
    Column,
    choose_columns,
    column,
    unit_scale,
    words,
)
from cbga_ros.mission import limits
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.model import ANY_NUMBER, LATITUDE, LONGITUDE
from cbga_ros.mission.reading.mistakes import Line, shown

Row = tuple[Line, list[str]]

_DELIMITERS = ",;\t| "
_TITLE_ROWS = 30  # how far down the header may be
_MAX_ROWS = limits.MAX_TASKS + limits.MAX_AGENTS
_PLACES = ({"lat", "lon"}, {"east", "north"}, {"pair"}, {"wkt"})  # each way to give a place
_BOUNDS = {"lat": LATITUDE, "lon": LONGITUDE, "north": ANY_NUMBER, "east": ANY_NUMBER}


def read_table(text: str, drawing: Drawing) -> None:
    """The header is the first row that names the columns of a place."""
    source = drawing.mistakes.source
    (header_line, headings), rows = _find_table(text, source)
    if sum(map(bool, headings)) > limits.MAX_COLUMNS:
        raise MissionError(f"{source}: is over the limit of {limits.MAX_COLUMNS:,} columns")
    if rows and _is_units(rows[0][1], headings):
        units = itertools.zip_longest(headings, rows.pop(0)[1][: len(headings)], fillvalue="")
        headings = [name if is_empty(unit) else f"{name} ({unit})" for name, unit in units]
    data = [cells for _, cells in rows if not _is_remark(list(filter(None, cells)), False)]
    columns = _columns(headings, data, header_line, drawing)
    litchi.recognise(columns, drawing)
    place = next(keys for keys in _PLACES if keys <= columns.keys())
    for key in sorted(set().union(*_PLACES).intersection(columns) - place):
        drawing.note((header_line,), "left out {}", shown(columns.pop(key).heading))
    indices = {key: headings.index(column.heading) for key, column in columns.items()}
    body = [row for row in rows if _is_data(row, headings, indices[min(place)], drawing)]
    values = [{key: "".join(cells[i : i + 1]) for key, i in indices.items()} for _, cells in body]
    if "pair" in place:
        values = coordinates.with_pairs_split(columns, values, header_line, drawing)
    elif "east" in place and not drawing.projection:
        values = coordinates.in_metres_or_degrees(columns, values, header_line, drawing)
    cells = (
        (columns[key], cell)
        for row in values
        for key, cell in row.items()
        if key not in ("id", "after", "equipment", "window", "role")
    )
    numbers = Numbers(cells)
    drawing.has_features = "wkt" in place  # as a map program exports a layer
    for (line, _), row in zip(body, values, strict=True):
        attributes = Attributes((line,), columns, row, numbers, drawing)
        if "wkt" in place:
            coordinates.add_well_known_text(attributes)
            continue
        is_grid = "east" in place and drawing.projection is not None
        keys = ("north", "east") if drawing.in_metres or is_grid else ("lat", "lon")
        north, east = (attributes.bounded(key, _BOUNDS[key]) for key in keys)
        if is_grid and not math.isnan(north + east):
            attributes.add_to_drawing(drawing.projected([((line,), east, north)]))
        else:
            attributes.add_to_drawing([Spot((line,), north, east)])


def _columns(
    headings: list[str], rows: list[list[str]], header: Line, drawing: Drawing
) -> dict[str, Column]:
    """Where several columns may give the place or the height, their cells decide."""
    needless = coordinates.needless_axes(headings, rows)
    degrees = {} if needless else coordinates.axes_in_degrees(headings, rows)
    keys = {index: found.key for index, name in enumerate(headings) if (found := column(name))}
    heights = [index for index, key in keys.items() if key == "height"]
    unused = [i for i in heights if all(is_empty("".join(row[i : i + 1])) for row in rows)]
    unused = needless + (unused if unused != heights else [])
    if degrees:
        names = " and ".join(map(shown, degrees))
        drawing.note((header,), f"{names} were taken as longitude and latitude")
        unused += [index for index, key in keys.items() if key in ("east", "north")]
    for index in unused:
        if headings[index] not in degrees:
            drawing.note((header,), "left out {}", shown(headings[index]))
    used = [heading for index, heading in enumerate(headings) if index not in unused]
    angles = {key: Column(heading, key, key) for heading, key in degrees.items()}
    return choose_columns(used, (header,), drawing) | angles


def _find_table(text: str, source: str) -> tuple[Row, list[Row]]:
    # A title may hold a word such as "coordinates", so places in two columns are sought first.
    for places, delimiter in itertools.product((_PLACES[:2], _PLACES[2:]), _DELIMITERS):
        rows = _rows(text, delimiter, source)
        for line, cells in itertools.islice(rows, _TITLE_ROWS):
            keys = {found.key for cell in cells[: limits.MAX_COLUMNS] if (found := column(cell))}
            if any(place <= keys for place in places):
                body = list(itertools.islice(rows, _MAX_ROWS + 1))
                if len(body) > _MAX_ROWS:
                    raise MissionError(f"{source}: is over the limit of {_MAX_ROWS:,} rows")
                return (line, cells), body
    first = text.strip().partition("\n")[0]
    raise MissionError(
        f"{source}: no row names the columns lat and lon, or east and north; the file begins "
        f"{shown(first)}. Add a header such as id,lat,lon,alt, or give a .plan, a waypoint file, "
        "GeoJSON, KML, GPX or a shapefile"
    )


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    """The rows that are not empty, each with the line on which it begins."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            # A sheet that was formatted to its end has a million empty rows.
            if any(row) and not all(is_empty(cell.strip("-: ")) for cell in row):
                # Spreadsheets keep leading zeros by writing ="007".
                yield Line(line), [re.sub(r'^="(.*)"$', r"\1", cell.strip()) for cell in row]
            line = reader.line_num + 1
    except csv.Error:
        cause = "has a cell that is too long; check its quotes"
        raise MissionError(f"{source}:{line}: {cause}") from None


def _is_units(cells: list[str], headings: list[str]) -> bool:
    """Whether the row under the header gives units, as in `deg, deg, ft`."""
    pairs = zip(map(column, headings), cells, strict=False)
    has_unit = any(c and unit_scale(c.key, "".join(words(cell))) for c, cell in pairs)
    return has_unit and not any(re.match(r"[-+]?\d", cell) for cell in cells)


def _is_data(row: Row, headings: list[str], place_index: int, drawing: Drawing) -> bool:
    line, cells = row
    filled = [cell for cell in cells if cell]
    has_place = any(map(str.isdigit, "".join(cells[place_index : place_index + 1])))
    width = max(index for index, heading in enumerate(headings) if heading) + 1
    if cells[:width] == headings[:width]:  # as when two files were joined
        return False
    if any(cell.count("\n") and re.search(r"\n.*\d[.,]\d{4}", cell) for cell in cells):
        drawing.mistakes.add((line,), "has a cell that runs into the next row; check its quotes")
    elif _is_remark(filled, has_place):
        drawing.note((line,), "left out the row {}, as a remark", shown(filled[0]))
    elif any(cells[len(headings) :]):
        cause = f"has {len(cells)} cells under {width} headings"
        drawing.mistakes.add((line,), f"{cause}; put quotes around a cell that holds a comma")
    else:
        if any(cell and not heading for cell, heading in zip(cells, headings, strict=False)):
            drawing.note((line,), "left out a cell that has no heading")
        return True
    return False


def _is_remark(filled: list[str], has_place: bool) -> bool:
    """Whether a row is a comment, a total or a closing sentence, and so no task."""
    if filled[0].startswith("#"):
        return not re.match(r"#\d+$", filled[0])
    if filled[0].lower().rstrip(":") in ("total", "sum"):
        return True  # even with a place, since coordinates get summed too
    return len(filled) == 1 and len(filled[0].split()) > 2 and not has_place
