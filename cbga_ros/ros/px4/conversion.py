"""Converts between our PX4 dataclasses and px4_msgs.

We use only fields that have the same name in every release, so one copy by name serves them all.
One that a release lacks has a default in our dataclass.
"""

import dataclasses
import functools
from typing import Any, TypeVar

Kind = TypeVar("Kind")


def from_ros(kind: type[Kind], ros_message: Any) -> Kind:
    """The dataclass for a px4_msgs message."""
    kinds: tuple[Any, Any] = kind, type(ros_message)
    values = (getattr(ros_message, name) for name in _names_in(*kinds))
    return kind(*(tuple(value.tolist()) if hasattr(value, "tolist") else value for value in values))


@functools.cache
def _names_in(kind: Any, ros_kind: Any) -> list[str]:
    """Those of our fields that are needed, or that this release has. The others come last."""
    fields = dataclasses.fields(kind)
    return [f.name for f in fields if f.default is dataclasses.MISSING or hasattr(ros_kind, f.name)]


def fill(ros_message: Any, message: Any) -> Any:
    """Copy a dataclass into a px4_msgs message, which is slow to make and so is reused."""
    kinds: tuple[Any, Any] = type(message), type(ros_message)
    for name in _names_in(*kinds):
        value, field = getattr(message, name), getattr(ros_message, name)
        if isinstance(value, tuple):
            field[:] = value
        else:
            setattr(ros_message, name, type(field)(value))  # it refuses an int for a float
    return ros_message
