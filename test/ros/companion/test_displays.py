"""Displays over a radio that loses half, between the UAV's end and the bridge's."""

import random
from types import SimpleNamespace

import pytest

pytest.importorskip("rclpy")

from rclpy.qos import QoSProfile

from cbga_ros.ros.companion.displays import DisplaySink, DisplaySource
from cbga_ros.ros.session import latched


def relay(qos, sources=1):
    """Each source has 40 messages before anyone subscribes, and 40 after."""
    rng, published, now_s = random.Random(0), [], 0.0
    sink = DisplaySink(SimpleNamespace(publish=published.append))
    for run in range(sources):
        source = DisplaySource("/a/topic", qos)
        assert not any(source.offer(bytes([80 * run + k]), now_s) for k in range(40))
        for second in range(70):
            now_s += 1
            sent = source.want(*sink.wish, now_s) if rng.random() < 0.7 else []
            sent += source.offer(bytes([80 * run + 40 + second]), now_s) if second < 40 else []
            for label, cdr in (message for message in sent if rng.random() < 0.5):
                sink.hear(label.partition(" ")[2], cdr)
    return [cdr[0] for cdr in published]


def test_events_all_arrive_once_and_in_order_also_from_a_node_that_restarted():
    assert relay(latched(2000), sources=2) == list(range(160))


def test_the_last_path_arrives_and_never_an_older_one_after_it():
    paths = relay(latched(1))
    assert paths == sorted(set(paths)) and paths[0] >= 39 and paths[-1] == 79


def test_states_go_out_only_while_they_are_wanted_and_are_not_repeated():
    states = relay(QoSProfile(depth=10))
    assert states == sorted(set(states)) and states[0] >= 40 and 10 < len(states) < 30
