"""One UAV on ROS 2: gives the agent its telemetry, messages and time, and sends what it answers."""

import dataclasses
import functools
import gc
import math
import sys
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node

from cbga_ros.autopilot.px4.messages import Telemetry
from cbga_ros.execution.snapshot import Snapshot
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.payload.stand_in import StandIn
from cbga_ros.processes.children import heartbeat
from cbga_ros.processes.children.signals import Stop
from cbga_ros.processes.network import domains, names
from cbga_ros.ros.polling import mute_publishers_events
from cbga_ros.ros.px4.link import HAS_ACKS, Px4Link
from cbga_ros.ros.session import exit_status, quiet_node, spin, surviving
from cbga_ros.ros.uav.clock import FlightClock
from cbga_ros.ros.uav.flight import Flight
from cbga_ros.ros.uav.loader import Loader
from cbga_ros.ros.uav.odometry import OdometryPublisher
from cbga_ros.ros.uav.parameters import Parameters, declare_parameters, show_reserve
from cbga_ros.ros.uav.payload import RosPayload
from cbga_ros.ros.uav.radio import Radio, Transceiver
from cbga_ros.ros.uav.reporter import Reporter
from cbga_ros.ros.uav.services import Services
from cbga_ros.swarm.events import Event, EventKind
from cbga_ros.swarm.loading.messages import Load

NODE_NAME = "uav"
TICK_S = 0.05
_STATE_EVERY_S = 0.09  # every second tick, despite jitter

RadioMaker = Callable[[Node], Transceiver]


class UavDriver:
    """Connects the agent to ROS. It runs on one thread, as no step of the agent takes long."""

    def __init__(self, node: Node, parameters: Parameters, radio: RadioMaker) -> None:
        given = load_mission(parameters.mission)
        parameters.spec(given)
        require_flyable(given, parameters.mission)
        self._node, self._parameters = node, parameters
        self.payload = RosPayload(node)
        self._loader = Loader(node, parameters, given)
        self.flight = self._new_flight()
        show_reserve(node, parameters, self.flight.mission)
        self._clock = FlightClock(node)
        self._now_s = 0.0
        self._reported_s = -math.inf
        self._overview_s = -math.inf
        self._link = Px4Link(node, parameters.px4_namespace, self._on_telemetry)
        self._radio = radio(node)
        self._reporter = Reporter(node, parameters.id, parameters.diagnostics)
        self._odometry = OdometryPublisher(node, parameters.id)
        Services(node, parameters.id, lambda: self.flight, lambda: self._now_s, self._state_message)
        self._clock.every(TICK_S, self._tick)
        self._clock.every_real(1.0, self._report_overview)
        self._reporter.state(self._snapshot())
        self._report_earlier_hangs()

    def _report_earlier_hangs(self) -> None:
        if hangs := heartbeat.earlier_hangs():
            time_s = self.flight.journal.recovered.mission_time_s or 0.0
            text = f"its node has hung {counted(hangs, 'time')}, and was started again"
            self._reporter.event(Event(time_s, self._parameters.id, EventKind.WARNING, text=text))

    def _new_flight(self) -> Flight:
        payload = StandIn() if self._parameters.stand_in else self.payload
        return Flight(self._loader.store, self._parameters, payload, has_acks=HAS_ACKS)

    def _tick(self) -> None:
        self._now_s = now_s = self._clock.now_s()
        agent, loader = self.flight.agent, self._loader
        self._link.poll()
        with surviving(self._node):
            for heard in self._radio.receive():
                if isinstance(heard, Load):
                    loader.receive(heard)
                else:
                    agent.receive(heard, now_s)
        self.flight.autopilot.block(self._link.problem() or loader.exchange.problem)
        outputs = agent.step(now_s)
        for command in outputs.autopilot:
            self._link.send(command)
        if outputs.journal is not None:
            self.flight.journal.save(outputs.journal)
        for message in outputs.messages:
            with surviving(self._node):
                self._radio.send(message)
        with surviving(self._node):
            self._report(outputs.events)
        with surviving(self._node):
            self.payload.exchange()
        with surviving(self._node):
            for load in loader.step(agent, now_s):
                self._radio.send(load)
        if loader.take_arrived():
            self.flight.journal.flush()
            self.flight = self._new_flight()
            self._reporter.begin_anew()

    def _report(self, events: list[Event]) -> None:
        for event in events:
            self._reporter.event(event)
        if self._now_s - self._reported_s >= _STATE_EVERY_S:
            self._reported_s = self._now_s
            self._reporter.state(self._snapshot())
            if self._odometry.is_wanted:
                autopilot, now_s = self.flight.autopilot, self._now_s
                self._odometry.publish(autopilot.state(now_s), autopilot.attitude(now_s))

    def _on_telemetry(self, message: Telemetry) -> None:
        self.flight.autopilot.receive(message, self._now_s)

    def _report_overview(self) -> None:
        with surviving(self._node):
            snapshot = self._snapshot()
            if self._now_s == self._overview_s or not self._clock.is_running:
                self._reporter.state(snapshot)  # time stands still, but the node is alive
            self._overview_s = self._now_s
            swarm = self.flight.agent.swarm(self._now_s)
            self._reporter.overview(snapshot, swarm, self._radio.refused_packets)

    def _snapshot(self) -> Snapshot:
        snapshot = self.flight.agent.snapshot(self._now_s)
        if self._clock.is_running:
            return snapshot
        return dataclasses.replace(snapshot, problem="waiting for the simulator to publish /clock")

    def _state_message(self) -> Any:
        return self._reporter.state_message(self._snapshot())


def _own_namespace() -> str:
    """The UAV's namespace, from the parameter `id`, which a short-lived node must read."""
    reader = quiet_node(NODE_NAME, "/")
    try:
        return names.namespace(declare_parameters(reader).id)
    finally:
        reader.destroy_node()


def _serve(radio: RadioMaker, stop: Stop) -> None:
    with domains.keep_simulations_off(domains.current_domain()):
        node = Node(NODE_NAME, namespace=_own_namespace())
        driver = UavDriver(node, declare_parameters(node), radio)
        mute_publishers_events(node)
        gc.freeze()  # or each full collection would walk all the imports, between two setpoints
        try:
            spin(node, stop, at_end=driver.payload.cancel)
        finally:
            driver.flight.journal.flush()


def main(argv: Sequence[str] | None = None, radio: RadioMaker = Radio) -> int:
    """Run the node until a signal ends it."""
    return exit_status(functools.partial(_serve, radio), argv)


if __name__ == "__main__":
    sys.exit(main())
