"""The built-in vehicle: a PX4 quadcopter as seen through its messages, and as strict."""

import math
import random

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.frames import LocalFrame
from cbga_ros.autopilot.px4.messages import BatteryWarning, Command, Mode
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m, ground_norm, minus, moved, norm
from cbga_ros.mission.energy import LIFT_M_PER_S, load
from cbga_ros.mission.model import AgentSpec, GeoPoint
from cbga_ros.mission.terrain.grid import Terrain
from cbga_ros.results.tracks import STRIKE_M_S
from cbga_ros.sim.vehicle.commander import Commander
from cbga_ros.sim.vehicle.devices import Answers, CameraTrigger, Gripper
from cbga_ros.sim.vehicle.estimator import Estimator
from cbga_ros.sim.vehicle.modes import Demand, OwnModes
from cbga_ros.sim.vehicle.motion import MAX_STEP_S, Motion

STATUS_PERIOD_S = 0.5
LIFT_OFF_S = 3.0  # from arming: the spool-up and part of the thrust ramp
CLIMB_RAMP_M_S2 = 1.8  # the rest of that ramp
TOUCHDOWN_M_S = 0.28  # the land detector wants this much commanded descent
SETPOINT_FRESH_S = 1.0
PLATFORM_RADIUS_M = 4.0
_CURRENT_A, _CAPACITY_MAH = 15.0, 5000  # any values above 0 say that its charge is counted
_UNLIMITED = float("inf")
_BATTERY_WARNINGS = (
    (0.05, BatteryWarning.EMERGENCY),
    (0.07, BatteryWarning.CRITICAL),
    (0.15, BatteryWarning.LOW),
)


class Vehicle:
    """One vehicle, switched on at its first `step` or `receive`.

    `battery_s` is the time armed on a full battery, in calm air. `offboard_loss` and
    `return_height_m` are PX4's COM_OBL_RC_ACT and RTL_RETURN_ALT. There is ground at the pad and
    at `end`. Elsewhere there is the `terrain`, and flying into that wrecks it; with none, only a
    landing meets ground.

    To inject a fault, use `estimator.drift` or the methods below `step`,
    or set `silent`, `battery_fraction`,
    `battery_s`, `estimator.valid`, `motion.wind_m_s`, `motion.max_speed_m_s`,
    `commander.needs_ground_station`, or an attribute of `camera` or `gripper`.
    """

    def __init__(
        self,
        pad: Point,
        origin: GeoPoint,
        *,
        system_id: int,
        seed: int,
        battery_s: float = math.inf,
        end: Point | None = None,
        offboard_loss: Mode = Mode.POSITION,
        return_height_m: float = 30.0,
        terrain: Terrain | None = None,
    ) -> None:
        self.estimator = Estimator(pad, origin, random.Random(f"{seed}/{system_id}"))
        self.commander = Commander(system_id, offboard_loss)
        self.camera, self.gripper = CameraTrigger(), Gripper()
        self.motion = Motion(pad)
        self.motion.heading_rad = random.Random(f"heading {seed}/{system_id}").uniform(-3.0, 3.0)
        self.hardest_touchdown_m_s = 0.0
        self.terrain = terrain
        self.is_wrecked = False
        self.silent = False
        self.battery_fraction = 1.0
        self.battery_s = battery_s
        self.airframe: AgentSpec | None = None  # with none, it drains by time alone
        self.turnaround_s = math.inf  # disarmed on its pad, after which its battery is full
        self._pad, self._stood_s = pad, 0.0
        self._platforms = sorted({pad, end or pad}, key=lambda platform: -platform[2])
        self._modes = OwnModes(pad, return_height_m)
        self._offboard: Demand | None = None
        self._offboard_s = -math.inf
        self._landed = True
        self._lifted_s = 0.0
        self._power_on_s: float | None = None
        self._uptime_s = 0.0
        self._status_s = -math.inf
        self._announced = (False, Mode.HOLD)
        self._acks: list[px4.Telemetry] = []

    @property
    def position(self) -> Point:
        """The truth, in the fleet frame."""
        return self.motion.position

    @property
    def armed(self) -> bool:
        """Whether the motors turn."""
        return self.commander.armed

    def receive(self, message: px4.Input, now_s: float) -> None:
        """Take one of PX4's inputs."""
        uptime_s = self._uptime_at(now_s)
        if isinstance(message, px4.TrajectorySetpoint):
            self._offboard, self._offboard_s = _demand_in(message, self.estimator.frame), uptime_s
        elif isinstance(message, px4.OffboardControlMode):
            stamp_s = min(message.timestamp * 1e-6, uptime_s) if message.timestamp else uptime_s
            self.commander.hear_heartbeat(message, stamp_s)
        else:
            self.camera.hear(message, uptime_s)
            self._acknowledge(message.command, self._obey(message, uptime_s), uptime_s)

    def step(self, now_s: float) -> list[px4.Telemetry]:
        """Fly on to `now_s`, and return the telemetry that is due."""
        uptime_s = self._uptime_at(now_s)
        error_m_s = self.estimator.velocity_error_m_s(uptime_s)
        is_sound = self.estimator.valid and not self.is_wrecked
        self.commander.healthy = is_sound and self.battery_fraction > 0.0
        elapsed_s = uptime_s - self._uptime_s
        self.estimator.advance(elapsed_s)
        steps = int(math.ceil(elapsed_s / MAX_STEP_S))  # noqa: RUF046 (C gives a double)
        for _ in range(steps):
            self._uptime_s += elapsed_s / steps
            self._advance(elapsed_s / steps, error_m_s)
        self._uptime_s = uptime_s
        self._acknowledge(Command.GRIPPER, self.gripper.step(uptime_s), uptime_s)
        self._acks += self.camera.step(self.position, self.motion.velocity_m_s, uptime_s)
        telemetry = self._telemetry(error_m_s)
        return [] if self.silent else telemetry

    def pilot_selects(self, mode: Mode) -> None:
        """Change mode from the RC switch or a ground station."""
        self.commander.select(mode, self._uptime_s)

    def overturn(self) -> None:
        """It hits something and lies upside down on the ground, armed, with no landing detected."""
        self.commander.is_overturned = True
        self.motion.rest(
            self.terrain.height_m(*self.position[:2]) if self.terrain else self._pad[2]
        )

    def reset_estimate(self, jump_m: Point) -> None:
        """Make the estimate jump by so much east, north and up."""
        self.estimator.reset(jump_m)

    def move_origin(self, by_m: Point) -> None:
        """Give the estimator another origin, so that `ref_*` change."""
        self.estimator.move_origin(by_m)

    def _obey(self, command: px4.VehicleCommand, uptime_s: float) -> Answers:
        if command.command == Command.GRIPPER:
            return self.gripper.obey(command, uptime_s)
        if command.command == Command.TRIGGER_CAMERA:
            return []  # the camera answers once it has come to the command
        result = self.commander.obey(command, uptime_s)
        return [] if result is None else [(result, command.source_component)]

    def _acknowledge(self, command: int, answers: Answers, uptime_s: float) -> None:
        for answer in answers:
            self._acks.append(px4.VehicleCommandAck(_micros(uptime_s), command, *answer))

    def _uptime_at(self, now_s: float) -> float:
        if self._power_on_s is None:
            self._power_on_s = now_s
        return now_s - self._power_on_s

    def _advance(self, dt_s: float, error_m_s: Point) -> None:
        commander, motion = self.commander, self.motion
        mode = commander.mode
        commander.update(self._landed, self._uptime_s)
        if commander.mode is not mode or not commander.armed:
            self._modes.begin(motion.position, motion.velocity_m_s)
            self._offboard = None
        if not commander.armed:
            self._modes.home = motion.position
            self._stand(dt_s)
            return
        self._stood_s = 0.0
        if self.battery_s < _UNLIMITED:
            self._drain(dt_s)
        if commander.is_overturned:
            return
        demand = self._demand()
        if self._landed and not self._lifts_off(demand):
            return
        climb_m_s = min(CLIMB_RAMP_M_S2 * (self._uptime_s - self._lifted_s), motion.max_climb_m_s)
        wanted_m_s = motion.velocity_towards(demand.position, demand.velocity_m_s, climb_m_s)
        was_at = motion.position
        motion.advance(minus(wanted_m_s, error_m_s), demand.acceleration_m_s2, dt_s)
        ground_m = self._ground_m(demand, was_at)
        if demand.heading_rad is not None:
            motion.turn(demand.heading_rad, demand.turn_rad_s, dt_s)
        if motion.position[2] < ground_m:
            self.hardest_touchdown_m_s = max(self.hardest_touchdown_m_s, -motion.velocity_m_s[2])
            if self.terrain and ground_norm(motion.velocity_m_s) > STRIKE_M_S:
                self.is_wrecked = True
                commander.stop_motors()
            motion.rest(ground_m)
            self._landed = self.is_wrecked or demand.velocity_m_s[2] <= -TOUCHDOWN_M_S

    def _drain(self, dt_s: float) -> None:
        """By the work that it does: against its weight, against drag, and to climb."""
        motion, work_s = self.motion, dt_s
        if self.airframe is not None and not self._landed:
            work_s *= (
                load(self.airframe, motion.airspeed_m_s()) + motion.velocity_m_s[2] / LIFT_M_PER_S
            )
        self.battery_fraction = max(self.battery_fraction - max(work_s, 0.0) / self.battery_s, 0.0)

    def _stand(self, dt_s: float) -> None:
        if ground_distance_m(self.position, self._pad) < PLATFORM_RADIUS_M:
            self._stood_s += dt_s
        if self._stood_s >= self.turnaround_s:
            self.battery_fraction, self._stood_s = 1.0, 0.0

    def _demand(self) -> Demand:
        """Offboard setpoints never expire in Offboard mode, and fight any other mode."""
        commander, offboard = self.commander, self._offboard
        if offboard and (
            commander.mode is Mode.OFFBOARD or self._uptime_s - self._offboard_s < STATUS_PERIOD_S
        ):
            return offboard
        return self._modes.demand(commander.mode, commander.failsafe, self.motion.position)

    def _lifts_off(self, demand: Demand) -> bool:
        climbs = demand.position[2] > self.position[2] or demand.velocity_m_s[2] > 0.0
        fresh = demand is self._offboard and self._uptime_s - self._offboard_s < SETPOINT_FRESH_S
        if climbs and fresh and self._uptime_s - self.commander.armed_s >= LIFT_OFF_S:
            self._landed, self._lifted_s = False, self._uptime_s
        return not self._landed

    def _ground_m(self, demand: Demand, was_at: Point) -> float:
        for platform in self._platforms:
            if was_at[2] >= platform[2] and ground_distance_m(was_at, platform) < PLATFORM_RADIUS_M:
                return platform[2]
        if self.terrain:
            return self.terrain.height_m(*self.position[:2])
        if demand is self._offboard:
            return -math.inf
        return min(0.0, self._platforms[len(self._platforms) - 1][2], was_at[2])

    def _telemetry(self, error_m_s: Point) -> list[px4.Telemetry]:
        commander, stamp = self.commander, _micros(self._uptime_s)
        telemetry, self._acks = self._acks, []
        news = (commander.armed, commander.mode)
        if news != self._announced or self._uptime_s - self._status_s >= STATUS_PERIOD_S - 1e-6:
            self._announced, self._status_s = news, self._uptime_s
            charge = self.battery_fraction
            warning = max([0] + [w for below, w in _BATTERY_WARNINGS if charge < below])
            telemetry.append(commander.status(stamp, self._uptime_s))
            telemetry.append(
                px4.BatteryStatus(stamp, True, charge, int(warning), _CURRENT_A, _CAPACITY_MAH)
            )
        motion = self.motion
        telemetry.append(px4.VehicleAttitude(stamp, motion.attitude()))
        velocity_m_s = moved(motion.velocity_m_s, error_m_s, 1.0)
        telemetry.append(
            self.estimator.report(stamp, motion.position, velocity_m_s, motion.heading_rad)
        )
        return telemetry


def _demand_in(setpoint: px4.TrajectorySetpoint, frame: LocalFrame) -> Demand | None:
    """None, on which the vehicle stops and waits, unless each axis has a position or a velocity."""
    position, velocity, acceleration = setpoint.position, setpoint.velocity, setpoint.acceleration
    if not math.isfinite(norm(position) + norm(velocity) + norm(acceleration)):
        unset = [math.isnan(p) and math.isnan(v) for p, v in zip(position, velocity, strict=True)]
        if any(unset) or math.isnan(position[0]) != math.isnan(position[1]):
            return None
        velocity, acceleration = _or_zero(velocity), _or_zero(acceleration)
    return Demand(
        frame.point_to_fleet(position),
        frame.vector_to_fleet(velocity),
        frame.vector_to_fleet(acceleration),
        setpoint.yaw,
        setpoint.yawspeed if math.isfinite(setpoint.yawspeed) else 0.0,
    )


def _or_zero(vector: px4.Ned) -> px4.Ned:
    north, east, down = (0.0 if math.isnan(value) else value for value in vector)
    return (north, east, down)


def _micros(seconds: float) -> int:
    return int(seconds * 1e6 + 0.5)
