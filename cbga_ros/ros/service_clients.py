"""The clients by which one node calls the UAVs' services."""

from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from cbga_ros.processes.network import names
from cbga_ros.ros.service_types import SERVICES


class ServiceClients:
    """Makes each client when it is first needed, and keeps it. UAVs go by their ROS names."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._clients: dict[tuple[str, str], Any] = {}

    def discovered(self) -> set[str]:
        """The UAVs whose services DDS has found."""
        services = self._node.get_service_names_and_types()
        return {
            name.split("/")[-2] for name, types in services if "cbga_ros/srv/GetStatus" in types
        }

    def client(self, uav: str, service: str) -> Any:
        """The rclpy client of one UAV's service."""
        if (uav, service) not in self._clients:
            name = names.service(uav, service)
            self._clients[uav, service] = self._node.create_client(SERVICES[service], name)
        return self._clients[uav, service]

    def connect(self, uav: str, service: str) -> bool:
        """Begin to connect to a service, and return whether it can be called yet.

        Connecting early saves seconds on a lossy radio.
        """
        return bool(self.client(uav, service).service_is_ready())

    def discard(self, client: Any) -> None:
        """Destroy a client, so that DDS stops sending its requests. A later call makes another."""
        for key in [key for key, kept in self._clients.items() if kept is client]:
            self._node.destroy_client(self._clients.pop(key))

    def take_answer(self, timeout_s: float) -> None:
        """Complete the future of one call that is answered, waiting at most that long for one."""
        self._executor.spin_once(timeout_sec=timeout_s)
