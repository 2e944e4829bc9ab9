"""Reads a task's `action`."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from cbga_ros.mission import limits
from cbga_ros.mission.model import PayloadAction
from cbga_ros.mission.reading.fields import Bounds, Fields, Unquoted, is_blank, is_list, read_name
from cbga_ros.mission.reading.mistakes import shown

ACTION_KEYS = ("name", "with", "timeout", "attempts")
# The actions that go to PX4 itself, with the parameters of each.
AUTOPILOT_ACTIONS = {"photo": (), "photos": ("every", "period"), "grab": (), "release": ()}
_POSITIVE = Bounds(above_low=True)
_SPACING = Bounds(0.1, 10_000)
_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*)?(\.\d+)?([eE][-+]?\d+)?(?<=\d)")


def read_action(task: Fields) -> PayloadAction | None:
    """From a name alone, or from a mapping."""
    if "action" not in task:
        return None
    value, field = task.values["action"], (*task.field, "action")
    if not isinstance(value, Mapping):
        value = {"name": value}
    fields, name = Fields(value, field, task.mistakes, ACTION_KEYS), ""
    if fields.require("name", "photo"):
        name = read_name(value["name"], (*field, "name"), task.mistakes)
    attempts = fields.number("attempts", PayloadAction.attempts, Bounds(1, limits.MAX_ATTEMPTS))
    if math.isfinite(attempts) and attempts % 1:
        fields.note("attempts", f"must be a whole number, but is {attempts:g}")
    if name.lower() in AUTOPILOT_ACTIONS:
        name = name.lower()
        parameters = _autopilot_parameters(
            fields, name, has_route="route" in task or "area" in task
        )
    else:
        parameters = _parameters(fields)
    timeout_s = fields.optional_number("timeout", _POSITIVE)
    return PayloadAction(name, parameters, timeout_s, int(attempts) if attempts >= 1 else 1)


def typed(value: Any) -> Any:
    """With numbers, true, false and null for the text that was written as such."""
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


def _parameters(fields: Fields) -> str:
    try:
        text = _compact(typed(fields.section("with").values))
    except (TypeError, ValueError):
        fields.note("with", "may hold only text, finite numbers, true, false, lists and mappings")
        return PayloadAction.parameters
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
