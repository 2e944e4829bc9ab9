"""The built-in vehicles as a node, on PX4's own topics. A UAV node cannot tell them from PX4."""

import sys
import time
from pathlib import Path

from rclpy.node import Node

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Wind
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.msg import UavState
from cbga_ros.processes.network import names
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.px4 import releases
from cbga_ros.ros.px4.clock import Pacer
from cbga_ros.ros.px4.conversion import from_ros
from cbga_ros.ros.px4.simulator_node import SimulatorNode
from cbga_ros.ros.px4.topics import Publishers, subscribe
from cbga_ros.ros.session import best_effort, exit_status, spin
from cbga_ros.sim.vehicle.quadcopter import Vehicle
from cbga_ros.sim.vehicle.setup import vehicles_for

STEP_S = 0.05  # of simulation time, when the machine keeps up


class _Bridge:
    """One vehicle and its topics."""

    def __init__(self, node: Node, namespace: str, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._inlets = {kind: subscribe(node, namespace, kind) for kind in releases.IN}
        self._publishers = Publishers(node, namespace, releases.OUT)
        self._reports = Polled(node, UavState, f"{namespace}/state", best_effort(1))

    def take_inputs(self, pacer: Pacer) -> None:
        for kind, inlet in self._inlets.items():
            for message in inlet.take():
                self._vehicle.receive(from_ros(kind, message), pacer.time_s)
                if kind is px4.OffboardControlMode:
                    pacer.hear(self)
        for state in self._reports.take():
            pacer.hear_report(self, state.header.stamp.sec + state.header.stamp.nanosec / 1e9)

    def step(self, now_s: float) -> None:
        for message in self._vehicle.step(now_s):
            self._publishers.publish(message)


class VehicleNode(SimulatorNode):
    """All the vehicles in one process, because each Python node costs more than its physics."""

    def __init__(self) -> None:
        super().__init__("vehicles")
        path = self.setting("mission", "", "The mission file, whose pads the vehicles stand on")
        only = self.setting("uav", "", "Simulate only this UAV's vehicle; empty: all of them")
        speed = self.setting("speed", 1.0, "Simulated seconds per second")
        larger = self.setting("with_joiners", "", "The mission file of UAVs that join later")
        wind_m_s = self.setting("wind_speed", -1.0, "Of the true wind; negative: the forecast")
        from_deg = self.setting("wind_from", 0.0, "The bearing that it blows from")
        wind = Wind(wind_m_s, from_deg) if wind_m_s >= 0 else None
        vehicles = vehicles_for(load_mission(Path(path)), wind=wind)
        if larger:  # each vehicle is set up for the mission that its own node has
            vehicles = vehicles_for(load_mission(Path(larger)), wind=wind) | vehicles
        if only and only not in vehicles:
            raise InputError(f"uav: {path} has no agent {only!r}")
        if not speed > 0:
            raise InputError(f"speed: must be above 0, not {speed}")
        self._bridges = [
            _Bridge(self, names.namespace(uav), vehicle)
            for uav, vehicle in vehicles.items()
            if only in ("", uav)
        ]
        self._pacer = Pacer(speed, time.monotonic())
        self.every_wall_s(STEP_S / speed, self._tick)

    def _tick(self) -> None:
        for bridge in self._bridges:
            bridge.take_inputs(self._pacer)
        if self._pacer.advance(time.monotonic()):
            for bridge in self._bridges:
                bridge.step(self._pacer.time_s)
        self.publish_time(self._pacer.time_s)  # last, so that a node wakes to fresh telemetry


if __name__ == "__main__":
    sys.exit(exit_status(lambda stop: spin(VehicleNode(), stop), None))
