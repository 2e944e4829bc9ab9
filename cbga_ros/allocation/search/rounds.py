"""Rounds of refinement: each agent searches its share, and all merge the best of each share."""

import random
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple

from cbga_ros.allocation.kernel.search import Search
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.schedule import Row, Schedule
from cbga_ros.allocation.search.shares import Share, Sharing

# With several shares, fewest and most. One share alone is searched in a single round.
_ROUNDS = (6, 16)
_ROUNDS_TIMES_AGENTS = 500  # in a larger swarm, each round takes longer to spread
_AGENTS_PER_SHARE = 7.5  # times the square of the size of a team, or few teams would lie within one
_TASKS_PER_SHARE = 100
_FIRST_HEAT, _LAST_HEAT = 0.7, 0.16  # as `Search` counts it


class Found(NamedTuple):
    """The new bookings of a share, and what its score gains by them. That may be a loss."""

    gain: float
    rows: Sequence[Row]


class _Plan(NamedTuple):
    score: float
    rows: list[Row]


def total_work(task_count: int, fleet_size: int) -> float:
    """The work that one agent spends on all rounds, as the kernel counts work."""
    wanted: float = 80_000 * task_count**1.5 * (4 / fleet_size) ** 0.75
    most: float = 1.4e8 * min(1.0, 4 / fleet_size) ** 0.33
    return min(wanted, most)


class Rounds:
    """One annealing of the plan, whose rounds every agent merges alike. It knows no radio."""

    def __init__(self, plan: Timetable, seed: int, effort: float) -> None:
        self._timetable, self._fleet, self._seed = plan, plan.fleet, seed
        self._best = self._current = _Plan(plan.score(), plan.rows())
        self._work = effort * total_work(len(plan.tasks), len(plan.paths))
        self._sharing = Sharing(plan.fleet, random.Random(f"shares {seed}"))
        self._shares: list[Share] = []
        self._share_of: dict[int, int] = {}
        self._search: Search | None = None
        self._own_share, self._start_score = 0, 0.0
        self.share_count = self._count_shares()
        rounds = min(max(_ROUNDS_TIMES_AGENTS // len(plan.paths), _ROUNDS[0]), _ROUNDS[1])
        self.count = (rounds if self.share_count > 1 else 1) if effort else 0
        self.number = 0  # of the round that has begun

    @property
    def score(self) -> float:
        """The score of the best schedule so far."""
        return self._best.score

    @property
    def is_searching(self) -> bool:
        """Whether `advance` has more to do in this round."""
        return self._search is not None

    @property
    def done(self) -> float:
        """The fraction of the searching that is done, over all rounds."""
        left = 1 - min(self._search.done, 1.0) if self._search else 0.0
        return (self.number - left) / max(self.count, 1)

    def schedule(self) -> Schedule:
        """The best schedule that any merge has given."""
        return self._fleet.schedule(self._best.rows)

    def share_of(self, agent: str) -> int:
        """The number of the share that an agent searches in this round."""
        return self._share_of[self._fleet.number[agent]]

    def begin(self, agent: str) -> bool:
        """Begin the next round, and that agent's search in it. Returns False after the last."""
        if self.number == self.count:
            return False
        self.number += 1
        self._shares = self._sharing.divide(self._current.rows, self.share_count)
        self._share_of = {a: k for k, share in enumerate(self._shares) for a in share.agents}
        self._own_share, plan = self.share_of(agent), self._timetable
        plan.load(self._current.rows)
        rng = random.Random(f"refine {self._seed} {agent} {self.number}")
        if self.share_count == 1:
            self._search = Search(plan, rng, self._work)
        else:
            plan.confine(*self._shares[self._own_share])
            heat = self._heat_after(self.number - 1), self._heat_after(self.number)
            self._search = Search(plan, rng, self._work / self.count, heat=heat, runs=self.count)
        self._start_score = plan.score()
        return True

    def advance(self, work: float) -> Found | None:
        """Search on, and return the result once there is one."""
        search = self._search
        if search is None or not search.advance(work):
            return None
        self._search, score, rows = None, search.best_score, search.best
        if self.number < self.count:  # the annealing goes on from where it is
            score, rows = self._timetable.score(), self._timetable.rows()
        return Found(score - self._start_score, self._within(self._own_share, rows))

    def merge(self, found: Mapping[int, Found]) -> None:
        """Take in what was found, by share. If shares clash, take those that still hold."""
        is_possible = self._fleet.is_possible
        rows = {k: list(filter(is_possible, self._within(k, f.rows))) for k, f in found.items()}
        merged, chosen = self._with(rows), self._current
        if len(found) > 1 and merged.score < chosen.score + sum(f.gain for f in found.values()) - 1:
            kept: dict[int, list[Row]] = {}
            for share in sorted(found, key=lambda share: (-found[share].gain, share)):
                trial = self._with(kept | {share: rows[share]})
                if trial.score >= chosen.score + 1.5 * min(found[share].gain, 0.0):
                    kept[share], chosen = rows[share], trial
            merged = max(merged, chosen, key=itemgetter(0))
        self._current, self._best = merged, max(self._best, merged, key=itemgetter(0))

    def _count_shares(self) -> int:
        if not (rows := self._current.rows):
            return 1
        team_size = sum(len(members) for _, _, members in rows) / len(rows)
        by_agents = int(len(self._fleet) / _AGENTS_PER_SHARE / team_size**2)
        return max(1, min(by_agents, len(self._fleet.table) // _TASKS_PER_SHARE))

    def _heat_after(self, rounds: int) -> float:
        """The annealing's heat after that many rounds. The last cools ten times further."""
        heat: float = _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** (rounds / self.count)
        return heat if rounds < self.count else heat / 10

    def _within(self, share: int, rows: Sequence[Row]) -> list[Row]:
        tasks, task_of = self._shares[share].tasks, self._fleet.table.task_of
        return [row for row in rows if row[1] < len(task_of) and task_of[row[1]] in tasks]

    def _with(self, changes: Mapping[int, Sequence[Row]]) -> _Plan:
        task_of = self._fleet.table.task_of
        replaced = {task for share in changes for task in self._shares[share].tasks}
        rows = [row for row in self._current.rows if task_of[row[1]] not in replaced]
        rows += [row for share in sorted(changes) for row in changes[share]]
        return self._loaded(sorted(rows, key=itemgetter(0)))

    def _loaded(self, rows: Sequence[Row]) -> _Plan:
        self._timetable.load(rows)
        return _Plan(self._timetable.score(), self._timetable.rows())
