"""How many bytes a message takes once ROS 2 has serialised it as CDR."""

import dataclasses
import functools
import typing
from typing import Any, NamedTuple

from cbga_ros.allocation.consensus.messages import PROFILE_LIMITS
from cbga_ros.allocation.consensus.sizer import LENGTH_BYTES, FieldSizer, Sizer

_ENCAPSULATION_BYTES = 4

# A number takes four bytes and a bool one, except in these fields.
_WIDTHS = {
    "Beacon": {"mission_time_s": 8, "work_start_s": 8, "phase": 1},
    "Echo": {"number": 1, "sent_ms": 2, "returned_ms": 2},
    "Envelope": {"protocol": 1},
    "Fact": {"kind": 1},
    "Improvement": dict.fromkeys(("page", "pages", "ways", "team_sizes", "members"), 2)
    | {"epoch": 8},
    "Note": {"page": 2, "pages": 2, "ending": 1},
    "Offer": {"page": 2, "pages": 2, "team_sizes": 2, "members": 2}
    | dict.fromkeys(("epoch", "score", "starts_s"), 8),
    "Profile": {"page": 2, "pages": 2, "lacks": 1}
    | dict.fromkeys(("take_off_turns", "landing_turns", "crowd"), 2)
    | dict.fromkeys(("position", "end", *PROFILE_LIMITS), 8),
    "Progress": {"page": 2, "pages": 2},
    "Status": {"phase": 1, "lacks": 1},
}


class MalformedMessage(ValueError):
    """A message whose content no correct UAV would send."""


class Field(NamedTuple):
    """How one field of a message is laid out."""

    name: str
    element: Any  # its type, or that of each item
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


def layout(kind: Any) -> tuple[Field, ...]:
    """The fields of a kind of message, in order."""
    return _layout_of(kind)


@functools.cache
def _layout_of(kind: Any) -> tuple[Field, ...]:
    hints, widths = typing.get_type_hints(kind), _WIDTHS.get(kind.__name__, {})
    fields = []
    for field in dataclasses.fields(kind):
        hint = hints[field.name]
        if hint is bytes:
            fields.append(Field(field.name, bytes, width=1, is_tuple=True, is_sequence=True))
            continue
        parts = typing.get_args(hint)
        element = parts[0] if parts else hint
        width = widths.get(field.name, {int: 4, float: 4, bool: 1}.get(element, 0))
        fields.append(Field(field.name, element, width, bool(parts), ... in parts))
    return tuple(fields)


@functools.cache
def _sizer_of(kind: Any) -> Sizer:
    sizer = Sizer()
    for name, element, width, is_tuple, is_sequence in layout(kind):
        nested = None if width or element is str else _sizer_of(element)
        sizer.fields.append(FieldSizer(name, width, nested, is_tuple, is_sequence))
    return sizer
