"""The safety monitor: it runs before all else, and has the last word on the aircraft."""

import logging
import math
from types import TracebackType

from cbga_ros.autopilot.interface import Action, Control, Setpoint, VehicleState
from cbga_ros.execution.battery import BatteryGauge
from cbga_ros.execution.conditions import Conditions
from cbga_ros.execution.safety.reserves import spare_s
from cbga_ros.execution.safety.way_home import WayHome
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import norm
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.energy import LANDING_TURN_S, Budget
from cbga_ros.mission.motion.wind import can_fly_in, in_words
from cbga_ros.swarm.events import CRASHED, EventKind, EventLog

Command = tuple[Action, Setpoint | None]

_LOOK_EVERY_S = 1.0  # the gauge counts its samples as seconds
_LYING_M_S = 1.0  # an overturned aircraft that is slower than this is not falling
_LYING_S = 2.0  # longer than the top of any tumble


class SafetyMonitor:
    """Reads only the aircraft, the fence and the ground. Its public attributes are its verdicts."""

    def __init__(
        self,
        own: Ownship,
        places: Places,
        conditions: Conditions,
        battery: BatteryGauge,
        events: EventLog,
    ) -> None:
        self.crash = ""  # what has happened, and where
        self.fault = ""  # which part has raised an error, on this flight
        self.is_out_of_time = False  # for anything but the way to its end
        self.needs_battery = False  # for anything but the way to its pad
        self.may_wait = True  # for its turn to land
        self.most_wait_s = math.inf  # for a pad that is taken
        self._own = own
        self._places = places
        self._conditions = conditions
        self.battery = battery
        self._events = events
        self._look_at_s = -math.inf
        self._moved_at_s = -math.inf
        self.last_position = own.spec.position
        self._way_home: WayHome | None = None
        self._has_landed_alone = False
        self._is_overblown = False
        self._worst_load = 1.0

    @property
    def must_retire(self) -> str:
        """Why the UAV may do nothing more in this mission, if that is so."""
        if self._is_overblown:
            return self.fault or f"it cannot hold its own in {in_words(self._own.wind)}"
        return self.fault or "its battery or endurance is running out" * self.is_out_of_time

    @property
    def flight_left_s(self) -> float:
        """How long its battery keeps it in the air from now, until the reserve."""
        return self.battery.seconds_left / self._worst_load

    @property
    def is_flying_alone(self) -> bool:
        """Whether it has taken the aircraft from the rest of the agent."""
        return self._way_home is not None

    def watch(self, aircraft: VehicleState, now_s: float) -> bool:
        """Call first at each tick. True about once a second, when `check_time` is due."""
        self.last_position = aircraft.position or self.last_position
        is_still = aircraft.position is not None and norm(aircraft.velocity_m_s) < _LYING_M_S
        if not (aircraft.is_overturned and is_still):
            self._moved_at_s = now_s
        has_crashed = aircraft.is_overturned or aircraft.has_hit_something
        if not (has_crashed or aircraft.armed):
            self.crash = ""  # one that rights itself in the air is still landed
        elif has_crashed and aircraft.armed and not self.crash:
            east_m, north_m, up_m = map(round, self.last_position)
            self.crash = f"{CRASHED} at {east_m} m east, {north_m} m north, {up_m} m up"
        if not aircraft.armed:
            self._has_landed_alone |= self._way_home is not None
            self.is_out_of_time = self.needs_battery = self._is_overblown = False
            self.may_wait, self.most_wait_s, self._way_home = True, math.inf, None
        self._conditions.measure(aircraft, now_s)
        if now_s < self._look_at_s:
            return False
        self._look_at_s = now_s + _LOOK_EVERY_S
        self._is_overblown = aircraft.armed and not can_fly_in(self._own.wind, self._own.spec)
        self.battery.sample(aircraft, self._own.wind, now_s)
        return aircraft.armed

    def check_time(
        self, aircraft: VehicleState, time_s: float, budget: Budget, *, is_leaving: bool
    ) -> None:
        """`is_leaving`: it has no more work, so it would fly to its end and not to its pad."""
        self._worst_load = budget.worst_load
        me, on_battery_s = self._own.spec, self.flight_left_s
        left_s = me.endurance_s - time_s
        if me.swaps and (me.end == me.position or not is_leaving):
            self.needs_battery = spare_s(me, aircraft, budget, me.position, on_battery_s) <= 0
        else:
            left_s = min(left_s, on_battery_s)
        self.is_out_of_time = spare_s(me, aircraft, budget, me.end, left_s) <= 0

    def check_landing(
        self, aircraft: VehicleState, time_s: float, budget: Budget, place: Point | None
    ) -> None:
        """Whether it has the time to let one more UAV land there first, and how long at most."""
        me = self._own.spec
        endurance_s = me.endurance_s - time_s
        left_s = min(self.flight_left_s, endurance_s)
        self.may_wait = spare_s(me, aircraft, budget, place, left_s) > LANDING_TURN_S
        at_most_s = min(self.flight_left_s + budget.lent_s(me.battery_s), endurance_s)
        self.most_wait_s = spare_s(me, aircraft, budget, place, at_most_s) + budget.pad_wait_s(
            place
        )

    def follow_the_fence(self) -> None:
        """The airspace has changed, so a way home that it is flying must be found anew."""
        self._way_home = self._way_home and WayHome(self._own, self._places)

    def guarding(self, part: str, now_s: float) -> "_Guard":
        """A context in which an error ends this UAV's mission, and not its node."""
        return _Guard(self, part, now_s)

    def note_fault(self, part: str, error: BaseException, now_s: float) -> None:
        """The first of a flight is reported."""
        if not self.fault:
            logging.getLogger(__name__).error("%s failed", part, exc_info=error)
            self.fault = f"{part} failed"
            text = f"{part} failed ({error!r}); please report it"
            self._events.report(now_s, EventKind.WARNING, text)

    def clear_fault(self) -> None:
        """The operator has let it try again."""
        self.fault = ""

    def take_touchdown(self) -> bool:
        """Whether it has landed the aircraft by itself since the last call."""
        has_landed, self._has_landed_alone = self._has_landed_alone, False
        return has_landed

    def fly_alone(self, aircraft: VehicleState, now_s: float, *, must_land: bool) -> Command:
        """For after a crash, or a fault of the state machine or the guidance, to the touchdown."""
        if self.crash:
            return Action.STOP if now_s - self._moved_at_s > _LYING_S else Action.LAND, None
        if not aircraft.armed or aircraft.position is None or aircraft.control is Control.RELEASED:
            return Action.STAND_BY, None
        self._way_home = self._way_home or WayHome(self._own, self._places)
        if not must_land and aircraft.control is not Control.LANDING:
            with self.guarding("the way home", now_s):
                if setpoint := self._way_home.step(aircraft, now_s):
                    return Action.FLY, setpoint
        return Action.LAND, None


class _Guard:
    """A class, since it is entered several times a tick and a generator is slow."""

    __slots__ = ("_monitor", "_now_s", "_part")

    def __init__(self, monitor: SafetyMonitor, part: str, now_s: float) -> None:
        self._monitor, self._part, self._now_s = monitor, part, now_s

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, _kind: object, error: BaseException | None, _traceback: TracebackType | None
    ) -> bool:
        if not isinstance(error, Exception):
            return False
        self._monitor.note_fault(self._part, error, self._now_s)
        return True
