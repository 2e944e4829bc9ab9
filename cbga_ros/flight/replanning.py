"""Bidding again in the air: when to search for a better plan, and whether to offer it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from cbga_ros.allocation.replan import Replanner
from cbga_ros.allocation.schedule import Booking, Schedule
from cbga_ros.flight.events import EventKind
from cbga_ros.flight.knowledge import Knowledge
from cbga_ros.flight.ledger import checksum
from cbga_ros.flight.outlook import Outlook

_BIDDERS = 2  # besides the idle; more would only repeat the same search
_TURN_S = 1.5
_NEWS_S = 1.5  # a little over one round of news
_TURN_PER_TASK_S = 0.04
_TROUBLE_RETRY_S = 20.0
_IDLE_RETRY_S = 30.0
_WORTH_M = 30.0  # a change must save about this much flying, or this much time
_WORTH_S = 8.0


class Replanning:
    """Any UAV may offer a whole plan, and the best offer spreads like a bid.

    Those who see the same trouble take turns, in an order that depends on the trouble, so that
    one search usually serves them all and no UAV is needed for it.
    """

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._search: Replanner | None = None
        self._searched_from: Schedule = ()
        self._why = ""
        self._turn_at_s = math.inf
        self._seen: tuple[Schedule, frozenset[str]] = ((), frozenset())
        self._changed_at_s = -math.inf
        self._searches = 0
        self._tried_tasks: frozenset[str] = frozenset()
        self._tried_fleets: list[frozenset[str]] = []
        self._tried_at_s = -math.inf
        self._tried_troubles: set[str] = set()
        self._tried_while_idle = False

    @property
    def busy(self) -> bool:
        """Whether a search is running or awaits its turn."""
        return self._search is not None or self._turn_at_s < math.inf

    def review(self, outlook: Outlook, now_s: float) -> None:
        """Call with each new outlook."""
        me = self._knowledge.me.id
        in_step_at_s = self._in_step_at_s(outlook, now_s)
        if self._search is not None:
            return
        idle = not outlook.path(me)
        self._tried_while_idle &= idle
        why = self._reason(outlook, idle, now_s) if me in outlook.present else ""
        turn = sorted(outlook.present, key=lambda uav: checksum(uav, why)).index(me) if why else 0
        if not why or (turn >= _BIDDERS and not idle):
            self._turn_at_s = math.inf
            return
        turn_s = _TURN_S + _TURN_PER_TASK_S * len(outlook.open)
        self._turn_at_s = min(self._turn_at_s, now_s + min(turn, _BIDDERS + 1) * turn_s)
        if now_s >= min(max(self._turn_at_s, in_step_at_s), self._turn_at_s + 3 * _NEWS_S):
            self._begin(outlook, why, idle, now_s)

    def think(self, outlook: Outlook, now_s: float) -> None:
        """Call each tick. Does one bounded slice of the search, so that setpoints keep flowing."""
        search, allocator = self._search, self._knowledge.allocator
        if search is None:
            return
        if allocator.schedule is not self._searched_from:
            self._search, self._tried_fleets = None, []  # overtaken: look at the new plan afresh
            return
        self._search = None  # for good, should the search fail
        with self._knowledge.surviving("replanning", now_s):
            if search.advance():
                self._offer(search, outlook, now_s)
            else:
                self._search = search

    def _in_step_at_s(self, outlook: Outlook, now_s: float) -> float:
        """A plan or a UAV can be heard before the facts that explain it, so let those arrive."""
        schedule, present = self._seen
        self._seen = (self._knowledge.allocator.schedule, outlook.present)
        if self._seen[0] is not schedule or outlook.present - present:
            self._changed_at_s = now_s
        return max(self._changed_at_s, self._knowledge.ledger.disputed_at_s) + _NEWS_S

    def _reason(self, outlook: Outlook, idle: bool, now_s: float) -> str:
        since_s = now_s - self._tried_at_s
        tried = self._tried_troubles if since_s < _TROUBLE_RETRY_S else set()
        if outlook.troubles - tried:
            return min(outlook.troubles - tried)
        self._tried_tasks &= outlook.unbooked  # the rest found a team, and might again
        if outlook.unbooked != self._tried_tasks:
            self._tried_fleets = []
        if outlook.unbooked and not any(outlook.present <= fleet for fleet in self._tried_fleets):
            if doable := self._doable(outlook):
                return f"nobody had {', '.join(doable[:3])}{' and more' * (len(doable) > 3)}"
            self._note_attempt(outlook)
        if idle and (not self._tried_while_idle or since_s > _IDLE_RETRY_S):
            waiting = (b for b in outlook.bookings if b not in outlook.begun)
            if any(outlook.present.issuperset(booking.team) for booking in waiting):
                return f"{self._knowledge.me.id} was free"
        return ""

    def _doable(self, outlook: Outlook) -> list[str]:
        knowledge = self._knowledge
        fleet = [knowledge.allocator.roster[uav] for uav in sorted(outlook.present)]
        return [
            name
            for name in sorted(outlook.unbooked)
            if any(map(outlook.open[name].admits, fleet))
            and (outlook.open[name].team_size or 1) <= len(fleet)
        ]

    def _note_attempt(self, outlook: Outlook) -> None:
        self._tried_tasks = outlook.unbooked
        self._tried_fleets = [*self._tried_fleets[-7:], outlook.present]

    def _begin(self, outlook: Outlook, why: str, idle: bool, now_s: float) -> None:
        knowledge = self._knowledge
        self._note_attempt(outlook)
        self._tried_troubles, self._tried_at_s = outlook.troubles, now_s
        self._tried_while_idle = idle
        self._why, self._turn_at_s = why, math.inf
        self._searched_from = knowledge.allocator.schedule
        self._searches += 1
        seed = checksum(knowledge.seed, knowledge.me.id, self._searches)
        with knowledge.surviving("replanning", now_s):
            self._search = Replanner(outlook.situation(), outlook.rules, seed=seed)

    def _offer(self, search: Replanner, outlook: Outlook, now_s: float) -> None:
        rules = outlook.rules
        worth = rules.distance_cost_per_m * _WORTH_M + rules.makespan_cost_per_s * _WORTH_S
        gain = search.score - search.kept_score
        more_tasks = len(search.schedule) > len(search.kept_schedule)
        if gain > worth + 1e-6 or (more_tasks and gain > 0):
            chosen, score = search.schedule, search.score
        else:
            chosen, score = search.kept_schedule, search.kept_score
        # Work that has begun is never moved, even if it began during the search.
        begun = {booking.task for booking in outlook.begun}
        rest = [b for b in chosen if b.task in outlook.open and b.task not in begun]
        schedule = (*outlook.begun, *rest)
        if _paths(schedule) != _paths(outlook.bookings):
            self._knowledge.allocator.offer(schedule, score)
            # A rival offer may undo these bookings before any outlook has seen them.
            self._tried_tasks -= {booking.task for booking in schedule}
            self._knowledge.report(now_s, EventKind.REPLANNED, self._why)


def _paths(bookings: Sequence[Booking]) -> dict[str, list[str]]:
    paths: dict[str, list[str]] = {}
    for booking in bookings:
        for uav in booking.team:
            paths.setdefault(uav, []).append(booking.task)
    return paths
