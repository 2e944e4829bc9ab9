"""Listens to the DDS domain of its environment. Reads a query from a file, and answers there."""

import math
import os
import pickle
import sys
import time
from pathlib import Path
from typing import Any

from rclpy.node import Node

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.locator import Locator
from cbga_ros.processes.doctor.survey import AutopilotReport, Query, Sender, Survey, UavReport
from cbga_ros.processes.network import domains
from cbga_ros.ros.companion.sealed_topic import count_radios
from cbga_ros.ros.conversion import ros_type
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.px4 import releases
from cbga_ros.ros.px4.link import Px4Listener
from cbga_ros.ros.service_clients import ServiceClients
from cbga_ros.ros.session import best_effort, quiet_node, ros_context
from cbga_ros.ros.uav.radio import TOPICS
from cbga_ros.srv import GetStatus
from cbga_ros.swarm.messages import Beacon, News
from cbga_ros.swarm.peers import CONTACT_S

_LEAST_S = 3.0
_MOST_S = 10.0  # for what is not there
_PATIENCE_S = 25.0  # for the answer of a UAV that is, over a bad radio
_ROUND_S = 0.5


class _Autopilot:
    def __init__(self, node: Node, namespace: str, query: Query) -> None:
        self.listener = Px4Listener(node, namespace, self._hear)
        self._locator = Locator(query.origin, (0.0, 0.0, 0.0))
        self._status: px4.VehicleStatus | None = None
        self._has_position = self._guesses_charge = False

    def has_spoken(self) -> bool:
        return bool(self.listener.problem() or (self._status and self._has_position))

    def report(self, release: str) -> AutopilotReport:
        status, link_problem = self._status, self.listener.problem()
        if link_problem or status is None:
            return AutopilotReport(release, link_problem or "PX4 sends no status")
        position_problem, arming_problem = self._locator.problem(time.monotonic()), ""
        if not (status.pre_flight_checks_pass or status.armed):
            arming_problem = f"PX4's arming checks fail in {px4.mode_name(status.nav_state)}"
            if status.gcs_connection_lost and not position_problem:
                arming_problem += " (it may still be booting, and it has no ground station)"
        position = None if position_problem or status.armed else self._locator.position
        return AutopilotReport(
            release=release,
            link_problem="",
            position_problem=position_problem,
            arming_problem=arming_problem,
            position=position,
            guesses_charge=self._guesses_charge,
        )

    def _hear(self, message: px4.Telemetry) -> None:
        if isinstance(message, px4.VehicleStatus):
            self._status = message
        elif isinstance(message, px4.VehicleLocalPosition):
            self._locator.update(message, None, time.monotonic())
            self._has_position = True
        elif isinstance(message, px4.BatteryStatus):
            # On the ground a sensor may well read no current.
            self._guesses_charge = message.current_a < 0 or not message.capacity


class _Probe:
    def __init__(self, node: Node, query: Query) -> None:
        self._node, self._query = node, query
        self._clients = ServiceClients(node)
        self._inlets = [
            Polled(node, ros_type(kind), TOPICS[kind], best_effort(100)) for kind in (Beacon, News)
        ]
        self._releases: dict[str, str] = {}
        self._autopilots: dict[str, _Autopilot] = {}
        self._asked: set[str] = set()
        self._calls: list[tuple[str, Any]] = []
        self._answered: set[str] = set()
        self._survey = Survey(domains.current_domain())

    def run(self) -> Survey:
        started_s, round_s = time.monotonic(), -math.inf
        while (now_s := time.monotonic()) - started_s < self._limit_s():
            if now_s - round_s >= _ROUND_S:
                round_s = now_s
                if now_s - started_s >= _LEAST_S and self._is_complete():
                    break
                self._look()
            self._clients.take_answer(timeout_s=0.05)
            self._listen()
        for namespace, autopilot in self._autopilots.items():
            self._survey.autopilots[namespace] = autopilot.report(self._releases[namespace])
        return self._survey

    def _look(self) -> None:
        node = self._node
        self._survey.keyed = count_radios(node)
        topics = [name for name, _ in node.get_topic_names_and_types() if "/fmu/out/" in name]
        self._releases |= releases.autopilots(filter(node.count_publishers, topics))
        for namespace in self._releases.keys() - self._autopilots.keys():
            self._autopilots[namespace] = _Autopilot(node, namespace, self._query)
        self._asked |= self._clients.discovered()
        for uav in self._asked:
            if self._clients.connect(uav, "status"):
                future = self._clients.client(uav, "status").call_async(GetStatus.Request())
                self._calls.append((uav, future))

    def _listen(self) -> None:
        for autopilot in self._autopilots.values():
            autopilot.listener.poll()
        for inlet in self._inlets:
            for said in (message.envelope for message in inlet.take()):
                self._survey.senders.add(
                    Sender(said.sender, said.boot, said.mission, said.protocol)
                )
        for name, future in [call for call in self._calls if call[1].done()]:
            self._calls.remove((name, future))
            self._answered.add(name)
            answer = future.result()
            hears = frozenset(peer.uav for peer in answer.swarm if peer.heard_ago_s <= CONTACT_S)
            state = answer.state
            known = frozenset([*answer.unheard, *(peer.uav for peer in answer.swarm)])
            self._survey.uavs[state.uav] = UavReport(state.phase, state.problem, hears, known)

    def _limit_s(self) -> float:
        is_owed = self._asked - self._answered or self._survey.unanswered
        return _PATIENCE_S if is_owed else _MOST_S

    def _is_complete(self) -> bool:
        query, survey = self._query, self._survey
        expected = set(query.uavs) | survey.unanswered | survey.known
        return (
            bool(self._autopilots or survey.uavs or not query.expects_something)
            and bool(self._autopilots or not query.px4_namespace)
            and all(autopilot.has_spoken() for autopilot in self._autopilots.values())
            and self._asked <= self._answered
            and expected <= survey.uavs.keys()
        )


def main() -> None:
    """Answer the query in the file that the command line names."""
    file = Path(sys.argv[1])
    with ros_context([]):
        node = quiet_node(f"doctor_{os.getpid()}")
        file.write_bytes(pickle.dumps(_Probe(node, pickle.loads(file.read_bytes())).run()))
        node.destroy_node()


if __name__ == "__main__":
    main()
