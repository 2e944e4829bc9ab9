"""Bidding again in the air: when to search for a better plan, and whether to offer it."""

import math
from collections.abc import Mapping, Sequence

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.allocation.auction.cbga import Cbga
from cbga_ros.allocation.schedule import Booking, Schedule
from cbga_ros.allocation.search.replan import Replanner
from cbga_ros.execution.forecast import Forecast
from cbga_ros.execution.situation import situation_of
from cbga_ros.swarm.events import EventKind, EventLog
from cbga_ros.swarm.facts import checksum

_BIDDERS = 2  # besides the idle; more would only repeat the same search
_TURN_S = 1.5
_NEWS_S = 1.5  # a little over one round of news
_NEWS_PER_FACT_S, _MOST_NEWS_S = 0.1, 10.0
_TURN_PER_TASK_S = 0.04
_TROUBLE_RETRY_S = 20.0
_IDLE_RETRY_S = 30.0
_IMPROVE_AFTER_S = 20.0  # of one plan; then twice as long after each search that changes nothing
_TASKS_TO_IMPROVE = 30  # fewer are planned about as well as they can be
_WORTH_M = 30.0  # a change must save about this much flying, or this much time
_WORTH_S = 8.0


class Replanning:
    """Decides when this UAV searches for a new plan, and offers what it finds.

    Those who see the same trouble take turns, in an order that depends on the trouble, so that
    one search usually serves them all and no UAV is needed for it.
    """

    def __init__(self, me: str, allocator: Allocator, events: EventLog, seed: int) -> None:
        self._me, self._allocator, self._events, self._seed = me, allocator, events, seed
        self._search: Replanner | None = None
        self._searched_from: Schedule = ()
        self._why = ""
        self._barred: Mapping[str, frozenset[str]] = {}  # in the search that is running
        self._lacking: dict[str, int] = {}
        self._turn_at_s = math.inf
        self._seen: tuple[Schedule, frozenset[str]] = ((), frozenset())
        self._changed_at_s = -math.inf
        self._searches = 0
        self._tried_tasks: frozenset[str] = frozenset()
        self._tried_fleets: list[frozenset[str]] = []
        self._tried_at_s = -math.inf
        self._tried_troubles: set[str] = set()
        self._tried_while_idle = False
        self._planned_at_s, self._improve_after_s = math.inf, _IMPROVE_AFTER_S
        self._left_out: frozenset[str] | None = None  # by the plan that the swarm took off with

    @property
    def busy(self) -> bool:
        """Whether a search is running or awaits its turn."""
        return self._search is not None or self._turn_at_s < math.inf

    def review(self, forecast: Forecast, disputed_at_s: float, now_s: float) -> None:
        """Call with each new forecast. A neighbour last knew other facts at `disputed_at_s`."""
        me = self._me
        if self._left_out is None:
            self._left_out = self._note_first_plan(forecast)
        in_step_at_s = max(self._last_change_s(forecast, now_s), disputed_at_s) + _NEWS_S
        if self._search is not None:
            return
        idle = not forecast.path(me)
        self._tried_while_idle &= idle
        why = self._reason(forecast, idle, now_s) if me in forecast.present else ""
        if not why and self._is_my_turn_to_improve(forecast, now_s):
            self._begin(forecast, "it found a better one", idle, now_s)
            return
        turn = sorted(forecast.present, key=lambda uav: checksum(uav, why)).index(me) if why else 0
        turn *= why != forecast.own_trouble
        if not why or (turn >= _BIDDERS and not idle):
            self._turn_at_s = math.inf
            return
        turn_s = _TURN_S + _TURN_PER_TASK_S * len(forecast.open)
        self._turn_at_s = min(self._turn_at_s, now_s + min(turn, _BIDDERS + 1) * turn_s)
        # A task that a new plan leaves out has mostly been done, and many facts take long to come.
        patience_s = 3 * _NEWS_S + min(_NEWS_PER_FACT_S * len(forecast.facts.done), _MOST_NEWS_S)
        if now_s >= min(max(self._turn_at_s, in_step_at_s), self._turn_at_s + patience_s):
            self._begin(forecast, why, idle, now_s)

    def think(self, forecast: Forecast, now_s: float) -> None:
        """Call each tick. Does one bounded slice of the search, so that setpoints keep flowing."""
        search, allocator = self._search, self._allocator
        if search is None:
            return
        if allocator.schedule is not self._searched_from:
            self._search, self._tried_fleets = None, []  # overtaken: look at the new plan afresh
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

    def _note_first_plan(self, forecast: Forecast) -> frozenset[str]:
        """What and whom the first plan left out on purpose prompts no search."""
        allocator = self._allocator
        if allocator.revision or not allocator.planned_for:
            return frozenset()
        left_out = allocator.task_ids - {booking.task for booking in allocator.schedule}
        self._tried_tasks, self._tried_fleets = left_out, [allocator.planned_for]
        self._tried_while_idle = True
        return left_out

    def _last_change_s(self, forecast: Forecast, now_s: float) -> float:
        """A plan or a UAV can be heard before the facts that explain it, so let those arrive."""
        schedule, present = self._seen
        self._seen = (self._allocator.schedule, forecast.present)
        if self._seen[0] is not schedule or forecast.present - present:
            self._changed_at_s = now_s
        if self._seen[0] is not schedule:
            self._planned_at_s, self._improve_after_s = now_s, _IMPROVE_AFTER_S
        return self._changed_at_s

    def _is_my_turn_to_improve(self, forecast: Forecast, now_s: float) -> bool:
        """A large plan is seldom the best, and flights stray from it. One UAV looks at a time."""
        # A plan that some cannot hear would be set against theirs when the groups meet.
        is_due = now_s >= self._planned_at_s + self._improve_after_s
        if forecast.absent or not is_due or self._is_plan_kept():
            return False
        turn, self._improve_after_s = self._improve_after_s, 2 * self._improve_after_s
        revision = self._allocator.revision
        first = min(forecast.present, key=lambda uav: checksum(uav, revision, turn), default="")
        return first == self._me and len(forecast.bookings) >= _TASKS_TO_IMPROVE

    def _reason(self, forecast: Forecast, idle: bool, now_s: float) -> str:
        since_s = now_s - self._tried_at_s
        tried = self._tried_troubles if since_s < _TROUBLE_RETRY_S else set()
        if forecast.troubles - tried:
            return min(forecast.troubles - tried)
        self._tried_tasks &= forecast.unbooked  # the rest found a team, and might again
        lacking = {uav: spec.lacks for uav, spec in forecast.fleet.items() if spec.lacks}
        if forecast.unbooked != self._tried_tasks or lacking != self._lacking:
            self._tried_fleets, self._lacking = [], lacking
        if forecast.unbooked and not any(forecast.present <= fleet for fleet in self._tried_fleets):
            if doable := self._doable(forecast):
                return f"nobody had {', '.join(doable[:3])}{' and more' * (len(doable) > 3)}"
            self._note_attempt(forecast)
        is_due = idle and since_s > _IDLE_RETRY_S and self._searches_for_the_idle(forecast)
        if (is_due or (idle and not self._tried_while_idle)) and not self._is_plan_kept():
            waiting = (b for b in forecast.bookings if b not in forecast.begun)
            if any(forecast.present.issuperset(booking.team) for booking in waiting):
                return f"{self._me} was free"
        return ""

    def _is_plan_kept(self) -> bool:
        return self._allocator.keeps_its_plan and not self._allocator.revision

    def _searches_for_the_idle(self, forecast: Forecast) -> bool:
        """A search finds work for any that are idle, so few of them need repeat it."""
        idle = [uav for uav in forecast.present if not forecast.path(uav)]
        return self._me in sorted(idle, key=checksum)[:_BIDDERS]

    def _doable(self, forecast: Forecast) -> list[str]:
        fleet = [forecast.fleet[uav] for uav in sorted(forecast.present)]
        return [
            name
            for name in sorted(forecast.unbooked)
            if any(map(forecast.open[name].admits, fleet))
            and (forecast.open[name].team_size or 1) <= len(fleet)
        ]

    def _note_attempt(self, forecast: Forecast) -> None:
        self._tried_tasks = forecast.unbooked
        self._tried_fleets = [*self._tried_fleets[-7:], forecast.present]

    def _begin(self, forecast: Forecast, why: str, idle: bool, now_s: float) -> None:
        self._note_attempt(forecast)
        self._tried_troubles, self._tried_at_s = forecast.troubles, now_s
        self._tried_while_idle = idle
        self._why, self._turn_at_s = why, math.inf
        self._searched_from = self._allocator.schedule
        with self._events.surviving("replanning", now_s):
            self._start_search(forecast, forecast.passed_over)

    def _start_search(self, forecast: Forecast, barred: Mapping[str, frozenset[str]]) -> None:
        self._searches += 1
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
        if (gain > worth + 1e-6 or (more_tasks and gain > 0)) and not breaks_a_promise:
            chosen, score = search.schedule, search.score
        else:
            chosen, score = search.kept_schedule, search.kept_score
        # Work that has begun is never moved, even if it began during the search.
        begun = {booking.task for booking in forecast.begun}
        rest = [b for b in chosen if b.task in forecast.open and b.task not in begun]
        schedule = (*forecast.begun, *rest)
        if _paths(schedule) != _paths(forecast.bookings) or forecast.has_unplanned_stop:
            self._allocator.offer(schedule, score)
            # A rival offer may undo these bookings before any forecast has seen them.
            self._tried_tasks -= {booking.task for booking in schedule}
            self._events.report(now_s, EventKind.REPLANNED, self._why + self._credit(search))

    def _credit(self, search: Replanner) -> str:
        """Says who made the new plan, unless the whole allocation is the package's own."""
        kind = self._allocator.kind
        if kind is Cbga:
            return ""
        if search.has_searched:
            return f" (by the package's search, since {kind.__name__} did not replan)"
        return f" (by {kind.__name__})"


def _paths(bookings: Sequence[Booking]) -> dict[str, list[tuple[str, bool, bool]]]:
    paths: dict[str, list[tuple[str, bool, bool]]] = {}
    for booking in bookings:
        for uav in booking.team:
            visit = booking.task, booking.is_backwards, uav in booking.stopping
            paths.setdefault(uav, []).append(visit)
    return paths
