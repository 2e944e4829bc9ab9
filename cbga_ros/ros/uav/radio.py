"""The topics that the whole swarm shares. The agent repeats what is lost, so DDS need not."""

from typing import Any, Protocol

from rclpy.node import Node

from cbga_ros.agent import SwarmMessage
from cbga_ros.allocation.consensus.messages import Bids
from cbga_ros.processes.network.names import BROADCAST_TOPICS
from cbga_ros.ros.conversion import from_ros, ros_type, to_ros
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.session import best_effort
from cbga_ros.swarm.loading.messages import Load
from cbga_ros.swarm.messages import Beacon, News

RadioMessage = SwarmMessage | Load
TOPICS: dict[Any, str] = dict(zip((Beacon, News, Bids, Load), BROADCAST_TOPICS, strict=True))
_QUEUE = 128  # a tick's worth from a large swarm; it also bounds the time that a flood can take


class Transceiver(Protocol):
    """What carries the swarm's messages."""

    refused_packets: int  # for not bearing the swarm's key, or as replays

    def send(self, message: RadioMessage) -> None:
        """Broadcast a message."""

    def receive(self) -> list[RadioMessage]:
        """The messages since the last call, even this UAV's own and those from out of range."""


class Radio:
    """One publisher and one subscription for each kind of message."""

    def __init__(self, node: Node) -> None:
        self.refused_packets = 0
        qos = best_effort(_QUEUE)
        self._publishers = {
            kind: node.create_publisher(ros_type(kind), topic, qos)
            for kind, topic in TOPICS.items()
        }
        self._inlets = {
            kind: Polled(node, ros_type(kind), topic, qos) for kind, topic in TOPICS.items()
        }

    def send(self, message: RadioMessage) -> None:
        """Broadcast a message."""
        self._publishers[type(message)].publish(to_ros(message))

    def receive(self) -> list[RadioMessage]:
        """The messages that have come since the last call."""
        return [
            from_ros(kind, message)
            for kind, inlet in self._inlets.items()
            for message in inlet.take()
        ]
