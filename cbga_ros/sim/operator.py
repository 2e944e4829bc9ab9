"""The operator of a simulation, who is in reach of every UAV whose node runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cbga_ros.agent import Agent
from cbga_ros.mission.errors import InputError
from cbga_ros.sim.script import Command
from cbga_ros.swarm.commands import SUBMISSIONS, Request
from cbga_ros.swarm.dating import unmoved_sentence
from cbga_ros.swarm.orders import ORDERS, Order, Ticket, order_id

Nodes = Mapping[str, Agent[Any]]

# Both are about as long as `cbga` waits.
_DIRECT_AFTER_S = 1.0  # for the relay, before an order for all is also given directly
_PATIENCE_S = 5.0  # for acknowledgements


@dataclass
class _Delivery:
    """A request, and how far it has got."""

    request: Request
    via: str
    order_id: str
    given_at_s: float
    receipt: str = ""
    asked: set[str] = field(default_factory=set)
    taken_by: dict[str, Agent[Any]] = field(default_factory=dict)
    acknowledged: set[str] = field(default_factory=set)
    pending: set[str] = field(default_factory=set)
    unmoved: set[str] = field(default_factory=set)

    @property
    def is_order_for_all(self) -> bool:
        return self.request.service in ORDERS and not self.request.subject


class Operator:
    """Hands each command to one UAV, and follows it up as `cbga` does.

    `warn` gets a sentence for whatever `cbga` would report as not done.
    """

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._deliveries: list[_Delivery] = []
        self._requests_made = 0

    @property
    def is_busy(self) -> bool:
        """Whether it still waits for an acknowledgement."""
        return bool(self._deliveries)

    def give(self, command: Command, nodes: Nodes, now_s: float) -> None:
        """Make the command's requests in order, and stop at the first that is refused."""
        for request in command.requests:
            addressee = request.subject if request.service in ORDERS else ""
            uav = command.via or (addressee if addressee in nodes else min(nodes, default=""))
            if uav not in nodes:
                silent = f"{uav} does not answer" if uav else "no UAV answers"
                self._warn(f"{request.label} was not given: {silent}")
                return
            self._requests_made += 1
            given_id = order_id(giver=0, number=self._requests_made)
            delivery = _Delivery(request, command.via, given_id, given_at_s=now_s)
            if not self._hand_over(delivery, uav, nodes[uav], now_s):
                return
            self._deliveries.append(delivery)

    def step(self, nodes: Nodes, now_s: float) -> None:
        """Follow up what has been given."""
        for delivery in list(self._deliveries):
            _gather_answers(delivery, nodes, now_s)
            settled = delivery.acknowledged | delivery.unmoved
            missing = delivery.pending - settled
            waited_s = now_s - delivery.given_at_s
            if delivery.is_order_for_all and not delivery.via:
                missing |= nodes.keys() - settled
                if waited_s >= _DIRECT_AFTER_S:
                    for uav in sorted(nodes.keys() - settled - delivery.asked):
                        self._hand_over(delivery, uav, nodes[uav], now_s)
            if not missing or waited_s > _PATIENCE_S:
                self._deliveries.remove(delivery)
                self._report(delivery, missing)

    def _hand_over(self, delivery: _Delivery, uav: str, node: Agent[Any], now_s: float) -> bool:
        """Returns whether the UAV has taken the request."""
        request = delivery.request
        delivery.asked.add(uav)
        try:
            if request.service in SUBMISSIONS:
                delivery.receipt = getattr(node, request.service)(request.subject)
                for remark in node.remarks(delivery.receipt):
                    self._warn(remark)
            else:
                ticket = Ticket(delivery.order_id, age_s=now_s - delivery.given_at_s)
                delivery.receipt = node.order(Order(request.service), request.subject, ticket)
        except InputError as refusal:
            self._warn(f"{request.label} was refused: {refusal}")
            return False
        delivery.taken_by[uav] = node
        return True

    def _report(self, delivery: _Delivery, missing: set[str]) -> None:
        label = delivery.request.label
        for uav in sorted(delivery.unmoved):
            self._warn(f"{label}: {unmoved_sentence(uav)}")
        if missing:
            self._warn(f"{label} was not acknowledged by {', '.join(sorted(missing))}")


def _gather_answers(delivery: _Delivery, nodes: Nodes, now_s: float) -> None:
    for uav, node in delivery.taken_by.items():
        if nodes.get(uav) is not node:  # it has died, or started again
            continue
        acknowledged, pending = node.acknowledged(delivery.receipt)
        delivery.acknowledged.update(acknowledged)
        delivery.pending.update(pending)
        if delivery.is_order_for_all:
            fleet = {view.uav for view in node.swarm(now_s)}
            delivery.unmoved |= fleet.difference(acknowledged, pending)
