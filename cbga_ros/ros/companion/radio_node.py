"""The one process of a companion that is on the radio. It knows nothing of PX4's topics."""

import contextlib
import itertools
import os
import sys
import time
import warnings
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message

from cbga_ros.processes import names
from cbga_ros.processes.companion import arp_queue, profiles
from cbga_ros.processes.companion.channel import Channel
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.companion.interfaces import (
    Interface,
    find_interface,
    is_listening,
    why_off_the_radio,
)
from cbga_ros.processes.signals import Stop, stop_on_signals
from cbga_ros.ros.companion import relayed as relayed
from cbga_ros.ros.conversion import ros_type
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.session import best_effort, quiet_node, ros_context
from cbga_ros.ros.uav.radio import TOPICS

_POLL_S = 0.02
_LOOK_EVERY_S = 1.0  # at the computer's interfaces
_QUEUE = 128
_MAX_UNANSWERED = 100


class Relay:
    """Passes messages on as bytes, and needs no executor."""

    def __init__(self, node: Node, inherited: CompanionEnvironment) -> None:
        self._channel = Channel(inherited.channel, "radio", "node")
        swarm = {topic: (ros_type(kind), best_effort(_QUEUE)) for kind, topic in TOPICS.items()}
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

    def step(self) -> None:
        """Wait briefly for the node, then pass on what has come from either side."""
        for label, cdr in self._channel.receive(_POLL_S):
            if label in self._publishers:
                self._publishers[label].publish(cdr)
            elif label in self._unanswered:
                service, caller = self._unanswered.pop(label)
                response = deserialize_message(cdr, service.srv_type.Response)
                with contextlib.suppress(RuntimeError):  # Humble's, when the caller has gone
                    service.send_response(response, caller)
        for inlet in self._inlets:
            for cdr in inlet.take():
                self._channel.send(inlet.topic, cdr)
        for service in self._services:
            self._pass_request(service)

    def _pass_request(self, service: Any) -> None:
        with service.handle:
            request, caller = service.handle.service_take_request(service.srv_type.Request)
        if request is None:
            return
        label = f"{service.srv_name} {next(self._serials)}"
        self._unanswered[label] = service, caller
        self._channel.send(label, serialize_message(request))
        if len(self._unanswered) > _MAX_UNANSWERED:
            del self._unanswered[next(iter(self._unanswered))]


def _await_interface(network: str, stop: Stop) -> Interface | None:
    """None if a signal comes first."""
    told = ""
    while not stop.is_set():
        interface = find_interface(network)
        if not (reason := why_off_the_radio(network, interface)):
            return interface
        if reason != told:
            print(f"waiting for the radio: {(told := reason)}")
        time.sleep(_LOOK_EVERY_S)
    return None


def _has_moved(network: str, interface: Interface) -> bool:
    """DDS binds to a device and an address once. While those are only gone, its sockets keep."""
    found = find_interface(network)
    return found is not None and found.has_link and found != interface


def _serve(inherited: CompanionEnvironment, interface: Interface, stop: Stop) -> None:
    radio = inherited.radio
    node = quiet_node("radio", names.namespace(inherited.uav))
    if is_listening(interface.address, profiles.uav_discovery_port(radio.domain)):
        relay = Relay(node, inherited)
        print(f"on the radio as {interface.address}, in ROS domain {radio.domain}")
        if problem := arp_queue.queue_problem(interface.name, radio, inherited.fleet_size):
            print(f"warning: {problem}. To mend that: {arp_queue.MEND}")
        while not stop.is_set() and not _has_moved(radio.network, interface):
            look_again_s = time.monotonic() + _LOOK_EVERY_S
            while not stop.is_set() and time.monotonic() < look_again_s:
                relay.step()
    else:
        print(
            f"DDS does not listen on {interface.address}: it lost the link, or refused its profile"
        )
    node.destroy_node()


def main() -> int:
    """Run until a signal comes, or DDS must start afresh. The companion then starts it again."""
    warnings.filterwarnings("ignore", "failed to send response")  # the caller asks again
    inherited = CompanionEnvironment.inherited()
    with stop_on_signals() as stop:
        if interface := _await_interface(inherited.radio.network, stop):
            os.environ.update(
                profiles.radio_environment(
                    inherited.radio, interface.address, Path(inherited.folder), visitor=False
                )
            )
            with ros_context([]):
                _serve(inherited, interface, stop)
    return 0


if __name__ == "__main__":
    sys.exit(main())
