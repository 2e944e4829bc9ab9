"""The options that an experiment may fix or vary, and how each is read from its file."""

import math
from collections.abc import Callable
from typing import Any

from cbga_ros.mission.reading.fields import Unquoted, as_number, is_blank, is_list
from cbga_ros.mission.reading.mistakes import shown

Options = dict[str, Any]

_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def whole_number(value: object) -> int:
    """Read a whole number. Like each reader here, it raises ValueError with the cause."""
    number = as_number(value)
    if not (math.isfinite(number) and number.is_integer()):
        raise ValueError(f"must be a whole number, but is {shown(value)}")
    return int(number)


def flag(value: object) -> bool:
    """Read true or false."""
    if (word := str(value).strip().lower()) not in _TRUTHS:
        raise ValueError(f"must be true or false, but is {shown(value)}")
    return _TRUTHS[word]


def _number(value: object) -> float:
    number = as_number(value)
    if not math.isfinite(number):
        raise ValueError(f"must be a plain number, but is {shown(value)}")
    return int(number) if number.is_integer() else number


def _optional_number(value: object) -> float | None:
    return None if is_blank(value) else _number(value)


def _bandwidth(value: object) -> float | None:
    return None if as_number(value) == math.inf else _optional_number(value)


def _text(value: object) -> str:
    if is_blank(value) or not isinstance(value, str):
        raise ValueError(f"must be a name, but is {shown(value)}")
    return str(value).strip()


def _items(value: Any) -> list[object]:
    """The items of a list or of text with commas, or else the one value."""
    if is_list(value):
        return list(value)
    if is_blank(value) or value == "":
        return []
    return [Unquoted(item) for item in value.split(",")] if isinstance(value, str) else [value]


def _team(value: object) -> int | tuple[int, ...]:
    sizes = tuple(map(whole_number, _items(value)))
    return sizes[0] if len(sizes) == 1 else sizes


def _equipment(value: object) -> tuple[str, ...]:
    return tuple(map(_text, _items(value)))


def _algorithm(value: object) -> str | type:
    return value if isinstance(value, type) else _text(value)


Reader = Callable[[object], Any]

# Each is the keyword of that name, of `generate` or of `plan`.
OF_GENERATE: dict[str, Reader] = {
    "agents": whole_number,
    "tasks": whole_number,
    "team": _team,
    "equipment": _equipment,
    "chains": whole_number,
    "chain_length": whole_number,
    "windows": flag,
    "follow_up_windows": flag,
    "size": _optional_number,
    "timing": _text,
}
OF_PLAN: dict[str, Reader] = {
    "algorithm": _algorithm,
    "refine": flag,
    "effort": _number,
    "quitting": flag,
    "team_rewards": flag,
    "loss": _number,
    "delay": _number,
    "bandwidth": _bandwidth,
}
# These change any mission, whether it is generated or read from a file.
OF_MISSION: dict[str, Reader] = {"range": _optional_number}
READERS = OF_GENERATE | OF_PLAN | OF_MISSION


def label(value: object) -> str:
    """A value as tables and plots show it."""
    if isinstance(value, type):
        return value.__name__
    if isinstance(value, tuple):
        return ",".join(map(label, value)) or "none"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
