"""Refinement: take some tasks out of a timetable, put them and others back, keep what gains."""

import math
import random
from collections.abc import Iterator, Sequence

import numpy as np

from cbga_ros.allocation.refinement.gaps import InsertionWeights
from cbga_ros.allocation.refinement.insertion import best_insertion
from cbga_ros.allocation.timetable import Timetable

# Work is counted in passes through the inner loops, so that a seed gives one result on any
# computer. One unit takes about a microsecond.
SLICE_WORK = 15_000
_STEP_WORK = 60  # what each step costs beside its insertions
_MOST_REMOVED = 10
_MOST_NEWCOMERS = 24
# A step that loses this share of what a task costs has one chance in three, at first.
_STARTING_HEAT = 0.3
_COOLING = 0.1  # of the heat, by the end
_STEPS_PER_TASK = 8  # with fewer, there is no time to make good a loss, so the heat is lowered
_BALANCE = 0.3  # weight of the mean finishing time, beside the makespan


class Search:
    """One run of simulated annealing, in slices. `best` is always feasible."""

    def __init__(
        self,
        start: Timetable,
        rng: random.Random,
        *,
        work: float,
        steps: float = math.inf,
        fill: bool = True,
    ) -> None:
        """It ends when either `work` or `steps` is spent. `fill` first tries every open task."""
        self.best = start
        self.best_score = start.score()
        self._fleet = start.fleet
        self._table = start.fleet.table
        self._rng = rng
        self._work = work
        self._steps = steps
        self._spent = 0
        self._possible = self._possible_tasks()
        self._run = self._anneal(fill)

    def advance(self) -> bool:
        """Do one slice of the work. True once it is all done."""
        pause_at = self._spent + SLICE_WORK
        return all(self._spent < pause_at for _ in self._run)

    def _possible_tasks(self) -> list[int]:
        possible: set[int] = set()
        for task, before in enumerate(self._table.before):
            has_team = self._fleet.candidates[task] and self._table.closes_s[task] >= 0
            if self.best.teams[task] or (has_team and possible.issuperset(before)):
                possible.add(task)
        return sorted(possible)

    def _anneal(self, fill: bool) -> Iterator[None]:
        if not self._possible:
            return
        current = self.best.copy()
        if fill:
            tasks = self._by_reward(self._possible)
            yield from self._fill(
                current, tasks, self._random_weights(skip_rate=0.0), hopeful=False
            )
            if current.stops and not current.is_feasible():
                current = self.best.copy()
        energy = self._judge(current)
        heat, step = self._starting_heat(current), 0
        while self._spent < self._work and step < self._steps:
            step += 1
            trial = current.copy()
            yield from self._step(trial)
            if not trial.is_feasible():
                continue
            trial_energy = self._judge(trial)
            progress = max(self._spent / self._work, step / self._steps)
            leisure = min(1.0, step / progress / (_STEPS_PER_TASK * len(current.booked() or [0])))
            tolerance = heat * leisure**2 * _COOLING**progress
            if trial_energy - energy >= tolerance * math.log(1 - self._rng.random()):
                current, energy = trial, trial_energy

    def _judge(self, plan: Timetable) -> float:
        """Keeps the best plan. The result also favours short paths that do not set the makespan."""
        score = plan.score()
        if score > self.best_score + 1e-12 * abs(self.best_score) + 1e-9:
            self.best, self.best_score = plan, score
        per_s = self._table.rules.makespan_cost_per_s
        if not per_s:
            return score
        return score - _BALANCE * per_s * sum(map(plan.finish_s, range(len(self._fleet)))) / len(
            self._fleet
        )

    def _starting_heat(self, plan: Timetable) -> float:
        """A share of what one task costs or, if flying is free, of what it pays."""
        rules, booked = self._table.rules, plan.booked() or self._possible
        costs = (
            rules.distance_cost_per_m * plan.metres + rules.makespan_cost_per_s * plan.makespan_s
        )
        rewards = sum(self._table.reward[task] for task in booked)
        if self._table.is_discounted:
            costs += rewards - sum(
                plan.reward_at(task, plan.start_s[task]) for task in plan.booked()
            )
        return _STARTING_HEAT * (costs or rewards) / len(booked)

    def _step(self, plan: Timetable) -> Iterator[None]:
        rng = self._rng
        near = self._around(rng.choice(self._possible))
        open_tasks = [task for task in near if not plan.teams[task]]
        newcomers = [task for task in open_tasks[:_MOST_NEWCOMERS] if rng.random() < 0.6]
        keep_stops = not plan.stops or rng.random() < 0.7
        removed = plan.remove(self._victims(plan, near), keep_stops=keep_stops)
        self._spent += _STEP_WORK + len(near)
        tasks = self._in_some_order(removed, newcomers)
        weights = self._random_weights(skip_rate=0.2 * rng.random() ** 2)
        yield from self._fill(plan, tasks, weights, hopeful=rng.random() < 0.2)

    def _around(self, centre: int) -> list[int]:
        """The possible tasks, nearest first."""
        possible = np.array(self._possible)
        metres = self._fleet.matrices[0].metres[centre, possible]
        return list(possible[np.argsort(metres, kind="stable")].tolist())

    def _victims(self, plan: Timetable, near: Sequence[int]) -> list[int]:
        rng = self._rng
        booked = [task for task in near if plan.teams[task]]
        if not booked:
            return []
        count = rng.randint(1, min(_MOST_REMOVED, len(booked), 3 + len(booked) // 4))
        way = rng.random()
        if way < 0.2:
            return booked[:count]
        if way < 0.35:
            return rng.sample(booked, count)
        if way < 0.55:
            time_s = plan.start_s[booked[0]]
            return sorted(booked[: 4 * count], key=lambda n: abs(plan.start_s[n] - time_s))[:count]
        if way < 0.7 and self._table.rules.makespan_cost_per_s:
            limit_s = plan.makespan_s - 1e-6
            critical = [n for n in booked if plan.start_s[n] + plan.tail_s[n] >= limit_s]
            booked = critical[:1] + booked
        return self._stretches(plan, booked, count)

    def _stretches(self, plan: Timetable, booked: Sequence[int], count: int) -> list[int]:
        """Runs of consecutive tasks, from the paths that pass through the first of `booked`."""
        victims: list[int] = []
        for task in booked:
            if len(victims) >= count:
                break
            if task not in victims:
                path = plan.paths[self._rng.choice(plan.teams[task])]
                length = self._rng.randint(1, min(len(path), count - len(victims)))
                first = max(0, path.index(task) - self._rng.randrange(length))
                victims += path[first : first + length]
        return victims

    def _in_some_order(self, removed: list[int], newcomers: list[int]) -> list[int]:
        rng, table = self._rng, self._table
        rng.shuffle(removed)
        tasks = newcomers + removed
        way = rng.random()
        if way < 0.35:
            rng.shuffle(tasks)
        elif way < 0.7:
            tasks = self._by_reward(tasks)
        elif way < 0.8:
            rng.shuffle(tasks)
            tasks.sort(key=table.closes_s.__getitem__)
        elif way < 0.9:
            tasks.reverse()
        return tasks

    def _by_reward(self, tasks: Sequence[int]) -> list[int]:
        return sorted(tasks, key=lambda n: -self._table.reward[n] * self._rng.uniform(0.6, 1.0))

    def _random_weights(self, skip_rate: float) -> InsertionWeights:
        rules, chance = self._table.rules, self._rng.random
        per_s = rules.makespan_cost_per_s
        per_s_flown = rules.distance_cost_per_m * self._fleet.agents[0].speed_m_s
        return InsertionWeights(
            per_s_used=1e-6 + 0.3 * chance() ** 2 * (per_s_flown + per_s),
            per_s_through=0.3 * chance() * per_s,
            skip_rate=skip_rate,
        )

    def _fill(
        self, plan: Timetable, tasks: Sequence[int], weights: InsertionWeights, *, hopeful: bool
    ) -> Iterator[None]:
        """Insert what gains. If `hopeful` insert all, since tasks may pay only together."""
        losers = []
        for task in self._after_prerequisites(plan, tasks):
            found = best_insertion(plan, task, weights, self._rng)
            if found and (found.gain > 0 or hopeful or self._table.dependants[task]):
                losers += [task] * (plan.insert(task, found) and found.gain <= 0)
            self._spent += plan.effort
            plan.effort = 0
            yield
        if not hopeful:
            self._drop_unneeded(plan, losers)
        yield

    def _drop_unneeded(self, plan: Timetable, losers: Sequence[int]) -> None:
        """Takes out the prerequisites that lose score and have unlocked nothing."""
        unneeded: list[int] = []
        for task in reversed(losers):
            if all(not plan.teams[n] or n in unneeded for n in self._table.dependants[task]):
                unneeded.append(task)
        if unneeded:
            plan.remove(unneeded)

    def _after_prerequisites(self, plan: Timetable, tasks: Sequence[int]) -> list[int]:
        """The open tasks in the same order, but each after its open prerequisites."""
        ordered: dict[int, None] = {}
        for task in tasks:
            needed, waiting = set(), [task]
            for other in waiting:
                if not (plan.teams[other] or other in ordered or other in needed):
                    needed.add(other)
                    waiting += self._table.before[other]
            ordered.update(dict.fromkeys(sorted(needed)))
        return list(ordered)
