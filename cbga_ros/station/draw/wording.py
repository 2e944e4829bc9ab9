"""Rewords the reader's messages for the page, where people know items by name, and not by index."""

import functools
import re
from typing import Any

from cbga_ros.report.site import Json
from cbga_ros.station.draw.forms import forms_data

Field = list[str | int]

_FIELD = re.compile(r"([\w$-]+(?:\[\d+\]|\.[^.\[:]+)*): ")
_ITEM = re.compile(r"\b(?:agents|tasks|fence\.keep_out)\[\d+\](?:\.position)?")
_LISTS = {("agents",): "UAV", ("tasks",): "Task", ("fence", "keep_out"): "Keep-out"}
_AXES = ("east", "north", "up")
_OUTLINES = {"boundary": "corner", "route": "point", "holes": "hole"}


def split_field(line: str) -> tuple[Field, str]:
    """The keys and indices with which a message begins, and the rest of it."""
    field = _FIELD.match(line)
    return (_steps(field[1]), line[field.end() :]) if field else ([], line)


def in_words(line: str, document: Json) -> str:
    """A message such as `tasks[5].window: ...`, with the task's id and the key's label."""
    return worded(*split_field(line), document)


def worded(field: Field, cause: str, document: Json) -> str:
    """The same, from the field and the rest."""
    item, within = split_item(field)
    cause = _ITEM.sub(lambda found: item_name(split_item(_steps(found[0]))[0], document), cause)
    subject = [item_name(item, document) if item else "", *_key_words(item, within)]
    return ": ".join(filter(None, (", ".join(filter(None, subject)), cause)))


def split_item(field: Field) -> tuple[Field, Field]:
    """The path of the UAV, the task or the keep-out that a field is in, if any; and the rest."""
    for path in _LISTS:
        size = len(path) + 1
        if (
            tuple(field[: size - 1]) == path
            and field[size - 1 :]
            and isinstance(field[size - 1], int)
        ):
            return field[:size], field[size:]
    return [], field


def item_name(item: Field, document: Json) -> str:
    """Such as `Task north-mast`, or `Keep-out 2` for one with no id."""
    entry: Any = document
    try:
        for step in item:
            entry = entry[step]
    except (KeyError, IndexError, TypeError):
        entry = None
    name = entry.get("id") if isinstance(entry, dict) else None
    has_name = isinstance(name, str | int | float) and str(name).strip()
    noun = _LISTS[tuple(map(str, item[:-1]))]
    return f"{noun} {name if has_name else int(item[-1]) + 1}"


def _steps(text: str) -> Field:
    return [key or int(index) for index, key in re.findall(r"\[(\d+)\]|([^.\[]+)", text)]


def _key_words(item: Field, within: Field) -> list[str]:
    """The label of the innermost key, as the form has it, and the corner or the axis in that."""
    keys = [step for step in within if isinstance(step, str)]
    indices = [step for step in within if isinstance(step, int)]
    outline = next((_OUTLINES[key] for key in keys if key in _OUTLINES), "")
    if indices and (outline or (item[:1] == ["fence"] and not keys)):
        number = indices[0] + 1 + (outline == "point")  # its position is a route's first point
        return ["Fence" * (not item), f"{outline or 'corner'} {number}"]
    if not keys:
        return []
    label = _labels(tuple(map(str, item[:-1]))).get(tuple(keys)) or ".".join(keys)
    is_an_axis = keys[-1] in ("position", "end", "look_at") and indices and indices[-1] < len(_AXES)
    return [label, _AXES[indices[-1]] if is_an_axis else ""]


@functools.cache
def _labels(items: tuple[str, ...]) -> dict[tuple[str, ...], str]:
    """By their paths, the labels of the keys of the items in that list, or else of the mission."""
    data = forms_data()
    forms = {(): ["mission"], ("agents",): ["uav"], ("tasks",): list(data["kinds"])}
    fields = (f for form in forms.get(items, ["keepOut"]) for f in data["fields"][form])
    return {tuple(field["path"]): field["label"] for field in fields}
