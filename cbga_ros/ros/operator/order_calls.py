"""One order, handed to as many UAVs as it takes, and always the same order."""

import secrets
import time
from typing import Any

from cbga_ros.ros.operator.calls import PATIENCE_S, Calls
from cbga_ros.srv import Submit
from cbga_ros.swarm.dating import UNDATED, OutgoingOrder
from cbga_ros.swarm.orders import order_id


class OrderCalls:
    """An order that is given now, and expires when the operator's patience does."""

    def __init__(self, calls: Calls, order: str, addressee: str) -> None:
        self.order, self._calls = order, calls
        now_s = time.monotonic()
        self._outgoing = OutgoingOrder(
            id=order_id(giver=secrets.randbits(32), number=0),
            target=addressee.encode(errors="replace").decode(),
            given_at_s=now_s,
            expires_at_s=now_s + PATIENCE_S,
        )

    @property
    def has_expired(self) -> bool:
        """Whether no UAV would take it any more, wherever a call may still be queued."""
        return time.monotonic() > self._outgoing.expires_at_s

    def renew(self) -> None:
        """Begin the wait afresh. The order keeps its place in time."""
        self._outgoing.expires_at_s = time.monotonic() + PATIENCE_S

    def attempt(self, uav: str) -> Any:
        """The UAV's response if it has come. Otherwise None, after sending what is due."""
        request = Submit.Request(subject=self._outgoing.subject_for(uav))
        response = self._calls.attempt(uav, self.order, request)
        if response is None or response.message != UNDATED:
            return response
        self._outgoing.hear_clock(uav, response.receipt, time.monotonic())
        self._calls.hurry(uav, self.order)
        return self.attempt(uav)
