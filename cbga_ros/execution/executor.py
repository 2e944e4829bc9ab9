"""One tick of a flight: gather the inputs, step the state machine, and fly to its goal."""

import math
from collections import Counter

from cbga_ros.allocation.schedule import Booking, SharedPlan
from cbga_ros.autopilot.interface import Control, VehicleState
from cbga_ros.execution.actions.attempt import Attempt
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.flight.detours import Detours
from cbga_ros.execution.flight.machine import FlightMachine
from cbga_ros.execution.flight.states import (
    STAY,
    Crashed,
    Homing,
    Landed,
    Locked,
    OnTask,
    Released,
    Resting,
    Retiring,
    Returning,
    Standby,
    State,
    Swapping,
)
from cbga_ros.execution.flight.status import StatusReporter
from cbga_ros.execution.flight.transitions import ON_THE_PLAN, TABLE, Inputs
from cbga_ros.execution.incidents import IncidentWatch
from cbga_ros.execution.lookahead.outlook import Outlook
from cbga_ros.execution.preflight import Preflight
from cbga_ros.execution.safety.monitor import Command, SafetyMonitor
from cbga_ros.execution.swap import BatterySwap
from cbga_ros.execution.work.active_task import ActiveTask
from cbga_ros.guidance.goal import Goal
from cbga_ros.guidance.pilot import Pilot
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.orders import Order


class Executor:
    """The monitor runs first. An error in any later part is reported to it, and ends the flight."""

    def __init__(
        self,
        first_state: State,
        awareness: Awareness,
        *,
        plan: SharedPlan,
        outlook: Outlook,
        monitor: SafetyMonitor,
        preflight: Preflight,
        pilot: Pilot,
        swap: BatterySwap,
        incidents: IncidentWatch,
        detours: Detours,
        boot: int,
    ) -> None:
        self.machine = FlightMachine(first_state, awareness, incidents, self._take_up, boot=boot)
        self.status = StatusReporter(
            awareness,
            self.machine,
            outlook=outlook,
            monitor=monitor,
            preflight=preflight,
            pilot=pilot,
            swap=swap,
        )
        self._awareness = awareness
        self._plan = plan
        self._outlook = outlook
        self._monitor = monitor
        self._preflight = preflight
        self._pilot = pilot
        self._swap = swap
        self._detours = detours
        self._goal = STAY
        self.is_let_go = False  # until the next step
        self._times_broken_off: Counter[str] = Counter()  # by task

    @property
    def attempt(self) -> Attempt | None:
        """At the action that the payload should be doing."""
        task = self.status.task
        return self._detours.attempt or (task.attempt if task else None)

    @property
    def is_locked(self) -> bool:
        """Whether it waits for the operator, or its dock, to let it fly."""
        return isinstance(self.machine.state, Locked) and not self.is_let_go

    @property
    def swapping(self) -> Swapping | None:
        """Its state, while it stands on its pad for a battery."""
        return self.machine.state if isinstance(self.machine.state, Swapping) else None

    def let_go(self) -> None:
        """The operator has given a fresh order to fly."""
        self.is_let_go = True
        self._monitor.clear_fault()

    def step(self, aircraft: VehicleState, now_s: float) -> Command:
        """The flight command for this instant. It raises nothing."""
        monitor, command = self._monitor, None
        with monitor.guarding("the safety monitor", now_s):
            if monitor.watch(aircraft, now_s):
                self._check_time(aircraft, now_s)
        with monitor.guarding("the flight's state machine", now_s):
            self._settle(aircraft, now_s)
            goal = self._choose_goal(aircraft, now_s)
            with monitor.guarding("guidance", now_s):
                command = self._fly(goal, aircraft, now_s)
        if command is None:
            must_land = self._awareness.facts.order is Order.LAND
            return monitor.fly_alone(aircraft, now_s, must_land=must_land)
        return command

    def _check_time(self, aircraft: VehicleState, now_s: float) -> None:
        state, me, goal = self.machine.state, self._awareness.own.spec, self._goal
        time_s = self._awareness.clock.at(now_s)
        budget = self._awareness.conditions.budget(me, self._pilot.achieved_m_s)
        is_leaving = (
            isinstance(state, Retiring | Returning)
            or (isinstance(state, Homing) and goal.position == me.end)
            or (isinstance(state, Standby) and me.end is not None)
        )
        if not self._pilot.is_sinking_to(me.end):  # or it is all but home
            self._monitor.check_time(aircraft, time_s, budget, is_leaving=is_leaving)
        if goal.land:
            self._monitor.check_landing(aircraft, time_s, budget, goal.position)

    def _settle(self, aircraft: VehicleState, now_s: float) -> None:
        """Take transitions until none applies, with a fresh look at the plan where one is due."""
        self._swap.has_flown |= aircraft.armed
        if not aircraft.armed and isinstance(self.machine.state, Landed | Swapping | Released):
            self._monitor.battery.expect_a_new_one()
        is_stuck = self._pilot.navigator.take_stall()
        has_touched_down = (
            self._pilot.take_touchdown(aircraft, now_s) | self._monitor.take_touchdown()
        )
        if has_touched_down:
            self._swap.note_touchdown()
            self._awareness.events.report(now_s, EventKind.LANDED)
        if self._is_under_way:
            with self._monitor.guarding("the forecast", now_s):
                self._outlook.think(now_s)
        for _ in TABLE:  # no tick needs a row twice
            self._look_ahead(aircraft, now_s)
            inputs, left = self._inputs(aircraft, now_s, is_stuck=is_stuck), self.machine.state
            inputs.has_touched_down = has_touched_down
            is_stuck = has_touched_down = self.is_let_go = False  # each serves for one transition
            if not self.machine.advance(inputs, now_s):
                return
            if isinstance(left, OnTask) and left.task.has_finished:
                self._swap.note_work()
            if self._changes_the_plan(left, inputs):
                self._outlook.forget_duty()
        raise RuntimeError(f"its state does not settle, at {type(self.machine.state).__name__}")

    def _changes_the_plan(self, left: State, inputs: Inputs) -> bool:
        """Whether a transition did more than follow the duty, which is then out of date."""
        is_on_the_plan = isinstance(left, ON_THE_PLAN) and isinstance(
            self.machine.state, ON_THE_PLAN
        )
        return bool(inputs.is_task_over) or not is_on_the_plan

    @property
    def _is_under_way(self) -> bool:
        return self._awareness.clock.running and self._preflight.may_bid and not self._monitor.fault

    def _look_ahead(self, aircraft: VehicleState, now_s: float) -> None:
        outlook = self._outlook
        if self._is_under_way and outlook.is_due(now_s):
            with self._monitor.guarding("the forecast", now_s):
                own = self.status.now(aircraft, 0, now_s)
                outlook.review(own, aircraft, self._pilot.in_the_way, now_s)
                if isinstance(state := self.machine.state, Swapping):
                    self._ask_for_a_battery(state, now_s, is_available=own.available)
                elif isinstance(state, Resting):
                    self._ask_to_start(state, now_s, is_available=own.available)

    def _ask_for_a_battery(self, state: Swapping, now_s: float, *, is_available: bool) -> None:
        """A UAV that has landed asks for one only if something may be left for it to do."""
        me, was_wanted = self._awareness.own.spec, state.is_wanted
        state.is_wanted = self.status.has_time_for_a_task(now_s) and (
            self._outlook.may_be_needed
            or me.end not in (None, me.position)
            or (not is_available and self._outlook.could_take_an_open_task())
        )
        if state.is_wanted and not was_wanted:
            self._awareness.events.report(now_s, EventKind.SWAPPING, self._swap.awaited)

    def _ask_to_start(self, state: Resting, now_s: float, *, is_available: bool) -> None:
        """With no dock, a UAV that rests needs a person's word before it flies again."""
        outlook, was_asking = self._outlook, state.is_asking
        # If it has had to land beside that place, another flight would bring it no nearer.
        must_move = outlook.duty.place not in (None, self._pilot.landing_for)
        has_work = is_available and (bool(outlook.duty.booking) or must_move)
        state.is_asking = has_work or (not is_available and outlook.could_take_an_open_task())
        if state.is_asking and not was_asking and (objection := self._preflight.home.objection):
            text = f"it is needed again, but cannot start: {objection}"
            self._awareness.events.report(now_s, EventKind.WARNING, text)
        elif state.is_asking and not (was_asking or self._swap.dock):
            state.due_s = min(state.due_s, self._awareness.clock.at(now_s))
            uav = self._awareness.own.spec.id
            text = f"it is needed again: stand clear, and say `cbga start {uav}`"
            self._awareness.events.report(now_s, EventKind.WARNING, text)
        elif is_available and not state.is_asking:
            state.due_s = math.inf

    def _inputs(self, aircraft: VehicleState, now_s: float, *, is_stuck: bool) -> Inputs:
        state, me, monitor = self.machine.state, self._awareness.own.spec, self._monitor
        is_released = aircraft.control is Control.RELEASED
        inputs = Inputs(
            has_crashed=monitor.crash,
            is_released=aircraft.problem if is_released else "",
            is_down=not aircraft.armed and not self._pilot.wants_to_fly,
            is_descending=self._pilot.is_sinking_to(self._outlook.duty.place),
            is_stuck=is_stuck,
            order=self._awareness.facts.order,
            is_let_go=self.is_let_go or self._does_its_dock_let_go(state, now_s),
            must_retire=monitor.must_retire,
            needs_battery=monitor.needs_battery,
            duty=self._outlook.duty,
            is_burdened=self._detours.failure,
            is_needed=self._outlook.duty.is_needed
            or self._outlook.duty.is_on_call
            or (isinstance(state, Resting) and state.is_asking),
        )
        if me.swaps and self._awareness.clock.running:
            inputs.can_swap_here = self._swap.is_worth_it_here(aircraft)
            inputs.has_no_battery = self._swap.has_no_battery(aircraft)
            is_for_its_pad = self._goal.position == me.position
            inputs.lands_for_battery = is_for_its_pad and not self._outlook.is_awaiting_a_plan
        if isinstance(state, OnTask):
            self._add_the_task(inputs, state.task, aircraft, now_s)
        return inputs

    def _add_the_task(
        self, inputs: Inputs, task: ActiveTask, aircraft: VehicleState, now_s: float
    ) -> None:
        if inputs.is_stuck and task.is_to_blame(aircraft):
            task.give_up("its station could not be reached", now_s)
            inputs.is_stuck = False
        inputs.is_task_over, inputs.is_task_blocked = task.why_over(), task.blocked_because
        booking = inputs.duty.booking
        has_news = booking is not None and booking.task in self._awareness.facts.errands
        inputs.is_task_next = inputs.duty.job == task.job or (task.working and not has_news)
        inputs.is_coupled = task.is_coupled

    def _does_its_dock_let_go(self, state: State, now_s: float) -> bool:
        if isinstance(state, Resting):
            is_asked = self._swap.dock and state.is_asking
            return is_asked and not (self._preflight.problem or self._preflight.home.objection)
        return (
            isinstance(state, Swapping)
            and self._swap.is_docked_and_full
            and not self._preflight.problem
            and self._awareness.clock.at(now_s) >= state.due_s
        )

    def _choose_goal(self, aircraft: VehicleState, now_s: float) -> Goal:
        state, forecast, goal = self.machine.state, self._outlook.forecast, STAY
        is_airworthy = aircraft.armed or not self._preflight.problem
        if isinstance(state, Locked) or not (self._awareness.clock.running and is_airworthy):
            pass
        elif detour := self._detours.goal(state, aircraft, now_s):
            goal = detour
        elif not isinstance(state, OnTask):
            goal = state.goal(self._awareness.own.spec, self._outlook.duty, is_armed=aircraft.armed)
        elif forecast is not None and aircraft.position is not None:
            with self._monitor.guarding("the task at hand", now_s):
                goal = state.task.step(aircraft, forecast, self._pilot.in_the_way, now_s)
        if not self._monitor.may_wait:
            goal = goal._replace(may_wait=False, most_wait_s=self._monitor.most_wait_s)
        self._goal = goal
        return goal

    def _fly(self, goal: Goal, aircraft: VehicleState, now_s: float) -> Command | None:
        """None if the monitor is to fly."""
        if isinstance(self.machine.state, Crashed) or self._monitor.is_flying_alone:
            self._pilot.stand_down(now_s)
            return None
        command = self._pilot.step(goal, aircraft, now_s)
        if self._pilot.took_off:
            self._awareness.events.report(now_s, EventKind.TOOK_OFF)
        return command

    def _take_up(self, booking: Booking) -> ActiveTask:
        return ActiveTask(booking, self._awareness, self._plan.roster, self._times_broken_off)
