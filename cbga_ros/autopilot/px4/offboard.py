"""The offboard handshake, and the rules for letting go of the aircraft."""

import math

from cbga_ros.autopilot.interface import Action, Control, Setpoint, VehicleState
from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.impacts import is_impact
from cbga_ros.autopilot.px4.locator import Locator
from cbga_ros.autopilot.px4.messages import BatteryWarning, Command, Mode, Result, mode_name
from cbga_ros.autopilot.px4.payload import Px4Payload
from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import GeoPoint

STATUS_STALE_AFTER_S = 2.5  # four lost in a row
BATTERY_STALE_AFTER_S = 10.0
ATTITUDE_STALE_AFTER_S = 0.3  # in which a tilt can change altogether
BOOT_S = 60.0  # for which failing arming checks are normal
PRESTREAM_S = 1.0  # of heartbeat, before PX4 is asked for offboard
RETRY_S = 1.0
START_DEADLINE_S = 20.0
LAND_DEADLINE_S = 10.0  # for PX4 to enter Land mode

_STILL: Point = (0.0, 0.0, 0.0)
_HEARTBEAT = px4.OffboardControlMode()


class Px4Autopilot:
    """The `Autopilot` for PX4: telemetry and setpoints go in, and PX4's input messages come out.

    Every step is confirmed on `vehicle_status`, the one thing that all releases report.
    """

    def __init__(self, origin: GeoPoint | None, pad: Point, *, has_acks: bool = True) -> None:
        self._locator = Locator(origin, pad)
        self.payload = Px4Payload(self._locator, has_acks=has_acks)
        self._status: px4.VehicleStatus | None = None
        self._first_status_s, self._status_s = math.inf, -math.inf
        self._arms_alone = False  # its checks have passed with no ground station
        self._battery: px4.BatteryStatus | None = None
        self._battery_s = -math.inf
        self._attitude: px4.VehicleAttitude | None = None
        self._attitude_s = -math.inf
        self._estimate: px4.VehicleLocalPosition | None = None
        self._has_hit_something = False
        self._blocked = ""
        self._control = Control.READY  # stands for NOT_READY too: `state` tells them apart
        self._released_because = ""
        self._began_s: float | None = None  # the first step in this `_control`
        self._began_armed = False
        self._streaming_since_s = math.inf
        self._asked: tuple[Command, float] | None = None
        self._refusal = ""
        self._hold: Setpoint | None = None
        self._yaw_rad = math.nan

    def receive(self, message: px4.Telemetry, now_s: float) -> None:
        """Take one message from PX4."""
        if isinstance(message, px4.VehicleLocalPosition):
            self._locator.update(message, self._status.armed if self._status else None, now_s)
            if self._control is Control.FLYING and self._estimate is not None:
                self._has_hit_something |= is_impact(self._estimate, message)
            self._estimate = message
        elif isinstance(message, px4.VehicleStatus):
            self._has_hit_something &= message.armed
            before, self._status, self._status_s = self._status or message, message, now_s
            self._first_status_s = min(self._first_status_s, now_s)
            self._arms_alone |= message.pre_flight_checks_pass and message.gcs_connection_lost
            self._follow_status(before, message)
        elif isinstance(message, px4.BatteryStatus):
            self._battery, self._battery_s = message, now_s
        elif isinstance(message, px4.VehicleAttitude):
            self._attitude, self._attitude_s = message, now_s
        else:
            self.payload.hear(message)
            if self._asked and message.command == self._asked[0]:
                self._refusal = _refusal_in(message)

    def state(self, now_s: float) -> VehicleState:
        """The aircraft now, in the fleet frame."""
        self._watch_telemetry(now_s)
        control, problem = self._control, self._released_because
        if control is Control.READY:
            problem = self._why_not_ready(now_s)
            control = Control.NOT_READY if problem else control
        fraction, low = self._charge(now_s)
        located = not self._locator.problem(now_s)
        attitude = self.attitude(now_s)
        return VehicleState(
            control,
            self._locator.position if located else None,
            self._locator.velocity_m_s if located else _STILL,
            self._status is not None and self._status.armed,
            fraction,
            low,
            self._locator.resets,
            problem,
            self._locator.heading_rad,
            self._battery is not None and self._battery.is_counted,
            self._status is not None and self._status.is_overturned,
            attitude.lean if attitude else None,
            has_hit_something=self._has_hit_something,
        )

    def attitude(self, now_s: float) -> px4.VehicleAttitude | None:
        """How the aircraft is turned, or None if PX4 has not said so lately."""
        return self._attitude if now_s - self._attitude_s < ATTITUDE_STALE_AFTER_S else None

    def step(self, action: Action, setpoint: Setpoint | None, now_s: float) -> list[px4.Input]:
        """What to send to PX4 now. In the air, STAND_BY or no setpoint holds the position."""
        self._watch_telemetry(now_s)
        self._follow_action(action, now_s)
        if self._began_s is None:
            self._began_s = now_s
        self._watch_deadline(now_s - self._began_s, now_s)
        status = self._status
        if action is Action.STOP and self._control is Control.LANDING and status is not None:
            return self._ask(status, now_s, Command.ARM_DISARM, (0.0, px4.FORCE, 0.0))
        if status is None or not self._may_stream(status, action, now_s):
            self._streaming_since_s = math.inf
            return []
        self._streaming_since_s = min(self._streaming_since_s, now_s)
        if self._control is Control.FLYING:
            trajectory = self._trajectory(setpoint if action is Action.FLY else None)
            return [_HEARTBEAT, trajectory, *self.payload.take_commands(status, now_s)]
        if self._control is Control.STARTING and action is Action.FLY:
            return [_HEARTBEAT, *self._start(status, now_s)]
        if self._control is Control.LANDING:
            return [_HEARTBEAT, *self._land(status, now_s)]
        return [_HEARTBEAT, *self.payload.take_commands(status, now_s)]

    def take_back(self) -> None:
        """The operator's word that a released aircraft is ours again."""
        if self._control is Control.RELEASED:
            armed = self._status is not None and self._status.armed
            self._enter(Control.STARTING if armed else Control.READY)

    def block(self, reason: str) -> None:
        """Forbid arming, or with "" allow it again. A flight under way goes on."""
        self._blocked = reason

    def _enter(self, control: Control, released_because: str = "") -> None:
        self._control, self._released_because = control, released_because
        self._began_s, self._asked, self._refusal, self._hold = None, None, "", None
        self._began_armed = self._status is not None and self._status.armed
        if control is not Control.LANDING:
            self._yaw_rad = math.nan

    def _release(self, reason: str) -> None:
        self._enter(Control.RELEASED, reason)

    def _follow_status(self, before: px4.VehicleStatus, status: px4.VehicleStatus) -> None:
        if self._control is Control.READY:
            if status.armed:
                self._release("the vehicle is armed, and this node did not arm it")
        elif self._control is Control.STARTING:
            self._follow_start(before, status)
        elif self._control is Control.FLYING:
            if not status.armed:
                self._release("PX4 disarmed")
            elif status.nav_state != Mode.OFFBOARD:
                self._release(_takeover_in(status))
            elif status.nav_state_timestamp != before.nav_state_timestamp:
                self._release("PX4 left Offboard mode for a moment")
        elif self._control is Control.LANDING:
            if not status.armed:
                self._enter(Control.READY)
            elif status.nav_state not in (before.nav_state, Mode.LAND):
                self._release(_takeover_in(status))

    def _follow_start(self, before: px4.VehicleStatus, status: px4.VehicleStatus) -> None:
        wanted = status.nav_state_user_intention
        if status.armed and status.nav_state == Mode.OFFBOARD:
            self._enter(Control.FLYING)
        elif wanted not in (before.nav_state_user_intention, Mode.OFFBOARD):
            self._release(f"someone selected {mode_name(wanted)}")
        elif status.armed and not self._began_armed:
            self._release(_takeover_in(status))

    def _follow_action(self, action: Action, now_s: float) -> None:
        armed = self._status is not None and self._status.armed
        if self._control is Control.READY:
            if action is Action.FLY and self._status is not None and not self._blocked:
                self._enter(Control.STARTING)
        elif self._control is Control.STARTING and not armed:
            # An arming command may still be on its way.
            settled = self._asked is None or now_s - self._asked[1] >= RETRY_S
            if settled and (action is not Action.FLY or self._blocked):
                self._enter(Control.READY)
        elif action is Action.LAND and self._control in (Control.STARTING, Control.FLYING):
            self._enter(Control.LANDING)
        elif action is Action.FLY and self._control is Control.LANDING and self._is_in_land_mode():
            self._enter(Control.STARTING)  # the landing is called off

    def _is_in_land_mode(self) -> bool:
        """Until it is, the request for that may yet arrive, and undo one for Offboard."""
        return self._status is not None and self._status.nav_state == Mode.LAND

    def _watch_telemetry(self, now_s: float) -> None:
        commanding = self._control is Control.FLYING or self._control is Control.LANDING
        if commanding and self._telemetry_problem(now_s):
            self._release(self._telemetry_problem(now_s))

    def _watch_deadline(self, elapsed_s: float, now_s: float) -> None:
        if self._control is Control.STARTING and elapsed_s > START_DEADLINE_S:
            causes = filter(None, (self._refusal, self._why_not_ready(now_s)))
            cause = "; ".join(causes) or "it does not answer"
            self._release(f"PX4 did not start in {START_DEADLINE_S:.0f} s: {cause}")
        overdue = self._control is Control.LANDING and elapsed_s > LAND_DEADLINE_S
        if overdue and self._status is not None and self._status.nav_state != Mode.LAND:
            self._release(f"PX4 did not begin to land: {self._refusal or 'it does not answer'}")

    def _telemetry_problem(self, now_s: float) -> str:
        if now_s - self._status_s > STATUS_STALE_AFTER_S:
            return "PX4 sends no status"
        return self._locator.problem(now_s)

    def _why_not_ready(self, now_s: float) -> str:
        problem, status = self._blocked or self._telemetry_problem(now_s), self._status
        if problem or status is None or status.pre_flight_checks_pass or status.armed:
            return problem
        problem = f"PX4's arming checks fail in {mode_name(status.nav_state)}"
        has_booted = now_s - self._first_status_s > BOOT_S
        if status.gcs_connection_lost and has_booted and not self._arms_alone:
            problem += " (one cause would be NAV_DLL_ACT above 0, as it has no ground station)"
        return problem

    def _charge(self, now_s: float) -> tuple[float | None, bool]:
        battery = self._battery
        if not (battery and battery.connected) or now_s - self._battery_s > BATTERY_STALE_AFTER_S:
            return None, False
        fraction = battery.remaining if 0.0 <= battery.remaining <= 1.0 else None
        return fraction, BatteryWarning.LOW <= battery.warning <= BatteryWarning.FAILED

    def _may_stream(self, status: px4.VehicleStatus, action: Action, now_s: float) -> bool:
        """A heartbeat alone ends PX4's failsafe, so it needs a vehicle known to be ours or idle."""
        if self._control is Control.FLYING or self._control is Control.LANDING:
            return True
        if self._control is Control.RELEASED or self._blocked or self._telemetry_problem(now_s):
            return False
        return not status.armed or action is Action.FLY

    def _start(self, status: px4.VehicleStatus, now_s: float) -> list[px4.Input]:
        if now_s - self._streaming_since_s < PRESTREAM_S:
            return []
        if status.nav_state != Mode.OFFBOARD:
            offboard = (px4.CUSTOM_MODE, px4.CUSTOM_MODE_OFFBOARD, 0.0)
            return self._ask(status, now_s, Command.SET_MODE, offboard)
        return [] if status.armed else self._ask(status, now_s, Command.ARM_DISARM, (1.0, 0.0, 0.0))

    def _land(self, status: px4.VehicleStatus, now_s: float) -> list[px4.Input]:
        if status.nav_state == Mode.LAND:
            return []
        request = self._ask(status, now_s, Command.LAND, px4.UNCONTROLLED)
        if request and status.nav_state == Mode.OFFBOARD:
            # Setpoints would fight the landing, but if the request is lost PX4 flies the last one.
            return [self._trajectory(None), *request]
        return request

    def _ask(
        self,
        status: px4.VehicleStatus,
        now_s: float,
        command: Command,
        parameters: tuple[float, float, float],
    ) -> list[px4.Input]:
        if self._asked and self._asked[0] is command and now_s - self._asked[1] < RETRY_S:
            return []
        self._asked = (command, now_s)
        system, component = status.system_id, status.component_id
        return [px4.VehicleCommand(command, system, component, *parameters, source_system=system)]

    def _trajectory(self, setpoint: Setpoint | None) -> px4.TrajectorySetpoint:
        if setpoint is None or not math.isfinite(sum(setpoint.position)):
            setpoint = self._hold = self._hold or Setpoint(self._locator.position, _STILL, _STILL)
        else:
            self._hold = None
        # With a yaw of NaN, PX4 follows the heading wherever it drifts.
        if math.isfinite(setpoint.heading_rad):
            self._yaw_rad = setpoint.heading_rad
        elif math.isnan(self._yaw_rad) and math.isfinite(self._locator.heading_rad):
            self._yaw_rad = self._locator.heading_rad
        frame = self._locator.frame
        return px4.TrajectorySetpoint(
            frame.point_to_ned(setpoint.position),
            frame.vector_to_ned(setpoint.velocity_m_s),
            frame.vector_to_ned(setpoint.acceleration_m_s2),
            self._yaw_rad,
            setpoint.turn_rad_s,
        )


def _takeover_in(status: px4.VehicleStatus) -> str:
    who = "a PX4 failsafe" if status.failsafe else "the pilot or a ground station"
    return f"{who} took over in {mode_name(status.nav_state)}"


def _refusal_in(ack: px4.VehicleCommandAck) -> str:
    if not Result.ACCEPTED < ack.result <= Result.FAILED:
        return ""
    request = {Command.ARM_DISARM: "to arm", Command.LAND: "to land"}.get(Command(ack.command))
    result = Result(ack.result).name.lower().replace("_", " ")
    return f"it refused {request or 'Offboard mode'} ({result})"
