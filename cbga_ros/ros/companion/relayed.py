"""The topics and services that may cross the radio, for the node, the radio and the bridge."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Path
from rclpy.qos import QoSProfile

from cbga_ros.msg import Event, UavState
from cbga_ros.processes.network import names
from cbga_ros.ros.conversion import ros_type
from cbga_ros.ros.service_types import SERVICES
from cbga_ros.ros.session import best_effort, latched
from cbga_ros.ros.uav.radio import TOPICS
from cbga_ros.ros.uav.reporter import EVENTS_QOS

_QUEUE = 128


def broadcasts() -> dict[str, tuple[Any, QoSProfile]]:
    """The type and the QoS of each of the swarm's own topics, by name."""
    return {topic: (ros_type(kind), best_effort(_QUEUE)) for kind, topic in TOPICS.items()}


def services(uav: str) -> dict[str, Any]:
    """The type of each of the operator's services, by name."""
    return {names.service(names.ros_name(uav), name): kind for name, kind in SERVICES.items()}


def displays(uav: str) -> dict[str, tuple[Any, QoSProfile]]:
    """The topics that go out only if the companion file asks for them."""
    own = names.namespace(uav)
    return {
        f"{own}/state": (UavState, QoSProfile(depth=10)),
        f"{own}/events": (Event, EVENTS_QOS),
        f"{own}/path": (Path, latched(1)),
        "/diagnostics": (DiagnosticArray, QoSProfile(depth=5)),
    }
