"""Chooses what the UAV does next: obey, save its battery, work, listen for news, or land."""

import math
from collections import Counter
from collections.abc import Callable

from cbga_ros.allocation.schedule import Booking
from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.active_task import ActiveTask, Activity, job_of
from cbga_ros.execution.forecast import Forecast
from cbga_ros.execution.sorties import TURN_MARGIN_S
from cbga_ros.execution.swap import BatterySwap
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m, moved
from cbga_ros.guidance.goal import Goal
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.motion.timing import timing_at
from cbga_ros.swarm.events import EventKind, EventLog
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import FactKind, Phase, Status
from cbga_ros.swarm.orders import Order

_AT_THE_GOAL_M = 15.0
_MAX_ATTEMPTS = 5
_OTHER_END_M = 2.0
_DELAY_S = 20.0  # of a landing that waits for its turn, or moves to a place beside its pad
_NEEDS_A_BATTERY = "it needs a full battery"
_HOLD = Phase.HOLDING, Goal()


class GoalSelector:
    """Holds the task at hand, and ranks it against orders and reserves: see `choose`."""

    def __init__(
        self,
        own: Ownship,
        places: Places,
        facts: FactLog,
        events: EventLog,
        swap: BatterySwap,
        activate: Callable[[Booking], ActiveTask],
    ) -> None:
        self._own, self._places, self._facts, self._events = own, places, facts, events
        self._swap, self._activate = swap, activate
        self._goal = Goal()
        self._has_tasks = False
        self._attempts: Counter[str] = Counter()
        self._when_idle: Activity = _HOLD
        self._stranded = False
        self._may_wait = True
        self.active: ActiveTask | None = None
        self.quit_because = ""  # it takes no more tasks on this flight
        self.needed = True

    def begin_again(self) -> None:
        """For a new flight."""
        self.quit_because, self._stranded, self.needed = "", False, True
        self._may_wait = True

    def note_landing(self) -> None:
        """A landing that the operator did not order ends its work, unless it brings a battery."""
        me = self._own.spec
        if self.obeys_an_order_to_stop():
            self._swap.is_next = False
        elif me.swaps and self._goal.position == me.position and not self.quit_because:
            self._swap.is_next = True
        else:
            self._swap.is_next = False
            self.quit_because = self.quit_because or "it is landing"

    def obeys_an_order_to_stop(self) -> bool:
        """Whether the operator has taken it off the mission. A paused swarm keeps its plan."""
        facts = self._facts
        paused_alone = facts.order is Order.PAUSE and facts.order_is_mine_alone
        return paused_alone or facts.order in (Order.RETURN, Order.LAND)

    def check_reserves(
        self, own: Status, velocity_m_s: Point, battery_left_s: float, time_s: float, now_s: float
    ) -> None:
        """Turn for its pad or its end, once the time that is left is needed for that."""
        me, end_by_s = self._own.spec, own.deadline_s
        if self.needed and not (self._has_tasks or self._goal.land):
            time_s += _DELAY_S  # one that only stands by has no reason to cut it fine
        is_leaving = self.quit_because or not self.needed or (me.end and not self._has_tasks)
        if me.end != me.position and is_leaving and not self._swap.is_next:
            end_by_s = min(end_by_s, own.land_by_s)
        elif me.swaps and not (self._swap.is_next or self.quit_because):
            self._swap.is_next = self._must_turn(
                own, velocity_m_s, me.position, own.land_by_s - time_s
            )
            if self._swap.is_next and self.active is not None:
                self._events.report(now_s, EventKind.RETURNING, _NEEDS_A_BATTERY)
        if self._must_turn(own, velocity_m_s, me.end, end_by_s - time_s):
            self._quit("its battery or endurance is running out", now_s)
        if self._goal.land:
            left_s = min(battery_left_s, own.deadline_s - time_s) - _DELAY_S
            self._may_wait = not self._must_turn(own, velocity_m_s, self._goal.position, left_s)

    def _must_turn(
        self, own: Status, velocity_m_s: Point, end: Point | None, left_s: float
    ) -> bool:
        if left_s == math.inf:
            return False
        here, me = own.position, self._own.spec
        timing = timing_at(me, own.speed_m_s, self._places)
        stop_s = math.hypot(*velocity_m_s[:2]) / me.acceleration_m_s2
        stop = moved(here, (*velocity_m_s[:2], 0.0), stop_s / 2)
        # One that flies homewards need not stop first.
        from_here_s, from_stop_s = timing.landing(here, end)[0], timing.landing(stop, end)[0]
        way_s: float = from_here_s + 3 * max(from_stop_s - from_here_s, 0.0)
        if from_stop_s == math.inf:
            way_s = from_here_s + stop_s
        return way_s < math.inf and left_s <= way_s + TURN_MARGIN_S

    def note_obstacle(self, uav: str, now_s: float) -> None:
        """Guidance is held up by that UAV, or with "" by none."""
        if uav and self.active is not None:
            self.active.note_obstacle(uav, now_s)

    def note_stall(self, here: Point, now_s: float) -> None:
        """Guidance cannot reach the goal, so give up the task, or else the flight."""
        active = self.active
        if active and (active.obstacle or ground_distance_m(here, active.station) < _AT_THE_GOAL_M):
            self._give_up(active, "its station could not be reached", now_s)
        else:
            self._stranded = bool(self.quit_because)  # it cannot even get home
            self._quit("it makes no headway", now_s)

    def review(self, forecast: Forecast, state: VehicleState, needed: bool) -> None:
        """Call with each new forecast. `needed`: a task could still fall to this UAV."""
        here = state.position
        if here is None:
            self.needed = False
            return
        path = forecast.path(self._own.spec.id)
        stops_first = bool(path) and self._own.spec.id in path[0].stopping
        booking, self._has_tasks = path[0] if path and not stops_first else None, bool(path)
        active = self.active
        if active is None or not active.working:
            if booking is None:
                self.active = None
            elif active is None or active.job != job_of(booking, self._facts):
                self.active = self._activate(booking)
        # Others wait for its news at the rally point, and would not hear it from its end.
        places, end = self._places, self._own.spec.end or here
        awaited = bool(forecast.absent) and not places.hears_rally(end, forecast.rally)
        self.needed = needed or awaited or bool(path)
        self._when_idle = self._idle_activity(forecast, state, here, awaited)
        # A dock costs nobody a walk, and a full battery serves the swarm better than hovering.
        rests = self._swap.dock and self._own.spec.swaps and end == self._own.spec.position
        if stops_first or (rests and not awaited):
            self._when_idle = self._go_to_pad(state)

    def choose(self, forecast: Forecast, state: VehicleState, now_s: float) -> Activity:
        """What to do now."""
        phase, goal = self._most_urgent(forecast, state, now_s)
        self._goal = goal if self._may_wait else goal._replace(may_wait=False)
        return phase, self._goal

    def _most_urgent(self, forecast: Forecast, state: VehicleState, now_s: float) -> Activity:
        order = self._facts.order
        if order is Order.LAND or self._stranded:
            self.drop_task("it was ordered to land", now_s)
            return Phase.LANDING, Goal(land=True)
        if order is Order.RETURN or self.quit_because:
            self.drop_task(self.quit_because or "it was ordered to return", now_s)
            return self._go_to_end(ordered=order is Order.RETURN) if state.armed else _HOLD
        if self._swap.is_next:
            self.drop_task(_NEEDS_A_BATTERY, now_s)
            return self._go_to_pad(state)
        if order is Order.PAUSE:
            self.drop_task("it was ordered to pause", now_s)
            return _HOLD
        active = self.active
        if active is None or state.position is None:
            return self._when_idle
        if reason := self._facts.failure_of(active.task.id, active.job):
            self.drop_task(reason, now_s)
            return _HOLD
        if not self._facts.is_open(active.task.id):
            done = active.task.id in self._facts.done
            self.drop_task("others did it" if done else "it was cancelled", now_s)
            return _HOLD
        activity = active.step(state, forecast, now_s)
        if active.failure:
            self._attempts[active.task.id] += 1
            if self._attempts[active.task.id] >= _MAX_ATTEMPTS:
                self._give_up(active, f"broken off {_MAX_ATTEMPTS} times: {active.failure}", now_s)
            self.drop_task(active.failure, now_s)
        return activity

    def drop_task(self, why: str, now_s: float) -> None:
        """Leave the task at hand. Work that is broken off is done again whole."""
        if self.active is not None:
            self.active.close(why, now_s)
            if self.active.working and self.active.task.id in self._facts.done:
                self._swap.note_work()
            self.active, self._when_idle = None, _HOLD

    def _quit(self, why: str, now_s: float) -> None:
        if not self.quit_because:
            self.quit_because = why
            self._events.report(now_s, EventKind.RETURNING, why)

    def _give_up(self, active: ActiveTask, why: str, now_s: float) -> None:
        """A UAV in the way is no fault of the task, which stays open for the others."""
        if active.obstacle:
            why = f"{active.obstacle} stayed in the way of {active.task.id}"
            self._events.report(now_s, EventKind.TASK_SKIPPED, why, task=active.task.id)
            self._quit(why, now_s)
        else:
            self._facts.add(FactKind.CANCELLED, active.task.id, why)

    def _idle_activity(
        self, forecast: Forecast, state: VehicleState, here: Point, awaited: bool
    ) -> Activity:
        me, places = self._own.spec, self._places
        if not self.needed:
            elsewhere = me.end is not None and ground_distance_m(here, me.end) > _OTHER_END_M
            return self._go_to_end(ordered=False) if state.armed or elsewhere else _HOLD
        if not state.armed and not (awaited and not places.hears_rally(here, forecast.rally)):
            return _HOLD
        if me.end is None and places.hears_rally(here, forecast.rally):
            return _HOLD
        place = places.waiting_place(me, forecast.rally)
        far = ground_distance_m(here, place) > _AT_THE_GOAL_M
        return Phase.RETURNING if far else Phase.HOLDING, Goal(place)

    def _go_to_pad(self, state: VehicleState) -> Activity:
        return (Phase.RETURNING, Goal(self._own.spec.position, land=True)) if state.armed else _HOLD

    def _go_to_end(self, *, ordered: bool) -> Activity:
        me = self._own.spec
        end = me.end or (me.position if ordered else None)
        return Phase.RETURNING, Goal(end, land=True)
