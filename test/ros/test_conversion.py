import dataclasses
import enum
import random
import typing

import pytest

from cbga_ros.allocation.messages import Bids
from cbga_ros.allocation.wire import wire_bytes
from cbga_ros.flight.events import Event
from cbga_ros.flight.messages import Beacon, News
from cbga_ros.ros.conversion import from_ros, ros_type, to_ros

serialization = pytest.importorskip("rclpy.serialization")


def draw(kind, rng):
    """Any value of this type that every width of field can hold exactly."""
    if parts := typing.get_args(kind):
        count = rng.randrange(4) if ... in parts else len(parts)
        return tuple(draw(parts[0], rng) for _ in range(count))
    if dataclasses.is_dataclass(kind):
        return kind(**{name: draw(hint, rng) for name, hint in typing.get_type_hints(kind).items()})
    if issubclass(kind, enum.Enum):
        return rng.choice(list(kind))
    return {
        bool: rng.random() < 0.5,
        int: rng.randrange(256),
        float: rng.choice([rng.randrange(-999, 999) / 4, float("inf"), 3]),
        str: "".join(rng.choices("uav é无", k=rng.randrange(9))),
    }[kind]


def serialised(message):
    return serialization.serialize_message(to_ros(message))


@pytest.mark.parametrize("kind", [Bids, Beacon, News, Event])
def test_a_message_comes_back_from_the_wire_as_it_went(kind):
    rng = random.Random(1)
    for _ in range(50):
        message = draw(kind, rng)
        received = serialization.deserialize_message(serialised(message), ros_type(kind))
        assert from_ros(kind, received) == message
        assert "numpy" not in repr(type(dataclasses.astuple(from_ros(kind, received))[0]))


@pytest.mark.parametrize("kind", [Bids, Beacon, News])
def test_wire_bytes_is_the_real_size(kind):
    rng = random.Random(2)
    for _ in range(100):
        message = draw(kind, rng)
        assert len(serialised(message)) == wire_bytes(message)
