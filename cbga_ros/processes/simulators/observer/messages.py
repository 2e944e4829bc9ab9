"""Reads the two of Gazebo's messages that we need, from Protocol Buffers' wire format.

The numbers are those of the fields in gz-msgs, which its releases keep. A field at 0 is left out.
"""

import struct
from collections.abc import Iterator
from typing import Any

from PIL import Image

_VARINT, _SIZED = 0, 2
_FIXED_BYTES = {1: 8, 5: 4}  # by wire type
_HEADER, _STAMP, _SEC, _NSEC = 1, 1, 1, 2
_POSES, _NAME, _POSITION, _ORIENTATION = 2, 2, 4, 5
_X, _Y, _Z, _W = 2, 3, 4, 5
_WIDTH, _HEIGHT, _PIXELS = 2, 3, 5


def stamp_s_of(message: bytes) -> float:
    """The simulated time in any message's header."""
    header = next((value for number, value in _fields(message) if number == _HEADER), b"")
    stamp = dict(_fields(dict(_fields(header)).get(_STAMP, b"")))
    return float(stamp.get(_SEC, 0) + stamp.get(_NSEC, 0) / 1e9)


def poses_in(message: bytes) -> dict[str, list[float]]:
    """Of a Pose_V, by name: x, y and z, and the quaternion's w, x, y and z."""
    poses = (dict(_fields(value)) for number, value in _fields(message) if number == _POSES)
    return {
        pose.get(_NAME, b"").decode(errors="replace"): [
            *_doubles(pose.get(_POSITION, b""), _X, _Y, _Z),
            *_doubles(pose.get(_ORIENTATION, b""), _W, _X, _Y, _Z),
        ]
        for pose in poses
    }


def image_in(message: bytes) -> Any:
    """Of an Image with three bytes a pixel, the picture as Pillow's."""
    image = dict(_fields(message))
    return Image.frombytes("RGB", (image[_WIDTH], image[_HEIGHT]), image[_PIXELS])


def _doubles(message: bytes, *numbers: int) -> list[float]:
    given = dict(_fields(message))
    return [struct.unpack("<d", given[n])[0] if n in given else 0.0 for n in numbers]


def _fields(message: bytes) -> Iterator[tuple[int, Any]]:
    """Each field's number, and its value: an integer or bytes."""
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        number, wire_type = divmod(key, 8)
        if wire_type == _VARINT:
            value, at = _varint(message, at)
            yield number, value
            continue
        size, at = _varint(message, at) if wire_type == _SIZED else (_FIXED_BYTES[wire_type], at)
        yield number, message[at : at + size]
        at += size


def _varint(message: bytes, at: int) -> tuple[int, int]:
    """The number that starts there, and where the next thing does."""
    value = shift = 0
    while True:
        has_more, bits = divmod(message[at], 128)
        value, shift, at = value | bits << shift, shift + 7, at + 1
        if not has_more:
            return value, at
