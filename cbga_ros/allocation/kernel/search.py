"""Refinement: take some tasks out of a timetable, put them and others back, keep what gains."""

import math
import random
from array import array

from cbga_ros.allocation.kernel.dice import Dice
from cbga_ros.allocation.kernel.graph import TaskQueue, TimedTask
from cbga_ros.allocation.kernel.insertion import Insertion
from cbga_ros.allocation.kernel.ruin import Ruin
from cbga_ros.allocation.kernel.timetable import Timetable

_STEPS_PER_TASK = 8.0  # with fewer, there is no time to make good a loss, so the heat is lowered
_BALANCE = 0.3  # weight of the mean finishing time, beside the makespan


class Search:
    """One run of simulated annealing, in slices. It changes the timetable that it is given.

    It ends when either `work` or `steps` is spent. `best` is always feasible. A step that loses
    `heat` times what a task costs has one chance in three: that falls from the first to the last.
    """

    def __init__(
        self,
        plan: Timetable,
        rng: random.Random,
        work: float,
        steps: float = math.inf,
        heat: tuple[float, float] = (0.7, 0.07),
        runs: int = 1,
    ) -> None:
        """It is one of `runs` such searches, of which each carries on from the one before."""
        self.best, self.best_score = plan.rows(), plan.score()
        self.done = 0.0  # the share of it
        self._plan, self._dice, self._insertion = plan, Dice(rng), Insertion(plan, rng)
        self._tasks = _movable(plan)
        self._ruin = Ruin(plan, self._tasks, self._dice)
        self._work, self._steps, self._runs, self._began_at = work, steps, runs, plan.work
        self._heat, self._cooling = heat[0], heat[1] / heat[0]
        self._step, self._queue = 0, TaskQueue(len(plan.tasks))
        self._tried_in = array("i", [-1]) * len(plan.tasks)  # the step
        self._removed_in = array("i", [-1]) * len(plan.tasks)
        self._losers: list[TimedTask] = []
        self._is_hopeful = False  # it inserts all that fits, since tasks may pay only together
        self._is_local = False  # an open task is tried only where room has been made
        self._per_s_flown = plan.per_m * plan.fleet.agents[0].speed_m_s
        self._per_s_earned = self._per_s_asked = 0.0
        self._energy = self._energy_now()
        # The first step tries every open task.
        self._draw_weights(0.0)
        keys = [(-task.reward * (0.6 + 0.4 * rng.random()), task.number) for task in self._tasks]
        for key, number in sorted(keys, reverse=True):
            self._queue.push(plan.tasks[number], key)

    def advance(self, work: float) -> bool:
        """Do about that much of the work. True once it is all done."""
        times = self._plan.times
        pause_at = times.work + work
        while self._tasks and self.done < 1:
            while self._queue.count:
                if times.work >= pause_at:
                    return False
                self._try(self._queue.pop())
            self._end_step()
            if self.done < 1:
                self._begin_step()
        return True

    def _begin_step(self) -> None:
        dice, ruin = self._dice, self._ruin
        ruin.strike()
        self._draw_weights(0.08 * dice.share() * dice.share())
        self._is_hopeful = dice.share() < 0.2
        self._is_local = dice.share() < 0.9 and len(ruin.removed) > 0
        order = dice.share()
        for task in ruin.newcomers:
            self._queue.push(task, self._key(task, order, True))
        for task in ruin.removed:
            self._queue.push(task, self._key(task, order, False))
            self._removed_in[task.number] = self._step
            for seat in task.seats:
                seat.path.changed_in = self._step

    def _key(self, task: TimedTask, order: float, is_new: bool) -> float:
        """Its place among the insertions: by chance, by reward, by window, or by being new."""
        chance = self._dice.share()
        self._plan.times.work += 8
        if order < 0.35:
            return chance
        if order < 0.7:
            return -task.reward * (0.6 + 0.4 * chance)
        if order < 0.8:
            return task.closes_s + chance
        return chance + (1.0 if is_new == (order < 0.9) else 0.0)

    def _draw_weights(self, skip_rate: float) -> None:
        gaps, dice, per_s = self._insertion.gaps, self._dice, self._plan.per_s
        chance = dice.share()
        gaps.per_s_used = 1e-6 + 0.3 * chance * chance * (self._per_s_flown + per_s)
        gaps.per_s_through, gaps.skip_rate = 0.3 * dice.share() * per_s, skip_rate
        self._per_s_asked = self._per_s_earned * dice.share()

    def _try(self, task: TimedTask) -> None:
        if not self._is_to_be_tried(task):
            return
        for before in task.before:
            if self._is_to_be_tried(before):
                self._queue.push_first(task)
                self._queue.push_first(before)
                return
        self._tried_in[task.number] = self._step
        insertion, is_new = self._insertion, self._removed_in[task.number] != self._step
        is_local = self._is_local and is_new and task.crew.is_solo and not task.before
        insertion.gaps.changed_since = self._step if is_local else 0
        if insertion.find(task):
            gains = insertion.gain > self._per_s_asked * insertion.delay_s
            if (gains or self._is_hopeful or task.dependants) and insertion.make() and not gains:
                self._losers.append(task)

    def _is_to_be_tried(self, task: TimedTask) -> bool:
        return not (task.is_booked or task.is_pinned or self._tried_in[task.number] == self._step)

    def _end_step(self) -> None:
        plan = self._plan
        self._drop_unneeded()
        plan.times.work += 1  # so that even steps that find nothing to do come to an end
        spent = (plan.times.work - self._began_at) / self._work if self._work > 0 else 1.0
        self.done = max(spent, self._step / self._steps) if self._steps > 0 else 1.0
        if self._is_worth_keeping():
            plan.keep()
        else:
            plan.undo(0)
        if not self._step:
            self._take_stock()
        self._step += 1

    def _drop_unneeded(self) -> None:
        """Takes out the prerequisites that lose score and have unlocked nothing."""
        while self._losers:
            task = self._losers.pop()
            is_needed = self._is_hopeful
            for after in task.dependants:
                is_needed = is_needed or after.is_booked
            if not is_needed:
                self._plan.remove(task, True, [])
                self._plan.settle()

    def _is_worth_keeping(self) -> bool:
        plan = self._plan
        if not plan.is_feasible():
            return False
        score, energy = plan.score(), self._energy_now()
        if score > self.best_score + 1e-12 * abs(self.best_score) + 1e-6:
            self.best, self.best_score = plan.rows(), score
        elif energy < self._energy:
            if not self._step:
                return False
            steps = self._runs * self._step / self.done
            leisure = min(1.0, steps / (_STEPS_PER_TASK * len(self._tasks)))
            heat = self._heat * leisure * leisure * math.pow(self._cooling, self.done)
            if energy - self._energy < heat * math.log(1 - self._dice.share()):
                return False
        self._energy = energy
        return True

    def _energy_now(self) -> float:
        """The score, but it also favours short paths that do not set the makespan."""
        plan, finishes_s = self._plan, 0.0
        if plan.per_s != 0:
            for path in plan.free_paths:
                finishes_s += path.finish_s()
        return plan.score() - _BALANCE * plan.per_s * finishes_s / len(plan.free_paths)

    def _take_stock(self) -> None:
        """Scales the heat by what one task costs or, if flying is free, by what it pays."""
        plan, count, rewards, busy_s = self._plan, 0, 0.0, 0.0
        costs = plan.per_s * plan.makespan_s
        for task in self._tasks:
            if task.is_booked:
                count, rewards = count + 1, rewards + task.reward
                costs += task.reward - task.value
                for seat in task.seats:
                    costs += plan.per_m * ((seat.leg_m + seat.following.leg_m) / 2 + task.route_m)
                    busy_s += seat.leg_s + task.work_s
        if not count:
            self._heat *= sum([task.reward for task in self._tasks]) / len(self._tasks)
        elif costs > 0:  # to change which tasks are left out takes more than to reorder them
            self._heat *= (2 if count < len(self._tasks) else 1) * costs / count
        else:  # then only time limits the plan, so a task must earn the time that it takes
            self._heat *= rewards / count
            self._per_s_earned = rewards / busy_s if count < len(self._tasks) else 0.0


def _movable(plan: Timetable) -> list[TimedTask]:
    """The tasks that are not pinned, and are booked or might be."""
    possible: set[int] = set()
    for task in plan.tasks:
        is_open = task.crew.candidates and task.closes_s >= 0 and not task.is_pinned
        if task.is_booked or (is_open and possible.issuperset([b.number for b in task.before])):
            possible.add(task.number)
    return [task for task in plan.tasks if task.number in possible and not task.is_pinned]
