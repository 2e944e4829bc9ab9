"""The operator's side of the services: finds the UAVs, asks them, and follows a request."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

from rclpy.node import Node

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.bridge.starting import hold_inherited_bridge
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.network import domains, names
from cbga_ros.ros.operator.calls import PATIENCE_S, SETTLE_S, Calls, nobody_answers
from cbga_ros.ros.operator.delivery import RELAY_S, Delivery, OrderBroadcast
from cbga_ros.ros.operator.order_calls import OrderCalls
from cbga_ros.ros.operator.status import merge_status
from cbga_ros.ros.session import NO_LOG_FILE, quiet_node, ros_context
from cbga_ros.srv import GetIncidents, GetStatus, Submit

_OTHERS_S = 3.0  # for the answer of a UAV that is known to exist
_SLOW_S = 0.3
_URGENT = ("pause", "return", "land")


@contextlib.contextmanager
def operator_node() -> Iterator[Node]:
    """A node in the current ROS domain. If a simulation holds that, the node keeps to loopback."""
    domain = domains.current_domain()
    if domains.has_simulation(domain):
        domains.confine(os.environ, domain)
    else:
        hold_inherited_bridge()
    with ros_context(NO_LOG_FILE):
        node = quiet_node(f"operator_{os.getpid()}")
        try:
            yield node
        finally:
            node.destroy_node()


@contextlib.contextmanager
def operator(via: str) -> Iterator[Operator]:
    """An `Operator` on a node of its own."""
    with operator_node() as node:
        yield Operator(node, via)


class Operator:
    """Makes an operator's requests of UAVs, by their ROS names. With `via`, of that one only."""

    def __init__(self, node: Node, via: str) -> None:
        self._calls, self._via = Calls(node, via), via
        self.receipts: list[str] = []  # of the requests that a UAV has taken so far

    def status(self) -> dict[str, Any]:
        """What `cbga status --json` prints."""
        answers = self._survey(then="incidents")
        return merge_status(list(answers.values())) | {"incidents": self._incidents(answers)}

    def deliver(self, service: str, subjects: Iterable[str]) -> Iterator[Delivery]:
        """Make the requests through one UAV. Raises InputError at the first that is refused."""
        first = min(self._survey(lambda _: True, then=service))
        responses, refusal = [], None
        try:
            for subject in subjects:
                responses.append(self._request(first, service, subject))
        except (InputError, SwarmError) as error:
            refusal = error
        deadline_s = time.monotonic() + RELAY_S
        for response in responses:
            remarks = Delivery(reasons=tuple(response.message.splitlines()))
            yield remarks | self._follow(first, response.receipt, deadline_s)
        if refusal:
            raise refusal

    def order(self, order: str, addressee: str) -> Delivery:
        """Give an order through one UAV, then directly to those that the relay has missed."""
        given = OrderCalls(self._calls, order, addressee)
        if order in _URGENT and not addressee:
            first, response = self._order_anyone(given)
        else:
            wanted = names.ros_name(addressee) if addressee and not self._via else ""
            answers = self._survey(lambda got: not wanted or wanted in got, then=order)
            first = wanted if wanted in answers else min(answers)
            given.renew()
            response = self._order_through(first, given)
        receipt, taken = self._receipt(response), Delivery.from_response(response)
        if self._via or addressee:
            deadline_s = time.monotonic() + RELAY_S
            return taken | self._follow(first, receipt, deadline_s, is_for_all=not addressee)
        if delivery := OrderBroadcast(self._calls, given, first, receipt, taken).run():
            return delivery
        raise SwarmError(_no_longer_answers(first))

    def _incidents(self, uavs: Collection[str]) -> list[str] | None:
        """The incidents from every UAV that answers, since groups may be apart.

        None if none does.
        """
        told: dict[str, list[str]] = {}
        deadline_s = time.monotonic() + _OTHERS_S
        while len(told) < len(uavs) and time.monotonic() < deadline_s:
            for uav in sorted(set(uavs) - told.keys()):
                if answer := self._calls.attempt(uav, "incidents", GetIncidents.Request()):
                    told[uav] = answer.incidents
            self._calls.wait()
        return (
            list(dict.fromkeys(text for texts in told.values() for text in texts)) if told else None
        )

    def _order_anyone(self, given: OrderCalls) -> tuple[str, Any]:
        """Give an order to whichever UAV answers first, asking one more whenever an answer is slow.

        Returns the UAV that answered, and its response.
        """
        calls = self._calls
        calls.begin_anew()
        asked: list[str] = []
        next_s = 0.0
        while not given.has_expired:
            now_s = time.monotonic()
            for uav in sorted(calls.discovered().difference(asked)):
                calls.connect(uav, "status")
                if calls.connect(uav, given.order) and now_s >= next_s:
                    asked.append(uav)
                    next_s = now_s + _SLOW_S
            for uav in asked:
                if response := given.attempt(uav):
                    return uav, response
            calls.wait()
        raise SwarmError(nobody_answers(self._via))

    def _order_through(self, uav: str, given: OrderCalls) -> Any:
        self._calls.begin_anew()
        while not given.has_expired:
            if response := given.attempt(uav):
                return response
            self._calls.wait()
        raise SwarmError(_no_longer_answers(uav))

    def _request(self, uav: str, service: str, subject: str) -> Any:
        request = Submit.Request(subject=subject.encode(errors="replace").decode())
        self._calls.begin_anew()
        deadline_s = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline_s:
            if response := self._calls.attempt(uav, service, request):
                self._receipt(response)
                return response
            self._calls.wait()
        raise SwarmError(_no_longer_answers(uav))

    def _follow(
        self, uav: str, receipt: str, deadline_s: float, is_for_all: bool = True
    ) -> Delivery:
        """What the UAV last said of a request, once all have it or the deadline has passed."""
        self._calls.begin_anew()
        answer, give_up_s = None, time.monotonic() + PATIENCE_S
        while time.monotonic() < (deadline_s if answer else give_up_s):
            question = GetStatus.Request(receipt=receipt)
            answer = self._calls.attempt(uav, "status", question) or answer
            if answer and not answer.pending:
                break
            self._calls.wait()
        if not answer:
            raise SwarmError(_no_longer_answers(uav))
        return Delivery.from_status(answer, is_for_all)

    def _survey(
        self, is_enough: Callable[[dict[str, Any]], bool] | None = None, then: str = "status"
    ) -> dict[str, Any]:
        """The status of one UAV or more, by name. By default, of all that can be reached.

        DDS connects to the service `then` meanwhile.
        """
        calls = self._calls
        calls.begin_anew()
        answers: dict[str, Any] = {}
        deadline_s = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline_s:
            found = calls.discovered()
            for uav in found - answers.keys():
                calls.connect(uav, then)
                if answer := calls.attempt(uav, "status", GetStatus.Request()):
                    answers[uav] = answer
                    deadline_s = time.monotonic() + _OTHERS_S
            if answers and (self._via or (is_enough and is_enough(answers))):
                break
            has_settled = answers and time.monotonic() > deadline_s - _OTHERS_S + SETTLE_S
            if has_settled and found | _expected(answers) <= answers.keys():
                break
            calls.wait()
        if not answers:
            raise SwarmError(nobody_answers(self._via))
        return answers

    def _receipt(self, response: Any) -> str:
        if not response.accepted:
            raise InputError(f"refused: {response.message}")
        self.receipts.append(response.receipt)
        return self.receipts[-1]


def _expected(answers: dict[str, Any]) -> set[str]:
    peers = [peer for answer in answers.values() for peer in answer.swarm]
    unheard = [uav for answer in answers.values() for uav in answer.unheard]
    living = [peer.uav for peer in peers if not peer.presumed_lost]
    return {names.ros_name(uav) for uav in unheard + living}


def _no_longer_answers(uav: str) -> str:
    return f"{uav} no longer answers. It is safe to repeat the command."
