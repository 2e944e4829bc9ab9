"""The cells of a row, or the properties of a feature, as the keys of a task or a UAV."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Mapping
from typing import Any

from cbga_ros.mission.entries import AGENT_KEYS, TASK_KEYS
from cbga_ros.mission.fields import is_list, read_number
from cbga_ros.mission.importers.cells import Numbers, is_empty
from cbga_ros.mission.importers.columns import Column, words
from cbga_ros.mission.importers.drawing import Drawing, Entry, Spot
from cbga_ros.mission.mistakes import Field, shown
from cbga_ros.mission.places import HEIGHT

_HOME_WORDS = ("home", "launch", "takeoff")
_AGENT_WORDS = ("uav", "agent", "drone", "pad")
_NUMBER_KEYS = ("duration", "reward", "discount", "agents", "speed", "endurance")


@dataclasses.dataclass(frozen=True)
class Attributes:
    """Values by key, with the columns that they came from."""

    field: Field
    columns: Mapping[str, Column]
    values: Mapping[str, Any]
    numbers: Numbers
    drawing: Drawing

    def has(self, key: str) -> bool:
        """Whether there is a value."""
        return not is_empty(self.values.get(key))

    def number(self, key: str) -> float:
        """NaN after noting a mistake."""
        column = self.columns[key]
        return self.numbers.read(self.values[key], column, (*self.field, column.heading))

    def label(self, key: str) -> str:
        """A value as one plain word."""
        return "".join(words(str(self.values.get(key) or "")))

    def add_to_drawing(self, spots: list[Spot]) -> None:
        """As home, a UAV or a task."""
        role, drawing = self.label("role"), self.drawing
        if self.has("height"):
            spots = self._at_height(spots)
        if len(spots) == 1 and (role in _HOME_WORDS or (not role and self.label("id") == "home")):
            if drawing.home:
                drawing.mistakes.add(self.field, "is a second home; keep one, or make each a uav")
            drawing.home = spots[0]
            drawing.note(self.field, "taken as home, not as a task")
        elif len(spots) == 1 and role in _AGENT_WORDS:
            drawing.agents.append(self._entry(spots, AGENT_KEYS, "UAV"))
        elif len(spots) == 1:
            keys = tuple(key for key in TASK_KEYS if key != "speed")
            drawing.tasks.append(self._entry(spots, keys, "point"))
        else:
            drawing.tasks.append(self._entry(spots, TASK_KEYS, "route"))

    def _at_height(self, spots: list[Spot]) -> list[Spot]:
        column, height_m = self.columns["height"], self.number("height")
        if not math.isnan(height_m):
            field = (*self.field, column.heading)
            height_m = read_number(height_m, field, self.drawing.mistakes, HEIGHT)
        return [dataclasses.replace(s, height_m=height_m, datum=column.datum) for s in spots]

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
                math.nan if is_empty(v) else self.numbers.read(v, column, field) for v in value
            ]
        return [None if math.isnan(time) else time for time in times]


def split_names(value: Any) -> Any:
    """Several names in one cell. A space is part of a name."""
    if not isinstance(value, str):
        return value
    names = [] if is_empty(value) else re.split(r"[,;|\n]", value)
    return [name for name in names if name.strip()]
