"""Planning again in the air: when to search for a better plan, and whether to offer it."""

import math
from collections.abc import Mapping, Sequence

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.allocation.auction.cbga import Cbga
from cbga_ros.allocation.schedule import Booking, Schedule
from cbga_ros.allocation.search.replan import Replanner
from cbga_ros.execution.lookahead.concerns import (
    OPPORTUNITIES,
    Concern,
    Kind,
    in_words,
    most_urgent,
)
from cbga_ros.execution.lookahead.forecast import Forecast
from cbga_ros.execution.lookahead.situation import situation_of
from cbga_ros.mission.model import AgentSpec, Fence
from cbga_ros.swarm.events import EventKind, EventLog
from cbga_ros.swarm.facts import checksum

_SEARCHERS = 2  # for a new trouble, in case the first has not seen it; more would only repeat it
_NEWS_S = 1.5  # a little over one round of news
_SEARCH_PER_TASK_S = 0.04  # that a search and the spreading of its offer take
_MOST_NEWS_S = 15.0  # to wait for facts, which come slowly when two groups meet after long
_BACK_OFF_S = 20.0  # in which a flight strays enough for the same search to find something new
_TASKS_TO_IMPROVE = 30  # fewer are planned about as well as they can be
_WORTH_M, _WORTH_S = 30.0, 8.0  # a change must save about this much flying and time


class Replanning:
    """One rule: search when the plan has a concern that no search has been made for.

    What has been tried is tried again after a back-off, which doubles until there is a new plan.
    Those who have the same concern take turns, so that one search usually serves them all.
    """

    def __init__(self, me: str, allocator: Allocator, events: EventLog, seed: int) -> None:
        self._me, self._allocator, self._events, self._seed = me, allocator, events, seed
        self._search: Replanner | None = None
        self._searched_from: Schedule = ()
        self._searches = 0
        self._why = ""
        self._barred: Mapping[str, frozenset[str]] = {}  # in the search that is running
        self._left_out: frozenset[str] | None = None  # by the plan that the swarm took off with
        self._schedule: Schedule = ()  # and who was present, at the last review
        self._present: frozenset[str] = frozenset()
        self._changed_at_s = -math.inf  # either of those
        self._fence: Fence | None = None
        self._tried: set[Concern] = set()
        self._tried_at_s, self._back_off_s = 0.0, _BACK_OFF_S
        self._noticed_at_s = math.inf  # the concerns that are now untried
        self.busy = False  # a new plan may be on its way, for a concern that is new

    def review(self, forecast: Forecast, disputed_at_s: float, now_s: float) -> None:
        """Call with each new forecast. A neighbour last knew other facts at `disputed_at_s`."""
        concerns = self._concerns(forecast)
        self._follow_plan(forecast, concerns, now_s)
        if self._search is not None:
            return
        new = concerns - self._tried
        may_retry = now_s >= self._tried_at_s + self._back_off_s and not self._is_plan_kept()
        due = new or (concerns if may_retry else set())
        self.busy = bool(new)
        if not due:
            self._noticed_at_s = math.inf
            return
        self._noticed_at_s = min(self._noticed_at_s, now_s)
        concern = most_urgent(due)
        is_new_trouble = bool(new) and concern.kind not in OPPORTUNITIES
        searchers = self._in_turn(concern, forecast)[: _SEARCHERS if is_new_trouble else 1]
        turn = searchers.index(self._me) if self._me in searchers else len(searchers)
        turn_at_s = self._noticed_at_s + turn * (_NEWS_S + _SEARCH_PER_TASK_S * len(forecast.open))
        # A plan or a UAV can be heard before the facts that explain it, so let those arrive.
        in_step_at_s = max(self._changed_at_s, disputed_at_s) + _NEWS_S
        if now_s < min(max(turn_at_s, in_step_at_s), turn_at_s + _MOST_NEWS_S):
            return
        self._tried = self._tried | concerns if new else concerns
        self._back_off_s *= 1 if new else 2
        self._tried_at_s, self._noticed_at_s = now_s, math.inf
        if self._me in searchers:
            self._why = in_words(concern, concerns)
            with self._events.surviving("replanning", now_s):
                self._start_search(forecast, forecast.passed_over)

    def think(self, forecast: Forecast, now_s: float) -> None:
        """Call each tick. Does one bounded slice of the search, so that setpoints keep flowing."""
        search, allocator = self._search, self._allocator
        if search is None:
            return
        if allocator.schedule is not self._searched_from:
            self._search, self._tried = None, set()  # overtaken: look at the new plan afresh
            return
        self._search = None  # for good, should the search fail
        with self._events.surviving("replanning", now_s):
            if not search.advance():
                self._search = search
            elif stranded := self._barred.keys() - {booking.task for booking in search.schedule}:
                # No other team has the time or the battery, so those that failed may try again.
                barred = {name: uavs for name, uavs in self._barred.items() if name not in stranded}
                self._start_search(forecast, barred)
            else:
                self._offer(search, forecast, now_s)

    def _concerns(self, forecast: Forecast) -> set[Concern]:
        """All that a new plan might mend or improve. None, for a UAV that takes no tasks."""
        if self._me not in forecast.present:
            return set()
        concerns = set(forecast.troubles)
        if doable := _doable(forecast):
            concerns |= {Concern(Kind.UNBOOKED, task=name) for name in doable}
            concerns |= {_at_hand(forecast.fleet[uav]) for uav in forecast.present}
        if self._is_plan_kept():
            return concerns
        waiting = forecast.bookings[len(forecast.begun) :]
        if any(forecast.present.issuperset(booking.team) for booking in waiting):
            idle = (uav for uav in forecast.present if not forecast.path(uav))
            concerns |= {Concern(Kind.IDLE, uav) for uav in idle}
        # A plan that some cannot hear would be set against theirs when the groups meet.
        if len(forecast.bookings) >= _TASKS_TO_IMPROVE and not forecast.absent:
            concerns.add(Concern(Kind.LARGE))
        return concerns

    def _follow_plan(self, forecast: Forecast, concerns: set[Concern], now_s: float) -> None:
        allocator = self._allocator
        if forecast.rules.fence is not self._fence:  # what was tried in another airspace may work
            self._fence, self._tried = forecast.rules.fence, set()
        if allocator.schedule is not self._schedule:
            self._changed_at_s = self._tried_at_s = now_s
            self._back_off_s = _BACK_OFF_S
            # Its author has weighed the opportunities. A trouble that is gone may come anew.
            weighed = {each for each in concerns if each.kind in OPPORTUNITIES}
            is_searched = allocator.revision > 0 or bool(allocator.planned_for)
            self._tried = (self._tried & concerns) | (weighed if is_searched else set())
        elif not forecast.present <= self._present:
            self._changed_at_s = now_s
        # A task that is kept back, and then let go, is new again.
        self._tried -= {Concern(Kind.UNBOOKED, task=name) for name in forecast.withheld}
        self._schedule, self._present = allocator.schedule, forecast.present
        if self._left_out is None:
            self._left_out = frozenset()
            if allocator.planned_for and not allocator.revision:  # it left them out on purpose
                self._left_out = allocator.task_ids - {b.task for b in allocator.schedule}
                self._tried |= {Concern(Kind.UNBOOKED, task=name) for name in self._left_out}
                self._tried |= {_at_hand(allocator.roster[uav]) for uav in allocator.planned_for}

    def _in_turn(self, concern: Concern, forecast: Forecast) -> list[str]:
        """Who could search. The idle come first, as they have most to gain by it."""
        if concern.kind is Kind.BLOCKED:
            return [self._me]
        return sorted(
            forecast.present,
            key=lambda uav: (bool(forecast.path(uav)), checksum(uav, concern.uav, concern.task)),
        )

    def _is_plan_kept(self) -> bool:
        return self._allocator.keeps_its_plan and not self._allocator.revision

    def _start_search(self, forecast: Forecast, barred: Mapping[str, frozenset[str]]) -> None:
        self._searches += 1
        self._searched_from = self._allocator.schedule
        self._barred, seed = barred, checksum(self._seed, self._me, self._searches)
        situation, work = situation_of(forecast, barred), self._allocator.settings.slice_work
        self._search = Replanner(
            situation, forecast.rules, seed=seed, slice_work=work, own_replan=self._allocator.replan
        )

    def _offer(self, search: Replanner, forecast: Forecast, now_s: float) -> None:
        rules = forecast.rules
        worth = rules.distance_cost_per_m * _WORTH_M + rules.makespan_cost_per_s * _WORTH_S
        gain = search.score - search.kept_score
        more_tasks = len(search.schedule) > len(search.kept_schedule)
        kept, found = ({b.task for b in plan} for plan in (search.kept_schedule, search.schedule))
        # A task that was promised is not given up for one that never was.
        breaks_a_promise = (
            kept - found and found - kept and found - kept <= (self._left_out or set())
        )
        owed = {name for name, task in forecast.open.items() if task.is_owed}
        if kept < found or found < kept:  # cost alone decides nothing about a task that is owed
            gain = (
                math.copysign(math.inf, len(found) - len(kept)) if (kept ^ found) & owed else gain
            )
        if (gain > worth + 1e-6 or (more_tasks and gain > 0)) and not breaks_a_promise:
            chosen, score = search.schedule, search.score
        else:
            chosen, score = search.kept_schedule, search.kept_score
        # Work that has begun is never moved, even if it began during the search.
        begun = {booking.task for booking in forecast.begun}
        rest = [b for b in chosen if b.task in forecast.open and b.task not in begun]
        schedule = (*forecast.begun, *rest)
        has_unplanned_stop = any(each.kind is Kind.NEEDS_A_STOP for each in forecast.troubles)
        if _paths(schedule) != _paths(forecast.bookings) or has_unplanned_stop:
            self._allocator.offer(schedule, score)
            # A rival offer may undo these bookings before any forecast has seen them.
            self._tried -= {Concern(Kind.UNBOOKED, task=booking.task) for booking in schedule}
            self._events.report(now_s, EventKind.REPLANNED, self._why + self._credit(search))

    def _credit(self, search: Replanner) -> str:
        """Says who made the new plan, unless the whole allocation is the package's own."""
        kind = self._allocator.kind
        if kind is Cbga:
            return ""
        if search.has_searched:
            return f" (by the package's search, since {kind.__name__} did not replan)"
        return f" (by {kind.__name__})"


def _doable(forecast: Forecast) -> list[str]:
    """The tasks that nobody has, and for which there are enough UAVs of whom one could do it."""
    fleet = [forecast.fleet[uav] for uav in forecast.present]
    tasks = (forecast.open[name] for name in forecast.unbooked)
    return [t.id for t in tasks if (t.team_size or 1) <= len(fleet) and any(map(t.admits, fleet))]


def _at_hand(uav: AgentSpec) -> Concern:
    return Concern(Kind.AT_HAND, uav.id, figure=uav.lacks)


def _paths(bookings: Sequence[Booking]) -> dict[str, list[tuple[str, bool, bool]]]:
    paths: dict[str, list[tuple[str, bool, bool]]] = {}
    for booking in bookings:
        for uav in booking.team:
            visit = booking.task, booking.is_backwards, uav in booking.stopping
            paths.setdefault(uav, []).append(visit)
    return paths
