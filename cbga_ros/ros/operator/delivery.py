"""How far a request has got, and the way that an order for all reaches every UAV in reach."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

from cbga_ros.processes.network import names
from cbga_ros.ros.operator.calls import PATIENCE_S, SETTLE_S, Calls
from cbga_ros.srv import GetStatus, Submit

RELAY_S = 4.0  # for acknowledgements


@dataclass(frozen=True)
class Delivery:
    """The ids of the UAVs that have acknowledged a request, and of those that have not."""

    acknowledged: frozenset[str] = frozenset()
    pending: frozenset[str] = frozenset()
    reasons: tuple[str, ...] = ()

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
        acknowledged = self.acknowledged | other.acknowledged
        pending = (self.pending | other.pending) - acknowledged
        return Delivery(acknowledged, pending, self.reasons + other.reasons)


class OrderBroadcast:
    """Asks all UAVs at once, so that the order does not depend on the one that took it."""

    def __init__(self, calls: Calls, order: str, first: str, receipt: str) -> None:
        self._calls, self._order, self._receipt = calls, order, receipt
        self._receipts = {first: receipt}  # by the ROS name of each UAV that has been given it
        self._answered: set[str] = set()
        self._missed: set[str] = set()
        self._delivery = Delivery()
        self._settled_s = time.monotonic() + SETTLE_S
        self._deadline_s = time.monotonic() + PATIENCE_S

    def run(self) -> Delivery | None:
        """Spread the order, and return how far it has got, or None if no UAV has answered."""
        self._calls.begin_anew()
        while time.monotonic() < self._deadline_s and (found := self._calls.discovered()):
            lacking = found - set(map(names.ros_name, self._delivery.acknowledged))
            if time.monotonic() > self._settled_s and not (lacking or self._delivery.pending):
                break
            # Those that were given it hear from UAVs that the operator cannot reach.
            for uav in lacking | (found & self._receipts.keys()):
                self._ask(uav)
            for uav in lacking & self._missed - self._receipts.keys():
                self._give(uav)
            self._calls.wait()
        return self._delivery if self._answered else None

    def _ask(self, uav: str) -> None:
        self._calls.connect(uav, self._order)
        question = GetStatus.Request(receipt=self._receipts.get(uav, self._receipt))
        if answer := self._calls.attempt(uav, "status", question):
            itself = Delivery(pending=frozenset([answer.state.uav]))
            self._delivery |= itself | Delivery.from_status(answer)
            if uav not in self._answered:
                self._answered.add(uav)
                self._deadline_s = time.monotonic() + RELAY_S
            if time.monotonic() > self._settled_s:
                self._missed.add(uav)

    def _give(self, uav: str) -> None:
        if response := self._calls.attempt(uav, self._order, Submit.Request()):
            self._receipts[uav] = response.receipt or self._receipt
            self._deadline_s = time.monotonic() + RELAY_S
            if not response.accepted:
                self._delivery |= Delivery(reasons=(f"refused: {response.message}",))
