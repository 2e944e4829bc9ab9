"""What a payload does during a task, and which device does it."""

from __future__ import annotations

import enum
from dataclasses import dataclass

from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Key, Keyed


class Device(enum.IntEnum):
    """What does an action. Each is one bit."""

    PAYLOAD = 1  # the user's own
    CAMERA = 2
    GRIPPER = 4

    @property
    def title(self) -> str:
        """The device's name, as it stands in a sentence about its UAV."""
        return "its payload" if self is Device.PAYLOAD else f"PX4's {self.name.lower()}"


_AUTOPILOT_DEVICES = {
    **dict.fromkeys(("photo", "photos"), Device.CAMERA),
    **dict.fromkeys(("grab", "release"), Device.GRIPPER),
}


def device_for(action: str) -> Device:
    """The device that does the action of that name."""
    return _AUTOPILOT_DEVICES.get(action, Device.PAYLOAD)


@dataclass(frozen=True)
class PayloadAction(Keyed):
    """What each member's payload does during a task."""

    name: str = Key(
        "name",
        keys.Name(),
        label="Action",
        help="What to do. `photo`, `photos`, `grab` and `release` go to PX4.",
        example="photo",
    ).field()
    parameters: str = Key(  # a JSON object
        "with",
        keys.FreeKeys(),
        label="Action's parameters",
        help=f"Its parameters, up to {limits.MAX_PARAMETER_BYTES} bytes as JSON.",
        default="{}",
        omitted="none",
        usual_words=("params", "parameters", "args"),
    ).field()
    timeout_s: float | None = Key(
        "timeout",
        keys.Number(Bounds(above_low=True)),
        label="Action's timeout",
        help="The time after which it has failed.",
        unit="s",
        default=None,
        omitted="a minute after the stay and the route",
    ).field()
    attempts: int = Key(
        "attempts",
        keys.Number(Bounds(1, limits.MAX_ATTEMPTS), whole=True),
        label="Attempts",
        help="How often it is tried.",
        default=1,
        usual_words=("retries", "tries"),
    ).field()
    is_at_the_end: bool = False  # of a route, as a load is set down; no file states this

    @property
    def device(self) -> Device:
        """The device that does the action."""
        return device_for(self.name)
