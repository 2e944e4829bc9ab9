"""Numbers as people type them into cells."""

import math
import re
from collections.abc import Iterable

from cbga_ros.mission.importers.formats.columns import Column, unit_scale, words
from cbga_ros.mission.reading.fields import as_number
from cbga_ros.mission.reading.mistakes import Field, Mistakes, shown

_BLANKS = ("", "-", "\u2013", "\u2014", "n/a", "na", "none", "null")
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


def is_empty(value: object) -> bool:
    """Whether a cell says "nothing here"."""
    return value is None or (isinstance(value, str) and value.strip().lower() in _BLANKS)


class Numbers:
    """Reads the numbers of one file, which settle between them what a comma means."""

    def __init__(self, cells: Iterable[tuple[Column, str]], mistakes: Mistakes) -> None:
        self._mistakes = mistakes
        self._decimal_marks = {
            match[1]
            for column, cell in cells
            if (match := re.fullmatch(r"[-+]?\d+([.,])\d+", cell))
            and (column.key in ("lat", "lon") or not _EITHER_WAY.fullmatch(cell))
        }

    def read(self, value: object, column: Column, field: Field) -> float:
        """In metres, seconds or degrees; NaN after noting a mistake."""
        text = " ".join(str(value).translate(_PLAIN_SIGNS).split()).removeprefix("'")
        if column.key in ("lat", "lon"):
            number = _degrees(text.upper(), "NS" if column.key == "lat" else "EW")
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
                self._mistakes.add(field, f"{shown(text)} may be a decimal or thousands; {advice}")
                return math.nan
            number = _plain(text) * scale
        if math.isnan(number):
            self._mistakes.add(field, f"must be a number, but is {shown(value)}{_advice(text)}")
        return number

    def _groups_with(self, mark: str) -> bool:
        return len(self._decimal_marks) == 1 and mark not in self._decimal_marks


def _advice(text: str) -> str:
    if re.fullmatch(r"-?\d+(\.\d{3}){2,}", text):
        return "; a spreadsheet has taken its decimal point for thousands, so enter it again"
    return "; write a time as plain seconds" if re.fullmatch(r"\d+(:\d\d)+", text) else ""


def _plain(text: str) -> float:
    if (grouped := _GROUPED.fullmatch(text)) and not _EITHER_WAY.fullmatch(text):
        text = text.replace(grouped[1], "")
    return as_number(text.replace(",", "."))


def _degrees(text: str, hemispheres: str) -> float:
    """Decimal, or with minutes and seconds, and with a sign or a hemisphere."""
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
