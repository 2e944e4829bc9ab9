"""Service calls that never block, and that can be withdrawn."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from rclpy.node import Node

from cbga_ros.processes.network import names
from cbga_ros.ros.service_clients import ServiceClients
from cbga_ros.ros.service_types import REQUESTS

Answer = TypeVar("Answer")

_SPINS = 3  # each takes one answer


@dataclass(frozen=True)
class RosCall(Generic[Answer]):
    """A service call that is on its way, which implements the station's `Call`."""

    future: Any
    read: Callable[[Any], Answer | None]
    give_up: Callable[[], None]

    def answer(self) -> Answer | None:
        return self.read(self.future.result()) if self.future.done() else None

    def withdraw(self) -> None:
        if not self.future.done():
            self.give_up()


class StationCalls:
    """Makes the station's calls. UAVs go by their ids in the mission."""

    def __init__(self, node: Node) -> None:
        self._clients = ServiceClients(node)
        self._awaited: list[Any] = []

    def connect(self, uav: str, service: str) -> bool:
        """Begin to connect to a service, and return whether it can be called yet."""
        return self._clients.connect(names.ros_name(uav), service)

    def call(
        self, uav: str, service: str, request: Any, read: Callable[[Any], Answer | None]
    ) -> RosCall[Answer]:
        """Send a request, once `connect` has returned True. `read` converts the response."""
        client = self._clients.client(names.ros_name(uav), service)
        self._awaited.append(future := client.call_async(request))

        def give_up() -> None:
            self._awaited = [other for other in self._awaited if other is not future]
            client.remove_pending_request(future)
            # DDS would keep sending a request that the page shows as not delivered.
            if service in REQUESTS:
                self._clients.discard(client)

        return RosCall(future, read, give_up)

    def take_answers(self) -> None:
        """Complete the calls that have been answered. Call it often."""
        for _ in range(_SPINS):
            self._awaited = [future for future in self._awaited if not future.done()]
            if self._awaited:
                self._clients.take_answer(timeout_s=0)
