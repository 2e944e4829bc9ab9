"""Fits labelled messages into payloads of one size: small ones share one, large ones are cut."""

import struct
import zlib
from collections.abc import Iterable, Iterator

Labelled = tuple[str, bytes]

_RECORD = struct.Struct("<BH")  # flags, length
_FRAGMENT = struct.Struct("<IHH")  # checksum of the whole, index, count
_DEFLATED, _CUT = 1, 2
_DEFLATE_FROM_BYTES = 300  # a beacon is not worth the time
_MAX_MESSAGE_BYTES = 1 << 18
_MAX_UNFINISHED = 64


def pack(messages: Iterable[Labelled], room_bytes: int) -> list[bytes]:
    """Fit messages, in their order, into payloads of at most `room_bytes`."""
    payloads: list[bytes] = []
    for label, content in messages:
        for record in _records(label.encode() + b"\0" + content, room_bytes):
            if payloads and len(payloads[-1]) + len(record) <= room_bytes:
                payloads[-1] += record
            else:
                payloads.append(record)
    return payloads


def _records(body: bytes, room_bytes: int) -> Iterator[bytes]:
    flags = 0
    if len(body) >= _DEFLATE_FROM_BYTES and len(deflated := zlib.compress(body, 3)) < len(body):
        flags, body = _DEFLATED, deflated
    if _RECORD.size + len(body) <= room_bytes:
        yield _RECORD.pack(flags, len(body)) + body
        return
    size, checksum = room_bytes - _RECORD.size - _FRAGMENT.size, zlib.crc32(body)
    starts = range(0, len(body), size)
    for index, start in enumerate(starts):
        fragment = _FRAGMENT.pack(checksum, index, len(starts)) + body[start : start + size]
        yield _RECORD.pack(flags | _CUT, len(fragment)) + fragment


class Unpacker:
    """Gets messages back out of payloads.

    Fragments are matched by their message's checksum, so a repeat fills the gaps of an earlier try.
    """

    def __init__(self) -> None:
        self._unfinished: dict[tuple[int, int], dict[int, bytes]] = {}

    def unpack(self, payload: bytes) -> list[Labelled]:
        """The messages that this payload holds or completes. Raises ValueError."""
        messages, at = [], 0
        try:
            while at < len(payload):
                flags, length = _RECORD.unpack_from(payload, at)
                at += _RECORD.size + length
                if at > len(payload):
                    raise ValueError("a record is cut short")
                record = payload[at - length : at]
                if body := self._joined(record) if flags & _CUT else record:
                    body = _inflated(body) if flags & _DEFLATED else body
                    label, _, content = body.partition(b"\0")
                    messages.append((label.decode(), content))
        except (struct.error, zlib.error) as error:
            raise ValueError(str(error)) from error
        return messages

    def _joined(self, record: bytes) -> bytes:
        """Take in a fragment. Returns the whole message if that completes it, or else no bytes."""
        checksum, index, count = _FRAGMENT.unpack_from(record)
        if index >= count or index * (len(record) - _FRAGMENT.size) > _MAX_MESSAGE_BYTES:
            raise ValueError("a fragment lies beyond its message")
        fragments = self._unfinished.pop((checksum, count), {})
        fragments[index] = record[_FRAGMENT.size :]
        if len(fragments) == count:
            body = b"".join(fragments[k] for k in range(count))
            return body if zlib.crc32(body) == checksum else b""
        self._unfinished[checksum, count] = fragments
        if len(self._unfinished) > _MAX_UNFINISHED:
            del self._unfinished[next(iter(self._unfinished))]
        return b""


def _inflated(body: bytes) -> bytes:
    inflater = zlib.decompressobj()
    whole = inflater.decompress(body, _MAX_MESSAGE_BYTES)
    if not inflater.eof:
        raise ValueError("a message is cut short, or too long")
    return whole
