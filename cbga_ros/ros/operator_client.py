"""The operator's side of the services: finds the UAVs, asks them, and follows a request."""

from __future__ import annotations

import contextlib
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from cbga_ros.mission.errors import InputError
from cbga_ros.ros import domains, names
from cbga_ros.ros.errors import SwarmError
from cbga_ros.ros.session import NO_LOG_FILE, quiet_node, ros_context
from cbga_ros.ros.swarm_status import merge_status
from cbga_ros.srv import GetStatus, Submit

_PATIENCE_S = 20.0  # for the first answer; on a lossy radio, discovery alone can take 10
_OTHERS_S = 3.0  # for the answer of a UAV that is known to exist
_SETTLE_S = 1.0  # for DDS to discover one that is not
_RELAY_S = 4.0  # for acknowledgements
_REPEAT_S = 1.0  # a reply is lost if the UAV has not yet discovered the caller
_SLOW_S = 0.3
_URGENT = ("pause", "return", "land")


@dataclass(frozen=True)
class Delivery:
    """How far a request has got."""

    acknowledged: frozenset[str]
    pending: frozenset[str]
    reasons: tuple[str, ...] = ()

    def __or__(self, other: Delivery) -> Delivery:
        acknowledged = self.acknowledged | other.acknowledged
        pending = (self.pending | other.pending) - acknowledged
        return Delivery(acknowledged, pending, self.reasons + other.reasons)


@contextlib.contextmanager
def operator(via: str) -> Iterator[Operator]:
    """Join the current domain. A simulation there is reached alone, whatever else shares it."""
    domain = domains.current_domain()
    if domains.has_simulation(domain):
        domains.confine(os.environ, domain)
    with ros_context(NO_LOG_FILE):
        node = quiet_node(f"operator_{os.getpid()}")
        try:
            yield Operator(node, via)
        finally:
            node.destroy_node()


class Operator:
    """UAVs go by their ROS names here. With `via`, only that UAV is spoken to."""

    def __init__(self, node: Node, via: str) -> None:
        self._node, self._via = node, via
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._clients: dict[str, Any] = {}
        self._calls: dict[str, tuple[float, list[Any]]] = {}  # when last sent, and the futures

    def status(self) -> dict[str, Any]:
        """What `cbga status --json` prints."""
        return merge_status(list(self._survey().values()))

    def deliver(self, service: str, subjects: Iterable[str]) -> Iterator[Delivery]:
        """Make the requests through one UAV. Raises InputError at the first that is refused."""
        first = min(self._survey(lambda _: True, then=service))
        receipts, refusal = [], None
        try:
            for subject in subjects:
                receipts.append(self._request(first, service, subject))
        except (InputError, SwarmError) as error:
            refusal = error
        deadline_s = time.monotonic() + _RELAY_S
        for receipt in receipts:
            yield self._follow(first, receipt, deadline_s)
        if refusal:
            raise refusal

    def order(self, order: str, addressee: str) -> Delivery:
        """Give it at once through one UAV, then directly to those whom the relay has missed."""
        if order in _URGENT and not addressee:
            first, receipt = self._order_anyone(order)
        else:
            wanted = names.ros_name(addressee) if addressee and not self._via else ""
            answers = self._survey(lambda got: not wanted or wanted in got, then=order)
            first = wanted if wanted in answers else min(answers)
            receipt = self._request(first, order, addressee)
        deadline_s = time.monotonic() + _RELAY_S
        if self._via or addressee:
            return self._follow(first, receipt, deadline_s, is_for_all=not addressee)
        reachable = {answer.state.uav: name for name, answer in self._survey().items()}
        delivery = self._follow(first, receipt, 0.0)
        for uav, name in reachable.items():
            if uav not in delivery.acknowledged:
                delivery |= self._order_directly(uav, name, order)
        return delivery | self._follow(first, receipt, deadline_s if delivery.pending else 0.0)

    def _order_anyone(self, order: str) -> tuple[str, str]:
        """Asks one more UAV whenever an answer is slow. Returns who took it, and the receipt."""
        self._calls.clear()
        asked: list[str] = []
        deadline_s, next_s = time.monotonic() + _PATIENCE_S, 0.0
        while (now_s := time.monotonic()) < deadline_s:
            for uav in sorted(self._discovered().difference(asked)):
                self._client(uav, "status")
                if self._client(uav, order).service_is_ready() and now_s >= next_s:
                    asked.append(uav)
                    next_s = now_s + _SLOW_S
            for uav in asked:
                if response := self._attempt(uav, order, Submit.Request()):
                    return uav, _receipt(response)
            self._executor.spin_once(timeout_sec=0.05)
        raise SwarmError(_nobody_answers(self._via))

    def _order_directly(self, uav: str, name: str, order: str) -> Delivery:
        try:
            receipt = self._request(name, order, "")
            return self._follow(name, receipt, time.monotonic() + _OTHERS_S)
        except (InputError, SwarmError) as error:
            return Delivery(frozenset(), frozenset([uav]), (str(error),))

    def _request(self, uav: str, service: str, subject: str) -> str:
        request = Submit.Request(subject=subject.encode(errors="replace").decode())
        return _receipt(self._call(uav, service, request))

    def _follow(
        self, uav: str, receipt: str, deadline_s: float, is_for_all: bool = True
    ) -> Delivery:
        while True:
            answer = self._call(uav, "status", GetStatus.Request(receipt=receipt))
            if not answer.pending or time.monotonic() > deadline_s:
                # One that was never heard of may be flying in a group of its own.
                missed = {*answer.pending, *(answer.unheard if is_for_all else ())}
                return Delivery(frozenset(answer.acknowledged), frozenset(missed))
            time.sleep(0.2)

    def _survey(
        self, is_enough: Callable[[dict[str, Any]], bool] | None = None, then: str = "status"
    ) -> dict[str, Any]:
        """The status of one UAV or more, by name. By default, of all that can be reached.

        DDS connects to the service `then` meanwhile, which saves seconds on a lossy radio.
        """
        answers: dict[str, Any] = {}
        self._calls.clear()
        deadline_s = time.monotonic() + _PATIENCE_S
        while time.monotonic() < deadline_s:
            found = self._discovered()
            for uav in found - answers.keys():
                self._client(uav, then)
                if answer := self._attempt(uav, "status", GetStatus.Request()):
                    answers[uav] = answer
                    deadline_s = time.monotonic() + _OTHERS_S
            if answers and (self._via or (is_enough and is_enough(answers))):
                break
            has_settled = answers and time.monotonic() > deadline_s - _OTHERS_S + _SETTLE_S
            if has_settled and found | _expected(answers) <= answers.keys():
                break
            self._executor.spin_once(timeout_sec=0.05)
        if not answers:
            raise SwarmError(_nobody_answers(self._via))
        return answers

    def _discovered(self) -> set[str]:
        services = self._node.get_service_names_and_types()
        found = {
            name.split("/")[-2] for name, types in services if "cbga_ros/srv/GetStatus" in types
        }
        return found & {names.ros_name(self._via)} if self._via else found

    def _call(self, uav: str, service: str, request: Any) -> Any:
        self._calls.clear()
        deadline_s = time.monotonic() + _PATIENCE_S
        while time.monotonic() < deadline_s:
            if response := self._attempt(uav, service, request):
                return response
            self._executor.spin_once(timeout_sec=0.05)
        raise SwarmError(f"{uav} no longer answers. It is safe to repeat the command.")

    def _attempt(self, uav: str, service: str, request: Any) -> Any:
        """The response if it has come. Otherwise None, after sending the request if that is due."""
        name, client = names.service(uav, service), self._client(uav, service)
        sent_s, futures = self._calls.get(name, (-math.inf, []))
        for future in futures:
            if future.done():
                return future.result()
        if time.monotonic() - sent_s > _REPEAT_S and client.service_is_ready():
            self._calls[name] = time.monotonic(), [*futures, client.call_async(request)]
        return None

    def _client(self, uav: str, service: str) -> Any:
        name = names.service(uav, service)
        if name not in self._clients:
            kind = GetStatus if service == "status" else Submit
            self._clients[name] = self._node.create_client(kind, name)
        return self._clients[name]


def _receipt(response: Any) -> str:
    if not response.accepted:
        raise InputError(f"refused: {response.message}")
    return str(response.receipt)


def _expected(answers: dict[str, Any]) -> set[str]:
    peers = [peer for answer in answers.values() for peer in answer.swarm]
    unheard = [uav for answer in answers.values() for uav in answer.unheard]
    return set(map(names.ros_name, [*unheard, *(p.uav for p in peers if not p.presumed_lost)]))


def _nobody_answers(via: str) -> str:
    domain = domains.current_domain()
    text = f"{f'{via} does not answer' if via else 'no UAV answers'} in ROS domain {domain}"
    if elsewhere := [str(other) for other in domains.simulation_domains() if other != domain]:
        return (
            f"{text}. To reach a running simulation, set ROS_DOMAIN_ID to {' or '.join(elsewhere)}"
        )
    is_local = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST"
    if is_local and not domains.has_simulation(domain):
        return f"{text}. To look beyond this computer, set ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET"
    return text
