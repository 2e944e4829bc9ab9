"""YAML or JSON text as plain values, with the line of each.

Numbers stay as they were typed: only the reader knows whether `007` is a number or an id.
"""

import contextlib
import functools
import json
import os
import re
from typing import Any

from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.limits import MAX_DEPTH
from cbga_ros.mission.reading.fields import Unquoted
from cbga_ros.mission.reading.mistakes import Field, Mistakes
from cbga_ros.mission.reading.text import read_text


class _RepeatedKey(Exception):
    pass


def parse_document(text: str, source: str) -> tuple[Any, Mistakes]:
    """The values, and a list of mistakes that knows their lines. Raises on bad syntax."""
    text = re.sub(r"(?m)^[ \t]*//.*", "", text) if "//" in text else text
    if not text.lstrip().startswith(("{", "[")):
        return _parse_yaml(text, source)
    try:
        return _parse_json(text, source)
    except json.JSONDecodeError as error:
        if text.startswith(("//", "/*"), error.pos):
            cause = "a comment in JSON must have a line to itself, and begin with //"
            raise MissionError(f"{source}:{error.lineno}: {cause}") from None
        if not re.match(r'[\s\[]*\{\s*"', text):
            return _parse_yaml(text, source)
        with contextlib.suppress(MissionError):  # YAML forgives a trailing comma
            return _parse_yaml(text.replace("\t", " "), source)
        cause = f"is not valid JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
        raise MissionError(f"{source}:{error.lineno}: {cause}") from None


def parse_file_or_text(given: str, what: str) -> tuple[Any, Mistakes]:
    """What a command line gives: a file's name, or else the text itself of `what`."""
    if os.path.exists(given) or not any(sign in given for sign in ":{["):
        return parse_document(read_text(given), given)
    return parse_document(given, what)


def _parse_json(text: str, source: str) -> tuple[Any, Mistakes]:
    """The `json` module is quick but knows no lines; YAML finds those if a mistake needs one."""
    try:
        values = json.loads(
            text,
            parse_int=Unquoted,
            parse_float=Unquoted,
            parse_constant=str,
            object_pairs_hook=_unique,
        )
    except RecursionError:
        raise MissionError(f"{source}: is nested deeper than the limit of {MAX_DEPTH}") from None
    except _RepeatedKey:
        return _parse_yaml(_json_as_yaml(text), source)

    @functools.cache
    def lines() -> dict[Field, int]:
        from cbga_ros.mission.reading.yaml_tree import YamlTree

        try:
            return YamlTree(_json_as_yaml(text), source).lines
        except MissionError:
            return {}

    return values, Mistakes(source, lambda field: _line_of(field, lines()))


def _parse_yaml(text: str, source: str) -> tuple[Any, Mistakes]:
    from cbga_ros.mission.reading.yaml_tree import YamlTree

    tree = YamlTree(text, source)
    mistakes = Mistakes(source, lambda field: _line_of(field, tree.lines))
    for field, line in tree.repeated_keys:
        advice = 'keep one, or begin a new item with "- "' if field[-1] == "id" else "keep one"
        mistakes.add(field, f"is repeated from line {tree.lines[field]}; {advice}", line)
    return tree.values, mistakes


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise _RepeatedKey
    return mapping


def _json_as_yaml(text: str) -> str:
    """JSON as YAML can read it, with no tabs and no surrogate pairs."""
    return re.sub(r"\\u[dD](?=[89a-fA-F])", r"\\u4", text.replace("\t", " "))


def _line_of(field: Field, lines: dict[Field, int]) -> int:
    """The line of the field, or of the nearest thing around it."""
    while field and field not in lines:
        field = field[:-1]
    return lines.get(field, 0)
