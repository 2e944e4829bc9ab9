"""Stands in for the user's payload in a simulation."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cbga_ros.mission.model import Device
from cbga_ros.payload.interface import PayloadRequest, Report


@dataclass(frozen=True, kw_only=True)
class PayloadResult:
    """How a simulated payload answers. Public."""

    success: bool = True
    reason: str = ""  # of a failure
    result: Any = None  # whatever JSON can hold
    new_tasks: Sequence[Mapping[str, Any]] = ()  # each as in a mission file
    after_s: float | None = None  # None: once the task has been flown as planned. Infinite: never


PayloadFunction = Callable[[PayloadRequest], PayloadResult | None]


def _succeed(_: PayloadRequest) -> PayloadResult:
    return PayloadResult(result={"stand_in": True})


class StandIn:
    """Asks a function for the answer when an action begins, and gives it when it is due."""

    def __init__(self, function: PayloadFunction | None = None) -> None:
        self.is_connected = True  # clear it to inject a fault
        self._function = function or _succeed
        self._request: PayloadRequest | None = None
        self._answer = PayloadResult()
        self._began_s = 0.0

    def is_present(self, device: Device) -> bool:
        return self.is_connected

    def step(self, wanted: PayloadRequest | None, is_flown: bool, now_s: float) -> list[Report]:
        if wanted is None:
            return []
        if not self.is_connected:
            return [Report(wanted, False, "its payload has gone")]
        if wanted is not self._request:
            self._request, self._began_s, self._answer = wanted, now_s, self._ask(wanted)
        answer = self._answer
        if not (is_flown if answer.after_s is None else now_s >= self._began_s + answer.after_s):
            return []
        result = "" if answer.result is None else json.dumps(answer.result)
        new_tasks = tuple(json.dumps(dict(task)) for task in answer.new_tasks)
        return [Report(wanted, bool(answer.success), answer.reason, result, new_tasks=new_tasks)]

    def _ask(self, request: PayloadRequest) -> PayloadResult:
        answer = self._function(request)
        if not isinstance(answer, PayloadResult | None):
            raise TypeError(f"a payload must return a PayloadResult or None, not {answer!r}")
        return answer or PayloadResult()
