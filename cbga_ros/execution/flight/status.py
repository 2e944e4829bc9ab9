"""What a UAV says of itself. All of it is derived from its state, and none of it decides that."""

import math

from cbga_ros.autopilot.interface import Control, VehicleState
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.flight.machine import FlightMachine
from cbga_ros.execution.flight.states import (
    BoundForBattery,
    Crashed,
    Landed,
    OnTask,
    Paused,
    Released,
    Resting,
    Standby,
    Swapping,
)
from cbga_ros.execution.lookahead.outlook import Outlook
from cbga_ros.execution.preflight import Preflight
from cbga_ros.execution.safety.monitor import SafetyMonitor
from cbga_ros.execution.swap import SWAP_GRACE_S, BatterySwap
from cbga_ros.execution.work.active_task import ActiveTask
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.guidance.pilot import Pilot, Stage
from cbga_ros.swarm.messages import Phase, Status
from cbga_ros.swarm.orders import Order

_LANDING_S = 12.0  # of the shortest flight; a UAV with less time left takes no task
_AT_ITS_PLACE_M = 15.0  # an idle UAV may have to wait that far aside, and still is holding
_PHASE_OF_STAGE = {
    Stage.GROUND: Phase.READY,
    Stage.CLIMB: Phase.TAKING_OFF,
    Stage.DESCENT: Phase.LANDING,
    Stage.TOUCHDOWN: Phase.LANDING,
}


class StatusReporter:
    """Gives the public phase, and the status that the swarm plans with."""

    def __init__(
        self,
        awareness: Awareness,
        machine: FlightMachine,
        *,
        outlook: Outlook,
        monitor: SafetyMonitor,
        preflight: Preflight,
        pilot: Pilot,
        swap: BatterySwap,
    ) -> None:
        self._awareness = awareness
        self._machine = machine
        self._outlook = outlook
        self._monitor = monitor
        self._battery = monitor.battery
        self._preflight = preflight
        self._pilot = pilot
        self._swap = swap

    @property
    def task(self) -> ActiveTask | None:
        """The task at hand."""
        state = self._machine.state
        return state.task if isinstance(state, OnTask) else None

    def phase(self, aircraft: VehicleState) -> Phase:
        """What it is doing, in the public terms."""
        state = self._machine.state
        if isinstance(state, Released | Crashed):
            return Phase.RELEASED
        if aircraft.armed or aircraft.control is Control.STARTING:
            return self._phase_in_the_air(aircraft)
        if isinstance(state, Swapping):
            return Phase.SWAPPING if state.is_wanted else Phase.LANDED
        return Phase.LANDED if isinstance(state, Landed) else self._preflight.phase

    def is_finished(self, aircraft: VehicleState, now_s: float) -> bool:
        """Whether it will not fly again unless something new happens."""
        state = self._machine.state
        if isinstance(state, Landed) or aircraft.control is Control.RELEASED:
            return True
        if aircraft.armed:
            return False
        if isinstance(state, Crashed) or self._monitor.fault:
            return True
        if self._pilot.wants_to_fly:
            return False
        if self._awareness.facts.order in (Order.RETURN, Order.LAND):
            return True
        if isinstance(state, Swapping):
            # A dock cannot let go an aircraft that fails its checks.
            is_late = self._awareness.clock.at(now_s) > state.due_s + SWAP_GRACE_S
            is_stuck = self._swap.dock and is_late and bool(self._preflight.problem)
            return is_stuck or not state.is_wanted
        if isinstance(state, Resting):
            is_needed = self._outlook.duty.is_needed or state.is_asking
            return not is_needed or self._is_grounded(now_s)
        return not (self._outlook.duty.is_needed or self._preflight.may_recover(now_s))

    def has_time_for_a_task(self, now_s: float) -> bool:
        """Whether its deadline leaves room for any."""
        time_s = self._awareness.clock.at(now_s)
        return self._deadline_s(time_s) > time_s + _LANDING_S

    def now(self, aircraft: VehicleState, counter: int, now_s: float) -> Status:
        """What it tells the swarm."""
        state, me, task = self._machine.state, self._awareness.own.spec, self.task
        time_s = free_at_s = self._awareness.clock.at(now_s)
        if isinstance(state, Swapping):
            free_at_s = max(state.due_s, time_s)
        elif task is not None and task.working:
            free_at_s = max(task.expected_end_s(now_s), time_s)
        is_full = aircraft.armed or isinstance(state, Swapping)  # its next battery will be
        usable_s = self._battery.full_s if is_full else self._battery.expected_s
        conditions = self._awareness.conditions
        charge = aircraft.battery_fraction
        return Status(
            counter=counter,
            token=self._machine.token,
            age_s=0.0,
            position=aircraft.position or self._monitor.last_position,
            free_at_s=free_at_s,
            deadline_s=self._deadline_s(time_s),
            land_by_s=self._land_by_s(time_s) if aircraft.armed else math.inf,
            battery_s=usable_s / (1 - conditions.rules.reserve) if usable_s > 0 else 1.0,
            speed_m_s=self._pilot.achieved_m_s,
            battery_fraction=-1.0 if charge is None else charge,
            phase=int(self.phase(aircraft)),
            available=self._takes_tasks(time_s) and self.has_time_for_a_task(now_s),
            is_fresh=self._swap.is_fresh,
            lacks=me.lacks,
            uav=me.id,
            task=task.task.id if task else "",
            wind_m_s=conditions.measured_m_s,
        )

    def _phase_in_the_air(self, aircraft: VehicleState) -> Phase:
        state, place = self._machine.state, self._outlook.duty.place
        if self._monitor.is_flying_alone:
            return Phase.LANDING if aircraft.control is Control.LANDING else Phase.RETURNING
        if self._pilot.stage is not Stage.CRUISE:
            return _PHASE_OF_STAGE[self._pilot.stage]
        if isinstance(state, OnTask):
            return state.task.phase
        if isinstance(state, Standby):
            here = self._monitor.last_position
            is_far = place is not None and ground_distance_m(here, place) > _AT_ITS_PLACE_M
            return Phase.RETURNING if is_far else Phase.HOLDING
        return Phase.HOLDING if isinstance(state, Paused) else Phase.RETURNING

    def _takes_tasks(self, time_s: float) -> bool:
        """A paused swarm keeps its plan, but one UAV that is paused alone is out of it."""
        state, facts = self._machine.state, self._awareness.facts
        if self._monitor.fault or (facts.order is Order.PAUSE and facts.order_is_mine_alone):
            return False
        if isinstance(state, Swapping | Resting) and time_s > state.due_s + SWAP_GRACE_S:
            return False
        if isinstance(state, Swapping):
            return True
        if isinstance(state, Resting) and self._preflight.home.objection:
            return False
        return state.takes_tasks and not self._preflight.problem

    def _is_grounded(self, now_s: float) -> bool:
        """Whether something keeps it from taking off that will not pass by itself."""
        preflight = self._preflight
        is_lasting = bool(preflight.problem) and not preflight.may_recover(now_s)
        return is_lasting or bool(preflight.home.objection)

    def _land_by_s(self, time_s: float) -> float:
        is_done_with_it = isinstance(self._machine.state, BoundForBattery)
        return time_s if is_done_with_it else time_s + self._monitor.flight_left_s

    def _deadline_s(self, time_s: float) -> float:
        me = self._awareness.own.spec
        return me.endurance_s if me.swaps else min(me.endurance_s, self._land_by_s(time_s))
