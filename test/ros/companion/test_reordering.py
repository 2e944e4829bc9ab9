"""Packets that overtake each other, through real DDS."""

import os
import sys

import pytest

from support.ros.network import Network

pytest.importorskip("rclpy")

# Three packets leave together, so the link shuffles them.
TALK = """
import sys, time, rclpy
from cbga_ros.radio.seal import Seal, counter_of
from cbga_ros.ros.companion.sealed_topic import SealedTopic

rclpy.init()
topic, seal = SealedTopic(rclpy.create_node("radio")), Seal(bytes(32), 0)
heard, deadline_s = [], time.monotonic() + 60
while time.monotonic() < deadline_s:
    for _ in range(3 * (sys.argv[1] == "send")):
        topic.send(seal.seal(b"", 0))
    time.sleep(0.1)
    heard += map(counter_of, topic.receive())
    last = heard[-30:]
    if sys.argv[1] == "hear" and len(last) == 30 and max(last) - min(last) == 29:
        sys.exit(topic.misnumbered)
sys.exit("there were always gaps")
"""


def test_a_packet_that_is_overtaken_still_arrives(tmp_path):
    env = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_LOCALHOST_ONLY": ""}
    env |= {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4", "ROS_LOG_DIR": str(tmp_path)}
    with Network(tmp_path) as network:
        sender, hearer = network.add_host(), network.add_host()
        network.delay(sender, hearer, 0.0, 0.03)
        sender.start([sys.executable, "-c", TALK, "send"], os.devnull, env)
        hearing = hearer.start([sys.executable, "-c", TALK, "hear"], tmp_path / "log", env)
        assert hearing.wait() == 0, (tmp_path / "log").read_text()
