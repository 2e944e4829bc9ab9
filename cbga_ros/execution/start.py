"""The way from power-on into the mission: what it bids with, when time begins, and who is told."""

from dataclasses import replace

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.actions.devices import DeviceWatch
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.executor import Executor
from cbga_ros.execution.keeping_out import KeepingOut
from cbga_ros.execution.lookahead.outlook import Outlook
from cbga_ros.execution.preflight import Preflight
from cbga_ros.execution.safety.monitor import SafetyMonitor
from cbga_ros.execution.swap import BatterySwap
from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import AgentSpec
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.orders import Order

_GO = (None, Order.START, Order.RESUME)


class MissionStart:
    """Acts on what the checks before flight find. `resume_at_s` is the time in its journal."""

    def __init__(
        self,
        awareness: Awareness,
        *,
        allocator: Allocator,
        preflight: Preflight,
        devices: DeviceWatch,
        executor: Executor,
        outlook: Outlook,
        keeping_out: KeepingOut,
        monitor: SafetyMonitor,
        swap: BatterySwap,
        resume_at_s: float | None,
    ) -> None:
        self._own, self._clock = awareness.own, awareness.clock
        self._facts, self._events = awareness.facts, awareness.events
        self._allocator = allocator
        self._preflight = preflight
        self._devices = devices
        self._executor = executor
        self._outlook = outlook
        self._keeping_out = keeping_out
        self._monitor = monitor
        self._swap = swap
        self._resume_at_s = resume_at_s
        self._has_started = False

    def step(self, aircraft: VehicleState, now_s: float) -> None:
        """Call each tick, before the flight is stepped."""
        preflight = self._preflight
        self._follow_devices(now_s)
        if self._resume_at_s is not None:
            self._resume(self._resume_at_s, now_s)
        if pad := preflight.check(aircraft, self._devices.awaited, now_s):
            self.stand_at(pad)
        is_cleared = not self._executor.is_locked and self._facts.order in _GO
        agreed = self._allocator.agreed
        if preflight.may_start(now_s, armed=aircraft.armed, agreed=agreed, is_cleared=is_cleared):
            self._clock.advance_to(0.0, now_s)
        if not self._has_started and self._clock.running and preflight.may_bid:
            self._has_started = True
            self._allocator.close()
            self._report(now_s)

    def stand_at(self, pad: Point) -> None:
        """Plan from where the aircraft really is."""
        me = self._own.stated
        self._restate(replace(me, position=pad, end=pad if me.end == me.position else me.end))
        self._allocator.restart(self._own.stated)

    def _follow_devices(self, now_s: float) -> None:
        """Before the start it bids afresh. In flight its status tells the others."""
        self._devices.step(now_s)
        if self._devices.lacks != self._own.spec.lacks:
            self._restate(replace(self._own.stated, lacks=self._devices.lacks))
            if not self._clock.running:
                self._allocator.restart(self._own.stated)

    def _restate(self, spec: AgentSpec) -> None:
        self._keeping_out.restate(spec, self._monitor.last_position)

    def _resume(self, time_s: float, now_s: float) -> None:
        self._clock.advance_to(time_s, now_s)
        self._resume_at_s = None
        if self._executor.swapping:
            self._events.report(now_s, EventKind.SWAPPING, self._swap.awaited)
        else:
            text = "its journal holds an unfinished mission, so it waits for the operator"
            self._events.report(now_s, EventKind.WARNING, text)

    def _report(self, now_s: float) -> None:
        allocator, events = self._allocator, self._events
        if allocator.schedule:  # a latecomer has yet to hear the plan
            events.report(now_s, EventKind.AGREED, ", ".join(self._outlook.path()))
        events.report(now_s, EventKind.STARTED)
        if allocator.revision:  # a later plan is not the one that the swarm took off with
            return
        for booking in allocator.schedule:
            if self._own.spec.id in booking.team:
                task, team, start_s = booking.task, booking.team, booking.start_s
                events.report(now_s, EventKind.PLANNED, task=task, team=team, start_s=start_s)
