"""Converts between our PX4 dataclasses and px4_msgs.

We use only fields that have the same name in every release, so one copy by name serves them all.
"""

from typing import Any, TypeVar

Kind = TypeVar("Kind")


def from_ros(kind: type[Kind], ros_message: Any) -> Kind:
    """The dataclass for a px4_msgs message."""
    values = (getattr(ros_message, name) for name in kind.__slots__)  # type: ignore[attr-defined]
    return kind(*(tuple(value.tolist()) if hasattr(value, "tolist") else value for value in values))


def fill(ros_message: Any, message: Any) -> Any:
    """Copy a dataclass into a px4_msgs message, which is slow to make and so is reused."""
    for name in message.__slots__:
        value, field = getattr(message, name), getattr(ros_message, name)
        if isinstance(value, tuple):
            field[:] = value
        else:
            setattr(ros_message, name, type(field)(value))  # it refuses an int for a float
    return ros_message
