import random

import pytest

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.allocation.consensus.envelope import MAX_MESSAGE_BYTES, Envelope
from cbga_ros.allocation.consensus.messages import Bids
from cbga_ros.allocation.consensus.wire import wire_bytes
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.mission.model import MAX_ID_BYTES, AgentSpec, Rules
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.ros.conversion import from_ros, ros_type, to_ros
from cbga_ros.swarm.events import Event
from cbga_ros.swarm.loading.messages import Load
from cbga_ros.swarm.messages import Beacon, News
from support.messages import draw

serialization = pytest.importorskip("rclpy.serialization")


def serialised(message):
    return serialization.serialize_message(to_ros(message))


def assert_size(message, size):
    """rclpy's buffer can be longer than what DDS sends of it, so find where the content ends."""
    cdr, kind = serialised(message), ros_type(type(message))
    assert size <= len(cdr)
    assert serialization.deserialize_message(cdr[:size], kind) == to_ros(message)
    with pytest.raises(RuntimeError):
        serialization.deserialize_message(cdr[: size - 1], kind)


@pytest.mark.parametrize("kind", [Bids, Beacon, News, Event, Load])
def test_a_message_comes_back_from_the_wire_as_it_went(kind):
    rng = random.Random(1)
    for _ in range(50):
        message = draw(kind, rng)
        received = serialization.deserialize_message(serialised(message), ros_type(kind))
        assert from_ros(kind, received) == message


@pytest.mark.parametrize("kind", [Bids, Beacon, News])
def test_wire_bytes_is_the_real_size(kind):
    rng = random.Random(2)
    for _ in range(100):
        message = draw(kind, rng)
        assert_size(message, wire_bytes(message))


def test_the_bids_of_a_large_mission_fill_packets_but_never_overflow():
    tasks = [Hover(f"{k:0{MAX_ID_BYTES}}", (k, 0, 5)) for k in range(40)]
    spec = AgentSpec("u" * MAX_ID_BYTES, (0, 0, 0), None)
    allocator = Allocator(spec, tasks, Rules(), seed=0, settings=AllocationSettings(effort=0))
    envelope = Envelope(1, 0, 0, spec.position, spec.id)
    sent = [bids for step in range(100) for bids in allocator.step(envelope, step / 10)]
    largest = max(sent, key=wire_bytes)
    assert 1000 < wire_bytes(largest) <= MAX_MESSAGE_BYTES
    assert_size(largest, wire_bytes(largest))
