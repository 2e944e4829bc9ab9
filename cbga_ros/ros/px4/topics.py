"""One vehicle's topics, from either end, with PX4's own names and quality of service."""

from collections.abc import Iterable
from typing import Any

from px4_msgs import msg as px4_msgs
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.px4 import releases
from cbga_ros.ros.px4.conversion import fill

# Of the others, only the newest matters.
_DEPTHS = {px4.VehicleStatus: 4, px4.VehicleCommand: 4, px4.VehicleCommandAck: 4}


def subscribe(node: Node, namespace: str, kind: type[Any], raw: bool = False) -> Polled:
    """Subscribe to a PX4 topic. It is best effort, since a reliable subscriber gets nothing."""
    ros_type = getattr(px4_msgs, kind.__name__)
    topic = releases.topic(namespace, kind, ros_type)
    return Polled(
        node=node,
        ros_type=ros_type,
        topic=topic,
        qos=_qos(kind, DurabilityPolicy.VOLATILE),
        raw=raw,
    )


class Publishers:
    """Publishes dataclasses of the given kinds."""

    def __init__(self, node: Node, namespace: str, kinds: Iterable[type[Any]]) -> None:
        self._outlets = {}
        for kind in kinds:
            ros_type = getattr(px4_msgs, kind.__name__)
            # A command must never be kept for an autopilot that connects later.
            kept = kind in releases.OUT
            qos = _qos(
                kind, DurabilityPolicy.TRANSIENT_LOCAL if kept else DurabilityPolicy.VOLATILE
            )
            topic = releases.topic(namespace, kind, ros_type)
            self._outlets[kind] = (node.create_publisher(ros_type, topic, qos), ros_type())

    def publish(self, message: px4.Input | px4.Telemetry) -> None:
        """Send one message."""
        publisher, ros_message = self._outlets[type(message)]
        publisher.publish(fill(ros_message, message))


def _qos(kind: type[Any], durability: DurabilityPolicy) -> QoSProfile:
    return QoSProfile(
        depth=_DEPTHS.get(kind, 1),
        reliability=ReliabilityPolicy.BEST_EFFORT,
        durability=durability,
    )
