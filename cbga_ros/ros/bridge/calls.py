"""One UAV's services on the bridge. Each call is repeated over the radio until it is answered."""

import math
import secrets
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message

from cbga_ros.radio.packing import Labelled
from cbga_ros.ros.companion import relayed as relayed
from cbga_ros.ros.polling import respond, take_request
from cbga_ros.ros.service_types import NO_ANSWER
from cbga_ros.srv import Submit

_REPEAT_S = 0.25
_GIVE_UP_S = 4.0  # an order must not arrive long after its caller has turned to another UAV
_MAX_CALLS = 200


@dataclass
class _Call:
    service: Any
    request: Any
    callers: list[Any]
    serial: str = field(default_factory=lambda: secrets.token_hex(8))
    cdr: bytes = b""
    sent_s: float = -math.inf
    give_up_s: float = math.inf


class RemoteServices:
    """Offers one UAV's services. Requests that change something go one at a time, in order."""

    def __init__(self, node: Node, uav: str) -> None:
        self._node = node
        self._services = [
            node.create_service(kind, name, lambda _, response: response)
            for name, kind in relayed.services(uav).items()
        ]
        self._calls: list[_Call] = []

    def step(self, now_s: float) -> Iterator[Labelled]:
        """Take in new calls, and yield those to send over the radio now."""
        for service in self._services:
            while len(self._calls) < _MAX_CALLS and (taken := take_request(service)):
                self._add(service, *taken)
        requests = [call for call in self._calls if call.service.srv_type is Submit]
        if requests and now_s > requests[0].give_up_s:
            for call in requests:
                self._finish(call, Submit.Response(message=NO_ANSWER))
            requests = []
        self._calls = [call for call in self._calls if now_s <= call.give_up_s]
        for call in self._calls:
            is_its_turn = call.service.srv_type is not Submit or call is requests[0]
            if is_its_turn and now_s - call.sent_s >= _REPEAT_S:
                call.sent_s, call.give_up_s = now_s, min(call.give_up_s, now_s + _GIVE_UP_S)
                yield f"{call.service.srv_name} {call.serial}", call.cdr

    def answer(self, serial: str, cdr: bytes) -> None:
        """Pass on an answer, if it is to one of these calls."""
        for call in [call for call in self._calls if call.serial == serial]:
            self._finish(call, deserialize_message(cdr, call.service.srv_type.Response))

    def close(self) -> None:
        """Withdraw the services."""
        for service in self._services:
            self._node.destroy_service(service)

    def _add(self, service: Any, request: Any, caller: Any) -> None:
        """Queue a call.

        A repeat of one that is waiting shares its answer, and is not sent again.
        """
        is_request = service.srv_type is Submit
        alike = [call for call in self._calls if (call.service.srv_type is Submit) == is_request]
        for call in alike[-1:] if is_request else alike:
            if call.service is service and call.request == request:
                call.callers.append(caller)
                return
        self._calls.append(_Call(service, request, [caller], cdr=serialize_message(request)))

    def _finish(self, call: _Call, response: Any) -> None:
        self._calls = [other for other in self._calls if other is not call]
        for caller in call.callers:
            respond(call.service, response, caller)
