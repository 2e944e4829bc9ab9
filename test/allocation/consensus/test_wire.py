"""Holds `wire_bytes` to the files in `msg/`."""

import dataclasses
import random
import re
import struct
from pathlib import Path

import pytest

from cbga_ros.allocation.consensus import envelope, messages
from cbga_ros.allocation.consensus.codec import from_bytes, to_bytes
from cbga_ros.allocation.consensus.wire import MalformedMessage, wire_bytes
from cbga_ros.swarm import messages as flight_messages

MSG = Path(__file__).parents[3] / "msg"
CLASSES = vars(envelope) | vars(messages) | vars(flight_messages)
CODES = {"bool": "?", "uint8": "B", "uint16": "H", "uint32": "I", "uint64": "Q", "int32": "i"}
CODES |= {"float32": "f", "float64": "d"}


def random_value(kind, rng, stream):
    """A value of a ROS type. Its CDR encoding is appended to the stream."""
    if array := re.fullmatch(r"(\w+)\[(\d*)\]", kind):
        count = int(array[2]) if array[2] else write(stream, "I", rng.randrange(4))
        items = tuple(random_value(array[1], rng, stream) for _ in range(count))
        return bytes(items) if kind == "uint8[]" else items
    if kind == "string":
        text = "".join(rng.choices("aé", k=rng.randrange(6)))
        write(stream, "I", len(text.encode()) + 1)
        stream += text.encode() + b"\0"
        return text
    if kind in CODES:
        return write(stream, CODES[kind], 1)
    fields = re.findall(r"^([\w\[\]]+) ([a-z]\w*)", (MSG / f"{kind}.msg").read_text(), re.MULTILINE)
    assert [name for _, name in fields] == [f.name for f in dataclasses.fields(CLASSES[kind])]
    return CLASSES[kind](**{name: random_value(of, rng, stream) for of, name in fields})


def write(stream, code, number):
    stream += bytes(-len(stream) % struct.calcsize(code)) + struct.pack(code, number)
    return number


@pytest.mark.parametrize("kind", ["Bids", "Beacon", "News"])
def test_the_size_is_that_of_the_cdr_encoding(kind):
    rng = random.Random(0)
    for _ in range(50):
        stream = bytearray()
        message = random_value(kind, rng, stream)
        assert wire_bytes(message) == 4 + len(stream)


def test_bids_are_written_and_read_as_cdr_and_none_that_is_cut_short_is_read():
    rng = random.Random(0)
    for _ in range(20):
        stream = bytearray()
        message = random_value("Bids", rng, stream)
        data = to_bytes(message)
        assert (data[4:], from_bytes(messages.Bids, data)) == (stream, message)
        with pytest.raises(MalformedMessage):
            from_bytes(messages.Bids, data[: rng.randrange(len(data))])
