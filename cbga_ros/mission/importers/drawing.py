"""What a file holds, before it has an origin, true heights or a fleet."""

import dataclasses
import enum
import math
import unicodedata
from dataclasses import dataclass
from typing import Any

from cbga_ros.mission.reading.fields import LATITUDE, LONGITUDE, read_number
from cbga_ros.mission.reading.mistakes import Field, Mistakes


class Datum(enum.Enum):
    """What a height is measured from."""

    HOME = enum.auto()
    SEA = enum.auto()
    TERRAIN = enum.auto()
    UNSTATED = enum.auto()


@dataclass(frozen=True)
class Spot:
    """A place as the file gives it: degrees, or metres in a drawing that says so."""

    field: Field
    north: float
    east: float
    height_m: float | None = None
    datum: Datum = Datum.UNSTATED

    @property
    def is_readable(self) -> bool:
        """False if a mistake was noted in its place."""
        return not math.isnan(self.north + self.east)


@dataclass
class Entry:
    """A task or a UAV: its places, and its other keys as a mission file would have them."""

    field: Field
    spots: list[Spot]
    keys: dict[str, Any]


@dataclass(frozen=True)
class Zone:
    """A polygon, or a circle about its one spot."""

    field: Field
    spots: list[Spot]
    allowed: bool | None  # whether flight stays inside or outside; None if the file does not say
    radius_m: float | None = None


@dataclass
class Drawing:
    """Filled by a reader."""

    mistakes: Mistakes
    in_metres: bool = False
    home: Spot | None = None
    speed_m_s: float | None = None
    tasks: list[Entry] = dataclasses.field(default_factory=list)
    agents: list[Entry] = dataclasses.field(default_factory=list)
    zones: list[Zone] = dataclasses.field(default_factory=list)
    _spellings: dict[str, str] = dataclasses.field(default_factory=dict)
    _notes: dict[str, list[Field]] = dataclasses.field(default_factory=dict)

    def spot(self, field: Field, lat: object, lon: object) -> Spot:
        """A place in degrees, checked."""
        return Spot(
            field,
            read_number(lat, (*field, "latitude"), self.mistakes, LATITUDE),
            read_number(lon, (*field, "longitude"), self.mistakes, LONGITUDE),
        )

    def spelling(self, item: object) -> object:
        """A piece of equipment as it was first spelt, since a spreadsheet's cells drift in case."""
        if not isinstance(item, str):
            return item
        plain = unicodedata.normalize("NFKC", item).strip().removesuffix(".")
        return self._spellings.setdefault(plain.casefold(), plain)

    def note(self, field: Field, text: str) -> None:
        """Tell the user what was left out or assumed."""
        fields = self._notes.setdefault(text, [])
        if field not in fields[-1:]:
            fields.append(field)

    def notes(self) -> list[str]:
        """Each note once, at its first place."""
        return [
            self.mistakes.remark(first, text + (f" (and {len(more)} more like it)" if more else ""))
            for text, (first, *more) in self._notes.items()
        ]
