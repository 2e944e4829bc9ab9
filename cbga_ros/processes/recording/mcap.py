"""Writes MCAP, the file format of ROS 2's bags: https://mcap.dev/spec

Its own Python library has no rosdep key, and rosbag2 is not in every ROS that we run on.
"""

import struct
import zlib
from collections import Counter, defaultdict
from collections.abc import Mapping
from enum import IntEnum
from typing import BinaryIO

_MAGIC = b"\x89MCAP0\r\n"
_CHUNK_BYTES = 1 << 18  # the most that a kill can lose


class _Op(IntEnum):
    HEADER = 0x01
    FOOTER = 0x02
    SCHEMA = 0x03
    CHANNEL = 0x04
    MESSAGE = 0x05
    CHUNK = 0x06
    MESSAGE_INDEX = 0x07
    CHUNK_INDEX = 0x08
    STATISTICS = 0x0B
    DATA_END = 0x0F


class McapWriter:
    """Writes ROS 2 messages in indexed chunks, with no compression. Times are nanoseconds."""

    def __init__(self, file: BinaryIO) -> None:
        self.counts: Counter[int] = Counter()  # of messages, by channel
        self.start_ns = self.end_ns = 0
        self._file = file
        self._schemas: list[bytes] = []
        self._schema_ids: dict[str, int] = {}
        self._channels: list[bytes] = []
        self._chunk_indexes: list[bytes] = []
        self._chunk = bytearray()
        self._places: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)  # time, offset
        file.write(_MAGIC + _record(_Op.HEADER, _text("ros2"), _text("cbga_ros")))

    def add_channel(
        self, topic: str, type_name: str, definition: str, metadata: Mapping[str, str]
    ) -> int:
        """Declare a topic, and return the channel on which to write it."""
        if type_name not in self._schema_ids:
            self._schema_ids[type_name] = schema = len(self._schemas) + 1
            texts = map(_text, (type_name, "ros2msg", definition))
            self._schemas.append(_record(_Op.SCHEMA, struct.pack("<H", schema), *texts))
            self._chunk += self._schemas[-1]
        channel = len(self._channels) + 1
        ids = struct.pack("<HH", channel, self._schema_ids[type_name])
        pairs = _sized(b"".join(_text(key) + _text(value) for key, value in metadata.items()))
        self._channels.append(_record(_Op.CHANNEL, ids, _text(topic), _text("cdr"), pairs))
        self._chunk += self._channels[-1]
        return channel

    def write(self, channel: int, time_ns: int, cdr: bytes) -> None:
        """Add a serialised message."""
        self.start_ns = min(self.start_ns, time_ns) if self.counts else time_ns
        self.end_ns = max(self.end_ns, time_ns)
        self.counts[channel] += 1
        self._places[channel].append((time_ns, len(self._chunk)))
        head = struct.pack("<HIQQ", channel, self.counts[channel], time_ns, time_ns)
        self._chunk += _record(_Op.MESSAGE, head, cdr)
        if len(self._chunk) >= _CHUNK_BYTES:
            self._write_chunk()

    def finish(self) -> None:
        """Write the summary, by which readers seek."""
        if self._chunk:
            self._write_chunk()
        no_checksum = struct.pack("<I", 0)
        self._file.write(_record(_Op.DATA_END, no_checksum))
        summary_at = self._file.tell()
        summary = [*self._schemas, *self._channels, self._statistics(), *self._chunk_indexes]
        footer = _record(_Op.FOOTER, struct.pack("<QQ", summary_at, 0), no_checksum)
        self._file.write(b"".join([*summary, footer, _MAGIC]))

    def _write_chunk(self) -> None:
        file, size = self._file, len(self._chunk)
        times_ns = [time_ns for places in self._places.values() for time_ns, _ in places]
        span = struct.pack("<QQ", min(times_ns, default=0), max(times_ns, default=0))
        no_compression, chunk_at = _text(""), file.tell()
        check = struct.pack("<QI", size, zlib.crc32(self._chunk))
        records = struct.pack("<Q", size) + self._chunk
        file.write(_record(_Op.CHUNK, span, check, no_compression, records))
        indexes_at, offsets = file.tell(), b""
        for channel, places in self._places.items():
            offsets += struct.pack("<HQ", channel, file.tell())
            entries = _sized(b"".join(struct.pack("<QQ", *place) for place in places))
            file.write(_record(_Op.MESSAGE_INDEX, struct.pack("<H", channel), entries))
        file.flush()
        index = _record(
            _Op.CHUNK_INDEX,
            span,
            struct.pack("<QQ", chunk_at, indexes_at - chunk_at),
            _sized(offsets),
            struct.pack("<Q", file.tell() - indexes_at),
            no_compression,
            struct.pack("<QQ", size, size),
        )
        self._chunk_indexes.append(index)
        self._chunk.clear()
        self._places.clear()

    def _statistics(self) -> bytes:
        attachments = metadata_records = 0
        return _record(
            _Op.STATISTICS,
            struct.pack("<QHI", self.counts.total(), len(self._schemas), len(self._channels)),
            struct.pack("<III", attachments, metadata_records, len(self._chunk_indexes)),
            struct.pack("<QQ", self.start_ns, self.end_ns),
            _sized(b"".join(struct.pack("<HQ", *pair) for pair in self.counts.items())),
        )


def _record(op: _Op, *fields: bytes) -> bytes:
    content = b"".join(fields)
    return struct.pack("<BQ", op, len(content)) + content


def _sized(content: bytes) -> bytes:
    return struct.pack("<I", len(content)) + content


def _text(text: str) -> bytes:
    return _sized(text.encode())
