"""Makes a new schedule in flight, a slice at a time."""

import math
import random

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.refinement.search import Search
from cbga_ros.allocation.schedule import Schedule, Situation
from cbga_ros.allocation.task_table import TaskTable
from cbga_ros.allocation.timetable import Timetable
from cbga_ros.mission.model import Rules

_MOST_WORK = 1_100_000


class Replanner:
    """Searches from the schedule being flown. The result never scores less than that.

    `kept_schedule` is the situation's own schedule, timed afresh, without what is no longer
    feasible. `steps` replaces the default effort; with 0, open tasks are only slotted in.
    """

    def __init__(
        self, situation: Situation, rules: Rules, *, seed: int, steps: int | None = None
    ) -> None:
        table = TaskTable(situation.tasks, rules)
        fleet = Fleet(table, situation.agents, situation.free_at_s, situation.absent)
        kept = Timetable(fleet, situation.schedule)
        self.kept_schedule = kept.schedule()
        self.kept_score = kept.score()
        work = min(140 * len(table) ** 2, _MOST_WORK) if steps is None else math.inf
        rng = random.Random(f"replan {seed}")
        self._search = Search(kept, rng, work=work, steps=math.inf if steps is None else steps)

    def advance(self) -> bool:
        """Think for one bounded slice. True once the search has ended."""
        return self._search.advance()

    @property
    def schedule(self) -> Schedule:
        """The best found so far."""
        return self._search.best.schedule()

    @property
    def score(self) -> float:
        """The score of `schedule`, for what is left of the mission."""
        return self._search.best_score
