"""Makes a new schedule in flight, a slice at a time."""

import math
import random
from collections.abc import Callable, Iterator

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.search import Search
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.schedule import Schedule, Situation
from cbga_ros.allocation.search.owed import book_owed, unbooked_owed
from cbga_ros.allocation.task_table import TaskTable
from cbga_ros.mission.model import Rules
from cbga_ros.mission.motion.timing import timing_of

_MOST_WORK = 1.5e7

OwnReplan = Callable[[Situation, TaskTable], Schedule | None]


class Replanner:
    """Searches from the schedule being flown. The result scores less only for an owed task.

    If `own_replan` gives a schedule, that is the result, and there is no search.

    `kept_schedule` is the situation's own schedule, timed afresh, without what is no longer
    feasible. `steps` replaces the default effort; with 0, open tasks are only slotted in.
    """

    def __init__(
        self,
        situation: Situation,
        rules: Rules,
        *,
        seed: int,
        slice_work: float,
        steps: int | None = None,
        own_replan: OwnReplan | None = None,
    ) -> None:
        self.has_searched = False
        self._own_replan = own_replan
        self.kept_schedule: Schedule = ()
        self.schedule: Schedule = ()  # the result
        self.kept_score = self.score = 0.0  # for what is left of the mission
        self._slice_work = slice_work
        self._slices = self._search(situation, rules, random.Random(f"replan {seed}"), steps)

    def advance(self) -> bool:
        """Search for one bounded slice, and return whether the search has ended."""
        return next(self._slices, True) is True

    def _search(
        self, situation: Situation, rules: Rules, rng: random.Random, steps: int | None
    ) -> Iterator[None]:
        table = TaskTable(situation.tasks, rules, situation.rivals)
        for agent in situation.agents:
            yield from table.prepare(timing_of(agent, rules))
        fleet = Fleet(table, situation.agents, situation.departures, situation.absent)
        kept = Timetable(fleet, situation.schedule)
        self.kept_schedule, self.kept_score = kept.schedule(), kept.score()
        self.schedule, self.score = self.kept_schedule, self.kept_score
        if not situation.agents:
            return
        own = self._own_replan(situation, table) if self._own_replan else None
        if own is not None:
            plan = Timetable(fleet, _with_the_absent(own, self.kept_schedule, situation.absent))
            self.schedule, self.score = plan.schedule(), plan.score()
            return
        self.has_searched = True
        work = min(4_000 * len(table) ** 2, _MOST_WORK) if steps is None else math.inf
        search = Search(kept, rng, work, math.inf if steps is None else steps)
        while not search.advance(self._slice_work):
            yield
        self.schedule, self.score = fleet.schedule(search.best), search.best_score
        if owed := unbooked_owed(table, self.schedule):
            plan = Timetable(fleet, self.schedule)
            book_owed(plan, owed)
            self.schedule, self.score = plan.schedule(), plan.score()


def _with_the_absent(new: Schedule, kept: Schedule, absent: frozenset[str]) -> Schedule:
    """Keep the bookings of UAVs that are out of contact, since they cannot hear of a change."""
    theirs = {b.task: b for b in kept if absent.intersection(b.team)}
    rest = [b for b in new if b.task not in theirs and absent.isdisjoint(b.team)]
    return tuple(sorted([*theirs.values(), *rest], key=lambda booking: booking.start_s))
