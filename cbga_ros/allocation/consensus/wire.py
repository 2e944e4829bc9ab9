"""How many bytes a message takes once ROS 2 has serialised it as CDR."""

import dataclasses
import functools
import typing
from typing import Any, NamedTuple

from cbga_ros.allocation.consensus.sizer import LENGTH_BYTES, FieldSizer, Sizer

_ENCAPSULATION_BYTES = 4

# A number takes four bytes and a bool one, except in these fields.
_WIDTHS = {
    "Beacon": {"mission_time_s": 8, "work_start_s": 8, "phase": 1},
    "Column": {"page": 2, "pages": 2, "values": 8, "ready_s": 8},
    "Envelope": {"protocol": 1},
    "Fact": {"kind": 1},
    "Improvement": dict.fromkeys(("page", "pages", "ways", "team_sizes", "members"), 2)
    | {"epoch": 8},
    "Offer": {"page": 2, "pages": 2, "team_sizes": 2, "members": 2}
    | dict.fromkeys(("epoch", "score", "starts_s"), 8),
    "Profile": {"page": 2, "pages": 2, "lacks": 1}
    | dict.fromkeys(("position", "end", "speed_m_s", "endurance_s"), 8),
    "Progress": {"page": 2, "pages": 2},
    "Status": {"phase": 1, "lacks": 1},
}


class MalformedMessage(ValueError):
    """A message whose content no correct UAV would send."""


class Field(NamedTuple):
    """How one field of a message is laid out."""

    name: str
    is_text: bool
    width: int  # of a number; 0 for text or a nested message
    is_tuple: bool
    is_sequence: bool  # a tuple of variable length


def wire_bytes(message: object) -> int:
    """The serialised size of any message dataclass."""
    kind: Any = type(message)
    return _ENCAPSULATION_BYTES + _sizer_of(kind).end_of(message, 0)


def text_bytes(text: str) -> int:
    """The most that a string takes, with its length, its terminator and its padding."""
    return LENGTH_BYTES + len(text.encode()) + 4 & ~3


def layout(message: object) -> tuple[Field, ...]:
    """The fields of a message, in order."""
    kind: Any = type(message)
    return _layout_of(kind)


@functools.cache
def _layout_of(kind: Any) -> tuple[Field, ...]:
    hints, widths = typing.get_type_hints(kind), _WIDTHS.get(kind.__name__, {})
    fields = []
    for field in dataclasses.fields(kind):
        parts = typing.get_args(hints[field.name])
        element = parts[0] if parts else hints[field.name]
        width = widths.get(field.name, {int: 4, float: 4, bool: 1}.get(element, 0))
        fields.append(Field(field.name, element is str, width, bool(parts), ... in parts))
    return tuple(fields)


@functools.cache
def _sizer_of(kind: Any) -> Sizer:
    hints, sizer = typing.get_type_hints(kind), Sizer()
    for name, is_text, width, is_tuple, is_sequence in _layout_of(kind):
        element = (*typing.get_args(hints[name]), hints[name])[0]
        nested = None if is_text or width else _sizer_of(element)
        sizer.fields.append(FieldSizer(name, width, nested, is_tuple, is_sequence))
    return sizer
