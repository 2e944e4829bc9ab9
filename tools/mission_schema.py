"""The JSON schema of a mission file, from the declarations of its keys."""

from collections.abc import Mapping
from typing import Any

from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Key, keys_of, keys_within
from cbga_ros.mission.model import HEIGHT, LATITUDE, LONGITUDE, MAX_ID_BYTES, MISSION_KEYS
from cbga_ros.mission.tasks.kinds import kinds, task_keys

Schema = dict[str, Any]


def mission_schema() -> Schema:
    """The whole schema, in draft 7, which editors read."""
    mission = _mapping(MISSION_KEYS)
    mission["properties"]["$schema"] = {"type": "string"}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "$comment": "Written by tools/generate_format.py. Do not edit.",
        "title": "cbga_ros mission",
        "description": "A fleet, its tasks and the rules. `cbga check` checks how they relate.",
        **mission,
        "definitions": {
            "name": {"type": ["string", "number"], "pattern": "\\S", "maxLength": MAX_ID_BYTES},
            **_places(),
        },
    }


def _key(key: Key) -> Schema:
    notes = [key.help]
    notes += [f"Unit: {key.unit}."] if key.unit else []
    notes += [f"If omitted: {key.omitted}."] if key.omitted else []
    has_default = isinstance(key.default, int | float) and not (key.omitted or key.is_required)
    value = _value(key.value)
    return {
        "title": key.label,
        "description": " ".join(notes),
        **({"allOf": [value]} if "$ref" in value else value),  # beside a $ref, all else is ignored
        **({"default": key.default} if has_default else {}),
    }


def _value(value: keys.Value) -> Schema:  # noqa: C901  # one case for each type
    match value:
        case keys.Number(bounds, whole):
            return _number(bounds, "integer" if whole else "number")
        case keys.Flag():
            return {"type": "boolean"}
        case keys.Name():
            return _ref("name")
        case keys.Names(most):
            return {"anyOf": [_ref("name"), _list(_ref("name"), 0, most)]}
        case keys.Text(most_letters, choices):
            return (
                {"enum": list(choices)}
                if choices
                else {"type": "string", "maxLength": most_letters}
            )
        case keys.FreeKeys(required):
            return {"type": "object"} | ({"required": list(required)} if required else {})
        case keys.Position(on_the_ground, may_be_flat):
            position = _ref("stand" if on_the_ground else "position")
            return {"anyOf": [position, _ref("flat")]} if may_be_flat else position
        case keys.Outline():
            return _ref("polygon")
        case keys.End():
            return {"anyOf": [{"enum": ["home", "anywhere"]}, _ref("stand"), _ref("flat")]}
        case keys.Window():
            ends = [
                _number(bounds, ["number", "null"]) for bounds in (Bounds(), Bounds(infinite=True))
            ]
            return _list(ends, 2, 2)
        case keys.AnyTask():
            return _task()
        case keys.ListOf(item, most, least):
            return _list(_value(item), least, most)
        case keys.Section(holder, shorthand):
            whole = _mapping(keys_of(holder))
            return (
                {"anyOf": [_value(keys_of(holder)[shorthand].value), whole]} if shorthand else whole
            )
        case keys.Group(_, one_of):
            choice = {"oneOf": [{"required": [name]} for name in one_of]} if one_of else {}
            return _mapping(keys_within(value)) | choice
    raise TypeError(f"{value} has no schema")


def _mapping(declared: Mapping[str, Key]) -> Schema:
    schema = _object(
        {name: _key(key) for name, key in declared.items()},
        required=[name for name, key in declared.items() if key.is_required],
    )
    exclusions = {
        name: _none_of([key.excludes[0]]) for name, key in declared.items() if key.excludes
    }
    return schema | ({"dependencies": exclusions} if exclusions else {})


def _task() -> Schema:
    """A task has the keys of exactly one kind."""
    choices = []
    for name, kind in kinds().items():
        allowed = {n: key for n, key in keys_of(kind).items() if n not in kind.kind.refuses}
        required = [n for n, key in allowed.items() if key.is_required or n == name]
        refused = [n for n in task_keys() if n not in allowed]
        choices.append({"title": kind.kind.label, "required": required, **_none_of(refused)})
    return _mapping(task_keys()) | {"required": ["id"], "oneOf": choices}


def _places() -> Schema:
    """The forms of a position and of a polygon."""
    metres = _number(Bounds(-limits.MAX_DISTANCE_M, limits.MAX_DISTANCE_M))
    degrees = {"lat": _number(LATITUDE), "lon": _number(LONGITUDE)}
    alt = {"description": "Metres above the origin.", **_number(HEIGHT)}
    agl = {"description": "Metres above the ground.", **_number(HEIGHT)}
    stands = [
        {"description": "Metres east, north and up.", **_list([metres, metres, alt], 3, 3)},
        _object(degrees | {"alt": alt, "agl": agl}, required=["lat", "lon"])
        | {"not": {"required": ["alt", "agl"]}},
        _object({"east": metres, "north": metres, "agl": agl}, required=["east", "north", "agl"]),
    ]
    corners = [
        _ref("flat"),
        _object(degrees, required=["lat", "lon"]),
    ]
    return {
        "flat": {"description": "Metres east and north.", **_list(metres, 2, 2)},
        "stand": {"anyOf": stands},
        "position": {
            "allOf": [_ref("stand")],
            "anyOf": [{"required": ["alt"]}, {"required": ["agl"]}],
        },
        "polygon": _list({"anyOf": corners}, 3, limits.MAX_FENCE_POINTS),
    }


def _number(bounds: Bounds, json_type: str | list[str] = "number") -> Schema:
    low = {"exclusiveMinimum" if bounds.above_low else "minimum": bounds.low}
    return {"type": json_type, **low, **({} if bounds.infinite else {"maximum": bounds.high})}


def _list(items: Schema | list[Schema], least: int, most: int) -> Schema:
    return {
        "type": "array",
        **({"minItems": least} if least else {}),
        "maxItems": most,
        "items": items,
    }


def _object(properties: Schema, required: list[str]) -> Schema:
    return {
        "type": "object",
        **({"required": required} if required else {}),
        "properties": properties,
        "patternProperties": {"^x-": {}},
        "additionalProperties": False,
    }


def _none_of(names: list[str]) -> Schema:
    return {"not": {"anyOf": [{"required": [name]} for name in names]}}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}
