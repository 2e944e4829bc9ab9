"""Finds out whether PX4 can drive a gripper, without moving one.

The stock firmware of the common boards is built without `payload_deliverer`, and never answers.
"""

import math

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.messages import Command, Result
from cbga_ros.autopilot.px4.trigger import SILENCE_S

_ASK_EVERY_S = 1.0
_NO_GRIPPER = 0.0  # they count from 1, so PX4's DroneCAN driver passes nothing on
_NO_ACTION = 2.0  # neither release nor grab, so `payload_deliverer` denies it


class GripperSearch:
    """Sends a command that means nothing. A denial shows that the gripper's module is ready."""

    def __init__(self) -> None:
        self._is_wanted = self._is_found = False
        self._probes, self._answers, self._asked_s = 0, 0, -math.inf

    def is_present(self) -> bool | None:
        """Whether PX4 has a gripper; None while that is unknown."""
        if self._is_found:
            return True
        self._is_wanted = True
        return None if self._probes * _ASK_EVERY_S <= SILENCE_S else False

    def probe(self, now_s: float) -> list[px4.VehicleCommand]:
        """A probe now and then, while a gripper is wanted and none has been found."""
        if not self._is_wanted or self._is_found or now_s < self._asked_s + _ASK_EVERY_S:
            return []
        self._probes, self._asked_s = self._probes + 1, now_s
        return [px4.VehicleCommand(Command.GRIPPER, 0, 0, _NO_GRIPPER, _NO_ACTION, 0.0)]

    def takes(self, ack: px4.VehicleCommandAck) -> bool:
        """Hear an answer of the gripper. Returns whether it is to a probe, and not to a move."""
        is_awaited = self._answers < self._probes
        if not (is_awaited and ack.result == Result.DENIED):
            return False
        self._answers, self._is_found = self._answers + 1, True
        return True
