"""The time by which a UAV node flies."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node


class FlightClock:
    """A clock that never runs backwards, and takes no notice of the wall clock.

    It follows /clock if `use_sim_time` is set, and the steady clock if not.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._source = (
            node.get_clock() if node.get_parameter("use_sim_time").value else self._steady
        )
        self._reading_ns = 0
        self._elapsed_ns = 0
        node.add_on_set_parameters_callback(_refuse_another_clock)

    @property
    def is_running(self) -> bool:
        """Whether time has begun. In a simulation, that is when /clock is first published."""
        return bool(self._source.now().nanoseconds)

    def now_s(self) -> float:
        """Seconds since the clock was first seen to run."""
        reading_ns = self._source.now().nanoseconds
        if self._reading_ns:
            self._elapsed_ns += max(reading_ns - self._reading_ns, 0)
        self._reading_ns = reading_ns
        return self._elapsed_ns / 1e9

    def every(self, period_s: float, callback: Callable[[], None]) -> None:
        """Call `callback` once in each period of this clock."""
        self._node.create_timer(period_s, callback, clock=self._source)

    def every_real(self, period_s: float, callback: Callable[[], None]) -> None:
        """Call `callback` once in each period of real time, even while a simulator is paused."""
        self._node.create_timer(period_s, callback, clock=self._steady)


def _refuse_another_clock(parameters: list[Any]) -> Any:
    changes_clock = any(parameter.name == "use_sim_time" for parameter in parameters)
    reason = "use_sim_time cannot change while the node runs" if changes_clock else ""
    return SetParametersResult(successful=not changes_clock, reason=reason)
