"""Reads the plain-text format that begins `QGC WPL 110`."""

import math
import re

from cbga_ros.interchange.importers.drawing import Datum, Drawing
from cbga_ros.interchange.importers.formats.mavlink.items import WAYPOINT, Item, item_spot
from cbga_ros.interchange.importers.formats.mavlink.reader import ItemReader
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.limits import MAX_ITEMS
from cbga_ros.mission.reading.fields import as_number, read_number
from cbga_ros.mission.reading.mistakes import Line, Mistakes

HEADER = re.compile(r'^[ \t"]*QGC\s+WPL\s+(\d+).*', re.IGNORECASE | re.MULTILINE)
_COLUMNS = ("index", "current", "frame", "command")  # then seven parameters and autocontinue
_WIDTH = 12


def read_waypoint_file(text: str, header: re.Match[str], drawing: Drawing) -> None:
    """Read a `QGC WPL` file. In version 110 row 0 is home; version 120 has no such row."""
    source = drawing.mistakes.source
    first_line = text.count("\n", 0, header.start()) + 1
    if header[1] not in ("110", "120"):
        raise MissionError(f"{source}:{first_line}: is version {header[1]}; save it as QGC WPL 110")
    if text.count("\n") > 2 * MAX_ITEMS:  # with room for an empty line after each
        raise MissionError(f"{source}: is over the limit of {MAX_ITEMS:,} items")
    reader = ItemReader(drawing)
    may_be_home = header[1] == "110"
    for number, line in enumerate(text[header.end() :].split("\n"), first_line):
        cells = _cells(line.partition("#")[0])
        item = _item(cells, Line(number), drawing.mistakes) if cells else None
        if item is None:
            continue
        if may_be_home and as_number(cells[0]) == 0 and item.command == WAYPOINT:
            _read_home(item, drawing)
        else:
            reader.read(item)
        may_be_home = False
    reader.finish()


def _cells(line: str) -> list[str]:
    """Split a row at tabs, or at the spaces, commas and semicolons that editors leave."""
    spaced = re.findall(r'[^\s;"]+', line)
    if len(spaced) >= _WIDTH - 1 and not any(cell.endswith(",") for cell in spaced):
        return [cell.replace(",", ".") for cell in spaced]
    return re.findall(r'[^\s;",]+', line)


def _item(cells: list[str], line: Line, mistakes: Mistakes) -> Item | None:
    if len(cells) != _WIDTH:
        wanted = f"{', '.join(_COLUMNS)}, four parameters, latitude, longitude, altitude, continue"
        mistakes.add((line,), f"has {len(cells)} values, but needs {_WIDTH}: {wanted}")
        return None
    frame, command = (read_number(cells[i], (line, _COLUMNS[i]), mistakes) for i in (2, 3))
    if math.isnan(frame + command):
        return None
    return Item((line,), int(command), int(frame), cells[4:11])


def _read_home(item: Item, drawing: Drawing) -> None:
    if not item.has_place:
        return
    drawing.home = item_spot(item, drawing)
    if drawing.home.datum is not Datum.SEA:
        drawing.note(item.field, "the waypoint with index 0 was taken as home, not as a task")
