"""The PX4 messages that we use, cut to the fields that we use, under PX4's own names.

Vectors are north, east, down about the vehicle's own origin. Timestamps are microseconds.
"""

import enum
import math
from dataclasses import dataclass

Ned = tuple[float, float, float]

UNCONTROLLED: Ned = (math.nan, math.nan, math.nan)
ARMING_STATE_DISARMED = 1
FAILURE_ROLL_OR_PITCH = 0b11
FORCE = 21196.0  # as the second parameter of a command to disarm
ARMING_STATE_ARMED = 2
STAMP_ON_ARRIVAL = 0  # any other timestamp makes a lagging clock look like a stale stream
CUSTOM_MODE = 1.0  # param1 of SET_MODE
CUSTOM_MODE_OFFBOARD = 6.0  # param2 of SET_MODE, which numbers modes unlike `nav_state`
COMPANION_COMPONENT = 191  # MAVLink's id for an onboard computer


class Mode(enum.IntEnum):
    """Values of `nav_state`."""

    MANUAL = 0
    ALTITUDE = 1
    POSITION = 2
    MISSION = 3
    HOLD = 4
    RETURN = 5
    ACRO = 10
    DESCEND = 12
    TERMINATION = 13
    OFFBOARD = 14
    STABILIZED = 15
    TAKEOFF = 17
    LAND = 18


class Command(enum.IntEnum):
    """Values of `VehicleCommand.command`."""

    RETURN = 20
    LAND = 21
    SET_MODE = 176
    TRIGGER_CAMERA = 203  # DO_DIGICAM_CONTROL
    GRIPPER = 211
    ARM_DISARM = 400


class Result(enum.IntEnum):
    """Values of `VehicleCommandAck.result`."""

    ACCEPTED = 0
    TEMPORARILY_REJECTED = 1
    DENIED = 2
    UNSUPPORTED = 3
    FAILED = 4
    IN_PROGRESS = 5
    CANCELLED = 6


class BatteryWarning(enum.IntEnum):
    """Values of `BatteryStatus.warning`. Higher ones are states, such as charging."""

    NONE = 0
    LOW = 1
    CRITICAL = 2
    EMERGENCY = 3
    FAILED = 4


def mode_name(nav_state: int) -> str:
    """A mode as a ground station shows it."""
    try:
        return f"{Mode(nav_state).name.capitalize()} mode"
    except ValueError:
        return f"mode {nav_state}"


@dataclass(slots=True)
class VehicleStatus:
    """Sent at 2 Hz and on change."""

    timestamp: int
    arming_state: int
    nav_state: int
    nav_state_user_intention: int  # the mode last asked for, which a failsafe leaves alone
    nav_state_timestamp: int
    failsafe: bool
    pre_flight_checks_pass: bool  # for the current mode
    gcs_connection_lost: bool
    system_id: int
    component_id: int
    failure_detector_status: int = 0  # bits; after 1.17 PX4 no longer sends them here

    @property
    def is_overturned(self) -> bool:
        """Whether its roll or pitch is beyond FD_FAIL_R or FD_FAIL_P, by default 60 degrees."""
        return bool(self.failure_detector_status & FAILURE_ROLL_OR_PITCH)

    @property
    def armed(self) -> bool:
        """Whether the motors may turn."""
        return self.arming_state == ARMING_STATE_ARMED


@dataclass(slots=True)
class VehicleLocalPosition:
    """The estimate, and where its origin is on the Earth."""

    timestamp: int
    x: float
    y: float
    z: float
    vx: float
    vy: float
    vz: float
    xy_valid: bool
    z_valid: bool
    xy_global: bool
    ref_lat: float
    ref_lon: float
    ref_alt: float
    xy_reset_counter: int
    z_reset_counter: int
    heading: float = 0.0
    vxy_reset_counter: int = 0
    vz_reset_counter: int = 0


@dataclass(slots=True)
class VehicleAttitude:
    """`q` is w, x, y and z, and turns forward-right-down into north-east-down."""

    timestamp: int
    q: tuple[float, float, float, float]

    @property
    def lean(self) -> tuple[float, float] | None:
        """The tangent of the tilt of its thrust, east and north. None unless it is upright."""
        w, x, y, z = self.q
        north, east, down = 2 * (x * z + w * y), 2 * (y * z - w * x), w * w - x * x - y * y + z * z
        return (-east / down, -north / down) if down > 0 else None

    @property
    def in_fleet_frame(self) -> tuple[float, float, float, float]:
        """The w, x, y and z that turn forward-left-up into east-north-up, as ROS has it."""
        w, x, y, z = (part * math.sqrt(0.5) for part in self.q)
        return (w + z, x + y, x - y, w - z)


@dataclass(slots=True)
class BatteryStatus:
    """Not bridged by PX4 1.14."""

    timestamp: int
    connected: bool
    remaining: float  # 0 to 1, or -1 if unknown
    warning: int
    current_a: float = -1.0  # negative with no current sensor, as in PX4's simulators
    capacity: int = 0  # mAh; 0 unless BAT1_CAPACITY is set, or the pack tells it

    @property
    def is_counted(self) -> bool:
        """Whether PX4 counts the charge that is drawn. Otherwise it guesses from the voltage."""
        return self.current_a > 0 and self.capacity > 0


@dataclass(slots=True)
class VehicleCommandAck:
    """Not bridged by PX4 1.14, and easily lost."""

    timestamp: int
    command: int
    result: int
    target_component: int = COMPANION_COMPONENT  # who sent the command


@dataclass(slots=True)
class OffboardControlMode:
    """The heartbeat."""

    position: bool = True
    timestamp: int = STAMP_ON_ARRIVAL


@dataclass(slots=True)
class TrajectorySetpoint:
    """NaN leaves a value uncontrolled. Beside a position, the others are feed-forward."""

    position: Ned = UNCONTROLLED
    velocity: Ned = UNCONTROLLED
    acceleration: Ned = UNCONTROLLED
    yaw: float = math.nan
    yawspeed: float = math.nan
    timestamp: int = STAMP_ON_ARRIVAL


@dataclass(slots=True)
class VehicleCommand:
    """PX4 drops a command for another system without a word."""

    command: int
    target_system: int
    target_component: int
    param1: float = math.nan
    param2: float = math.nan
    param3: float = math.nan
    param5: float = 0.0
    source_system: int = 0
    source_component: int = COMPANION_COMPONENT
    from_external: bool = True  # false would skip the arming checks
    timestamp: int = STAMP_ON_ARRIVAL


Telemetry = (
    VehicleStatus | VehicleLocalPosition | VehicleAttitude | BatteryStatus | VehicleCommandAck
)
Input = OffboardControlMode | TrajectorySetpoint | VehicleCommand
