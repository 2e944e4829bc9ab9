"""The operator of a simulation, who is in reach of every UAV whose node runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from cbga_ros.agent import Agent
from cbga_ros.mission.errors import InputError
from cbga_ros.sim.script import Command
from cbga_ros.swarm.commands import Request
from cbga_ros.swarm.orders import LIFETIME_S, ORDERS, Order, Ticket

Nodes = Mapping[str, Agent[Any]]


@dataclass
class _Delivery:
    """A request that some UAV has taken, and others have yet to acknowledge."""

    request: Request
    via: str
    ticket_id: int
    given_at_s: float
    receipt: str
    handed_to: set[str]


class Operator:
    """Hands each command to one UAV, and follows it up as `cbga` does.

    `warn` gets a sentence for whatever `cbga` would report as not done.
    """

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._deliveries: list[_Delivery] = []
        self._tickets = 0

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
            self._tickets += 1
            try:
                receipt = _submit(nodes[uav], request, Ticket(self._tickets, age_s=0.0))
            except InputError as refusal:
                self._warn(f"{request.label} was refused: {refusal}")
                return
            self._deliveries.append(
                _Delivery(request, command.via, self._tickets, now_s, receipt, handed_to={uav})
            )

    def step(self, nodes: Nodes, now_s: float) -> None:
        """Follow up what has been given."""
        self._deliveries = [d for d in self._deliveries if not self._is_over(d, nodes, now_s)]

    def _is_over(self, delivery: _Delivery, nodes: Nodes, now_s: float) -> bool:
        request, age_s = delivery.request, now_s - delivery.given_at_s
        pending = _pending(delivery, nodes)
        if pending and age_s > LIFETIME_S:
            self._warn(f"{request.label} was not acknowledged by {', '.join(sorted(pending))}")
        return not pending or age_s > LIFETIME_S


def _pending(delivery: _Delivery, nodes: Nodes) -> set[str]:
    acknowledged: set[str] = set()
    pending: set[str] = set()
    for uav in delivery.handed_to & nodes.keys():
        have, lack = nodes[uav].acknowledged(delivery.receipt)
        acknowledged.update(have)
        pending.update(lack)
    return pending - acknowledged


def _submit(node: Agent[Any], request: Request, ticket: Ticket) -> str:
    if request.service == "add_task":
        return node.add_task(request.subject)
    if request.service == "cancel_task":
        return node.cancel_task(request.subject)
    return node.order(Order(request.service), request.subject, ticket)
