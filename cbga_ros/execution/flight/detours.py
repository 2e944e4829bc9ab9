"""The two things that come before the goal of a state: to put a load down, and to get out."""

from cbga_ros.allocation.schedule import SharedPlan
from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.actions.attempt import Attempt
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.flight.states import (
    BoundForBattery,
    LandingOnOrder,
    OnTask,
    Paused,
    State,
    Stranded,
)
from cbga_ros.execution.keeping_out import KeepingOut
from cbga_ros.execution.safety.monitor import SafetyMonitor
from cbga_ros.execution.work.unloading import Unloading
from cbga_ros.guidance.goal import Goal


class Detours:
    """A UAV that is to land where it is does so in a keep-out too, but not on its load."""

    def __init__(
        self,
        awareness: Awareness,
        plan: SharedPlan,
        monitor: SafetyMonitor,
        keeping_out: KeepingOut,
    ) -> None:
        self._awareness, self._plan = awareness, plan
        self._monitor, self._keeping_out = monitor, keeping_out
        self._unloading: Unloading | None = None
        self._unloaded: Unloading | None = None  # which has just ended

    @property
    def attempt(self) -> Attempt | None:
        """At setting a load down."""
        return self._unloading.attempt if self._unloading else None

    @property
    def failure(self) -> str:
        """Why it still has a load that it had to set down."""
        return self._unloading.failure if self._unloading else ""

    def goal(self, state: State, aircraft: VehicleState, now_s: float) -> Goal | None:
        """Where to go first; None if nowhere."""
        here, must_land = aircraft.position, isinstance(state, LandingOnOrder)
        if not aircraft.armed or here is None or isinstance(state, Stranded):
            self._unloading = self._unloaded = None
            return None
        earlier, self._unloading = self._unloading, self._unloading_for(state)
        unloading = self._unloading
        if earlier and earlier.attempt and not unloading:
            self._unloaded = earlier
        if unloading and not (unloading.is_homeward or unloading.failure):
            return unloading.step(aircraft, now_s)
        aside = self._unloaded.step_aside(here, now_s) if must_land and self._unloaded else None
        if aside is None:
            self._unloaded = None
        if must_land:
            return aside
        way_out = self._keeping_out.goal(aircraft)
        return unloading.step(aircraft, now_s) if unloading and not way_out else way_out

    def _unloading_for(self, state: State) -> Unloading | None:
        facts, me = self._awareness.facts, self._awareness.own.spec.id
        name = facts.held_by(me)
        if not name or (isinstance(state, OnTask) and state.task.task.id == name):
            return None
        unloading, must_land = self._unloading, isinstance(state, LandingOnOrder)
        if unloading and unloading.attempt:
            return unloading
        if facts.loads.of(name).carriers == (me,) and self._keeps_it(state):
            return None
        if unloading and not (unloading.is_homeward and must_land):
            return unloading
        return Unloading(self._awareness, self._plan.roster, name, must_land=must_land)

    def _keeps_it(self, state: State) -> bool:
        """Through a pause or a change of battery, and if there is no time for anything else."""
        monitor = self._monitor
        has_no_time = monitor.is_out_of_time or monitor.needs_battery
        return has_no_time or isinstance(state, Paused | BoundForBattery)
