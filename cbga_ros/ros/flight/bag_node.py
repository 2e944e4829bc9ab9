"""Records a flight's bag: the UAVs' public topics, the viewer's and the bids."""

import importlib
import math
import re
import sys
import time
from pathlib import Path
from typing import Any

from ament_index_python import get_package_share_directory
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from cbga_ros.processes.children.signals import Stop
from cbga_ros.processes.network import names
from cbga_ros.processes.recording.bag import Bag, Topic
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.session import best_effort, exit_status, quiet_node

_BIDS = f"{names.SWARM}/bids"
_RECORDED_NODES = ("uav", "viewer")
_INTERNAL = re.compile(
    rf"{names.SWARM}/.*|.*/fmu/in/.*|.*/_action/.*|/\w+/mission|/rosout|/parameter_events"
)
_QUEUE = 2000  # as many events as a node keeps
_TAKE_EVERY_S = 0.05
_LOOK_EVERY_S = 1.0  # at the ROS graph, which is slow to ask


class _Subscriptions:
    """Follows each topic that belongs in the bag, from when it is first seen."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._inlets: dict[str, tuple[Topic, Polled]] = {}
        self._looked_s = -math.inf
        # The first bids come at once, and nothing keeps them for a late subscriber.
        self._follow(
            _BIDS, "cbga_ros/msg/Bids", ReliabilityPolicy.BEST_EFFORT, DurabilityPolicy.VOLATILE
        )

    def take(self) -> list[tuple[Topic, bytes]]:
        """The serialised messages that have come since the last call."""
        if time.monotonic() - self._looked_s >= _LOOK_EVERY_S:
            self._looked_s = time.monotonic()
            self._look()
        return [(topic, cdr) for topic, inlet in self._inlets.values() for cdr in inlet.take()]

    def _look(self) -> None:
        for name, _ in self._node.get_topic_names_and_types():
            if name in self._inlets or _INTERNAL.fullmatch(name):
                continue
            publishers = self._node.get_publishers_info_by_topic(name)
            if ours := next((p for p in publishers if p.node_name in _RECORDED_NODES), None):
                qos = ours.qos_profile
                self._follow(name, ours.topic_type, qos.reliability, qos.durability)

    def _follow(self, name: str, type_name: str, reliability: Any, durability: Any) -> None:
        topic = Topic(
            name=name,
            type_name=type_name,
            definition=full_definition(type_name),
            reliability=int(reliability),
            durability=int(durability),
            depth=_QUEUE,
        )
        qos = QoSProfile(depth=_QUEUE, reliability=reliability, durability=durability)
        self._inlets[name] = topic, Polled(self._node, _ros_type(type_name), name, qos, raw=True)


def full_definition(type_name: str) -> str:
    """A type's .msg file, followed by that of each type that it uses, as rosbag2 joins them."""
    wanted = [type_name.replace("/msg/", "/")]
    texts: list[str] = []
    for short_name in wanted:  # which grows
        package, name = short_name.split("/")
        path = Path(get_package_share_directory(package), "msg", f"{name}.msg")
        heading = f"{'=' * 80}\nMSG: {short_name}\n" if texts else ""
        texts.append(heading + path.read_text(encoding="utf-8"))
        field_types = " ".join(_ros_type(short_name).get_fields_and_field_types().values())
        used = dict.fromkeys(re.findall(r"\w+/\w+", field_types))
        wanted += [other for other in used if other not in wanted]
    return "\n".join(texts)


def _ros_type(type_name: str) -> Any:
    package, *_, name = type_name.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)


def _serve(stop: Stop) -> None:
    node = quiet_node("bag")
    folder = Path(node.declare_parameter("folder", "").value)
    is_simulated = node.declare_parameter("simulated", False).value
    clock = Polled(node, Clock, "/clock", best_effort(1))
    subscriptions, time_ns, is_last = _Subscriptions(node), 0, False
    waiting: list[tuple[Topic, bytes]] = []  # for simulated time to begin
    with Bag(folder) as bag:
        while not is_last:
            is_last = stop.is_set()
            time.sleep(_TAKE_EVERY_S)
            waiting += subscriptions.take()
            if not is_simulated:
                time_ns = time.time_ns()
            elif ticks := clock.take():
                time_ns = ticks[-1].clock.sec * 10**9 + ticks[-1].clock.nanosec
            if time_ns or is_last:
                for topic, cdr in waiting:
                    bag.write(topic, time_ns, cdr)
                waiting.clear()
    node.destroy_node()


if __name__ == "__main__":
    sys.exit(exit_status(_serve, None))
