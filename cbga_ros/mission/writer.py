"""A mission as the values of a mission file."""

from __future__ import annotations

import functools
import json
import math
import re
import zlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from cbga_ros.mission import keys
from cbga_ros.mission.keys import Key, keys_of
from cbga_ros.mission.model import FORMAT_VERSION, AgentSpec, Mission, Rules, Shape, Task, in_parts
from cbga_ros.mission.tasks.kinds import own_keys
from cbga_ros.mission.tasks.parts import recut

Document = dict[str, Any]

_RELEASED_LEG_MARGIN_S = 6.0  # the default that the fingerprints of release 0.1.0 hold
_YAML_WORDS = ("y", "n", "yes", "no", "on", "off", "true", "false", "null")


def mission_document(mission: Mission) -> Document:
    """The mission as plain values, in metres, with the defaults of release 0.1.0 spelt out."""
    ground = {"terrain": mission.terrain.document()} if mission.terrain else {}
    return {
        "version": FORMAT_VERSION,
        **_rules_document(mission.rules),
        **_document(mission, keys_of(Mission).values()),
        **ground,
    }


def mission_yaml(mission: Mission) -> str:
    """A file for people to edit: one entry a line, and no default that is not worth seeing."""
    document = mission_document(mission)
    document["agents"] = [
        _terse(agent, entry)
        for agent, entry in zip(mission.agents, document["agents"], strict=True)
    ]
    document["tasks"] = [
        _terse(task, entry) for task, entry in zip(mission.tasks, document["tasks"], strict=True)
    ]
    plain_rules, lines = _rules_document(Rules()), []
    for key, value in document.items():
        if key in ("agents", "tasks"):
            lines += [f"{key}:", *(f"  - {flow_yaml(entry)}" for entry in value)]
        elif key == "terrain" and "points" in value:
            lines += [f"{key}:", "  points:", *(f"    - {flow_yaml(p)}" for p in value["points"])]
        elif key in ("fence", "terrain"):
            lines += [f"{key}:", *(f"  {k}: {flow_yaml(v)}" for k, v in value.items())]
        elif value != plain_rules.get(key):
            lines.append(f"{key}: {flow_yaml(value)}")
    return "\n".join(lines)


def task_document(task: Task) -> Document:
    """A task as one item of `tasks`."""
    document = _document(task.as_stated(), _keys_to_write(type(task)))
    if task.corners_agl:
        first, *rest = ({"east": e, "north": n, "agl": agl_m} for e, n, agl_m in task.corners_agl)
        document |= {"position": first} | ({task.kind.key: rest} if rest else {})
    if task.lacks_height:  # so that whoever reads it back still refuses to fly it
        line = document[task.kind.key] if task.kind.shape is Shape.LINE else []
        for point in (document["position"], *line):
            if point[2] == 0:
                point.pop()
    return document


def fingerprint(mission: Mission) -> int:
    """32 bits that tell missions apart. The fleet plays no part, so that a UAV can join."""
    # The speed of a route is left out because its default comes from the fleet.
    # It holds the parts that release 0.2.0 made. On those that are flown, UAVs agree by radio.
    # A height that is left out counts as the 0 that it is planned with.
    released = in_parts((recut(task, 0) for task in mission.tasks), mission.rules.fence)
    parts = (replace(task, lacks_height=False) for task in released)
    tasks = [task_document(part) | {"speed": None} for part in parts]
    for document in tasks:
        document.pop("piece", None)  # which counts only where it has cut
    rules = mission.rules
    if rules.leg_margin_s is None:
        rules = replace(rules, leg_margin_s=_RELEASED_LEG_MARGIN_S)
    ground = [rules.terrain.checksum] if rules.terrain else []
    return zlib.crc32(json.dumps(_rounded([_rules_document(rules), tasks, *ground])).encode())


@functools.cache
def _keys_to_write(kind: type[Task]) -> list[Key]:
    """The keys of a kind. Its own stand before `action`, as in released missions' fingerprints."""
    common = [key for key in keys_of(Task).values() if key.name not in kind.kind.refuses]
    split = [key.name for key in common].index("action")
    return [*common[:split], *own_keys(kind).values(), *common[split:]]


def _rules_document(rules: Rules) -> Document:
    return _document(rules, [key for key in keys_of(Rules).values() if key.name != "terrain"])


def _document(holder: Any, declared: Iterable[Key]) -> Document:
    """These keys of an object, without those that are at their defaults."""
    written = {key.name: _key_value(holder, key) for key in declared}
    return {name: value for name, value in written.items() if value is not None}


def _key_value(holder: Any, key: Key) -> Any:
    """What is written under one key; None leaves the key out."""
    if isinstance(key.value, keys.Group):
        return _document(holder, key.value.keys) or None
    held = getattr(holder, key.attribute)
    match key.value:
        case keys.Window(latest_attribute):
            latest_s = getattr(holder, latest_attribute)
            if latest_s < math.inf:
                return [held, latest_s]
            return [held, None] if held else None
        case keys.End():
            return "anywhere" if held is None else "home" if held == holder.position else list(held)
    if held == key.default and not (key.always_written or key.is_required):
        return None
    return _written(key.value, held)


def _written(value: keys.Value, held: Any) -> Any:
    match value:
        case keys.Names():
            return sorted(held) if isinstance(held, frozenset) else list(held)
        case keys.Position():
            return list(held)
        case keys.Outline():
            return [list(corner) for corner in held]
        case keys.FreeKeys():
            return json.loads(held)
        case keys.ListOf(item):
            return [_written(item, each) for each in held]
        case keys.AnyTask():
            return task_document(held)
        case keys.Section(holder, shorthand):
            document = _document(held, keys_of(holder).values())
            return document[shorthand] if list(document) == [shorthand] else document
    return held


def _terse(holder: AgentSpec | Task, entry: Document) -> Document:
    """An entry without the keys that the reader would fill in alike. A speed is worth seeing."""
    implied: Document = {"end": "home"}
    for key in keys_of(type(holder)).values():
        if key.always_written and key.name != "speed":
            implied[key.name] = _written(key.value, key.default)
    if isinstance(holder, Task):
        implied["agents"] = holder.usual_team_size
    return {name: value for name, value in entry.items() if value != implied.get(name)}


def flow_yaml(value: Any) -> str:
    """One line of YAML. Text is quoted unless no reader of YAML could take it for anything else."""
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{flow_yaml(key)}: {flow_yaml(item)}" for key, item in value.items())
            + "}"
        )
    if isinstance(value, list):
        return "[" + ", ".join(map(flow_yaml, value)) + "]"
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if not isinstance(value, str):
        return repr(value + 0).removesuffix(".0")
    is_plain = re.fullmatch(r"[A-Za-z][\w-]*", value) and value.lower() not in _YAML_WORDS
    return value if is_plain else json.dumps(value, ensure_ascii=False)


def _rounded(value: Any) -> Any:
    """The value with its numbers in millionths, as computers differ in the digits beyond."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return round(value * 1e6) if isinstance(value, int | float) and abs(value) < 1e300 else value
