"""The cells of a row, or the properties of a feature, as the keys of a task or a UAV."""

import dataclasses
import math
import re
from typing import Any

from cbga_ros.interchange.importers.drawing import Datum, Entry, Spot, Zone
from cbga_ros.interchange.importers.formats import litchi, work
from cbga_ros.interchange.importers.formats.cells import Cells, is_empty
from cbga_ros.interchange.importers.formats.columns import datum_of, words
from cbga_ros.interchange.importers.paths import facing_of
from cbga_ros.mission.keys import Bounds, keys_of
from cbga_ros.mission.limits import MAX_DISTANCE_M
from cbga_ros.mission.model import HEIGHT, AgentSpec
from cbga_ros.mission.reading.fields import is_list
from cbga_ros.mission.reading.mistakes import Field, shown
from cbga_ros.mission.tasks.kinds import task_keys

_HOME_WORDS = ("home", "launch", "takeoff")
_AGENT_WORDS = ("uav", "agent", "drone", "pad")
_KEEP_OUT = re.compile(r"keepout|nofly|nogo|exclusion|obstacle|restricted|^nfz")
_BOUNDARY = re.compile(r"(geo)?(boundary|fence|inclusion|keepin)")
# The modes of KML, and the numbers of Litchi. None stands for "no height".
_HEIGHT_MODES = {"relativetoground": Datum.TERRAIN, "clamptoground": None}
_HEIGHT_MODES |= {"0": Datum.UNSTATED, "1": Datum.TERRAIN}
_RADIUS = Bounds(0, MAX_DISTANCE_M, above_low=True)
_NUMBER_KEYS = ("duration", "reward", "discount", "agents", "speed", "endurance")


def zone_named(name: object) -> bool | None:
    """True if the name speaks of a boundary, False if of a keep-out, and else None."""
    label = "".join(words(str(name)))
    if _KEEP_OUT.search(label):
        return False
    return True if _BOUNDARY.search(label) else None


class Attributes(Cells):
    """The cells that go with a shape, and say what it is."""

    def is_allowed(self, key: str) -> bool | None:
        """What `zone_named` makes of that value."""
        return zone_named(self.label(key))

    def is_fence(self, is_polygon: bool) -> bool:
        """Whether the shape is said to be a part of the fence. A "fence post" is not."""
        if is_polygon:
            return self.is_allowed("role") is not None or self.is_allowed("id") is not None
        return self.is_allowed("role") is False or bool(_BOUNDARY.fullmatch(self.label("role")))

    def among(self, zones: str, is_polygon: bool) -> "Attributes":
        """The cells of a shape in a folder or a layer of that name, which speaks of a fence."""
        # A folder of obstacles holds no tasks, but one of fences may.
        is_zone = is_polygon or zone_named(zones) is False
        is_said = self.is_allowed("role") is not None or self.is_fence(is_polygon)
        return self.having(role=zones) if zones and is_zone and not is_said else self

    def add_to_drawing(self, spots: list[Spot]) -> None:
        """Add the shape to the drawing, as a part of the fence, home, a UAV or a task."""
        role, drawing = self.label("role"), self.drawing
        if self.is_fence(is_polygon=False):
            self._add_zone(spots)
            return
        if self.has("radius"):
            drawing.note(self.field, "left out a radius, which only a keep-out or a boundary has")
        spots = self._in_mode(self._at_height(spots) if self.has("height") else spots)
        if len(spots) == 1 and (role in _HOME_WORDS or (not role and self.label("id") == "home")):
            if drawing.home:
                drawing.mistakes.add(self.field, "is a second home; keep one, or make each a uav")
            drawing.home = spots[0]
            drawing.note(self.field, "taken as home, not as a task")
        elif len(spots) == 1 and role in _AGENT_WORDS:
            drawing.agents.append(self._entry(spots, tuple(keys_of(AgentSpec)), "UAV"))
        else:
            drawing.add_task(self._point(spots) if len(spots) == 1 else self._route(spots))

    def zone(
        self, field: Field, spots: list[Spot], allowed: bool | None, radius_m: float | None = None
    ) -> Zone:
        """A part of the fence, with the name and the top that the cells give it."""
        top_m = self.optional("top", HEIGHT) if allowed is False else None
        name = " ".join(str(self.values["id"]).split()) if self.has("id") else ""
        return Zone(field, spots, allowed, radius_m, name, top_m or math.inf)

    def add_area(self, boundary: list[Spot], holes: list[list[Spot]]) -> None:
        """Add a polygon as an area. It lies on the ground, so only a stated height is flown."""
        if any(spot.height_m for spot in boundary) and not self.has("height"):
            self.drawing.note(self.field, "left out the heights of a polygon's corners")
        spots = [dataclasses.replace(spot, height_m=None) for spot in boundary]
        spots = self._in_mode(self._at_height(spots)) if self.has("height") else spots
        keys = tuple(key for key in task_keys() if key not in ("duration", "agents"))
        area = self._entry(spots, keys, "polygon")
        area.keys |= work.work_keys(self, has_legs=True)
        self.drawing.add_task(dataclasses.replace(area, holes=holes))

    def _point(self, spots: list[Spot]) -> Entry:
        """A task at one spot. On a path, its speed and photos are those of the next leg."""
        is_path = self.drawing.is_path
        point = self._entry(
            spots, tuple(k for k in task_keys() if k != "speed" or is_path), "point"
        )
        point.keys |= work.work_keys(self, has_legs=is_path)
        point.stops = litchi.stops(self, facing_of(point.keys))
        if point.stops and not is_path:
            self.drawing.note(self.field, "left out Litchi's actions, which --as-path keeps")
        return point

    def _route(self, spots: list[Spot]) -> Entry:
        route = self._entry(spots, tuple(task_keys()), "route")
        route.keys |= work.work_keys(self, has_legs=True)
        route.keys["reversible"] = work.is_reversible(self, route.keys)
        route.divisible = self.drawing.is_path
        return route

    def _at_height(self, spots: list[Spot]) -> list[Spot]:
        height_m, datum = self.bounded("height", HEIGHT), self.columns["height"].datum
        if height_m == 0 and self.drawing.is_path:  # no path is meant to run along the ground
            datum = Datum.UNSTATED
        return [dataclasses.replace(spot, height_m=height_m, datum=datum) for spot in spots]

    def _in_mode(self, spots: list[Spot]) -> list[Spot]:
        if not self.has("height_mode"):
            return spots
        mode = str(self.values["height_mode"])
        told = [datum for word in words(mode) if (datum := datum_of(word))]
        if not told and self.label("height_mode") not in _HEIGHT_MODES:
            field = (*self.field, self.columns["height_mode"].heading)
            self.drawing.mistakes.add(field, f"must be home, amsl or terrain, but is {shown(mode)}")
        datum = _HEIGHT_MODES.get(self.label("height_mode"), told[-1] if told else None)
        if datum is None:
            return [dataclasses.replace(spot, height_m=None) for spot in spots]
        if datum is Datum.UNSTATED:
            return spots
        return [dataclasses.replace(spot, datum=datum) for spot in spots]

    def _add_zone(self, spots: list[Spot]) -> None:
        """What marks a place to avoid must never become a place to visit."""
        allowed, role = self.is_allowed("role"), shown(self.values["role"])
        if len(spots) == 1 and not self.has("radius"):
            advice = "give it a radius, or another role if it is a task"
            self.drawing.mistakes.add(self.field, f"is a point with the role {role}; {advice}")
            return
        radius_m = self.bounded("radius", _RADIUS) if len(spots) == 1 else None
        self.drawing.zones.append(self.zone(self.field, spots, allowed, radius_m))
        self.drawing.note(self.field, f"its role {role} made it part of the fence, not a task")

    def _entry(self, spots: list[Spot], allowed: tuple[str, ...], noun: str) -> Entry:
        numbers = {key: self.number(key) for key in _NUMBER_KEYS if self.has(key)}
        keys: dict[str, Any] = {key: n for key, n in numbers.items() if not math.isnan(n)}
        if self.values.get("id") not in (None, ""):
            name = self.values["id"]
            keys["id"] = re.sub(r"[\t\n]+", " ", name) if isinstance(name, str) else name
        if self.has("equipment"):
            names = split_names(self.values["equipment"])
            keys["equipment"] = list(map(self.drawing.spelling, names)) if is_list(names) else names
        if self.values.get("after"):
            keys["after"] = self.values["after"]  # split once all ids are known
        if any(map(self.has, ("window", "earliest", "latest"))):
            keys["window"] = self._window()
        if self.has("top"):
            self.drawing.note(self.field, "left out a top, which only a keep-out has")
        for key in [key for key in keys if key not in allowed]:
            self.drawing.note(self.field, f"left out {shown(key)}, which a {noun} does not have")
            del keys[key]
        return Entry(self.field, spots, keys)

    def _window(self) -> Any:
        if not self.has("window"):
            times = [self.number(k) if self.has(k) else math.nan for k in ("earliest", "latest")]
        else:
            value, column = self.values["window"], self.columns["window"]
            if isinstance(value, str):
                value = re.split(r"\s*(?:[-\u2013;]|\.\.|,)\s*", value.strip("[] "))
            if not is_list(value) or len(value) != 2:
                return self.values["window"]
            field = (*self.field, column.heading)
            times = [
                math.nan
                if is_empty(v)
                else self.numbers.read(v, column, field, self.drawing.mistakes)
                for v in value
            ]
        return [None if math.isnan(time) else time for time in times]


def split_names(value: Any) -> Any:
    """Split a cell that holds several names. A space is part of a name."""
    if not isinstance(value, str):
        return value
    if listed := re.fullmatch(r"\s*\[(.*)\]\s*", value):  # as a script writes a list
        value = re.sub("['\"]", "", listed[1])
    names = [] if is_empty(value) else re.split(r"[,;|\n]|\+(?= *\w)", value)
    return [name.strip() for name in names if name.strip()]
