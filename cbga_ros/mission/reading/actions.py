"""Reads a task's `action`."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cbga_ros.mission import limits
from cbga_ros.mission.keys import Section, keys_of
from cbga_ros.mission.model import PayloadAction, Task
from cbga_ros.mission.reading.declared import KeyReader, all_but
from cbga_ros.mission.reading.fields import Bounds, Fields, NoValue, Unquoted, is_blank, is_list
from cbga_ros.mission.reading.mistakes import Field, Mistakes, shown
from cbga_ros.mission.reading.positions import PositionReader
from cbga_ros.mission.tasks.kinds import kinds

# The actions that go to PX4 itself, with the parameters of each.
AUTOPILOT_ACTIONS = {"photo": (), "photos": ("every", "period"), "grab": (), "release": ()}
_SPACING = Bounds(0.1, 10_000)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")
_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*)?(\.\d+)?([eE][-+]?\d+)?(?<=\d)")


def read_action(task: Fields) -> PayloadAction | None:
    """Read a task's action, which is a name alone or a mapping; None if it has none."""
    if "action" not in task:
        return None
    section = keys_of(Task)["action"].value
    assert isinstance(section, Section)
    reader = KeyReader(PositionReader(None, task.mistakes), task.mistakes)
    fields = reader.fields_of(section, task.values["action"], (*task.field, "action"))
    # What `with` may hold depends on the name.
    action = PayloadAction(**reader.attributes(all_but(keys_of(PayloadAction), ["with"]), fields))
    name = action.name.lower()
    if name not in AUTOPILOT_ACTIONS:
        return replace(action, parameters=_parameters(fields))
    has_route = any(kind.travels and key in task for key, kind in kinds().items())
    return replace(
        action, name=name, parameters=_autopilot_parameters(fields, name, has_route=has_route)
    )


def typed(value: Any) -> Any:
    """The value, with numbers, true, false and null in place of text that was written as such."""
    if isinstance(value, Mapping):
        return {str(key): typed(item) for key, item in value.items()}
    if is_list(value):
        return [typed(item) for item in value]
    if is_blank(value):
        return None
    if isinstance(value, Unquoted) and _NUMBER.fullmatch(value) and value[0] not in "eE":
        return int(value) if value.lstrip("+-").isdigit() and len(value) < 20 else float(value)
    if isinstance(value, Unquoted):
        return {"true": True, "false": False}.get(value.lower(), str(value))
    return value


def _note_slips(value: Any, field: Field, mistakes: Mistakes) -> None:
    """Parameters have no declared keys or types, by which a slip of the hand would show."""
    if isinstance(value, Unquoted) and _DECIMAL_COMMA.fullmatch(value):
        mistakes.add(field, f"is {shown(value)}; write decimals with a point, or put it in quotes")
    elif isinstance(value, NoValue):
        key, cause = str(field[-1]), "has no value; give one, or put text with a comma in quotes"
        if ":" in key:
            cause = "is read as a key with no value; put a space after the colon"
        elif key[:1].isdigit():
            cause = "is read as a key, because a comma ends a value; write decimals with a point"
        mistakes.add(field, cause)
    elif isinstance(value, Mapping) or is_list(value):
        for name, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            _note_slips(item, (*field, name), mistakes)


def _parameters(fields: Fields) -> str:
    given = fields.section("with")
    try:
        text = _compact(typed(given.values))
    except (TypeError, ValueError):
        fields.note("with", "may hold only text, finite numbers, true, false, lists and mappings")
        return PayloadAction.parameters
    _note_slips(given.values, given.field, fields.mistakes)
    if (size := len(text.encode())) > limits.MAX_PARAMETER_BYTES:
        cause = f"takes {size:,} bytes, and the radio carries {limits.MAX_PARAMETER_BYTES}"
        fields.note("with", f"{cause}; keep the rest on the aircraft, and name it here")
    return text


def _autopilot_parameters(fields: Fields, name: str, *, has_route: bool) -> str:
    keys = AUTOPILOT_ACTIONS[name]
    if not keys:
        if fields.values.get("with"):
            fields.note("with", f"{shown(name)} goes to PX4, and takes no parameters")
        return PayloadAction.parameters
    given = fields.section("with", keys)
    spacings = {key: given.number(key, 1.0, _SPACING) for key in keys if key in given}
    if len(spacings) != 1:
        fields.note("with", "photos needs one of {every: METRES} and {period: SECONDS}")
    elif "every" in spacings and not has_route:
        given.note("every", "counts metres along a route; at one place, give a period")
    return json.dumps(spacings, separators=(",", ":"))


def _compact(value: Any) -> str:
    return json.dumps(
        value, separators=(",", ":"), sort_keys=True, ensure_ascii=False, allow_nan=False
    )
