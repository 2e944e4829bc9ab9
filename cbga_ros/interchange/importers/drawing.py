"""What a file holds, before it has an origin, true heights or a fleet."""

import dataclasses
import enum
import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cbga_ros.interchange.importers.options import ImportOptions
from cbga_ros.interchange.importers.projection import Projection
from cbga_ros.mission import limits
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.geo import to_local
from cbga_ros.mission.model import LATITUDE, LONGITUDE, GeoPoint
from cbga_ros.mission.reading.fields import as_number, read_number
from cbga_ros.mission.reading.mistakes import Field, Mistakes

Keys = dict[str, Any]  # as in a mission file, except that `look_at` is a `Spot`

CARRIER = "carrier"  # the equipment of the one UAV that moves a load
GRIPPER_ACTIONS = ("grab", "release")
SINGLE_ACTIONS = ("photo", *GRIPPER_ACTIONS)  # done once, and not all along a route
ON_THE_GROUND_M = 2.0
_NAMES_SHOWN = 12


class Datum(enum.Enum):
    """What a height is measured from."""

    HOME = enum.auto()
    SEA = enum.auto()
    TERRAIN = enum.auto()
    UNSTATED = enum.auto()


@dataclass(frozen=True)
class Spot:
    """A place as the file gives it: degrees, or metres in a drawing that says so."""

    field: Field = dataclasses.field(compare=False)
    north: float
    east: float
    height_m: float | None = None
    datum: Datum = Datum.UNSTATED

    @property
    def is_readable(self) -> bool:
        """Whether its place was read without a mistake."""
        return not math.isnan(self.north + self.east)


@dataclass
class Entry:
    """A task or a UAV: its places, and its other keys as a mission file would have them."""

    field: Field
    spots: list[Spot]
    keys: Keys
    stops: list[Keys] = dataclasses.field(default_factory=list)  # further work at a path's point
    divisible: bool = False  # whether UAVs may share the route
    holes: list[list[Spot]] | None = None  # if set, it is an area, and `spots` is its boundary

    @property
    def all_spots(self) -> list[Spot]:
        """Its spots, and the corners of its holes."""
        return [*self.spots, *(spot for hole in self.holes or () for spot in hole)]


@dataclass(frozen=True)
class Zone:
    """A polygon, or a circle about its one spot."""

    field: Field
    spots: list[Spot]
    allowed: bool | None  # whether flight stays inside or outside; None if the file does not say
    radius_m: float | None = None
    name: str = ""
    top_m: float = math.inf  # of a keep-out, above home


@dataclass
class _Note:
    fields: list[Field] = dataclasses.field(default_factory=list)
    names: dict[str, None] = dataclasses.field(default_factory=dict)  # a set that keeps its order

    def worded(self, text: str) -> str:
        names, more = list(self.names), len(self.fields) - 1
        if not names:
            return text + (f" (and {more} more like it)" if more else "")
        rest = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
        return text.replace("{}", ", ".join(names[:_NAMES_SHOWN]) + rest, 1)


@dataclass
class Drawing:
    """All that a reader has found in a file, before it becomes a mission."""

    mistakes: Mistakes
    options: ImportOptions
    is_path: bool = False  # whether the legs between its points are to be flown
    is_joined: bool = False  # whether its reader has made routes of those legs already
    in_metres: bool = False
    has_features: bool = False  # whether it is a map's file, in which each feature stands alone
    projection: Projection | None = None  # of its x and y; None for degrees in WGS 84
    has_carrier: bool = False
    take_off_m: float = 0.0  # above home
    home: Spot | None = None
    speed_m_s: float | None = None
    tasks: list[Entry] = dataclasses.field(default_factory=list)
    agents: list[Entry] = dataclasses.field(default_factory=list)
    zones: list[Zone] = dataclasses.field(default_factory=list)
    ground: list[Spot] = dataclasses.field(default_factory=list)  # with heights above the sea
    causes_left_out: set[str] = dataclasses.field(default_factory=set)  # of features
    _spellings: dict[str, str] = dataclasses.field(default_factory=dict)
    _notes: dict[str, _Note] = dataclasses.field(default_factory=dict)

    def spot(self, field: Field, lat: object, lon: object) -> Spot:
        """A place in degrees, checked."""
        return Spot(
            field,
            read_number(lat, (*field, "latitude"), self.mistakes, LATITUDE),
            read_number(lon, (*field, "longitude"), self.mistakes, LONGITUDE),
        )

    def use_projection(self, projection: Projection | None) -> None:
        """Take the x and y that follow as those of that system."""
        self.projection = None if projection and projection.is_wgs84 else projection
        if self.projection:
            advice = "a change of datum can be some metres off, so check a known point"
            self.note((), f"was converted from {{}} to WGS 84; {advice}", self.projection.name)

    def projected(self, places: Sequence[tuple[Field, object, object]]) -> list[Spot]:
        """Places in the file's own coordinate system, each as its field, x and y."""
        if self.projection is None:
            return [self.spot(field, y, x) for field, x, y in places]
        numbers = [(as_number(x), as_number(y)) for _, x, y in places]
        is_readable = all(math.isfinite(x + y) for x, y in numbers)
        in_degrees = self.projection.to_degrees(numbers) if is_readable else numbers
        if not all(math.isfinite(lon + lat) for lon, lat in in_degrees):
            self.mistakes.add(places[0][0], f"is not a place in {self.projection.name}")
            return [Spot(field, math.nan, math.nan) for field, _, _ in places]
        pairs = zip(places, in_degrees, strict=True)
        return [self.spot(field, lat, lon) for (field, _, _), (lon, lat) in pairs]

    def offset_m(self, start: Spot, end: Spot) -> tuple[float, float]:
        """East and north from one spot to another; nothing if either has a mistake."""
        if not (start.is_readable and end.is_readable) or start == end:
            return 0.0, 0.0
        if self.in_metres:
            return end.east - start.east, end.north - start.north
        return to_local(GeoPoint(start.north, start.east), end.north, end.east)

    def add_task(self, task: Entry) -> None:
        """Add a task, and raise as soon as there are too many."""
        self.require_room(len(self.tasks) + 1)
        self.tasks.append(task)

    def require_room(self, tasks: int) -> None:
        """Refuse a file that makes so many tasks, before they are built."""
        if tasks > limits.MAX_TASKS:
            source = self.mistakes.source
            raise MissionError(f"{source}: is over the limit of {limits.MAX_TASKS:,} tasks")

    def spelling(self, item: object) -> object:
        """A piece of equipment as it was first spelt, since a spreadsheet's cells drift in case."""
        if not isinstance(item, str):
            return item
        plain = unicodedata.normalize("NFKC", item).strip().removesuffix(".")
        return self._spellings.setdefault(plain.casefold(), plain)

    def note(self, field: Field, text: str, name: str = "") -> None:
        """Tell the user what was left out or assumed. `{}` lists the names given with this text."""
        note = self._notes.setdefault(text, _Note())
        if field not in note.fields[-1:]:
            note.fields.append(field)
        if name:
            note.names[name] = None

    def notes(self) -> list[str]:
        """The notes for the user: each once, at its first place."""
        return [
            self.mistakes.remark(note.fields[0], note.worded(text))
            for text, note in self._notes.items()
        ]
