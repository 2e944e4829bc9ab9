"""A mission file as the values that the editor changes, and those values as a file again."""

import contextlib
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import yaml

from cbga_ros.mission import keys
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.model import MISSION_KEYS
from cbga_ros.mission.reading.actions import typed
from cbga_ros.mission.reading.document import parse_document
from cbga_ros.mission.reading.fields import is_blank
from cbga_ros.mission.tasks.kinds import task_keys
from cbga_ros.report.site import Json
from cbga_ros.station.draw.matching import is_same
from cbga_ros.station.draw.wording import item_name
from cbga_ros.station.draw.yaml_edit import block_yaml, edited_yaml


def _keys_of_names(declared: Iterable[keys.Key]) -> Iterator[str]:
    """The keys, at any depth, whose values are text even where they look like numbers."""
    for key in declared:
        value = key.value.item if isinstance(key.value, keys.ListOf) else key.value
        inner = keys.keys_within(value)
        if isinstance(value, keys.Section) and value.shorthand:
            value = inner[value.shorthand].value
        if isinstance(value, keys.Name | keys.Names | keys.Text):
            yield key.name
        yield from _keys_of_names(inner.values())


_NAME_KEYS = set(_keys_of_names([*MISSION_KEYS.values(), *task_keys().values()]))


def document_of(text: str, source: str) -> Json:
    """A file's keys as they were written, right or wrong. Raises MissionError if one is lost."""
    values, mistakes = parse_document(text, source)
    mistakes.raise_any()
    if not is_mission(values):
        raise MissionError(f"{source}: is not a mission; a mission has the keys agents and tasks")
    document: Json = _plain(values, "")
    return document


def is_mission(values: Any) -> bool:
    """Whether it is meant as one. Plans and records have other keys."""
    keys = values.keys() if isinstance(values, Mapping) else set()
    return bool(keys & {"agents", "tasks"}) and not keys & {"tracks", "paths"}


def opened(text: str, name: str) -> Json:
    """What the editor needs of a file. It hands `source` back when it saves."""
    return {"name": name, "source": text, "document": document_of(text, name)}


def changes(before: Json, after: Json) -> list[str]:
    """What differs between two missions, as a few words for each UAV, task or setting."""

    def parts(document: Json) -> Json:
        named: Json = {}
        for key, value in document.items():
            if key in ("agents", "tasks") and isinstance(value, list):
                named |= {item_name([key, k], document): item for k, item in enumerate(value)}
            else:
                named[MISSION_KEYS[key].label if key in MISSION_KEYS else key] = value
        return named

    old, new = parts(before), parts(after)
    return [
        *(f"{name} is new" for name in new if name not in old),
        *(
            f"{name} has changed"
            for name in new
            if name in old and not is_same(old[name], new[name])
        ),
        *(f"{name} is gone" for name in old if name not in new),
    ]


def file_text(document: Json, source: str, *, as_json: bool) -> tuple[str, bool]:
    """The text, and whether it lacks comments that the `source` had on what remains."""
    wanted = _comments(source)
    is_yaml = source and not (as_json or source.lstrip().startswith(("{", "//")))
    for keeps_aliases in (True, False) if is_yaml else ():
        with contextlib.suppress(MissionError, yaml.YAMLError):
            before = document_of(source, "")
            text = edited_yaml(source, before, document, keeps_aliases=keeps_aliases)
            wanted = _comments(text) if keeps_aliases else wanted
            if is_same(document_of(text, ""), document):
                return text, not wanted <= _comments(text)
    return _json_text(document) if as_json else f"{block_yaml(document)}\n", bool(wanted)


def _json_text(document: Json) -> str:
    def dump(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def spread(value: Any) -> str:
        if not (isinstance(value, list) and value):
            return dump(value)
        return "[\n" + ",\n".join(f"    {dump(item)}" for item in value) + "\n  ]"

    return "{\n" + ",\n".join(f"  {dump(k)}: {spread(v)}" for k, v in document.items()) + "\n}\n"


def _comments(text: str) -> set[str]:
    unquoted = re.sub(r'"(\\.|[^"\\\n])*"', '""', text)
    return set(re.findall(r"(?m)(?:^| )#.*|^ *//.*", unquoted))


def _plain(value: Any, key: str, is_free: bool = False) -> Any:
    """A value as JSON. Names stay text, so that `007` is not saved as 7; parameters do not."""
    if isinstance(value, Mapping):
        return {k: _plain(item, k, is_free or k == "with") for k, item in value.items()}
    is_name = key in _NAME_KEYS and not is_free
    if isinstance(value, list):
        return [_plain(item, "id" if is_name else "", is_free) for item in value]
    if is_name and isinstance(value, str) and (key == "id" or not is_blank(value)):
        return str(value)
    plain = typed(value)
    return str(value) if isinstance(plain, float) and not math.isfinite(plain) else plain
