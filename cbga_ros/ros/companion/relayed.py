"""All that may cross the radio, apart from the swarm's three topics. Both processes go by this."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Path
from rclpy.qos import QoSProfile

from cbga_ros.msg import Event, UavState
from cbga_ros.processes import names
from cbga_ros.ros.session import latched
from cbga_ros.ros.uav.reporter import EVENTS_QOS
from cbga_ros.ros.uav.services import REQUESTS
from cbga_ros.srv import GetIncidents, GetStatus, Submit


def services(uav: str) -> dict[str, Any]:
    """The type of each of the operator's services, by name."""
    kinds = {"status": GetStatus, "incidents": GetIncidents} | dict.fromkeys(REQUESTS, Submit)
    return {names.service(names.ros_name(uav), name): kind for name, kind in kinds.items()}


def displays(uav: str) -> dict[str, tuple[Any, QoSProfile]]:
    """The topics that go out only if the companion file asks for them."""
    own = names.namespace(uav)
    return {
        f"{own}/state": (UavState, QoSProfile(depth=10)),
        f"{own}/events": (Event, EVENTS_QOS),
        f"{own}/path": (Path, latched(1)),
        "/diagnostics": (DiagnosticArray, QoSProfile(depth=5)),
    }
