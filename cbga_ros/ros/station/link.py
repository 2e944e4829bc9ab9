"""The station's ear and voice on ROS 2. It listens to beacons and news, and publishes nothing."""

import contextlib
import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from rclpy.node import Node

from cbga_ros.mission.model import Mission
from cbga_ros.processes import domains
from cbga_ros.processes.errors import SwarmError
from cbga_ros.ros.conversion import from_ros, ros_type
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.session import NO_LOG_FILE, best_effort, quiet_node, ros_context
from cbga_ros.ros.station.clients import Clients
from cbga_ros.ros.uav.radio import TOPICS
from cbga_ros.ros.uav.services import BRIEF
from cbga_ros.srv import GetIncidents, GetStatus, Submit
from cbga_ros.station.watch.link import Call, Loading, StatusReport, Submission
from cbga_ros.swarm.messages import Beacon, News

_QUEUE = 256
_TASK_STATES = ("open", "booked", "cancelled", "done")


@contextlib.contextmanager
def ros_link() -> Iterator["RosLink"]:
    """Join the current domain. A simulation there is reached alone, whatever else shares it."""
    domain = domains.current_domain()
    if domains.has_simulation(domain):
        domains.confine(os.environ, domain)
    with ros_context(NO_LOG_FILE), _node("station") as node:
        yield RosLink(node)


class RosLink:
    """The station's `Link`."""

    def __init__(self, node: Node) -> None:
        kinds: tuple[type[Beacon | News], ...] = (Beacon, News)
        self._inlets = {k: Polled(node, ros_type(k), TOPICS[k], best_effort(_QUEUE)) for k in kinds}
        self._clients = Clients(node)
        self._transfers = itertools.count()

    def receive(self) -> list[Beacon | News]:
        self._clients.take_answers()
        return [from_ros(kind, m) for kind, inlet in self._inlets.items() for m in inlet.take()]

    def connect(self, uav: str, service: str) -> bool:
        return self._clients.connect(uav, service)

    def submit(self, uav: str, service: str, subject: str) -> Call[Submission]:
        request = Submit.Request(subject=subject.encode(errors="replace").decode())
        return self._clients.call(uav, service, request, _submission)

    def status(self, uav: str, receipt: str, *, with_tasks: bool) -> Call[StatusReport]:
        request = GetStatus.Request(receipt=receipt if with_tasks else receipt + BRIEF)
        return self._clients.call(uav, "status", request, _status_report)

    def incidents(self, uav: str) -> Call[Sequence[str]]:
        return self._clients.call(uav, "incidents", GetIncidents.Request(), lambda r: r.incidents)

    def added(self, uav: str, first: int) -> Call[Sequence[str]]:
        from cbga_ros.srv import GetAdded

        return self._clients.call(uav, "added", GetAdded.Request(first=first), lambda r: r.tasks)

    def fetch(self) -> Mission:
        raise SwarmError("Start the station with the swarm's mission file.")

    def load(self, mission: Mission, progress: Callable[[str], None]) -> Loading:
        raise SwarmError("This swarm cannot be given another mission.")

    def why_silent(self) -> str:
        domain = domains.current_domain()
        return f"No UAV is heard in ROS domain {domain}."


@contextlib.contextmanager
def _node(name: str) -> Iterator[Node]:
    node = quiet_node(f"{name}_{os.getpid()}")
    try:
        yield node
    finally:
        node.destroy_node()


def _submission(response: Any) -> Submission:
    if response.accepted:
        return Submission(response.receipt)
    return Submission("", response.message or "the UAV is out of reach")


def _status_report(response: Any) -> StatusReport | None:
    if not response.state.uav:  # a relay has answered for a UAV that it cannot reach
        return None
    return StatusReport(
        path=tuple(response.state.path),
        problem=response.state.problem,
        lost=[peer.uav for peer in response.swarm if peer.presumed_lost],
        task_states={
            t: state for state in _TASK_STATES for t in getattr(response, f"{state}_tasks")
        },
        acknowledged=tuple(response.acknowledged),
    )
