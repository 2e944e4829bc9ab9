"""Publishes /clock from simulated PX4s' timestamps, so that no Gazebo bridge is needed."""

import functools
import sys
import time

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.mission.errors import InputError
from cbga_ros.ros.px4.clock import SharedClock
from cbga_ros.ros.px4.link import Px4Listener
from cbga_ros.ros.px4.simulator_node import SimulatorNode
from cbga_ros.ros.session import exit_status, spin

PERIOD_S = 0.025
START_DEADLINE_S = 300.0  # of wall time, for a large world on a slow machine


class ClockNode(SimulatorNode):
    """Publishes /clock once every PX4 is heard. Until then only this node can say what is wrong."""

    def __init__(self) -> None:
        super().__init__("px4_clock")
        namespaces = self.setting("namespaces", ["/"], "Of the PX4 instances to follow")
        self._shared = SharedClock()
        self._listeners = {
            namespace: Px4Listener(self, namespace, functools.partial(self._hear, namespace))
            for namespace in namespaces
        }
        self._unheard = set(namespaces)
        self._deadline_s = time.monotonic() + START_DEADLINE_S
        self.every_wall_s(PERIOD_S, self._tick)

    def _hear(self, namespace: str, message: px4.Telemetry) -> None:
        if isinstance(message, px4.VehicleLocalPosition):
            self._shared.hear(namespace, message.timestamp * 1e-6)
            self._unheard.discard(namespace)

    def _tick(self) -> None:
        before_s = self._shared.time_s
        for listener in self._listeners.values():
            listener.poll()
        for namespace in self._unheard:
            listener = self._listeners[namespace]
            problem = listener.problem()
            if listener.mismatched or time.monotonic() > self._deadline_s:
                raise InputError(problem)
        if not self._unheard and self._shared.time_s > before_s:
            self.publish_time(self._shared.time_s)


if __name__ == "__main__":
    sys.exit(exit_status(lambda stop: spin(ClockNode(), stop), None))
