"""PX4's own camera trigger and gripper, as a `Payload`.

Each photo is a command of its own. PX4's series would need a TRIG_MODE for distance and another
for time, would not be counted, and would go on after the node had died.
"""

import json
import math
from dataclasses import dataclass

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.locator import Locator
from cbga_ros.autopilot.px4.messages import Command, Result
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import heading, moved
from cbga_ros.mission.model import Device, device_for
from cbga_ros.payload.interface import PayloadRequest, Report

RETRY_S = 1.0
SILENCE_S = 5.0  # PX4 says nothing at all if the module for a command does not run
UNCONFIRMED_GRIP_S = 3.5  # PD_GRIPPER_TO's default where there are no acks, and a little
_SHOTS_APART_S = 0.1  # the trigger reads one command in 50 ms
_GRIPPER_ACTIONS = {"release": 0.0, "grab": 1.0}
_REFUSALS = (Result.DENIED, Result.UNSUPPORTED, Result.FAILED)
_DEVICES: dict[int, Device] = {
    Command.TRIGGER_CAMERA: Device.CAMERA,
    Command.GRIPPER: Device.GRIPPER,
}
_ADVICE = {Device.CAMERA: "set TRIG_MODE to 4", Device.GRIPPER: "set PD_GRIPPER_EN to 1"}


@dataclass
class _Work:
    """What has been asked and answered for one request."""

    request: PayloadRequest
    began_s: float
    sent_s: float = -math.inf
    unanswered_since_s: float | None = None
    answer: int | None = None  # the last
    accepted: int = 0
    has_moved: bool = False  # the gripper
    shots: int = 0  # that have been due
    shot_place: Point | None = None  # where the last was due


class Px4Payload:
    """Its commands leave with the autopilot's, through `take_commands`."""

    def __init__(self, locator: Locator, *, has_acks: bool) -> None:
        """PX4 1.14 bridges no acks, so there every command is taken on trust."""
        self._locator, self._has_acks = locator, has_acks
        self._commands: list[px4.VehicleCommand] = []
        self._work: _Work | None = None
        self._is_camera_wanted = self._has_camera = False
        self._probes, self._probed_s = 0, -math.inf

    def is_present(self, device: Device) -> bool | None:
        """Nothing can be asked of a gripper without a risk to its load, so it is assumed."""
        if device is not Device.CAMERA or self._has_camera or not self._has_acks:
            return True
        self._is_camera_wanted = True
        return None if self._probes * RETRY_S <= SILENCE_S else False

    def hear(self, ack: px4.VehicleCommandAck) -> None:
        """Take any ack. Those for a pilot or a ground station are ignored."""
        if ack.target_component != px4.COMPANION_COMPONENT:
            return
        self._has_acks = True
        work, answering = self._work, _DEVICES.get(ack.command)
        self._has_camera |= answering is Device.CAMERA and ack.result not in _REFUSALS
        if work is None or device_for(work.request.action) is not answering:
            return
        if ack.result == Result.CANCELLED and not work.has_moved:
            return  # that is of the movement which ours replaces
        work.answer = ack.result
        work.has_moved |= ack.result == Result.IN_PROGRESS
        work.accepted += ack.result == Result.ACCEPTED
        # A gripper that is still moving rejects a repeat, whereas a camera has missed its shot.
        if answering is Device.GRIPPER or ack.result == Result.ACCEPTED:
            work.unanswered_since_s = None

    def take_commands(self, status: px4.VehicleStatus, now_s: float) -> list[px4.VehicleCommand]:
        """What to send now, to the PX4 that has just sent `status`."""
        if self._is_camera_wanted and not self._has_camera and now_s >= self._probed_s + RETRY_S:
            self._probes, self._probed_s = self._probes + 1, now_s
            self._commands.append(_trigger(shoot=False))
        commands, self._commands = self._commands, []
        for command in commands:
            command.target_system = command.source_system = status.system_id
            command.target_component = status.component_id
        return commands

    def step(self, wanted: PayloadRequest | None, is_flown: bool, now_s: float) -> list[Report]:
        """A gripper is left as it is when its request is cancelled."""
        self._commands.clear()
        if wanted is None:
            self._work = None
            return []
        if self._work is None or self._work.request is not wanted:
            self._work = _Work(wanted, now_s)
        work, device = self._work, device_for(wanted.action)
        if reason := _failure(work, device, now_s):
            return [Report(wanted, False, reason)]
        if device is Device.GRIPPER:
            result = self._grip(work, now_s)
        else:
            result = self._photograph(work, is_flown, now_s)
        if result is None:
            return []
        return [Report(wanted, True, result=json.dumps(result | {"confirmed": self._has_acks}))]

    def _grip(self, work: _Work, now_s: float) -> dict[str, int] | None:
        if work.accepted or (not self._has_acks and now_s >= work.began_s + UNCONFIRMED_GRIP_S):
            return {}
        if now_s >= work.sent_s + RETRY_S:
            action = _GRIPPER_ACTIONS[work.request.action]
            self._send(work, px4.VehicleCommand(Command.GRIPPER, 0, 0, 1.0, action, 0.0), now_s)
        return None

    def _photograph(self, work: _Work, is_flown: bool, now_s: float) -> dict[str, int] | None:
        if now_s < work.sent_s + _SHOTS_APART_S:
            return None
        is_unanswered = work.unanswered_since_s is not None
        if self._is_shot_due(work, is_flown, now_s):
            work.shots += 1
            self._send(work, _trigger(shoot=True), now_s)
        elif is_unanswered and now_s >= work.sent_s + RETRY_S:
            self._send(work, _trigger(shoot=True), now_s)
        elif not is_unanswered and (is_flown or work.request.action == "photo"):
            return {"photos": work.accepted if self._has_acks else work.shots}
        return None

    def _is_shot_due(self, work: _Work, is_flown: bool, now_s: float) -> bool:
        spacing, here = work.request.parameters, self._locator.position
        if work.shot_place is None:
            work.shot_place = here
            return True
        if "period" in spacing:
            return not is_flown and bool(now_s >= work.began_s + work.shots * spacing["period"])
        direction, distance_m = heading(work.shot_place, here)
        every_m = spacing.get("every", math.inf)
        # The last one covers the end of the route.
        if distance_m < (max(every_m / 2, 1.0) if is_flown else every_m):
            return False
        # Counted from where it was due, or the delays of the ticks would add up.
        is_on_time = every_m <= distance_m < 2 * every_m
        work.shot_place = moved(work.shot_place, direction, every_m) if is_on_time else here
        return True

    def _send(self, work: _Work, command: px4.VehicleCommand, now_s: float) -> None:
        self._commands.append(command)
        work.sent_s = now_s
        if self._has_acks and work.unanswered_since_s is None:
            work.unanswered_since_s = now_s


def _trigger(*, shoot: bool) -> px4.VehicleCommand:
    """Without `shoot`, PX4 only answers."""
    return px4.VehicleCommand(Command.TRIGGER_CAMERA, 0, 0, 0.0, 0.0, 0.0, param5=float(shoot))


def _failure(work: _Work, device: Device, now_s: float) -> str:
    since_s = work.unanswered_since_s
    is_silent = since_s is not None and now_s - since_s > SILENCE_S
    if work.answer == Result.CANCELLED:
        return "someone else moved PX4's gripper"
    if work.answer in _REFUSALS or (is_silent and work.answer == Result.TEMPORARILY_REJECTED):
        result = Result(work.answer).name.lower().replace("_", " ")
        return f"{device.title} refused {work.request.action} ({result})"
    return f"{device.title} does not answer: {_ADVICE[device]}" if is_silent else ""
