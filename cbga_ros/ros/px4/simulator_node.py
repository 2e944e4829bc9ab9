"""What the nodes that stand in for the world share: they keep wall time, and publish /clock."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rosgraph_msgs import msg as rosgraph_msgs


class SimulatorNode(Node):  # type: ignore[misc]
    """A node that is the source of simulation time."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._time_publisher = self.create_publisher(rosgraph_msgs.Clock, "/clock", 1)
        self._time = rosgraph_msgs.Clock()

    def setting(self, name: str, default: object, description: str) -> Any:
        """Declare a read-only parameter, and return its value."""
        descriptor = ParameterDescriptor(description=description, read_only=True)
        return self.declare_parameter(name, default, descriptor).value

    def every_wall_s(self, period_s: float, callback: Callable[[], None]) -> None:
        """Call `callback` periodically by the wall clock, whatever `use_sim_time` says."""
        self.create_timer(period_s, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def publish_time(self, time_s: float) -> None:
        """Publish the simulated time on /clock."""
        self._time.clock.sec, self._time.clock.nanosec = divmod(round(time_s * 1e9), 10**9)
        self._time_publisher.publish(self._time)
