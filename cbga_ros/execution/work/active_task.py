"""One booking being flown: get there, wait for what it needs, work, and see it finished."""

import functools
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from cbga_ros.allocation.schedule import Booking
from cbga_ros.autopilot.interface import Control, VehicleState
from cbga_ros.execution.actions.attempt import Attempt
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.lookahead.duty import job_of
from cbga_ros.execution.lookahead.forecast import WINDOW_SLACK_S, Forecast
from cbga_ros.execution.work.formation import Formation
from cbga_ros.execution.work.spells import spell_of
from cbga_ros.execution.work.team import Teammates
from cbga_ros.execution.work.waiting import NEARBY_M, WaitingPlaces
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.guidance.goal import Goal, RightOfWay
from cbga_ros.guidance.stations import share_out
from cbga_ros.mission.model import AgentSpec, Progress, Work
from cbga_ros.mission.motion.timing import as_flown, timing_of
from cbga_ros.mission.tasks.parts import undivided
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.messages import FactKind, Phase
from cbga_ros.swarm.orders import Order

_ARRIVED_M, _ARRIVED_M_S = 0.8, 0.8  # what PX4 holds in a breeze, with room to spare
_DRIFT_M = 0.25  # of an aircraft that holds its place
_FACING_FROM_M = 20.0  # from its station, where it begins to turn so as to arrive facing its way
_FACING_RAD = math.radians(5)  # about the error of a compass
_LEAVING_S = 0.5  # in which a UAV is still on station
# It takes off early by this much and this share of the way, for traffic and a headwind.
_TAKE_OFF_LEAD_S, _TAKE_OFF_LEAD_SHARE = 15.0, 0.3
_READY_LEAD_S = 2.0  # for teammates to hear each other ready, through a poor radio
_RETRY_S = 3.0  # for all teammates to hear of the failure
_HANDOVER_S = 12.0  # for a new plan to give a failed task to others
_MOST_ATTEMPTS = 5  # work that is broken off so often has a cause that will not pass


Activity = tuple[Phase, Goal]  # what a UAV says that it does, and where it goes for that


class ActiveTask:
    """This UAV's part in one booking. The kind of the task decides what the work is."""

    def __init__(
        self,
        booking: Booking,
        awareness: Awareness,
        roster: Mapping[str, AgentSpec],
        times_broken_off: Counter[str],
    ) -> None:
        """`times_broken_off` counts, by task, the work that this UAV has had to leave."""
        own, places, facts, peers = (
            awareness.own,
            awareness.places,
            awareness.facts,
            awareness.peers,
        )
        self._own, self._places, self._clock = own, places, awareness.clock
        self._facts, self._peers, self._events = facts, peers, awareness.events
        self._times_broken_off = times_broken_off
        self.booking, me = booking, own.spec.id
        self.job = job_of(booking, facts)
        self._team = [roster[uav] for uav in booking.team]
        whole = booking.oriented(facts.tasks[booking.task])
        self._spell = spell_of(whole, booking, self.job, awareness, self._team)
        self.task = task = self._spell.task
        self._whole = whole  # of which a delivery's spell is one stage
        self.phase = Phase.HOLDING  # what it says that it does
        self.blocked_because = ""  # set when it gives the task up, for an aircraft in its way
        self._flyable = functools.partial(places.hover_point, pad_m=own.pad_m)
        self._stations = places.stations(whole, self._flyable(task.position), len(booking.team))
        self._reach_m = places.reach_m(whole, len(booking.team))
        self.station = self._stations[0]
        self._chosen_at_s = -math.inf  # from afar, the station is chosen once for each forecast
        self._arrived = False
        self._work: Work | None = None
        self._closures = facts.keep_outs.closures  # that it has been held against
        self._closed_by = ""
        self.formation: Formation | None = None
        self._timing = timing_of(own.spec, as_flown(places.rules))
        self.work_s = task.work_s(self._timing)
        self._waiting = WaitingPlaces(awareness)
        self.obstacle = ""  # the last UAV that kept it from its station or its route
        self._mates = Teammates([uav for uav in booking.team if uav != me], self.job, peers.beacons)
        self._waited_for: set[str] = set()
        self._started_at_s: float | None = None  # local time, as mission time may step forward
        self._has_completed = self._closed = False
        self.failure = ""  # why the work was broken off
        self.attempt: Attempt | None = None  # at its action, once the work has begun
        self._flown_at_s: float | None = None
        self._taken_up_at_s = math.inf

    @property
    def working(self) -> bool:
        """Whether the work has begun."""
        return self._started_at_s is not None

    @property
    def own_start_s(self) -> float:
        """When this UAV began to work, in mission time."""
        return self._clock.at(self._started_at_s) if self._started_at_s is not None else 0

    def expected_end_s(self, now_s: float) -> float:
        """When the work that has begun should end, in mission time."""
        planned_s = self.own_start_s + self.work_s
        end_s = self.attempt.expected_end_s(planned_s, now_s) if self.attempt else planned_s
        return end_s + self._spell.later_s(self._timing)

    @property
    def has_finished(self) -> bool:
        """Whether it has worked on the task, and got to an end."""
        return self.working and (self._has_completed or self._spell.is_complete)

    @property
    def is_coupled(self) -> bool:
        """Whether a load ties it to its teammates, so that it can stop only with them."""
        return bool(self._mates.uavs) and self._facts.held_by(self._own.spec.id) == self.task.id

    def why_over(self) -> str:
        """Why there is no more to do on this booking, or else nothing."""
        closures = self._facts.keep_outs.closures
        if closures is not self._closures:
            self._closures, zone = closures, closures.closing(self.task, self._places)
            self._closed_by = f"{zone.name} closes it" if zone else ""
        failure = self.failure or self._facts.failure_of(self.task.id, self.job)
        return failure or self._spell.why_over() or self._closed_by

    def is_to_blame(self, state: VehicleState) -> bool:
        """Whether a lack of headway is due to this task's place, rather than to the UAV."""
        here = state.position or self.station
        return bool(self.obstacle) or ground_distance_m(here, self.station) < NEARBY_M / 2

    def give_up(self, why: str, now_s: float) -> None:
        """A UAV in the way is no fault of the task, which then stays open for the others."""
        if self.obstacle:
            self.blocked_because = f"{self.obstacle} stayed in the way of {self.task.id}"
            self._spell.report(now_s, EventKind.TASK_SKIPPED, self.blocked_because)
        else:
            self._facts.add(FactKind.CANCELLED, self.task.id, why)

    def step(self, state: VehicleState, forecast: Forecast, in_the_way: str, now_s: float) -> Goal:
        """Where to go now. `in_the_way` names a UAV that holds this one up, if one does."""
        if in_the_way and self._waiting.aside is None:
            self.obstacle = in_the_way
            self._wait_for(f"{in_the_way} to make room", now_s)
        self.phase, goal = self._activity(state, forecast, now_s)
        if self.failure:
            self.phase = Phase.HOLDING  # so that no teammate counts this tick as work
            if self._spell.milestones.has_got_on:
                self._times_broken_off[self.task.id] = 0
            self._times_broken_off[self.task.id] += 1
            if self._times_broken_off[self.task.id] >= _MOST_ATTEMPTS:
                self.give_up(f"broken off {_MOST_ATTEMPTS} times: {self.failure}", now_s)
        return goal

    def _activity(self, state: VehicleState, forecast: Forecast, now_s: float) -> Activity:
        assert state.position is not None
        if self._work is None:
            is_near = math.dist(state.position, self.station) < NEARBY_M
            if self._mates.uavs and (is_near or forecast.time_s != self._chosen_at_s):
                self._chosen_at_s = forecast.time_s
                self._choose_station(state.position)
            phase, goal = self._approach(state, forecast, now_s)
            if phase is not Phase.WAITING or not self._team_is_ready(now_s):
                return phase, goal
            self._started_at_s = now_s
            self._work = self.task.begin(self._team, self.station, self._reach_m, self._flyable)
            self._spell.begin(now_s)
            if self.task.action:
                self.attempt = Attempt(
                    task=self.task,
                    me=self._own.spec.id,
                    team=self.booking.team,
                    job=self.job,
                    work_s=self.work_s,
                    clock=self._clock,
                    facts=self._facts,
                    events=self._events,
                    now_s=now_s,
                )
        return self._go_on_working(self._work, state.position, now_s)

    def close(self, why: str, now_s: float) -> None:
        """Tell the payload, once, how work that had begun has ended."""
        if not self.working or self._closed:
            return
        self._closed = True
        self._spell.close(why, self.attempt, now_s)

    def _choose_station(self, here: Point) -> None:
        """Share out the stations. Members agree once they hear each other, which a start needs."""
        team, me, peers = self.booking.team, self._own.spec.id, self._peers.by_id
        positions = [here if uav == me else peers[uav].status.position for uav in team]
        self.station = share_out(self._stations, positions)[team.index(me)]

    def _approach(self, state: VehicleState, forecast: Forecast, now_s: float) -> Activity:
        here = state.position
        assert here is not None
        time_s, self._taken_up_at_s = self._clock.at(now_s), min(self._taken_up_at_s, now_s)
        # Once arming has begun, turning back would count as a landing, and end its work.
        is_down = not state.armed and state.control is not Control.STARTING
        if is_down and not self._is_time_to_take_off(here, forecast, time_s):
            return Phase.HOLDING, Goal()  # waiting is free on the ground
        after = self._facts.tasks.get(self.task.id, self.task).after  # sections come and go
        missing = [name for name in after if name not in self._facts.done]
        place = self._waiting.for_news(missing, self.station, forecast) if missing else None
        if place is not None:
            self._wait_for(f"news of {undivided(missing[0])}", now_s)
            return Phase.HOLDING, Goal(place)
        earlier = forecast.turn_after(self.task.id)
        if place := self._waiting.for_its_turn(earlier, self.station, here, forecast, now_s):
            last = earlier[-1]
            self._wait_for(f"{' + '.join(last.team)} to finish {undivided(last.task)}", now_s)
            return Phase.HOLDING, Goal(place)
        precedence = RightOfWay.BOUND_FOR_A_TASK + forecast.place_in_order[self.task.id]
        is_near = math.dist(here, self.station) < _FACING_FROM_M
        heading_rad = self.task.heading_rad(self.station) if is_near else None
        goal = Goal(
            self.station,
            precedence,
            heading_rad=heading_rad,
            mates=tuple(self._mates.uavs),
            most_m_s=self._carrying_m_s(),
        )
        off_rad = 0.0 if heading_rad is None else heading_rad - state.heading_rad
        is_turning = abs(math.remainder(off_rad, math.tau)) > _FACING_RAD
        if not self._is_on_station(here, state.velocity_m_s) or is_turning:
            return Phase.EN_ROUTE, goal
        # Teammates must hear each other ready before the window opens, as it may be short.
        if missing or time_s < self.task.earliest_s - _READY_LEAD_S:
            self._wait_for(undivided(missing[0]) if missing else "its window", now_s)
            return Phase.HOLDING, goal
        if self._is_too_soon_to_retry(forecast, now_s):
            self._wait_for("another attempt", now_s)
            return Phase.HOLDING, goal
        if awaited := self._spell.awaited(forecast):
            self._wait_for(awaited, now_s)
            return Phase.HOLDING, goal
        return Phase.WAITING, goal

    def _carrying_m_s(self) -> float:
        """The speed that the task states, once this UAV has its load."""
        is_loaded = self._facts.loads.of(self.task.id).carriers
        return (is_loaded and self._whole.least_speed_m_s) or math.inf

    def _is_too_soon_to_retry(self, forecast: Forecast, now_s: float) -> bool:
        task = self.task
        is_for_others = self._own.spec.id in forecast.passed_over.get(task.id, ())
        return (
            task.id in self._facts.failures
            and now_s < self._taken_up_at_s + (_HANDOVER_S if is_for_others else _RETRY_S)
            and self._clock.at(now_s) < task.latest_s - _READY_LEAD_S
        )

    def _is_time_to_take_off(self, here: Point, forecast: Forecast, time_s: float) -> bool:
        if self.task.id in forecast.out_of_reach:
            return False  # replanning will take it away
        # As the forecast times it, or a UAV that has been slow would for ever think it too early.
        timing = forecast.timings.get(self._own.spec.id, self._timing)
        way_s: float = timing.take_off_s + timing.leg(here, self.station).seconds
        least_s = self._timing.settling_s(self.task) + _READY_LEAD_S
        affordable_s = least_s + max(forecast.spare_s(self._own.spec.id), 0.0) / 3
        lead_s = min(_TAKE_OFF_LEAD_SHARE * way_s + _TAKE_OFF_LEAD_S, affordable_s)
        return time_s + way_s + lead_s >= forecast.start_s[self.task.id]

    def _is_on_station(self, here: Point, velocity_m_s: Point) -> bool:
        """Whether the UAV has arrived. It then has more leeway, so that a gust costs no window."""
        off_m = math.dist(here, self.station)
        settled = off_m < _ARRIVED_M and math.hypot(*velocity_m_s) <= _ARRIVED_M_S
        # A station that the ground or the fence has moved leaves less room for error.
        spare_m = self._reach_m - math.dist(self.station, self.task.position)
        leeway_m = min(max(spare_m - _DRIFT_M, _DRIFT_M), 2 * _ARRIVED_M)
        self._arrived = (self._arrived or settled) and off_m < leeway_m
        return self._arrived

    def _team_is_ready(self, now_s: float) -> bool:
        phases = self._mates.phases(now_s)
        are_in_place = all(phase in (Phase.WAITING, Phase.WORKING) for phase in phases)
        if not are_in_place or self._mates.have_set_off():
            self._wait_for("its team", now_s)
            return False
        latest_s = self.task.latest_s + (2 if Phase.WORKING in phases else 1) * WINDOW_SLACK_S
        return self.task.earliest_s <= self._clock.at(now_s) <= latest_s

    def _go_on_working(self, work: Work, here: Point, now_s: float) -> Activity:
        task, mates, time_s = self.task, self._mates, self._clock.at(now_s)
        start_s, worked_until_s = mates.span_s(self.own_start_s, time_s)
        ends_s = start_s + task.duration_s
        if task.travels:
            ends_s = -math.inf if self.formation and self.formation.has_arrived else math.inf
        if self.attempt and self.attempt.succeeded_at_s is None:
            ends_s = math.inf
        elif self.attempt and self.attempt.ends_the_task:
            ends_s = -math.inf
        if uav := mates.dropout(self.own_start_s, ends_s, time_s, now_s):
            self.failure = f"{uav} dropped out"
        if start_s > task.latest_s + 2 * WINDOW_SLACK_S and mates.uavs:
            self.failure = "its window closed"
        if self.attempt:
            progress = self._act(self.attempt, work, here, start_s, worked_until_s, now_s)
        else:
            progress = self._progress(work, here, start_s, worked_until_s, now_s)
        self.failure = progress.failure or self.failure
        self._spell.milestones.note(progress.flown_m, time_s)
        if progress.end_s is not None and not (self.failure or self._has_completed):
            self._has_completed = True
            self._spell.complete(start_s, progress.end_s)
            self.close(self._spell.why_over(), now_s)  # with the news, should this tick be its last
        return Phase.WORKING, Goal(
            progress.stretch.target,
            RightOfWay.WORKING,
            stretch=progress.stretch,
            heading_rad=task.heading_rad(here),
            mates=tuple(mates.uavs),
        )

    def _act(
        self,
        attempt: Attempt,
        work: Work,
        here: Point,
        start_s: float,
        worked_until_s: float,
        now_s: float,
    ) -> Progress:
        """The work ends once it is flown, if it must be, and each member's action has succeeded."""
        succeeded_s = attempt.succeeded_s(self._mates.starts_s())
        if attempt.holds_the_route and succeeded_s is None:
            worked_until_s = -math.inf
        progress = self._progress(work, here, start_s, worked_until_s, now_s)
        if self._flown_at_s is None:
            self._flown_at_s = progress.end_s
        attempt.step(self._flown_at_s is not None, now_s)
        flown_s = start_s if attempt.ends_the_task else self._flown_at_s
        # A member whose own action has succeeded may yet have left before the last one's did.
        if succeeded_s is None or flown_s is None or worked_until_s < succeeded_s - _LEAVING_S:
            return replace(progress, end_s=None)
        return replace(progress, end_s=max(succeeded_s, flown_s))

    def _progress(
        self, work: Work, here: Point, start_s: float, worked_until_s: float, now_s: float
    ) -> Progress:
        if self.formation is None:
            progress = work.step(here, start_s, worked_until_s)
            if progress.trajectory is None:
                return progress
            braking_m_s2 = 0.9 * min(member.acceleration_m_s2 for member in self._team)
            self.formation = Formation(progress.trajectory, self._mates, braking_m_s2, now_s)
        stretch = self.formation.step(here, now_s, is_paused=self._facts.order is Order.PAUSE)
        if self._flown_at_s is None and self.formation.has_stalled(now_s):
            return Progress(stretch, failure="its formation could not go on")
        return Progress(stretch, self._clock.at(now_s) if self.formation.is_done else None)

    def _wait_for(self, what: str, now_s: float) -> None:
        if what not in self._waited_for:
            self._waited_for.add(what)
            self._spell.report(now_s, EventKind.WAITING, what)
