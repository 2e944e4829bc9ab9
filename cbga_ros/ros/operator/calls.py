"""Calls the UAVs' services over a radio that loses requests and replies."""

import math
import os
import time
from typing import Any

from rclpy.node import Node

from cbga_ros.processes.bridge.starting import hold_inherited_bridge
from cbga_ros.processes.network import domains, names
from cbga_ros.ros.service_clients import ServiceClients
from cbga_ros.ros.service_types import NO_ANSWER

PATIENCE_S = 20.0  # for the first answer; on a lossy radio, discovery alone can take 10
SETTLE_S = 1.0  # for DDS to discover a UAV that no other has heard of
_REPEAT_S = 1.0  # a reply is lost if the UAV has not yet discovered the caller
_POLL_S = 0.2  # between an answer and the same question again
_SPIN_S = 0.05


class Calls:
    """Service calls, by ROS name, that never block: a silent UAV holds up no other."""

    def __init__(self, node: Node, via: str) -> None:
        self._clients, self._via = ServiceClients(node), via
        self._open: dict[str, tuple[float, list[Any]]] = {}  # when next to send, and the futures

    def discovered(self) -> set[str]:
        """The UAVs that DDS has found. With `via`, no other than that one."""
        found = self._clients.discovered()
        return found & {names.ros_name(self._via)} if self._via else found

    def connect(self, uav: str, service: str) -> bool:
        """Begin to connect to a service, and return whether it can be called yet."""
        return self._clients.connect(uav, service)

    def attempt(self, uav: str, service: str, request: Any) -> Any:
        """The response if it has come. Otherwise None, after sending the request if that is due."""
        name, now_s = names.service(uav, service), time.monotonic()
        due_s, futures = self._open.get(name, (-math.inf, []))
        for future in futures:
            if future.done() and getattr(future.result(), "message", "") != NO_ANSWER:
                self._open[name] = now_s + _POLL_S, []
                return future.result()
        if now_s >= due_s and self.connect(uav, service):
            future = self._clients.client(uav, service).call_async(request)
            self._open[name] = now_s + _REPEAT_S, [*futures, future]
        return None

    def hurry(self, uav: str, service: str) -> None:
        """Let the next attempt send at once."""
        self._open.pop(names.service(uav, service), None)

    def begin_anew(self) -> None:
        """Ignore the answers to all earlier requests."""
        self._open.clear()

    def wait(self) -> None:
        """Wait until an answer comes, but no more than a moment."""
        self._clients.take_answer(timeout_s=_SPIN_S)


def nobody_answers(via: str = "") -> str:
    """The message for a user whom no UAV answers, with what to try."""
    domain = domains.current_domain()
    text = f"{f'{via} does not answer' if via else 'no UAV answers'} in ROS domain {domain}"
    if not domains.has_simulation(domain) and (health := hold_inherited_bridge()):
        if health.refused or health.keyless:
            return f"{text}, but some on the radio do not have this key: see `cbga doctor`"
        return f"{text}, with this key"
    if elsewhere := [str(other) for other in domains.simulation_domains() if other != domain]:
        return (
            f"{text}. To reach a running simulation, set ROS_DOMAIN_ID to {' or '.join(elsewhere)}"
        )
    is_local = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST"
    if is_local and not domains.has_simulation(domain):
        return f"{text}. To look beyond this computer, set ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET"
    return text
