"""Looks ahead for one UAV: it forecasts the plan, watches the others, and has it made again."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.allocation.schedule import Booking
from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.lookahead.carrying_news import NewsCarrier
from cbga_ros.execution.lookahead.duty import NO_DUTY, duty_of
from cbga_ros.execution.lookahead.forecast import Forecast
from cbga_ros.execution.lookahead.loads import keep_claims
from cbga_ros.execution.lookahead.loss_detector import LossDetector
from cbga_ros.execution.lookahead.replanning import Replanning
from cbga_ros.execution.lookahead.unbooked import UnbookedTasks
from cbga_ros.execution.traffic.surroundings import Traffic
from cbga_ros.mission.airspace.contests import Rivals, rivals_of
from cbga_ros.mission.motion.timing import as_flown
from cbga_ros.mission.tasks.parts import undivided
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.facts import Completion
from cbga_ros.swarm.messages import FactKind, Status
from cbga_ros.swarm.news import NewsExchange
from cbga_ros.swarm.orders import Order
from cbga_ros.swarm.peers import CONTACT_S

_REVIEW_S = 1.0  # as often as news of the others comes
# A forecast's cost grows with the plan, and what it finds is then mostly far off. So while nothing
# happens, one serves for a second for each so many bookings, but for no longer than a UAV's margin.
_BOOKINGS_PER_S, _LONGEST_KEPT_S = 20, 4.0
_CATCH_UP_S = 10.0  # a newcomer listens this long for the plan, and for who is in it


class _Layout(NamedTuple):
    """What follows from where the tasks are. That seldom changes."""

    key: object
    rivals: Rivals
    closed: dict[str, str]  # the tasks that a keep-out leaves no room for, with the reason


class Outlook:
    """Its results are `forecast` and `duty`. A UAV comes home safely without either."""

    def __init__(
        self,
        awareness: Awareness,
        allocator: Allocator,
        traffic: Traffic,
        news: NewsExchange,
        *,
        has_dock: bool,
        seed: int,
    ) -> None:
        me = awareness.own.spec
        self.forecast: Forecast | None = None
        self.duty = NO_DUTY
        self.may_be_needed = True  # a task that it has not booked could still fall to it
        self._awareness = awareness
        self._plan = allocator
        self._news = news
        self._has_dock = has_dock
        self._losses = LossDetector(awareness, traffic)
        self._replanning = Replanning(me.id, allocator, awareness.events, seed)
        self._unbooked = UnbookedTasks(me, awareness.facts)
        self._review_at_s = -math.inf
        self._reviewed: tuple[object, ...] = ()
        self._awaited: list[str] = []  # the end of any other task can wait for the next review
        self._behind_since_s = math.inf
        self._skipped: set[str] = set()
        self._closed: set[str] = set()
        self._news_carrier = NewsCarrier(awareness)
        self._layout = _Layout(None, {}, {})

    @property
    def bookings(self) -> Sequence[Booking]:
        """What is left of the swarm's plan."""
        return self.forecast.bookings if self.forecast else self._plan.schedule

    @property
    def is_awaiting_a_plan(self) -> bool:
        """Whether this UAV has no task, and a new plan that may give it one is on its way."""
        return self._replanning.busy and not self.path()

    def path(self) -> tuple[str, ...]:
        """The tasks that this UAV has yet to do."""
        me = self._awareness.own.spec.id
        mine = (booking.task for booking in self.bookings if me in booking.team)
        return tuple(filter(self._awareness.facts.is_open, mine))

    def timetable(self) -> list[Booking]:
        """The bookings, with the starts that it now expects."""
        if (forecast := self.forecast) is None:
            return list(self._plan.schedule)
        return [b._replace(start_s=forecast.start_s[b.task]) for b in forecast.bookings]

    def is_due(self, now_s: float) -> bool:
        """Whether a second has passed, or something has happened that bears on this UAV."""
        return now_s >= self._review_at_s or self._has_news()

    def forget_duty(self) -> None:
        """The UAV's own state has changed so that its duty must be worked out again."""
        self.duty, self._reviewed = NO_DUTY, ()

    def review(self, own: Status, aircraft: VehicleState, in_the_way: str, now_s: float) -> None:
        """Bring the forecast and the duty up to date."""
        me, facts = self._awareness.own.spec, self._awareness.facts
        if (kept := self._forecast_to_keep(in_the_way, now_s)) is not None:
            self._review_at_s = now_s + _REVIEW_S
            if not self._losses.review(kept, own.position, now_s):
                return
        self._reviewed = (self._plan.schedule, facts.changes, facts.left.layouts)
        self._awareness.conditions.hear(self._awareness.peers.in_contact(now_s))
        forecast = self._forecast(own, in_the_way, now_s)
        if now_s >= self._review_at_s:
            self._review_at_s = now_s + _REVIEW_S
            if self._losses.review(forecast, own.position, now_s):
                forecast = self._forecast(own, in_the_way, now_s)
        self.forecast, self._awaited = forecast, forecast.awaited_by(me.id)
        is_catching_up = self._is_catching_up(now_s)
        if facts.order is not Order.PAUSE and not is_catching_up:
            self._replanning.review(forecast, self._news.disputed_at_s, now_s)
            self._news_carrier.review(forecast, own.position, is_replanning=self._replanning.busy)
        keep_claims(me.id, forecast.path(me.id), facts)
        self._finish_divided_parts(now_s)
        self.may_be_needed = (
            is_catching_up
            or self._replanning.busy
            or forecast.loads.is_one_coming_down
            or self._unbooked.may_be_needed(forecast, self._losses.may_come_back(now_s))
        )
        self.duty = duty_of(
            me,
            aircraft,
            forecast,
            self._awareness.places,
            may_be_needed=self.may_be_needed,
            has_dock=self._has_dock,
            is_landing=self.duty.lands,
        )._replace(is_on_call=self._unbooked.may_be_called(forecast))
        self._report_closed(now_s)
        if own.available:
            is_final = not (self.may_be_needed or self.duty.is_needed)
            self._report_skipped(forecast, now_s, is_final=is_final)

    def think(self, now_s: float) -> None:
        """Call each tick. Does one bounded slice of any search."""
        if self.forecast is not None:
            self._replanning.think(self.forecast, now_s)

    def could_take_an_open_task(self) -> bool:
        """Whether this UAV would have work, if it were to come back."""
        forecast = self.forecast
        return forecast is not None and self._unbooked.could_take_any(forecast, forecast.roster)

    def _has_news(self) -> bool:
        facts = self._awareness.facts
        has_changed = self._reviewed != (self._plan.schedule, facts.changes, facts.left.layouts)
        return has_changed or not facts.done.keys().isdisjoint(self._awaited)

    def _forecast_to_keep(self, in_the_way: str, now_s: float) -> Forecast | None:
        """The last one, if it is young enough and nothing has changed that it does not foresee."""
        forecast, peers = self.forecast, self._awareness.peers.by_id
        if forecast is None or in_the_way or self._replanning.busy or self._has_news():
            return None
        life_s = min(len(forecast.bookings) // _BOOKINGS_PER_S, _LONGEST_KEPT_S)
        if self._awareness.clock.at(now_s) + _REVIEW_S / 2 > forecast.time_s + life_s:
            return None
        is_same_fleet = all(p.takes_tasks == (uav in forecast.workers) for uav, p in peers.items())
        return forecast if is_same_fleet else None

    def _forecast(self, own: Status, in_the_way: str, now_s: float) -> Forecast:
        facts, places = self._awareness.facts, self._awareness.places
        moved = [(load.place, load.carriers) for load in facts.loads.by_task.values()]
        key = facts.left.layouts, [each for each in moved if any(each)]
        if key != self._layout.key:
            tasks, closures = list(facts.tasks.values()), facts.keep_outs.closures
            zones = {task.id: closures.closing(task, places) for task in tasks if closures.zones}
            closed = {name: f"{zone.name} closes it" for name, zone in zones.items() if zone}
            self._layout = _Layout(key, rivals_of(tasks, as_flown(places.rules)), closed)
        _, rivals, closed = self._layout
        return Forecast(own, self._plan, self._awareness, rivals, closed, in_the_way, now_s)

    def _is_catching_up(self, now_s: float) -> bool:
        """Whether it has yet to hear of UAVs in the plan, whose tasks a replan would take."""
        awareness = self._awareness
        if awareness.clock.at(now_s) < CONTACT_S:  # relayed statuses may predate the start
            return True
        named = {uav for booking in self._plan.schedule for uav in booking.team}
        known = self._plan.roster.keys() & awareness.peers.by_id.keys() | {awareness.own.spec.id}
        if named <= known and (named or not awareness.facts.tasks):
            self._behind_since_s = math.inf
            return False
        self._behind_since_s = min(self._behind_since_s, now_s)
        return now_s - self._behind_since_s < _CATCH_UP_S

    def _finish_divided_parts(self, now_s: float) -> None:
        """Two UAVs may fly the last two sections at once, and then neither knows it is done."""
        facts, me = self._awareness.facts, self._awareness.own.spec.id
        for name in [name for name, left in facts.left.sections.items() if not left]:
            told = [f for f in facts.buckets if f.kind == FactKind.FLOWN and f.subject == name]
            if told and max(told, key=lambda fact: fact.rank).author == me:
                time_s = self._awareness.clock.at(now_s)
                facts.add(FactKind.DONE, name, Completion(0, time_s, time_s).detail())
                self._awareness.events.report(
                    now_s,
                    EventKind.TASK_FINISHED,
                    task=name,
                    team=(me,),
                    start_s=time_s,
                    end_s=time_s,
                )

    def _report_closed(self, now_s: float) -> None:
        """Report the tasks that are off although no fact says so in as many words."""
        facts = self._awareness.facts
        for name in sorted({*facts.failed, *facts.repeated_finds} - self._closed):
            if name not in facts.done:
                self._closed.add(name)
                kind = EventKind.TASK_SKIPPED if name in facts.failed else EventKind.TASK_CANCELLED
                self._awareness.events.report(
                    now_s, kind, facts.cancelled[name], task=undivided(name)
                )

    def _report_skipped(self, forecast: Forecast, now_s: float, *, is_final: bool) -> None:
        """Report the tasks that cannot be done; and at the end, those that nobody has."""
        reasons = {n: why for n, why in forecast.ruled_out.items() if n not in forecast.withheld}
        if is_final and not forecast.unbooked.union(forecast.withheld) <= self._skipped:
            reasons = self._unbooked.reasons(forecast, forecast.workers)
        for task_id, reason in reasons.items():
            if task_id not in self._skipped and task_id not in forecast.facts.errands:
                self._skipped.add(task_id)
                kind = EventKind.TASK_SKIPPED
                self._awareness.events.report(now_s, kind, reason, task=undivided(task_id))
