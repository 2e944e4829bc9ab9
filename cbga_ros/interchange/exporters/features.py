"""What is exported, in degrees and before it has a format."""

import enum
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone

Place = tuple[float, ...]  # longitude and latitude, and a height unless it lies on the ground
Value = str | float

DEGREE_DIGITS = 8  # a millimetre
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Shape(enum.Enum):
    """A feature's geometry, by its name in GeoJSON and KML."""

    POINT = "Point"
    LINE = "LineString"
    POLYGON = "Polygon"


class Datum(enum.Enum):
    """What heights are measured from."""

    SEA = "sea"
    ORIGIN = "origin"

    @property
    def sentence(self) -> str:
        """The same, for a file's description."""
        if self is Datum.SEA:
            return "Heights are metres above mean sea level."
        return "Heights are metres above the mission's origin, and not above the sea."


@dataclass(frozen=True)
class Feature:
    """One thing on the map. A polygon's rings are closed, and only its first runs anticlockwise."""

    kind: str
    name: str
    shape: Shape
    lines: Sequence[Sequence[Place]]  # one, or a polygon's outline and then its holes
    datum: Datum | None  # None if it lies on the ground
    details: Mapping[str, Value]
    times_s: Sequence[float] = ()  # mission time at each place of a track
    headings_deg: Sequence[float] = ()  # likewise, if they are known
    start: datetime | None = None  # of mission time, if it is known

    @property
    def properties(self) -> dict[str, Value]:
        """All that is said of it, but for its name."""
        height = {"height_above": self.datum.value} if self.datum else {}
        time_s = self.details.get("time_s")
        utc = self.utc(time_s) if isinstance(time_s, int | float) else ""
        return {"kind": self.kind, **height, **self.details, **({"utc": utc} if utc else {})}

    def of_flight(self, number: int) -> "Feature":
        """As one of several flights has it, in each of which photos are numbered from 1."""
        name = f"{number}-{self.name}" if self.kind == "photo" else self.name
        return replace(self, name=name, details={**self.details, "flight": number})

    def utc(self, time_s: float) -> str:
        """That mission time as a date and time; empty if the start is not known."""
        if self.start is None:
            return ""
        moment = (self.start + timedelta(seconds=time_s)).astimezone(timezone.utc)
        return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")

    @property
    def description(self) -> str:
        """Its properties as lines for people."""
        return "\n".join(f"{key}: {value}" for key, value in self.properties.items())


def about_heights(features: Sequence[Feature]) -> str:
    """What a file says of its heights."""
    datums = dict.fromkeys(feature.datum for feature in features if feature.datum)
    return " ".join(datum.sentence for datum in datums)


def decimal(number: float) -> str:
    """A coordinate with no exponent, which GPX forbids and spreadsheets round."""
    return f"{number:.{DEGREE_DIGITS}f}".rstrip("0").removesuffix(".")


def printable(text: str) -> str:
    """The text, with a mark in place of each character that XML cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)
