"""The built-in vehicle's camera trigger and gripper, after PX4's modules for them."""

import json
import math
from collections import deque
from collections.abc import Iterable

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.messages import Command, Result
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import moved
from cbga_ros.mission.limits import PHOTO_INTERVAL_S
from cbga_ros.mission.model import Task

Answers = list[tuple[Result, int]]  # each with the component that it is for

_POLL_S = 0.05  # of camera_trigger, which reads one command each time, whoever it is for
_QUEUED_COMMANDS = 8  # vehicle_command's queue, beyond which the oldest is lost
_QUICKEST_S = 0.001  # TRIG_MIN_INTERVA's default
_SHOT_JITTER_S = 0.15  # a tick of the node, and a poll


def camera_interval_s(tasks: Iterable[Task]) -> float:
    """TRIG_MIN_INTERVA of a simulated camera, which is just quick enough for the mission."""
    actions = (task.action for task in tasks if task.action and task.action.name == "photos")
    periods_s = (json.loads(action.parameters).get("period", math.inf) for action in actions)
    least_s: float = min([PHOTO_INTERVAL_S, *periods_s])
    return max(least_s - _SHOT_JITTER_S, _QUICKEST_S)


class CameraTrigger:
    """Models PX4's camera_trigger, which with TRIG_MODE 0 does not run and never answers."""

    def __init__(self) -> None:
        self.is_running = True
        self.least_interval_s = _QUICKEST_S  # TRIG_MIN_INTERVA
        self.photos: list[Point] = []  # where each was taken
        self._queue: deque[tuple[px4.VehicleCommand, float]] = deque(maxlen=_QUEUED_COMMANDS)
        self._shot_s = self._polled_s = -math.inf

    def hear(self, command: px4.VehicleCommand, uptime_s: float) -> None:
        """Take any command to the vehicle."""
        if self.is_running:
            self._queue.append((command, uptime_s))

    def step(self, here: Point, velocity_m_s: Point, uptime_s: float) -> list[px4.Telemetry]:
        """Carry out the commands whose turn has come, and return their answers."""
        acks: list[px4.Telemetry] = []
        while self._queue:
            command, heard_s = self._queue[0]
            poll_s = max(heard_s, self._polled_s) + _POLL_S  # the latest that it can be
            if poll_s > uptime_s + 1e-6:
                break
            self._queue.popleft()
            self._polled_s = poll_s
            if command.command == Command.TRIGGER_CAMERA:
                result = self._obey(command, moved(here, velocity_m_s, poll_s - uptime_s), poll_s)
                stamp, asker = round(poll_s * 1e6), command.source_component
                acks.append(px4.VehicleCommandAck(stamp, command.command, result, asker))
        return acks

    def _obey(self, command: px4.VehicleCommand, here: Point, uptime_s: float) -> Result:
        if uptime_s - self._shot_s < self.least_interval_s:
            return Result.TEMPORARILY_REJECTED  # whether or not it asks for a photo
        if command.param5 == 1:
            self._shot_s = uptime_s
            self.photos.append(here)
        return Result.ACCEPTED


class Gripper:
    """Models PX4's payload_deliverer: closed at power-on, with no sensor, and moved by a timer."""

    def __init__(self) -> None:
        self.is_running = True  # before PX4 1.16, only with PD_GRIPPER_EN
        self.is_valid = True  # PD_GRIPPER_TYPE names a servo
        self.travel_s = 3.0  # PD_GRIPPER_TO: the longest default of any release
        self.is_closed = True
        self._moving_until_s: float | None = None
        self._mover = 0

    def obey(self, command: px4.VehicleCommand, uptime_s: float) -> Answers:
        """Begin a gripper command, and return the first answers. `step` gives the last."""
        asker = command.source_component
        if not (self.is_running and self.is_valid):
            return [(Result.FAILED, asker)] * self.is_running
        if command.param2 not in (0, 1):
            return [(Result.DENIED, asker)]
        is_moving = self._moving_until_s is not None
        if self.is_closed == bool(command.param2):
            return [(Result.TEMPORARILY_REJECTED if is_moving else Result.ACCEPTED, asker)]
        self.is_closed, self._moving_until_s = not self.is_closed, uptime_s + self.travel_s
        cancelled, self._mover = [(Result.CANCELLED, self._mover)] * is_moving, asker
        return [*cancelled, (Result.IN_PROGRESS, asker)]

    def step(self, uptime_s: float) -> Answers:
        """The answer that is due if a movement has just ended."""
        if self._moving_until_s is None or uptime_s < self._moving_until_s:
            return []
        self._moving_until_s = None
        return [(Result.ACCEPTED, self._mover)]
