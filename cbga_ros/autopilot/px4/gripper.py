"""Moves PX4's gripper, and waits until PX4 says that it has moved."""

import json
import math
from dataclasses import dataclass

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.messages import Command, Result
from cbga_ros.autopilot.px4.trigger import SILENCE_S
from cbga_ros.mission.model import Device
from cbga_ros.mission.tasks.delivery import HANDLING_KEY, Handling
from cbga_ros.payload.interface import PayloadRequest, Report

_RETRY_S = 1.0
_UNCONFIRMED_GRIP_S = 3.5  # PD_GRIPPER_TO's default where there are no acks, and a little
_ACTIONS = {"release": 0.0, "grab": 1.0}
_REFUSALS = (Result.DENIED, Result.UNSUPPORTED, Result.FAILED)


@dataclass
class _Grip:
    """What has been asked and answered for one request."""

    request: PayloadRequest
    began_s: float
    sent_s: float = -math.inf
    unanswered_since_s: float = math.inf
    answer: int | None = None  # the last
    has_moved: bool = False
    is_done: bool = False
    is_opening: bool = False  # before it closes on a load


class Px4Gripper:
    """Does `grab` and `release`. The gripper is left as it is when a request is cancelled."""

    def __init__(self) -> None:
        self._grip: _Grip | None = None

    def hear(self, ack: px4.VehicleCommandAck) -> None:
        """Take an answer of the gripper. Those for a pilot or a ground station are ignored."""
        grip = self._grip
        if grip is None or ack.target_component != px4.COMPANION_COMPONENT:
            return
        if ack.result == Result.CANCELLED and not grip.has_moved:
            return  # that is of the movement which ours replaces
        grip.answer, grip.unanswered_since_s = ack.result, math.inf
        grip.has_moved |= ack.result == Result.IN_PROGRESS
        grip.is_done |= ack.result == Result.ACCEPTED

    def step(
        self, wanted: PayloadRequest | None, now_s: float, *, has_acks: bool
    ) -> tuple[list[px4.VehicleCommand], list[Report]]:
        """What to send, and what to report."""
        if self._grip is None or self._grip.request is not wanted:
            self._grip = _Grip(wanted, now_s, is_opening=_takes_a_load(wanted)) if wanted else None
        if (grip := self._grip) is None:
            return [], []
        if reason := _failure(grip, now_s):
            return [], [Report(grip.request, False, reason)]
        is_done = grip.is_done or (not has_acks and now_s >= grip.began_s + _UNCONFIRMED_GRIP_S)
        if is_done and grip.is_opening:
            self._grip = grip = _Grip(grip.request, now_s)
        elif is_done:
            return [], [Report(grip.request, True, result=json.dumps({"confirmed": has_acks}))]
        if now_s < grip.sent_s + _RETRY_S:
            return [], []
        grip.sent_s = now_s
        if has_acks:
            grip.unanswered_since_s = min(grip.unanswered_since_s, now_s)
        action = _ACTIONS["release" if grip.is_opening else grip.request.action]
        return [px4.VehicleCommand(Command.GRIPPER, 0, 0, 1.0, action, 0.0)], []


def _takes_a_load(request: PayloadRequest) -> bool:
    """PX4 closes its gripper at power-on, and would confirm a grab that never moved it."""
    return bool(request.parameters.get(HANDLING_KEY) == Handling.TAKE)


def _failure(grip: _Grip, now_s: float) -> str:
    title, is_silent = Device.GRIPPER.title, now_s > grip.unanswered_since_s + SILENCE_S
    if grip.answer == Result.CANCELLED:
        return "someone else moved PX4's gripper"
    if grip.answer in _REFUSALS or (is_silent and grip.answer == Result.TEMPORARILY_REJECTED):
        result = Result(grip.answer).name.lower().replace("_", " ")
        return f"{title} refused {grip.request.action} ({result})"
    return f"{title} does not answer: the firmware needs payload_deliverer" if is_silent else ""
