import contextlib
import secrets

import pytest

from cbga_ros.processes.companion import channel
from cbga_ros.processes.companion.channel import Channel


@pytest.fixture
def end(monkeypatch):
    monkeypatch.setattr(channel, "_CONNECT_EVERY_S", 0.0)
    name = secrets.token_hex(8)
    with contextlib.ExitStack() as stack:
        yield lambda *roles: stack.enter_context(contextlib.closing(Channel(name, *roles)))


def test_a_burst_arrives_whole_and_in_order(end):
    node, radio = end("node", "radio"), end("radio", "node")
    assert node.receive() == []
    packets = [(f"/topic {k}", b"\0" * 1000 + bytes([k])) for k in range(50)]
    for packet in packets:
        radio.send(*packet)
    assert node.receive() == packets


def test_an_end_that_hangs_does_not_hold_up_the_other(end):
    node, radio = end("node", "radio"), end("radio", "node")
    for _ in range(20_000):
        node.send("beacon", bytes(1000))
    assert 0 < len(radio.receive()) < 20_000


def test_nothing_is_kept_for_a_node_that_restarts(end):
    node, radio = end("node", "radio"), end("radio", "node")
    radio.send("start", b"unread")
    node.close()
    radio.send("start", b"while it was dead")
    node = end("node", "radio")
    radio.send("status", b"")
    node.send("beacon", b"")
    assert (node.receive(), radio.receive()) == ([("status", b"")], [("beacon", b"")])
