"""All that the agent asks of a payload, and hears from it."""

import enum
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import Device, device_for


@dataclass(frozen=True, eq=False)
class PayloadRequest:
    """One UAV's part in one attempt at a task's action. Public."""

    uav: str
    task: str
    action: str
    parameters: Mapping[str, Any]
    team: tuple[str, ...]
    attempt: int  # from 1
    duration_s: float  # how long the task is planned to take
    points: tuple[Point, ...]  # the task's place, or its route as it will be flown
    mission_time_s: float = 0.0  # when the work began


class Fate(enum.Enum):
    """What became of a photo."""

    TAKEN = enum.auto()
    UNCONFIRMED = enum.auto()  # a shot with no answer, which may have made a picture
    MISSED = enum.auto()  # one that was due, and is not known to exist


@dataclass(frozen=True)
class PhotoNote:
    """When and where a photo was shot, or was due."""

    fate: Fate
    local_time_s: float
    position: Point
    heading_rad: float


@dataclass(frozen=True)
class Report:
    """A payload's progress or answer on a request. The agent checks all of it."""

    request: PayloadRequest
    success: bool | None = None  # None while the work goes on
    reason: str = ""
    result: str = ""  # JSON or plain text
    progress: float = 0.0  # from 0 to 1; 0 if unknown
    new_tasks: tuple[str, ...] = ()
    photo: PhotoNote | None = None


class Payload(Protocol):
    """What does actions. No method may wait or do I/O, because the setpoints come after them."""

    def is_present(self, device: Device) -> bool | None:
        """Whether the device is there, or None while unknown. The first call starts the search."""

    def step(self, wanted: PayloadRequest | None, is_flown: bool, now_s: float) -> Sequence[Report]:
        """Carry on with `wanted`, and cancel anything else. A cancelled request may still report.

        `is_flown`: the UAV has stayed for the task's duration, and flown its route.
        """


@dataclass(frozen=True)
class Payloads:
    """Gives PX4's actions to the autopilot, and all others to the user's own payload."""

    autopilot: Payload
    own: Payload

    def is_present(self, device: Device) -> bool | None:
        return self._with(device).is_present(device)

    def step(self, wanted: PayloadRequest | None, is_flown: bool, now_s: float) -> list[Report]:
        chosen = wanted and self._with(device_for(wanted.action))
        return [
            *self.autopilot.step(wanted if chosen is self.autopilot else None, is_flown, now_s),
            *self.own.step(wanted if chosen is self.own else None, is_flown, now_s),
        ]

    def _with(self, device: Device) -> Payload:
        return self.own if device is Device.PAYLOAD else self.autopilot
