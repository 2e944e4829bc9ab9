"""Gives the commands of `cbga fly --at` one after another, just as `cbga` does."""

import contextlib
import functools
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.flight.script import operator_mailboxes
from cbga_ros.ros.operator.client import Operator, operator_node
from cbga_ros.ros.operator.delivery import Delivery
from cbga_ros.swarm.commands import Request
from cbga_ros.swarm.orders import ORDERS

_LOOK_EVERY_S = 0.02


def _give(operator: Operator, requests: Sequence[Request]) -> Iterator[str]:
    """Make the requests, up to the first that is refused. Yields whatever was not done."""
    for request in requests:
        try:
            delivery = _deliver(operator, request)
        except InputError as refusal:
            yield f"{request.label} was {refusal}"  # which begins with "refused:"
            return
        except SwarmError as error:
            yield f"{request.label} was not given: {error}"
            return
        yield from (f"{request.label}: {reason}" for reason in delivery.reasons)
        if delivery.pending:
            yield f"{request.label} was not acknowledged by {', '.join(sorted(delivery.pending))}"


def _deliver(operator: Operator, request: Request) -> Delivery:
    if request.service in ORDERS:
        return operator.order(request.service, request.subject)
    (delivery,) = operator.deliver(request.service, [request.subject])
    return delivery


def _serve(folder: Path) -> None:
    commands, answers = operator_mailboxes(folder)
    with operator_node() as node:
        # A node serves one `Operator` at a time. It is kept, and so are its connections.
        operator_via = functools.lru_cache(maxsize=1)(functools.partial(Operator, node))
        while True:
            for command in commands.take():
                requests = [Request(**request) for request in command["requests"]]
                answers.put(list(_give(operator_via(command["via"]), requests)))
            time.sleep(_LOOK_EVERY_S)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        _serve(Path(sys.argv[1]))
