"""A radio with no key: each topic and each service is on DDS under its own name."""

import itertools
import time
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message

from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.companion.labels import ANSWER
from cbga_ros.radio.packing import Labelled
from cbga_ros.ros.companion import relayed as relayed
from cbga_ros.ros.polling import Polled, respond, take_request

_MAX_UNANSWERED = 100


class OpenCarrier:
    """Passes messages on as bytes, and needs no executor."""

    def __init__(self, node: Node, inherited: CompanionEnvironment) -> None:
        swarm = relayed.broadcasts()
        outgoing = swarm | (relayed.displays(inherited.uav) if inherited.radio.displays else {})
        self._publishers = {
            topic: node.create_publisher(kind, topic, qos)
            for topic, (kind, qos) in outgoing.items()
        }
        self._inlets = [
            Polled(node, kind, topic, qos, raw=True) for topic, (kind, qos) in swarm.items()
        ]
        self._services = [
            node.create_service(kind, name, lambda _, response: response)
            for name, kind in relayed.services(inherited.uav).items()
        ]
        self._unanswered: dict[str, tuple[Any, Any]] = {}  # the service and the caller, by label
        self._serials = itertools.count(time.monotonic_ns())  # none from before a restart

    def send(self, messages: list[Labelled]) -> None:
        """Publish each message, or give it to the caller whose answer it is."""
        for label, cdr in messages:
            if label in self._publishers:
                self._publishers[label].publish(cdr)
            elif label in self._unanswered:
                service, caller = self._unanswered.pop(label)
                respond(service, deserialize_message(cdr, service.srv_type.Response), caller)

    def receive(self) -> list[Labelled]:
        """The messages and the requests that have come since the last call."""
        messages = [(inlet.topic, cdr) for inlet in self._inlets for cdr in inlet.take()]
        for service in self._services:
            if call := take_request(service):
                serial = next(self._serials)
                self._unanswered[f"{ANSWER} {serial}"] = service, call[1]
                messages.append((f"{service.srv_name} {serial}", serialize_message(call[0])))
        while len(self._unanswered) > _MAX_UNANSWERED:
            del self._unanswered[next(iter(self._unanswered))]
        return messages
