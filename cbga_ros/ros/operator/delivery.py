"""How far a request has got, and the way that an order for all reaches every UAV in reach."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

from cbga_ros.processes.network import names
from cbga_ros.ros.operator.calls import PATIENCE_S, SETTLE_S, Calls
from cbga_ros.ros.operator.order_calls import OrderCalls
from cbga_ros.srv import GetStatus
from cbga_ros.swarm.dating import unmoved_in, unmoved_sentence

RELAY_S = 4.0  # for acknowledgements


@dataclass(frozen=True)
class Delivery:
    """The ids of the UAVs that have acknowledged a request, and of those that have not."""

    acknowledged: frozenset[str] = frozenset()
    pending: frozenset[str] = frozenset()
    reasons: tuple[str, ...] = ()
    unmoved: frozenset[str] = frozenset()  # by an order for all; they count as neither

    @staticmethod
    def from_response(response: Any) -> Delivery:
        """What a UAV says when it is given an order."""
        if not response.accepted:
            return Delivery(reasons=(f"refused: {response.message}",))
        unmoved = unmoved_in(response.message)
        return Delivery(reasons=tuple(map(unmoved_sentence, sorted(unmoved))), unmoved=unmoved)

    @staticmethod
    def from_status(answer: Any, is_for_all: bool = True) -> Delivery:
        """The delivery as one UAV's status reports it.

        A UAV that it has never heard counts as pending: it may be flying in a group of its own.
        """
        missed = set(answer.pending)
        if is_for_all:
            missed.update(answer.unheard)
        return Delivery(frozenset(answer.acknowledged), frozenset(missed))

    def __or__(self, other: Delivery) -> Delivery:
        unmoved = self.unmoved | other.unmoved
        acknowledged = (self.acknowledged | other.acknowledged) - unmoved
        pending = (self.pending | other.pending) - acknowledged - unmoved
        reasons = tuple(dict.fromkeys(self.reasons + other.reasons))
        return Delivery(acknowledged, pending, reasons, unmoved)


class OrderBroadcast:
    """Asks all UAVs at once, so that the order does not depend on the one that took it."""

    def __init__(
        self, calls: Calls, given: OrderCalls, first: str, receipt: str, so_far: Delivery
    ) -> None:
        self._calls, self._given, self._receipt = calls, given, receipt
        self._handed_to = {first}  # by their ROS names
        self._answered: set[str] = set()
        self._missed: set[str] = set()
        self._delivery = so_far
        self._settled_s = time.monotonic() + SETTLE_S
        self._deadline_s = time.monotonic() + PATIENCE_S

    def run(self) -> Delivery | None:
        """Spread the order, and return how far it has got, or None if no UAV has answered."""
        self._calls.begin_anew()
        self._given.renew()  # a UAV has taken it, so it stands
        while time.monotonic() < self._deadline_s and (found := self._calls.discovered()):
            settled = self._delivery.acknowledged | self._delivery.unmoved
            lacking = found - set(map(names.ros_name, settled))
            if time.monotonic() > self._settled_s and not (lacking or self._delivery.pending):
                break
            # Those that were given it hear from UAVs that the operator cannot reach.
            for uav in lacking | (found & self._handed_to):
                self._ask(uav)
            for uav in lacking & self._missed - self._handed_to:
                self._give(uav)
            self._calls.wait()
        return self._delivery if self._answered else None

    def _ask(self, uav: str) -> None:
        self._calls.connect(uav, self._given.order)
        question = GetStatus.Request(receipt=self._receipt)
        if answer := self._calls.attempt(uav, "status", question):
            itself = Delivery(pending=frozenset([answer.state.uav]))
            self._delivery |= itself | Delivery.from_status(answer)
            if uav not in self._answered:
                self._answered.add(uav)
                self._deadline_s = time.monotonic() + RELAY_S
            if time.monotonic() > self._settled_s:
                self._missed.add(uav)

    def _give(self, uav: str) -> None:
        if response := self._given.attempt(uav):
            self._handed_to.add(uav)
            self._deadline_s = time.monotonic() + RELAY_S
            self._delivery |= Delivery.from_response(response)
