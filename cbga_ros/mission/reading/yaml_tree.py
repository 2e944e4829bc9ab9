"""Builds values from YAML's events, so that limits apply before anything is expanded."""

import re
from typing import Any, NoReturn

import yaml

from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.limits import MAX_DEPTH, MAX_VALUES
from cbga_ros.mission.reading.fields import NoValue, NullWord, Unquoted
from cbga_ros.mission.reading.mistakes import Field, shown

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULL_WORDS = ("null", "Null", "NULL", "~")


class YamlTree:
    """One document. Scalars are text, whatever YAML would make of them."""

    def __init__(self, text: str, source: str) -> None:
        self.values: Any = None
        self.lines: dict[Field, int] = {}
        self.repeated_keys: list[tuple[Field, int]] = []
        self._source = source
        self._anchors: dict[str, tuple[Any, int]] = {}  # the value, and how many values it holds
        self._count = 0
        text = text.replace("\u00a0", " ")  # as pasted from a web page
        self._text_lines = text.splitlines()
        try:
            self._events = yaml.parse(text, Loader=_Loader)
            self._read_documents()
        except (yaml.YAMLError, UnicodeError) as error:
            raise MissionError(_syntax_mistake(error, text, source)) from None

    def _read_documents(self) -> None:
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                values = self._value(event, ())
                if values is not None and self.values is not None:
                    self._refuse(event, "a second document begins here; keep one in a file")
                self.values = self.values if values is None else values

    def _value(self, event: Any, field: Field) -> Any:
        if len(field) > MAX_DEPTH:
            self._refuse(event, f"is nested deeper than the limit of {MAX_DEPTH}")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                self._refuse(event, f"the alias {shown(event.anchor)} has no anchor before it")
            value, count = self._anchors[event.anchor]
            self._add_to_count(event, count)
            return value
        before = self._count
        self._add_to_count(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(field)
        else:
            value = self._mapping(field)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _sequence(self, field: Field) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            inner = (*field, len(items))
            self.lines.setdefault(inner, _line(event))
            items.append(self._value(event, inner))
        return items

    def _mapping(self, field: Field) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                self._refuse(event, "a key must be a word")
            key, inner = event.value, (*field, event.value)
            self.lines.setdefault(inner, _line(event))
            value = self._value(next(self._events), inner)
            if value is None and not self._has_colon(event):
                value = NoValue()
            if key == "<<":
                for base in value if isinstance(value, list) else [value]:
                    if not isinstance(base, dict):
                        self._refuse(event, "<< takes an alias of keys and values")
                    merged = base | merged
            elif key in own:
                self.repeated_keys.append((inner, _line(event)))
            else:
                own[key] = value
        return merged | own

    def _has_colon(self, key: Any) -> bool:
        line = self._text_lines[key.end_mark.line : key.end_mark.line + 1]
        return "".join(line)[key.end_mark.column :].lstrip().startswith(":")

    def _add_to_count(self, event: Any, count: int) -> None:
        self._count += count
        if self._count > MAX_VALUES:
            self._refuse(event, f"is over the limit of {MAX_VALUES:,} values, aliases included")

    def _refuse(self, event: Any, cause: str) -> NoReturn:
        raise MissionError(f"{self._source}:{_line(event)}: {cause}")


def _scalar(event: yaml.ScalarEvent) -> str | None:
    if event.style:  # quoted
        return event.value
    return NullWord(event.value) if event.value in _NULL_WORDS else Unquoted(event.value) or None


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _syntax_mistake(error: Exception, text: str, source: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        control = re.search(r"[\0-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        return f"{source}:{line}: has a control character; remove it"
    line = error.problem_mark.line + 1
    if re.match(r" *\t", "".join(text.split("\n")[line - 1 : line])):
        return f"{source}:{line}: is indented with a tab; YAML needs spaces"
    if error.problem == "found unexpected ':'":
        return f"{source}:{line}: is not valid YAML; put a space after each key's colon"
    begun = error.context_mark.line + 1 if error.context_mark else line
    where = f"from line {begun} on" if begun != line else "there"
    advice = f"check the indentation, brackets and quotes {where}"
    return f"{source}:{line}: is not valid YAML: {error.problem}; {advice}"
