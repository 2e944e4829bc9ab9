"""Publishes /clock from simulated PX4s' timestamps, so that no Gazebo bridge is needed."""

import functools
import struct
import sys
import time

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.mission.errors import InputError
from cbga_ros.ros.px4.clock import SharedClock
from cbga_ros.ros.px4.link import Px4Listener
from cbga_ros.ros.px4.simulator_node import SimulatorNode
from cbga_ros.ros.px4.topics import subscribe
from cbga_ros.ros.session import exit_status, spin

PERIOD_S = 0.025
REPEAT_S = 0.5
_TIMESTAMP = struct.Struct("<4xQ")  # after CDR's header, as the first field of every PX4 message
START_DEADLINE_S = 300.0  # of wall time, for a large world on a slow machine


class ClockNode(SimulatorNode):
    """Publishes /clock once every PX4 is heard. Until then only this node can say what is wrong."""

    def __init__(self) -> None:
        super().__init__("px4_clock")
        namespaces = self.setting("namespaces", ["/"], "Of the PX4 instances to follow")
        self._shared = SharedClock()
        # Reading only the timestamps takes a fraction of the CPU that whole messages do.
        self._positions = {
            namespace: subscribe(self, namespace, px4.VehicleLocalPosition, raw=True)
            for namespace in namespaces
        }
        self._heard: set[str] = set()
        self._awaited = {
            namespace: Px4Listener(self, namespace, functools.partial(self._hear, namespace))
            for namespace in namespaces
        }
        self._published_s = self._published_wall_s = 0.0
        self._deadline_s = time.monotonic() + START_DEADLINE_S
        self.every_wall_s(PERIOD_S, self._tick)

    def _hear(self, namespace: str, message: px4.Telemetry) -> None:
        if isinstance(message, px4.VehicleLocalPosition):
            self._shared.hear(namespace, message.timestamp * 1e-6, time.monotonic())
            self._heard.add(namespace)

    def _await_autopilots(self) -> None:
        for namespace, listener in list(self._awaited.items()):
            listener.poll()
            if namespace in self._heard:
                self._awaited.pop(namespace).close()
                continue
            problem = listener.problem()
            if listener.mismatched or time.monotonic() > self._deadline_s:
                raise InputError(problem)

    def _tick(self) -> None:
        self._await_autopilots()
        if self._awaited:
            return
        now_s = time.monotonic()
        for namespace, inlet in self._positions.items():
            for cdr in inlet.take():
                self._shared.hear(namespace, _TIMESTAMP.unpack_from(cdr)[0] * 1e-6, now_s)
        time_s = self._shared.time_s(now_s)
        # Also while it stands still: a node that has missed it would keep the simulators held.
        if time_s > self._published_s or now_s > self._published_wall_s + REPEAT_S:
            self._published_s, self._published_wall_s = time_s, now_s
            self.publish_time(time_s)


if __name__ == "__main__":
    sys.exit(exit_status(lambda stop: spin(ClockNode(), stop), None))
