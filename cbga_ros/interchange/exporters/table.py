"""Writes CSV, for a spreadsheet and for geotagging: a row for each feature and each fix."""

import csv
import io
import unicodedata
from collections.abc import Iterator, Sequence

from cbga_ros.interchange.exporters.features import Feature, Place, Shape, Value, decimal, printable

# Geotagging programs expect the name and the place first. GDAL and QGIS look for `WKT`.
_COLUMNS = (
    *("name", "latitude", "longitude", "altitude_m", "heading_deg", "height_above", "kind"),
    *("time_s", "utc", "uav", "number", "task", "status", "reason", "start_s", "end_s"),
    *("covered", "area_m2", "top_m", "action", "parameters", "result", "flight", "image", "WKT"),
)
_FORMULA_SIGNS = ("=", "+", "-", "@")


def csv_text(features: Sequence[Feature]) -> str:
    """One table, whose columns are the same whatever it holds."""
    table = io.StringIO()
    writer = csv.DictWriter(table, _COLUMNS)
    writer.writeheader()
    for feature in features:
        for line, properties in _rows(feature):
            cells = {"name": feature.name, **properties}
            place = map(decimal, line[0])
            writer.writerow(
                {
                    key: _as_text(cell) if isinstance(cell, str) else cell
                    for key, cell in cells.items()
                }
                | dict(zip(("longitude", "latitude", "altitude_m"), place, strict=False))
                | {"WKT": _well_known_text(feature, line)}
            )
    text = table.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # or Excel would garble the accents


def _rows(feature: Feature) -> Iterator[tuple[Sequence[Place], dict[str, Value]]]:
    """The places and the cells of each row. A track has one for each fix."""
    properties, line = feature.properties, feature.lines[0]
    if not feature.times_s:
        yield line, properties
    for index, time_s in enumerate(feature.times_s):
        heading = {"heading_deg": feature.headings_deg[index]} if feature.headings_deg else {}
        yield [line[index]], {**properties, "time_s": time_s, "utc": feature.utc(time_s), **heading}


def _well_known_text(feature: Feature, line: Sequence[Place]) -> str:
    def listed(places: Sequence[Place]) -> str:
        return f"({', '.join(' '.join(map(decimal, place)) for place in places)})"

    if feature.shape is Shape.POLYGON:
        return f"POLYGON ({', '.join(map(listed, feature.lines))})"
    return f"{'LINESTRING' if len(line) > 1 else 'POINT'} Z {listed(line)}"


def _as_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking the text for a formula.

    Where lists are separated by semicolons, a spreadsheet begins a new cell after each of those.
    """
    cells = printable(text).split(";")
    return ";".join(f"'{cell}" if _is_a_formula(cell) else cell for cell in cells)


def _is_a_formula(cell: str) -> bool:
    return unicodedata.normalize("NFKC", cell).lstrip(' \t\r\n"').startswith(_FORMULA_SIGNS)
