"""The built-in vehicle's arming, modes and failsafes, after PX4 1.16's commander."""

import math

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.messages import Command, Mode, Result

AUTOPILOT_COMPONENT = 1
BOOT_S = 4.0  # until the arming checks first pass
OFFBOARD_LOSS_S = 1.0  # COM_OF_LOSS_T
DISARM_UNFLOWN_S = 11.0  # COM_DISARM_PRFLT and the spool-up
DISARM_LANDED_S = 6.0  # the land detector and COM_DISARM_LAND

_MODES: dict[tuple[float, float], Mode] = {
    (3, 0): Mode.POSITION,
    (4, 3): Mode.HOLD,
    (4, 5): Mode.RETURN,
    (4, 6): Mode.LAND,
    (px4.CUSTOM_MODE_OFFBOARD, 0): Mode.OFFBOARD,
}
_NO_ARMING_IN = (Mode.LAND, Mode.RETURN)


class Commander:
    """Decides whether the vehicle is armed and in which mode. Times are since power-on."""

    def __init__(self, system_id: int, offboard_loss: Mode) -> None:
        self.system_id = system_id
        self.armed = False
        self.mode = Mode.HOLD
        self.armed_s = 0.0
        self.mode_s = 0.0
        self.healthy = True  # has a position and a battery
        self.is_overturned = False
        self.needs_ground_station = False  # NAV_DLL_ACT above 0
        self._offboard_loss = offboard_loss
        self._intention = self._last_armable = Mode.HOLD
        self._heartbeat_s = -math.inf
        self._has_flown = False
        self._landed_s: float | None = 0.0

    def hear_heartbeat(self, heartbeat: px4.OffboardControlMode, stamp_s: float) -> None:
        """A heartbeat counts from its own timestamp, and only with a control flag."""
        if heartbeat.position:
            self._heartbeat_s = stamp_s

    def obey(self, request: px4.VehicleCommand, uptime_s: float) -> Result | None:
        """Carry out a command. One for another system gets no answer."""
        for_system = request.target_system in (0, self.system_id)
        if not for_system or request.target_component not in (0, AUTOPILOT_COMPONENT):
            return None
        if request.command == Command.ARM_DISARM:
            if request.param1 == 1:
                return self._arm(uptime_s)
            return self._disarm_on_request(request.param2 == px4.FORCE)
        if request.command == Command.SET_MODE:
            sub_mode = request.param3 if math.isfinite(request.param3) else 0.0
            mode = _MODES.get((request.param2, sub_mode)) if request.param1 == 1 else None
            return Result.DENIED if mode is None else self.select(mode, uptime_s)
        if request.command in (Command.LAND, Command.RETURN):
            return self.select(Mode[Command(request.command).name], uptime_s)
        return Result.UNSUPPORTED

    def select(self, mode: Mode, uptime_s: float) -> Result:
        """Change mode. While disarmed any change succeeds, and it is arming that fails."""
        if self.armed and mode is Mode.OFFBOARD and not self._can_follow(uptime_s):
            return Result.TEMPORARILY_REJECTED
        self._intention = mode
        if mode not in _NO_ARMING_IN:
            self._last_armable = mode
        return Result.ACCEPTED

    def update(self, landed: bool, uptime_s: float) -> None:
        """Disarm when it is time, and enter or leave a failsafe."""
        if not landed:
            self._has_flown, self._landed_s = True, None
        elif self._landed_s is None:
            self._landed_s = uptime_s
        elif self.armed:
            patience_s = DISARM_LANDED_S if self._has_flown else DISARM_UNFLOWN_S
            if uptime_s - self._landed_s > patience_s:
                self.stop_motors()
        mode = self._intention
        if self.armed and not self.healthy:
            mode = Mode.DESCEND
        elif self.armed and mode is Mode.OFFBOARD and not self._can_follow(uptime_s):
            mode = self._offboard_loss
        if mode is not self.mode:
            self.mode, self.mode_s = mode, uptime_s

    @property
    def failsafe(self) -> bool:
        """A failsafe ends by itself when its cause does, and the intended mode comes back."""
        return self.mode is not self._intention

    def status(self, timestamp: int, uptime_s: float) -> px4.VehicleStatus:
        """The message that reports all this."""
        return px4.VehicleStatus(
            timestamp=timestamp,
            arming_state=px4.ARMING_STATE_ARMED if self.armed else px4.ARMING_STATE_DISARMED,
            nav_state=self.mode.value,
            nav_state_user_intention=self._intention.value,
            nav_state_timestamp=round(self.mode_s * 1e6),
            failsafe=self.failsafe,
            pre_flight_checks_pass=self._may_arm(uptime_s),
            gcs_connection_lost=True,
            system_id=self.system_id,
            component_id=AUTOPILOT_COMPONENT,
            failure_detector_status=px4.FAILURE_ROLL_OR_PITCH if self.is_overturned else 0,
        )

    def _can_follow(self, uptime_s: float) -> bool:
        return self.healthy and uptime_s - self._heartbeat_s <= OFFBOARD_LOSS_S

    def _may_arm(self, uptime_s: float) -> bool:
        if self.is_overturned:
            return False
        if uptime_s < BOOT_S or self.needs_ground_station or self._intention in _NO_ARMING_IN:
            return False
        return self._can_follow(uptime_s) if self._intention is Mode.OFFBOARD else self.healthy

    def _arm(self, uptime_s: float) -> Result:
        if not self.armed:
            if not self._may_arm(uptime_s):
                return Result.TEMPORARILY_REJECTED
            self.armed, self._has_flown = True, False
            self.armed_s = self._landed_s = uptime_s
        return Result.ACCEPTED

    def _disarm_on_request(self, is_forced: bool) -> Result:
        if self._landed_s is None and not is_forced:
            return Result.TEMPORARILY_REJECTED
        self.stop_motors()
        return Result.ACCEPTED

    def stop_motors(self) -> None:
        """Disarm, wherever it is."""
        self.armed, self._intention = False, self._last_armable
