"""All that the agent knows of its aircraft and asks of it, in the fleet frame."""

import enum
import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeVar

from cbga_ros.geometry.points import Point

Output_co = TypeVar("Output_co", covariant=True)

LEAST_LOW_BATTERY = 0.12  # the autopilot calls a battery low at this share, or sooner


class Control(enum.Enum):
    """Who has the aircraft."""

    NOT_READY = "not ready"  # on the ground, and cannot be armed yet
    READY = "ready"  # on the ground and disarmed, before or after a flight
    STARTING = "starting"  # between the first request to fly and being armed in offboard
    FLYING = "flying"  # armed, and following our setpoints
    LANDING = "landing"  # in PX4's Land mode at our request
    RELEASED = "released"  # someone else has it, until the operator gives it back


class Action(enum.Enum):
    """What the agent wants now."""

    STAND_BY = "stand by"  # stay on the ground, prepared to fly
    FLY = "fly"  # arm if need be, and follow the setpoint
    LAND = "land"  # land here and disarm
    STOP = "stop"  # stop the motors of a wreck that was told to land, and cannot


class VehicleState(NamedTuple):
    """The aircraft at one instant."""

    control: Control
    position: Point | None  # None: no fresh, valid estimate
    velocity_m_s: Point = (0.0, 0.0, 0.0)
    armed: bool = False
    battery_fraction: float | None = None
    battery_low: bool = False  # PX4's own warning
    resets: int = 0  # grows each time that the estimate jumps
    problem: str = ""  # why it is not ready, or was released
    heading_rad: float = math.nan  # clockwise from north
    battery_is_metered: bool = False  # its charge is counted, and not guessed from its voltage
    is_overturned: bool = False  # tilted further than it ever is in flight
    lean: tuple[float, float] | None = None  # the tangent of its tilt, east and north
    has_hit_something: bool = False  # on this flight, while it followed our setpoints


class Setpoint(NamedTuple):
    """A point on a smooth trajectory."""

    position: Point
    velocity_m_s: Point
    acceleration_m_s2: Point
    heading_rad: float = math.nan  # clockwise from north; NaN keeps the last one
    turn_rad_s: float = 0.0


class Autopilot(Protocol[Output_co]):
    """One aircraft. Its driver feeds it telemetry, and delivers the outputs of `step`."""

    def state(self, now_s: float) -> VehicleState:
        """The aircraft now."""

    def step(self, action: Action, setpoint: Setpoint | None, now_s: float) -> Sequence[Output_co]:
        """What to send to the aircraft now. In the air, STAND_BY or no setpoint holds its place."""

    def take_back(self) -> None:
        """Command a released aircraft again, on the operator's order."""
