"""The operator's services, which every UAV offers."""

import collections
import contextlib
import functools
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from cbga_ros.agent import Agent
from cbga_ros.allocation.schedule import Booking
from cbga_ros.execution.snapshot import PeerView
from cbga_ros.mission.errors import InputError
from cbga_ros.msg import Booking as RosBooking
from cbga_ros.msg import Peer
from cbga_ros.processes.network import names
from cbga_ros.ros.conversion import to_ros
from cbga_ros.ros.points import or_nan, to_ros_point
from cbga_ros.ros.service_types import REQUESTS, SERVICES
from cbga_ros.ros.session import surviving
from cbga_ros.ros.uav.flight import Flight
from cbga_ros.swarm.catching_up import page_of
from cbga_ros.swarm.commands import SUBMISSIONS
from cbga_ros.swarm.dating import UNDATED, IncomingOrder, unmoved_sentence
from cbga_ros.swarm.orders import Order, Ticket

BRIEF = "/brief"  # ends the receipt of a caller who can spare the radio the lists of tasks
_TASK_STATES = ("open", "booked", "done", "cancelled")
_READ_CLOCKS_S = 0.5
_KEPT_READINGS = 120  # a minute, which no giver waits for


class _Ages:
    """Tells how long ago an instant was for the agent, whose clock may be a simulator's."""

    def __init__(self, node: Node, now_s: Callable[[], float]) -> None:
        self._now_s = now_s
        self._readings = collections.deque[tuple[float, float]](maxlen=_KEPT_READINGS)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        node.create_timer(_READ_CLOCKS_S, self._read_clocks, clock=steady)

    def age_s(self, steady_s: float) -> float:
        """The agent's seconds since that reading of `time.monotonic`."""
        now_s = self._now_s()
        steady_times_s, own_times_s = zip(*self._readings, (time.monotonic(), now_s), strict=True)
        return now_s - float(np.interp(steady_s, steady_times_s, own_times_s))

    def _read_clocks(self) -> None:
        self._readings.append((time.monotonic(), self._now_s()))


class Services:
    """Answers each call at once, between two ticks. `status` tells how far a request has got."""

    def __init__(
        self,
        node: Node,
        uav_id: str,
        flight: Callable[[], Flight],
        now_s: Callable[[], float],
        state: Callable[[], Any],
    ) -> None:
        self._node, self._flight, self._now_s, self._state = node, flight, now_s, state
        self._ages = _Ages(node, now_s)
        answers: dict[str, Callable[[Any, Any], Any]] = {
            "status": self._answer_status,
            "incidents": self._answer_incidents,
            "facts": self._answer_facts,
            "timetable": self._answer_timetable,
            **{name: functools.partial(self._answer_request, name) for name in REQUESTS},
        }
        for name, kind in SERVICES.items():
            node.create_service(kind, names.service(names.ros_name(uav_id), name), answers[name])

    @property
    def _uav(self) -> Agent[Any]:
        return self._flight().agent

    def _answer_incidents(self, _: Any, response: Any) -> Any:
        response.incidents = self._uav.incidents()
        return response

    def _answer_facts(self, request: Any, response: Any) -> Any:
        with surviving(self._node):
            page = page_of(self._uav.known_facts(), set(request.buckets), request.place)
            response.facts, response.place = list(map(to_ros, page.facts)), page.place
        return response

    def _answer_timetable(self, _: Any, response: Any) -> Any:
        with surviving(self._node):
            response.bookings = list(map(_booking, self._uav.timetable()))
        return response

    def _answer_request(self, name: str, request: Any, response: Any) -> Any:
        response.message = "the request could not be handled: see the node's log"
        with surviving(self._node):
            try:
                self._act(name, request.subject, response)
            except InputError as refusal:
                response.message = str(refusal)
        return response

    def _act(self, name: str, subject: str, response: Any) -> None:
        if name in SUBMISSIONS:
            receipt = getattr(self._uav, name)(subject)
            _accept(response, receipt, "\n".join(self._uav.remarks(receipt)))
        else:
            self._order(Order(name), IncomingOrder.read(subject, time.monotonic()), response)

    def _order(self, order: Order, incoming: IncomingOrder, response: Any) -> None:
        if incoming.asks_for_clock:
            response.message, response.receipt = UNDATED, repr(time.monotonic())
            return
        ticket = None
        if incoming.given_at_s is not None:
            ticket = Ticket(incoming.id, self._ages.age_s(incoming.given_at_s))
        receipt = self._uav.order(order, incoming.target, ticket)
        fleet = {view.uav for view in self._uav.swarm(self._now_s())}
        unmoved = set() if incoming.target else fleet.difference(*self._uav.acknowledged(receipt))
        _accept(response, receipt, "\n".join(map(unmoved_sentence, sorted(unmoved))))

    def _answer_status(self, request: Any, response: Any) -> Any:
        with surviving(self._node):
            self._fill_status(request, response)
        return response

    def _fill_status(self, request: Any, response: Any) -> None:
        response.state = self._state()
        response.swarm = [_peer(view) for view in self._uav.swarm(self._now_s())]
        heard = {peer.uav for peer in response.swarm}
        response.unheard = [a.id for a in self._flight().mission.agents if a.id not in heard]
        states = {} if request.receipt.endswith(BRIEF) else self._uav.task_states()
        for wanted in _TASK_STATES:
            tasks = [task for task, state in states.items() if state == wanted]
            setattr(response, f"{wanted}_tasks", tasks)
        with contextlib.suppress(InputError):  # no receipt, or one that it does not know
            receipt = request.receipt.removesuffix(BRIEF)
            response.acknowledged, response.pending = self._uav.acknowledged(receipt)


def _accept(response: Any, receipt: str, message: str = "") -> None:
    response.accepted, response.receipt, response.message = True, receipt, message


def _booking(booking: Booking) -> Any:
    return RosBooking(
        task=booking.task,
        team=list(booking.team),
        start_s=float(booking.start_s),
        is_backwards=bool(booking.is_backwards),
        stopping=list(booking.stopping),
    )


def _peer(view: PeerView) -> Any:
    return Peer(
        uav=view.uav,
        phase=view.phase.name.lower(),
        task=view.task,
        position=to_ros_point(view.position),
        battery_fraction=or_nan(view.battery_fraction),
        heard_ago_s=float(view.heard_ago_s),
        presumed_lost=bool(view.presumed_lost),
    )
