"""Turns a message into the bytes that ROS 2 would make of it, and back, without ROS."""

import struct
from typing import Any, TypeVar

from cbga_ros.allocation.consensus.wire import Field, MalformedMessage, layout

Message = TypeVar("Message")

_LITTLE_ENDIAN_CDR = b"\0\1\0\0"
_CODES = {
    (bool, 1): "?",
    (int, 1): "B",
    (int, 2): "H",
    (int, 4): "I",
    (int, 8): "Q",
    (float, 4): "f",
    (float, 8): "d",
}
_FIXED_LENGTH = 3  # every array whose length is not sent is a point


def to_bytes(message: object) -> bytes:
    """Serialise any message dataclass of the allocation."""
    stream = bytearray()
    _write_message(stream, message)
    return _LITTLE_ENDIAN_CDR + stream


def from_bytes(kind: type[Message], data: bytes) -> Message:
    """Raises `MalformedMessage` unless the data is such a message."""
    if not data.startswith(_LITTLE_ENDIAN_CDR):
        raise MalformedMessage("it is not a message of the allocation")
    try:
        message: Message = _Reader(data[len(_LITTLE_ENDIAN_CDR) :]).message(kind)
    except (struct.error, UnicodeDecodeError):
        raise MalformedMessage("it is cut short or garbled") from None
    return message


def _write_message(stream: bytearray, message: object) -> None:
    for field in layout(type(message)):
        value = getattr(message, field.name)
        if field.is_sequence:
            _write_number(stream, "I", len(value))
        if field.element is bytes:
            stream += value
            continue
        for item in value if field.is_tuple else [value]:
            if field.width:
                _write_number(stream, _CODES[field.element, field.width], item)
            elif field.element is str:
                text = item.encode() + b"\0"
                _write_number(stream, "I", len(text))
                stream += text
            else:
                _write_message(stream, item)


def _write_number(stream: bytearray, code: str, number: float) -> None:
    packed = struct.pack(f"<{code}", number)
    stream += bytes(-len(stream) % len(packed)) + packed


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._offset = 0

    def message(self, kind: Any) -> Any:
        return kind(**{field.name: self._field(field) for field in layout(kind)})

    def _field(self, field: Field) -> Any:
        if field.element is bytes:
            return self._bytes()
        if not field.is_tuple:
            return self._item(field)
        count = self._number("I") if field.is_sequence else _FIXED_LENGTH
        return tuple(self._item(field) for _ in range(count))

    def _item(self, field: Field) -> Any:
        if field.width:
            return self._number(_CODES[field.element, field.width])
        if field.element is str:
            return self._bytes()[:-1].decode()
        return self.message(field.element)

    def _bytes(self) -> bytes:
        length = self._number("I")
        data: bytes = struct.unpack_from(f"{length}s", self._data, self._offset)[0]
        self._offset += length
        return data

    def _number(self, code: str) -> Any:
        width = struct.calcsize(f"<{code}")
        self._offset += -self._offset % width + width
        return struct.unpack_from(f"<{code}", self._data, self._offset - width)[0]
