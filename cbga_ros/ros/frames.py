"""Publishes frames on /tf."""

import importlib.util
from typing import Any

from rclpy.node import Node

_TOPIC = "/tf"


class Frames:
    """Does nothing without `tf2_msgs`, which every ROS has except the wheels of `./run`."""

    def __init__(self, node: Node) -> None:
        self._node, self._publisher = node, None
        if importlib.util.find_spec("tf2_msgs"):
            from tf2_msgs.msg import TFMessage

            self._publisher = node.create_publisher(TFMessage, _TOPIC, 10)

    @property
    def is_wanted(self) -> bool:
        """Whether anybody subscribes."""
        return bool(self._publisher and self._publisher.get_subscription_count())

    def publish(self, transforms: list[Any]) -> None:
        """Send those `TransformStamped`, if there are any."""
        if self._publisher and transforms:
            self._publisher.publish(self._publisher.msg_type(transforms=transforms))

    def publishing_namespaces(self) -> set[str]:
        """The namespaces of all the nodes that publish frames."""
        return {each.node_namespace for each in self._node.get_publishers_info_by_topic(_TOPIC)}
