"""The station's link over ROS 2. It listens to beacons and news, and calls services."""

import contextlib
import itertools
import math
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from rclpy.node import Node

from cbga_ros.allocation.schedule import Booking
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.processes.errors import SwarmError
from cbga_ros.ros.conversion import from_ros, ros_type
from cbga_ros.ros.operator import loading
from cbga_ros.ros.operator.calls import nobody_answers
from cbga_ros.ros.operator.client import operator_node
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.service_types import NO_ANSWER
from cbga_ros.ros.session import best_effort, quiet_node
from cbga_ros.ros.station.calls import StationCalls
from cbga_ros.ros.uav.radio import TOPICS
from cbga_ros.ros.uav.services import BRIEF
from cbga_ros.srv import GetFacts, GetStatus, GetTimetable, Submit
from cbga_ros.station.watch.link import Call, Loading, StatusReport, Submission
from cbga_ros.swarm.catching_up import Page
from cbga_ros.swarm.dating import UNDATED
from cbga_ros.swarm.messages import Beacon, Fact, News

_QUEUE = 256
_ADVICE_EVERY_S = 10.0


@contextlib.contextmanager
def ros_link() -> Iterator["RosLink"]:
    """A link to the same swarm that the operator's commands would reach."""
    with operator_node() as node:
        yield RosLink(node)


class RosLink:
    """Implements the station's `Link` on a ROS node."""

    def __init__(self, node: Node) -> None:
        kinds: tuple[type[Beacon | News], ...] = (Beacon, News)
        self._inlets = {k: Polled(node, ros_type(k), TOPICS[k], best_effort(_QUEUE)) for k in kinds}
        self._node, self._calls = node, StationCalls(node)
        self._transfers = itertools.count()
        self._advice, self._advise_at_s = "No UAV is heard.", -math.inf

    def receive(self) -> list[Beacon | News]:
        self._calls.take_answers()
        return [from_ros(kind, m) for kind, inlet in self._inlets.items() for m in inlet.take()]

    def connect(self, uav: str, service: str) -> bool:
        return self._calls.connect(uav, service)

    def submit(self, uav: str, service: str, subject: str) -> Call[Submission]:
        request = Submit.Request(subject=subject.encode(errors="replace").decode())
        return self._calls.call(uav, service, request, _submission)

    def status(self, uav: str, receipt: str) -> Call[StatusReport]:
        request = GetStatus.Request(receipt=receipt + BRIEF)
        return self._calls.call(uav, "status", request, _status_report)

    def facts(self, uav: str, buckets: Collection[int], place: int) -> Call[Page]:
        request = GetFacts.Request(buckets=list(buckets), place=place)
        return self._calls.call(uav, "facts", request, _page)

    def timetable(self, uav: str) -> Call[Sequence[Booking]]:
        return self._calls.call(uav, "timetable", GetTimetable.Request(), _bookings)

    def fetch(self) -> Mission:
        with self._transfer_node() as node:
            return loading.fetch(node)

    def load(self, mission: Mission, progress: Callable[[float], None]) -> Loading:
        with self._transfer_node() as node:
            delivery = loading.load(node, mission, progress)
        return Loading(delivery.acknowledged, delivery.pending, delivery.reasons)

    def why_silent(self) -> str:
        if time.monotonic() >= self._advise_at_s:
            self._advise_at_s = math.inf
            threading.Thread(target=self._advise, daemon=True).start()
        return self._advice

    def _advise(self) -> None:
        """Work out why no UAV is heard.

        This can take seconds, as it restarts a bridge that died.
        """
        try:
            text = nobody_answers()
        except (InputError, SwarmError) as error:
            text = str(error)
        self._advice = f"{text[:1].upper()}{text[1:]}."
        self._advise_at_s = time.monotonic() + _ADVICE_EVERY_S

    @contextlib.contextmanager
    def _transfer_node(self) -> Iterator[Node]:
        """A node for one thread's transfer. Raises SwarmError if the station ends meanwhile."""
        try:
            node = quiet_node(f"{self._node.get_name()}_{next(self._transfers)}")
            try:
                yield node
            finally:
                node.destroy_node()
        except Exception:
            if self._node.context.ok():
                raise
            raise SwarmError("the station has ended") from None


def _submission(response: Any) -> Submission | None:
    if response.message == NO_ANSWER:
        return None
    if response.message == UNDATED:
        return Submission("", clock=response.receipt)
    if not response.accepted:
        return Submission("", response.message)
    return Submission(response.receipt, remarks=response.message.splitlines())


def _status_report(response: Any) -> StatusReport | None:
    if not response.state.uav:  # a relay has answered for a UAV that it cannot reach
        return None
    return StatusReport(
        path=tuple(response.state.path),
        problem=response.state.problem,
        is_finished=response.state.finished,
        lost=[peer.uav for peer in response.swarm if peer.presumed_lost],
        acknowledged=tuple(response.acknowledged),
    )


def _page(response: Any) -> Page:
    return Page([from_ros(Fact, fact) for fact in response.facts], response.place)


def _bookings(response: Any) -> list[Booking]:
    return [
        Booking(b.task, tuple(b.team), b.start_s, b.is_backwards, tuple(b.stopping))
        for b in response.bookings
    ]
