"""Follows the `state`, `events` and `photos` of every UAV, also of one that joins later."""

import json
import math
import time
from collections.abc import Iterable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_msgs.msg import String

from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.msg import UavState
from cbga_ros.processes.network import names
from cbga_ros.ros.conversion import from_ros, ros_type
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.session import latched
from cbga_ros.ros.uav.reporter import EVENTS_QOS
from cbga_ros.swarm.events import Event

_LOOK_EVERY_S = 1.0  # at the ROS graph, which is slow to ask


class Listener:
    """Subscribes to each UAV, and is polled without an executor."""

    def __init__(self, node: Node, uavs: Iterable[str], state_qos: QoSProfile) -> None:
        self._node, self._state_qos = node, state_qos
        self._states: dict[str, Polled] = {}  # by namespace
        self._events: list[Polled] = []
        self._missions: list[Polled] = []
        self._mission_ids: set[int] = set()
        self._looked_s = -math.inf
        for uav in uavs:
            self._follow(names.namespace(uav))

    def states(self) -> list[Any]:
        """The `UavState` messages that have come since the last call."""
        if time.monotonic() - self._looked_s >= _LOOK_EVERY_S:
            self._looked_s = time.monotonic()
            for topic, types in self._node.get_topic_names_and_types():
                if topic.endswith("/state") and "cbga_ros/msg/UavState" in types:
                    self._follow(topic.removesuffix("/state"))
        return [state for inlet in self._states.values() for state in inlet.take()]

    def events(self) -> list[Event]:
        """The events that have come since the last call, in order of mission time."""
        events = [from_ros(Event, message) for inlet in self._events for message in inlet.take()]
        return sorted(events, key=lambda event: event.time_s)

    def loaded(self) -> tuple[Mission, int] | None:
        """A mission that has just been loaded, and its id. The waiting states are then dropped."""
        for message in (m for inlet in self._missions for m in inlet.take()):
            if (document := json.loads(message.data))["id"] not in self._mission_ids:
                self._mission_ids.add(document["id"])
                self.states()
                return parse_mission(document["mission"]), document["id"]
        return None

    def _follow(self, namespace: str) -> None:
        if namespace not in self._states:
            node = self._node
            self._states[namespace] = Polled(node, UavState, f"{namespace}/state", self._state_qos)
            for topic in (f"{namespace}/events", f"{namespace}/photos"):
                self._events.append(Polled(node, ros_type(Event), topic, EVENTS_QOS))
            self._missions.append(Polled(node, String, f"{namespace}/mission", latched(1)))
