"""The UAV node, with its radio in another process."""

import functools
import sys
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message

from cbga_ros.agent import SwarmMessage
from cbga_ros.processes.companion.channel import Channel
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.ros import uav_node
from cbga_ros.ros.companion import relayed as relayed
from cbga_ros.ros.conversion import from_ros, ros_type, to_ros
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.uav.radio import TOPICS

_KINDS = {topic: kind for kind, topic in TOPICS.items()}


class RemoteRadio:
    """A `Transceiver` that talks to the radio process, and answers the requests that it relays."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._inherited = inherited = CompanionEnvironment.inherited()
        self._channel = Channel(inherited.channel, "node", "radio")
        displays = relayed.displays(inherited.uav) if inherited.radio.displays else {}
        self._displays = [
            Polled(node, kind, topic, qos, raw=True) for topic, (kind, qos) in displays.items()
        ]

    def send(self, message: SwarmMessage) -> None:
        """Broadcast it."""
        self._channel.send(TOPICS[type(message)], serialize_message(to_ros(message)))

    def receive(self) -> list[SwarmMessage]:
        """All that has come since the last call."""
        for display in self._displays:
            for cdr in display.take():
                self._channel.send(display.topic, cdr)
        messages: list[SwarmMessage] = []
        for label, cdr in self._channel.receive():
            try:
                if kind := _KINDS.get(label):
                    messages.append(from_ros(kind, deserialize_message(cdr, ros_type(kind))))
                else:
                    self._answer(label, cdr)
            except Exception as error:  # whatever the bytes were, they must not end a flight
                text = f"ignoring what cannot be read on {label}: {error!r}"
                self._node.get_logger().warning(text, throttle_duration_sec=10)
        return messages

    @functools.cached_property
    def _services(self) -> dict[str, Any]:
        offered = relayed.services(self._inherited.uav)
        return {s.srv_name: s for s in self._node.services if s.srv_name in offered}

    def _answer(self, label: str, cdr: bytes) -> None:
        service = self._services[label.partition(" ")[0]]
        request = deserialize_message(cdr, service.srv_type.Request)
        response = service.callback(request, service.srv_type.Response())
        self._channel.send(label, serialize_message(response))


if __name__ == "__main__":
    sys.exit(uav_node.main(radio=RemoteRadio))
