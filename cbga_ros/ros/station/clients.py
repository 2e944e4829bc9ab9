"""Service calls that never block, and that can be withdrawn."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from cbga_ros.processes.network import names
from cbga_ros.ros.service_types import REQUESTS, SERVICES

Answer = TypeVar("Answer")

_SPINS = 3  # each takes one answer


@dataclass(frozen=True)
class RosCall(Generic[Answer]):
    """The station's `Call`."""

    future: Any
    read: Callable[[Any], Answer | None]
    give_up: Callable[[], None]

    def answer(self) -> Answer | None:
        return self.read(self.future.result()) if self.future.done() else None

    def withdraw(self) -> None:
        if not self.future.done():
            self.give_up()


class Clients:
    """One for each service of each UAV that has been needed."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._clients: dict[tuple[str, str], Any] = {}
        self._awaited: list[Any] = []

    def connect(self, uav: str, service: str) -> bool:
        """Whether it can be called yet."""
        if (uav, service) not in self._clients:
            name = names.service(names.ros_name(uav), service)
            self._clients[uav, service] = self._node.create_client(SERVICES[service], name)
        return bool(self._clients[uav, service].service_is_ready())

    def call(
        self, uav: str, service: str, request: Any, read: Callable[[Any], Answer | None]
    ) -> RosCall[Answer]:
        """Only after `connect`."""
        client = self._clients[uav, service]
        self._awaited.append(future := client.call_async(request))

        def give_up() -> None:
            self._awaited = [other for other in self._awaited if other is not future]
            client.remove_pending_request(future)
            # DDS would keep sending a request, and an old order must not arrive after a new one.
            if service in REQUESTS and self._clients.get((uav, service)) is client:
                self._node.destroy_client(self._clients.pop((uav, service)))

        return RosCall(future, read, give_up)

    def take_answers(self) -> None:
        """Call often."""
        for _ in range(_SPINS):
            self._awaited = [future for future in self._awaited if not future.done()]
            if self._awaited:
                self._executor.spin_once(timeout_sec=0)
