"""The cheapest way to add one task, with a whole team, to a timetable."""

import math
import random

from cbga_ros.allocation.kernel.gaps import Gap, Gaps
from cbga_ros.allocation.kernel.graph import Seat, TimedTask
from cbga_ros.allocation.kernel.timetable import Timetable

_NEVER = math.inf
_ENOUGH_CUTS = 8  # once there is a team; those of the dearer gaps seldom give a better one


class Insertion:
    """`find` one, judge it by its `gain` and `delay_s`, and `make` it before anything changes."""

    _task: TimedTask

    def __init__(self, plan: Timetable, rng: random.Random) -> None:
        self.gaps = Gaps(plan, rng)
        self.gain = 0.0  # about what the score gains by it
        self.delay_s = 0.0  # of its members' paths, in all
        self.overrun_s = 0.0  # of the makespan
        self._plan = plan
        self._team: list[Gap] = []  # the first `_size` are in use
        self._trial: list[Gap] = []
        self._size, self._way, self._cost = 0, 0, _NEVER
        self._start_s = self._tail_s = self._cut_s = 0.0

    def find(self, task: TimedTask) -> bool:
        """Whether there is a feasible insertion, even one that loses score."""
        plan, release_s = self._plan, self._plan.times.release_s(task)
        plan.times.work += 4
        self._task, self._size, self._cost = task, 0, _NEVER
        if release_s <= task.closes_s:
            self._try_way(task.number, release_s)
            if task.backward_way >= 0:
                self._try_way(task.backward_way, release_s)
        if not self._size:
            return False
        self.overrun_s = max(self._start_s + self._tail_s - plan.makespan_s, 0.0)
        self.gain, self.delay_s = task.reward_at(self._start_s) - plan.per_s * self.overrun_s, 0.0
        for member in range(self._size):
            gap = self._team[member]
            self.gain -= plan.per_m * gap.detour_m
            self.delay_s += gap.delay_s + self._start_s - gap.first_s
        return True

    def make(self) -> bool:
        """False, with nothing changed, if it leaves another agent waiting beyond its battery."""
        plan, mark, was_feasible = self._plan, self._plan.mark(), self._plan.is_feasible()
        seats = []
        for member in range(self._size):
            gap = self._team[member]
            seat = Seat(self._task, gap.following.path)
            seat.following, seat.stops_first = gap.following, gap.stops_first
            seats.append(seat)
        plan.book(self._task, self._way, seats, self._cut_s)
        for member in range(self._size):
            gap = self._team[member]
            plan.set_stop(gap.following, gap.stops_after)
        plan.settle()
        if was_feasible and not plan.is_feasible():
            plan.undo(mark)
            return False
        return True

    def _try_way(self, way: int, release_s: float) -> None:
        """Tries cuts through the common order: gaps that span one cut cannot close a circle."""
        gaps, cuts = self.gaps, 0
        gaps.find(self._task, way, release_s)
        for place in range(gaps.count):
            if self._is_a_new_cut(place):
                gap = gaps.found[place]
                soonest_s = self._try_cut(way, gap.since_s, 0.0)
                while soonest_s < _NEVER and not self._size:
                    soonest_s = self._try_cut(way, gap.since_s, soonest_s)
                cuts += 1
                if self._size and cuts >= _ENOUGH_CUTS + 2 * self._size:
                    return

    def _is_a_new_cut(self, place: int) -> bool:
        gap = self.gaps.found[place]
        for earlier in range(place):
            other = self.gaps.found[earlier]
            if other.since_s == gap.since_s:
                return False
        return True

    def _try_cut(self, way: int, cut_s: float, first_s: float) -> float:
        """The cheapest team that starts no sooner than `first_s`.

        A cheap member that cannot wait may shut out one that is needed. The result is then the
        next start to try, and else infinite.
        """
        gaps, partial_team, size = self.gaps, self._task.crew.nobody, 0
        last_s, tail_s, later_s = _NEVER, 0.0, _NEVER
        self._plan.times.work += 3 + gaps.count // 3
        for place in range(gaps.count):
            gap = gaps.found[place]
            if not gap.since_s <= cut_s < gap.until_s:
                continue
            if gap.last_s < first_s or self._has_member(gap, size):
                continue
            larger = partial_team.joined_by(gap.kit)
            if larger is None:
                continue
            if gap.first_s > last_s:
                later_s = min(later_s, gap.first_s)
                continue
            if size == len(self._trial):
                self._trial.append(gap)
                self._team.append(Gap())
            self._trial[size], partial_team, size = gap, larger, size + 1
            first_s, last_s = max(first_s, gap.first_s), min(last_s, gap.last_s)
            tail_s = max(tail_s, gap.tail_s)
            if partial_team.is_whole:
                self._weigh(way, size, cut_s, first_s, tail_s)
                return _NEVER
        return later_s

    def _has_member(self, gap: Gap, size: int) -> bool:
        """With and without stops, one agent has several gaps at one place."""
        for member in range(size if gap.following.path.has_battery else 0):
            other = self._trial[member]
            if other.following.path is gap.following.path:
                return True
        return False

    def _weigh(self, way: int, size: int, cut_s: float, start_s: float, tail_s: float) -> None:
        cost = self.gaps.shared_cost(start_s, tail_s)
        for member in range(size):
            gap = self._trial[member]
            cost += gap.own_cost + gap.per_s * (start_s - gap.first_s)
        self._plan.times.work += 3 * size
        if cost < self._cost:
            self._size, self._way, self._cost = size, way, cost
            self._start_s, self._tail_s, self._cut_s = start_s, tail_s, cut_s
            for member in range(size):
                gap = self._team[member]
                gap.take_from(self._trial[member])
