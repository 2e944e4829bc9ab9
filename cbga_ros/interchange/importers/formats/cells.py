"""Values as people type them into cells."""

import dataclasses
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from cbga_ros.interchange.importers.drawing import Drawing
from cbga_ros.interchange.importers.formats.columns import OPTIONAL_NAMES, Column, unit_scale, words
from cbga_ros.mission.keys import Bounds
from cbga_ros.mission.reading.fields import as_number, read_number
from cbga_ros.mission.reading.mistakes import Field, Mistakes, shown

_BLANKS = ("", "-", "\u2013", "\u2014", "n/a", "na", "none", "null", "nan")
_SUFFIXES = {"lat": "lat_side", "lon": "lon_side", "height": "height_unit"}  # in their own columns
_ANGLE_SIDES = {"lat": "NS", "lon": "EW", "poi_lat": "NS", "poi_lon": "EW"}
# Full-width characters, and the typographic minus.
_PLAIN_SIGNS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: ord("-")}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # a decimal, or thousands
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ '\u2019.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_WITH_UNIT = re.compile(r"(.*\d)\s*([A-Za-z/]+)")
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?)\s*{_PART}(?:\s*[°º: ]\s*(?:{_PART}(?:\s*['\u2032\u2019: ]\s*"
    rf"(?:{_PART}\s*(?:[\"\u2033\u201d]|'')?)?)?)?)?\s*([NSEW]?)"
)
_Kind = TypeVar("_Kind", bound="Cells")


def is_empty(value: object) -> bool:
    """Whether a cell says "nothing here"."""
    return value is None or (isinstance(value, str) and value.strip().lower() in _BLANKS)


class Numbers:
    """Reads the numbers of one file, which settle between them what a comma means."""

    def __init__(self, cells: Iterable[tuple[Column, str]]) -> None:
        self._decimal_marks = {
            match[1]
            for column, cell in cells
            if column.key not in OPTIONAL_NAMES
            and (match := re.fullmatch(r"[-+]?\d+([.,])\d+", cell))
            and (column.key in ("lat", "lon") or not _EITHER_WAY.fullmatch(cell))
        }

    def read(self, value: object, column: Column, field: Field, mistakes: Mistakes) -> float:
        """Read a cell in metres, seconds or degrees; NaN after noting a mistake."""
        text = " ".join(str(value).translate(_PLAIN_SIGNS).split()).removeprefix("'")
        if column.key in _ANGLE_SIDES:
            number = _degrees(text.upper(), _ANGLE_SIDES[column.key])
            if column.scale < 0 and not text.upper().endswith(("N", "E")):
                number = -abs(number)  # the heading says south or west
        elif column.key in ("duration", "endurance") and (clock := _CLOCK.fullmatch(text)):
            number = 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
        else:
            scale, with_unit = column.scale, _WITH_UNIT.fullmatch(text)
            if with_unit and (own := unit_scale(column.key, "".join(words(with_unit[2])))):
                text, scale = with_unit[1], math.copysign(own, scale)
            if (either := _EITHER_WAY.fullmatch(text)) and self._groups_with(either[1]):
                text = text.replace(either[1], "")
            elif either and (self._decimal_marks or {"."}) != {either[1]}:
                advice = "write it with no separator, or with more or fewer decimals"
                mistakes.add(field, f"{shown(text)} may be a decimal or thousands; {advice}")
                return math.nan
            number = _plain(text) * scale
        if math.isnan(number):
            mistakes.add(field, f"must be a number, but is {shown(value)}{_advice(text)}")
        return number

    def _groups_with(self, mark: str) -> bool:
        return len(self._decimal_marks) == 1 and mark not in self._decimal_marks


@dataclasses.dataclass(frozen=True)
class Cells:
    """The values of a row or a feature by key, with the columns that they came from."""

    field: Field
    columns: Mapping[str, Column]
    values: Mapping[str, Any]
    numbers: Numbers
    drawing: Drawing

    def having(self: _Kind, *columns: Column, **values: Any) -> _Kind:
        """A copy of the cells that has these values too."""
        all_columns = {**self.columns, **{column.key: column for column in columns}}
        return dataclasses.replace(self, columns=all_columns, values={**self.values, **values})

    def has(self, key: str) -> bool:
        """Whether there is a value."""
        return not is_empty(self.values.get(key))

    def number(self, key: str) -> float:
        """The number under a key; NaN after noting a mistake."""
        column, value = self.columns[key], self.values[key]
        suffix = _SUFFIXES.get(key, "")
        if self.has(suffix) and str(value)[-1:].isdigit():
            value = f"{value} {self.values[suffix]}"
        return self.numbers.read(
            value, column, (*self.field, column.heading), self.drawing.mistakes
        )

    def bounded(self, key: str, bounds: Bounds) -> float:
        """The same, within bounds."""
        number, field = self.number(key), (*self.field, self.columns[key].heading)
        if math.isnan(number):
            return number
        return read_number(number, field, self.drawing.mistakes, bounds)

    def optional(self, key: str, bounds: Bounds) -> float | None:
        """The number under a key; None if it is blank, or after a note that it makes no sense."""
        if not self.has(key):
            return None
        number = self.numbers.read(self.values[key], self.columns[key], (), Mistakes(""))
        if math.isnan(number) or bounds.objection(number):
            cause = f"left out {{}} under {shown(self.columns[key].heading)}, as no fitting number"
            self.drawing.note(self.field, cause, shown(self.values[key]))
            return None
        return number

    def label(self, key: str) -> str:
        """A value as one plain word. A script may write the code 1 as 1.0."""
        text = str(self.values[key]) if self.has(key) else ""
        return "".join(words(re.sub(r"^(\d)[.,]0+$", r"\1", text)))


def _advice(text: str) -> str:
    if re.fullmatch(r"-?\d+(\.\d{3}){2,}", text):
        return "; a spreadsheet has taken its decimal point for thousands, so enter it again"
    return "; write a time as plain seconds" if re.fullmatch(r"\d+(:\d\d)+", text) else ""


def _plain(text: str) -> float:
    if (grouped := _GROUPED.fullmatch(text)) and not _EITHER_WAY.fullmatch(text):
        text = text.replace(grouped[1], "")
    return as_number(text.replace(",", "."))


def _degrees(text: str, hemispheres: str) -> float:
    """Read an angle: decimal or with minutes and seconds, with a sign or a hemisphere."""
    match = _ANGLE.fullmatch(
        re.sub(r"(?<=\b[NSEW])(ORTH|OUTH|AST|EST)$", "", text.replace("DEG", "°"))
    )
    if not match:
        return as_number(text.replace(",", "."))
    before, *parts, after = match.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    side = before + after
    if side not in ("", "+", "-", *hemispheres) or max(minutes, seconds) >= 60:
        return math.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("-", "S", "W") else 1)
