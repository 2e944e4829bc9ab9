"""The UAV node, with its radio in another process."""

import functools
import json
import math
import sys
import time
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message

from cbga_ros.processes.companion import labels
from cbga_ros.processes.companion.channel import Channel
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.radio.packing import Labelled
from cbga_ros.ros import uav_node
from cbga_ros.ros.companion import relayed as relayed
from cbga_ros.ros.companion.displays import DisplaySource
from cbga_ros.ros.conversion import from_ros, ros_type, to_ros
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.uav.radio import TOPICS, RadioMessage

_KINDS = {topic: kind for kind, topic in TOPICS.items()}
_HELLO_EVERY_S = 1.0
_KEPT_ANSWERS = 64


class RemoteRadio:
    """A `Transceiver` that talks to the radio process, and answers the requests that it relays."""

    def __init__(self, node: Node) -> None:
        self._node, self.refused_packets = node, 0
        self._inherited = inherited = CompanionEnvironment.inherited()
        self._channel = Channel(inherited.channel, "node", "radio")
        displays = relayed.displays(inherited.uav) if inherited.radio.displays else {}
        self._displays = [
            Polled(node, kind, topic, qos, raw=True) for topic, (kind, qos) in displays.items()
        ]
        self._sources = {topic: DisplaySource(topic, qos) for topic, (_, qos) in displays.items()}
        self._answers: dict[str, bytes] = {}  # by serial: a call that is repeated acts only once
        self._hello_s = -math.inf

    def send(self, message: RadioMessage) -> None:
        """Have the radio process broadcast a message."""
        inherited = self._inherited
        if inherited.radio.key and time.monotonic() - self._hello_s >= _HELLO_EVERY_S:
            self._hello_s, hello = time.monotonic(), [inherited.uav, inherited.radio.displays]
            self._channel.send(labels.HELLO, json.dumps(hello).encode())
        self._channel.send(TOPICS[type(message)], serialize_message(to_ros(message)))

    def receive(self) -> list[RadioMessage]:
        """The messages that have come since the last call."""
        for display in self._displays:
            for cdr in display.take():
                if self._inherited.radio.key:
                    self._pass_on(self._sources[display.topic].offer(cdr, time.monotonic()))
                else:
                    self._channel.send(display.topic, cdr)
        messages: list[RadioMessage] = []
        for label, content in self._channel.receive():
            try:
                if kind := _KINDS.get(label):
                    messages.append(from_ros(kind, deserialize_message(content, ros_type(kind))))
                else:
                    self._handle(label, content)
            except Exception as error:  # whatever the bytes were, they must not end a flight
                text = f"ignoring what cannot be read on {label}: {error!r}"
                self._node.get_logger().warning(text, throttle_duration_sec=10)
        return messages

    @functools.cached_property
    def _services(self) -> dict[str, Any]:
        offered = relayed.services(self._inherited.uav)
        return {s.srv_name: s for s in self._node.services if s.srv_name in offered}

    def _handle(self, label: str, content: bytes) -> None:
        if label == labels.HEALTH:
            self.refused_packets = sum(json.loads(content)["refused"].values())
        elif label == labels.WANT:
            wishes = json.loads(content)
            for topic in wishes.keys() & self._sources.keys():
                stream, number = wishes[topic]
                self._pass_on(self._sources[topic].want(stream, number, time.monotonic()))
        else:
            name, serial = label.split()
            self._channel.send(f"{labels.ANSWER} {serial}", self._answer(name, serial, content))

    def _answer(self, name: str, serial: str, cdr: bytes) -> bytes:
        if serial not in self._answers:
            service = self._services[name]
            request = deserialize_message(cdr, service.srv_type.Request)
            response = service.callback(request, service.srv_type.Response())
            self._answers[serial] = serialize_message(response)
            if len(self._answers) > _KEPT_ANSWERS:
                del self._answers[next(iter(self._answers))]
        return self._answers[serial]

    def _pass_on(self, messages: list[Labelled]) -> None:
        for label, cdr in messages:
            self._channel.send(label, cdr)


if __name__ == "__main__":
    sys.exit(uav_node.main(radio=RemoteRadio))
