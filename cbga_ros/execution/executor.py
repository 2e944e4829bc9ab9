"""One UAV's part in a mission under way: look ahead, watch the others, bid again, and fly."""

import math

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.allocation.schedule import Booking, SharedPlan
from cbga_ros.autopilot.interface import Action, Control, Setpoint, VehicleState
from cbga_ros.execution.active_task import ActiveTask
from cbga_ros.execution.battery import BatteryGauge
from cbga_ros.execution.forecast import Forecast
from cbga_ros.execution.goal_selector import GoalSelector
from cbga_ros.execution.loss_detector import LossDetector
from cbga_ros.execution.preflight import Preflight
from cbga_ros.execution.replanning import Replanning
from cbga_ros.execution.swap import BatterySwap
from cbga_ros.execution.traffic import Traffic
from cbga_ros.execution.unbooked import UnbookedTasks
from cbga_ros.guidance.goal import Goal
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.guidance.pilot import Pilot
from cbga_ros.guidance.stages import Manoeuvre
from cbga_ros.mission.airspace.contests import Rivals, rivals_of
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.motion.timing import as_flown
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.events import EventKind, EventLog
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import Phase, Status
from cbga_ros.swarm.orders import Order
from cbga_ros.swarm.peers import CONTACT_S, Peers

_REVIEW_S = 1.0
_CATCH_UP_S = 10.0  # a newcomer listens this long for the plan, and for who is in it
_SLOW_PACE = 0.8
_LANDING_S = 12.0  # a UAV with less time left than this takes no task
_STAY = Phase.READY, Goal()
_PHASES = {
    Manoeuvre.NONE: Phase.READY,
    Manoeuvre.TAKE_OFF: Phase.TAKING_OFF,
    Manoeuvre.APPROACH: Phase.RETURNING,
    Manoeuvre.LANDING: Phase.LANDING,
}


class Executor:
    """Steps the parts that fly the mission, and sums them up as this UAV's status."""

    def __init__(
        self,
        own: Ownship,
        places: Places,
        clock: MissionClock,
        facts: FactLog,
        peers: Peers,
        events: EventLog,
        *,
        allocator: Allocator,
        traffic: Traffic,
        preflight: Preflight,
        pilot: Pilot,
        battery: BatteryGauge,
        swap: BatterySwap,
        seed: int,
    ) -> None:
        self._own, self._places, self._clock = own, places, clock
        self._facts, self._peers, self._events = facts, peers, events
        self._plan: SharedPlan = allocator
        self._preflight, self._pilot, self._battery = preflight, pilot, battery
        self._losses = LossDetector(own.spec, clock, peers, traffic, events)
        self._replanning = Replanning(own.spec.id, allocator, events, seed)
        self._unbooked = UnbookedTasks(own.spec, as_flown(places.rules), facts)
        self._goals = GoalSelector(own, places, facts, events, swap, self._activate)
        self._swap = swap
        self._needs_a_battery = swap.is_waiting  # it waits for one, and there is work for it
        self._review_at_s = -math.inf
        self._reviewed: tuple[object, ...] = ()
        self._awaited: list[str] = []  # the end of any other task can wait for the next review
        self._behind_since_s = math.inf
        self._skipped: set[str] = set()
        self._closed: set[str] = set()
        self._rivals: tuple[int, Rivals] = (0, {})  # with the number of tasks that it is for
        self._released = False
        self._stood_down = False
        self._goal_phase = Phase.READY
        self.forecast: Forecast | None = None

    @property
    def active(self) -> ActiveTask | None:
        """The task at hand."""
        return self._goals.active

    def begin_again(self) -> None:
        """The operator, or its dock, has let it fly anew."""
        self._stood_down = self._needs_a_battery = False
        self._preflight.consent()
        self._swap.end()
        self._goals.begin_again()

    def step(
        self, state: VehicleState, disputed_at_s: float, now_s: float
    ) -> tuple[Action, Setpoint | None]:
        """The flight command for this instant. `disputed_at_s` is that of the news."""
        pilot, preflight = self._pilot, self._preflight
        self._follow_control(state, now_s)
        tick = now_s >= self._review_at_s
        if tick:
            self._review_at_s = now_s + _REVIEW_S
            self._battery.sample(state, now_s)
        if not (self._clock.running and preflight.may_bid):
            return pilot.step(Goal(), state, now_s)

        self._follow_swap(state, now_s)
        seen = (self._plan.schedule, self._facts.changes, self.active is None)
        is_overtaken = not self._facts.done.keys().isdisjoint(self._awaited)
        if self.forecast is None or tick or seen != self._reviewed or is_overtaken:
            self.forecast = self._review(state, tick, disputed_at_s, now_s)
            self._awaited = self.forecast.awaited_by(self._own.spec.id)
            self._reviewed = (*seen[:2], self.active is None)
        self._replanning.think(self.forecast, now_s)
        may_fly = preflight.consented and (state.armed or not preflight.problem)
        self._goal_phase, goal = (
            self._goals.choose(self.forecast, state, now_s) if may_fly else _STAY
        )
        command = pilot.step(goal, state, now_s)
        if pilot.took_off:
            self._events.report(now_s, EventKind.TOOK_OFF)
        if pilot.landing:
            self._goals.note_landing()
        if pilot.touched_down:
            self._stood_down = not self._swap.note_touchdown(state, now_s)
            preflight.withdraw()
            self._events.report(now_s, EventKind.LANDED)
            self.forecast = self._review(state, False, disputed_at_s, now_s)
        return command

    def phase(self, state: VehicleState) -> Phase:
        """What it is doing."""
        if state.control is Control.RELEASED:
            return Phase.RELEASED
        if state.armed or state.control is Control.STARTING:
            return _PHASES.get(self._pilot.manoeuvre, self._goal_phase)
        if self._needs_a_battery:
            return Phase.SWAPPING
        return Phase.LANDED if self._stood_down or self._swap.is_waiting else self._preflight.phase

    def is_finished(self, state: VehicleState) -> bool:
        """Whether it will not fly again unless something new happens."""
        if state.control is Control.RELEASED or self._stood_down:
            return True
        if state.armed or self._pilot.wants_to_fly:
            return False
        if self._facts.order in (Order.RETURN, Order.LAND):
            return True
        if self._swap.is_waiting:
            # A dock cannot let go an aircraft that fails its checks.
            is_late = not self._swap.is_on_time(self.forecast.time_s if self.forecast else 0.0)
            is_stuck = self._swap.dock and is_late and bool(self._preflight.problem)
            return is_stuck or not self._needs_a_battery
        return self.forecast is not None and not self._goals.needed

    def status(self, state: VehicleState, counter: int, now_s: float) -> Status:
        """What it tells the swarm about itself."""
        active, swap, battery, me = self.active, self._swap, self._battery, self._own.spec
        time_s, preflight = self._clock.at(now_s), self._preflight
        land_by_s = time_s if swap.is_next else time_s + battery.seconds_left
        deadline_s = me.endurance_s if me.swaps else min(me.endurance_s, land_by_s)
        free_at_s = max(swap.due_s or 0.0, time_s)
        if active is not None and active.working:
            free_at_s = max(active.expected_end_s(now_s), time_s)
        available = (
            (swap.is_on_time(time_s) or (preflight.consented and not preflight.problem))
            and not (self._goals.quit_because or self._goals.obeys_an_order_to_stop())
            and deadline_s > time_s + _LANDING_S
        )
        share = 1.0 if state.armed or swap.is_waiting else max(battery.share, 0.01)
        return Status(
            counter=counter,
            token=self._preflight.token,
            age_s=0.0,
            position=state.position or self._pilot.last_position,
            free_at_s=free_at_s,
            deadline_s=deadline_s,
            land_by_s=land_by_s if state.armed else math.inf,
            battery_s=max(battery.full_s * share, 1.0),
            speed_m_s=self._achieved_m_s(),
            battery_fraction=-1.0 if state.battery_fraction is None else state.battery_fraction,
            phase=int(self.phase(state)),
            available=available,
            is_fresh=swap.is_fresh,
            lacks=self._own.spec.lacks,
            uav=self._own.spec.id,
            task=active.task.id if active else "",
        )

    def _achieved_m_s(self) -> float:
        """Its stated speed, unless it is far slower. Rounded, as legs are timed anew for each."""
        spec, pace = self._own.spec, self._pilot.setpoints.pace
        return (
            spec.speed_m_s
            if pace >= _SLOW_PACE
            else spec.cruise_m_s * max(round(pace * 20) / 20, 0.1)
        )

    def _follow_swap(self, state: VehicleState, now_s: float) -> None:
        swap = self._swap
        if swap.is_waiting and self._facts.order in (Order.RETURN, Order.LAND):
            swap.end()
            self._stood_down, self._needs_a_battery = True, False
        elif swap.step(state, now_s):
            self.begin_again()

    def _review_swap(self, forecast: Forecast, own: Status, needed: bool, now_s: float) -> None:
        """A UAV that has landed asks for a battery only if something may be left for it to do."""
        me, swap = self._own.spec, self._swap
        needs = (
            swap.is_waiting
            and own.deadline_s > forecast.time_s + _LANDING_S
            and (
                needed
                or me.end not in (None, me.position)
                or (not own.available and self._unbooked.could_take_any(forecast, forecast.roster))
            )
        )
        if needs and not self._needs_a_battery:
            self._events.report(now_s, EventKind.SWAPPING, swap.awaited)
        self._needs_a_battery = needs

    def _follow_control(self, state: VehicleState, now_s: float) -> None:
        released = state.control is Control.RELEASED
        if released and not self._released:
            self._preflight.withdraw()
            self._swap.end()
            self._goals.drop_task(state.problem, now_s)
            self._events.report(now_s, EventKind.RELEASED, state.problem)
        self._released = released

    def _review(
        self, state: VehicleState, tick: bool, disputed_at_s: float, now_s: float
    ) -> Forecast:
        own = self.status(state, 0, now_s)
        forecast = self._forecast(own, now_s)
        if tick and self._losses.review(forecast, own.position, now_s):
            forecast = self._forecast(own, now_s)
        catching_up = self._is_catching_up(now_s)
        if self._facts.order is not Order.PAUSE and not catching_up:
            self._replanning.review(forecast, disputed_at_s, now_s)
        needed = (
            catching_up
            or self._replanning.busy
            or self._unbooked.may_be_needed(forecast, self._losses.may_come_back(now_s))
        )
        if state.armed and (here := state.position):
            navigator, left_s = self._pilot.navigator, self._battery.seconds_left
            self._goals.check_reserves(own, state.velocity_m_s, left_s, forecast.time_s, now_s)
            self._goals.note_obstacle(self._pilot.in_the_way, now_s)
            if navigator.stalled:
                navigator.forget_progress()
                self._goals.note_stall(here, now_s)
        self._goals.review(forecast, state, needed)
        self._review_swap(forecast, own, needed, now_s)
        self._report_closed(now_s)
        if own.available and not (
            needed or self._goals.needed or forecast.unbooked <= self._skipped
        ):
            self._report_skipped(self._unbooked.reasons(forecast, forecast.workers), now_s)
        elif own.available:
            self._report_skipped(forecast.ruled_out, now_s)
        return forecast

    def _forecast(self, own: Status, now_s: float) -> Forecast:
        facts, places = self._facts, self._places
        if self._rivals[0] != len(facts.tasks):
            rivals = rivals_of(list(facts.tasks.values()), as_flown(places.rules))
            self._rivals = len(facts.tasks), rivals
        swarm = self._clock, facts, self._peers
        obstacles = self._rivals[1], self._pilot.in_the_way
        return Forecast(own, self._plan, places, *swarm, *obstacles, now_s)

    def _activate(self, booking: Booking) -> ActiveTask:
        swarm = self._clock, self._facts, self._peers, self._events
        return ActiveTask(booking, self._own, self._plan.roster, self._places, *swarm)

    def _is_catching_up(self, now_s: float) -> bool:
        """Whether it has yet to hear of UAVs in the plan, whose tasks a replan would take."""
        if self._clock.at(now_s) < CONTACT_S:  # relayed statuses may predate the start
            return True
        named = {uav for booking in self._plan.schedule for uav in booking.team}
        known = self._plan.roster.keys() & self._peers.by_id.keys() | {self._own.spec.id}
        if named <= known and (named or not self._facts.tasks):
            self._behind_since_s = math.inf
            return False
        self._behind_since_s = min(self._behind_since_s, now_s)
        return now_s - self._behind_since_s < _CATCH_UP_S

    def _report_closed(self, now_s: float) -> None:
        """The tasks that are off although no fact says so in as many words."""
        facts = self._facts
        for name in sorted({*facts.failed, *facts.repeated_finds} - self._closed - {*facts.done}):
            self._closed.add(name)
            kind = EventKind.TASK_SKIPPED if name in facts.failed else EventKind.TASK_CANCELLED
            self._events.report(now_s, kind, facts.cancelled[name], task=name)

    def _report_skipped(self, reasons: dict[str, str], now_s: float) -> None:
        for task_id, reason in reasons.items():
            if task_id not in self._skipped:
                self._skipped.add(task_id)
                self._events.report(now_s, EventKind.TASK_SKIPPED, reason, task=task_id)
