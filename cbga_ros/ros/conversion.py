"""Converts between a message dataclass and the ROS message of the same name and fields."""

import dataclasses
import enum
import functools
import importlib
import operator
import typing
from collections.abc import Callable
from typing import Any, TypeVar

Message = TypeVar("Message")
Converter = Callable[[Any], Any]


def ros_type(kind: Any) -> Any:
    """The generated class that mirrors a dataclass."""
    return getattr(importlib.import_module("cbga_ros.msg"), kind.__name__)


def to_ros(message: object) -> Any:
    """The ROS message with the same fields as a message dataclass."""
    kind: Any = type(message)
    return _writer(kind)(message)


def from_ros(kind: type[Message], message: Any) -> Message:
    """The dataclass for a ROS message, with plain Python values and none of NumPy's."""
    any_kind: Any = kind
    converted: Message = _reader(any_kind)(message)
    return converted


def _fields(kind: Any, convert: Callable[[Any], Converter]) -> list[tuple[str, Converter]]:
    hints = typing.get_type_hints(kind)
    return [(field.name, convert(hints[field.name])) for field in dataclasses.fields(kind)]


@functools.cache
def _writer(kind: Any) -> Converter:
    if parts := typing.get_args(kind):
        write_item = _writer(parts[0])
        return lambda items: list(map(write_item, items))
    if issubclass(kind, enum.Enum):
        return operator.attrgetter("value")
    if not dataclasses.is_dataclass(kind):
        # The generated code aborts the process if, say, an int stands for a float.
        return typing.cast(Converter, kind)
    generated, fields = ros_type(kind), _fields(kind, _writer)
    return lambda value: generated(**{name: write(getattr(value, name)) for name, write in fields})


@functools.cache
def _reader(kind: Any) -> Converter:
    if parts := typing.get_args(kind):
        if parts[0] in (int, float):
            return lambda array: tuple(array.tolist())
        read_item = _reader(parts[0])
        return lambda items: tuple(map(read_item, items))
    build: Callable[..., Any] = kind
    if not dataclasses.is_dataclass(kind):
        return build
    fields = _fields(kind, _reader)
    return lambda value: build(**{name: read(getattr(value, name)) for name, read in fields})
