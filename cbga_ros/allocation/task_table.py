"""The tasks as numbered arrays, which is how bids and timetables read them."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.contests import Rivals, rivals_of
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.airspace.reach import why_outside
from cbga_ros.mission.energy import Budget
from cbga_ros.mission.model import CALM, AgentSpec, Rules, Task, in_prerequisite_order
from cbga_ros.mission.motion.timing import Cost, Timing, timing_of

Floats = NDArray[np.float64]

# Finite stand-ins for infinity, which keep NaN out of the arithmetic: no way is never in time.
NO_WAY = 1e18
HORIZON_S = 1e12
TOLERANCE_S = 1e-5
# With this much work at the least, starts rise strictly along every path and every chain of
# prerequisites. So sorting by start gives the one order that all paths follow.
MIN_WORK_S = 1e-6
_LEGS_PER_SLICE = 10_000
_REMEMBERED = 256
_ANY_AGENT = AgentSpec("", (0.0, 0.0, 0.0), None)


class Legs(NamedTuple):
    """For one kind of aircraft: from the end of each way (rows) to the start of each (columns)."""

    matrix: Cost
    approach_s: Floats  # which its seconds include
    work_s: list[float]  # by way, since wind and slope make one direction slower


class TaskTable:
    """What follows from the tasks and the rules alone. Prerequisites have the lower numbers.

    A task's number is also that of its own way. Each that may be flown backwards has a second way,
    numbered after all of those.
    """

    def __init__(self, tasks: Sequence[Task], rules: Rules, rivals: Rivals | None = None) -> None:
        """`rivals` saves working them out, and may name other tasks too."""
        self.rules = rules
        self.tasks = tasks = in_prerequisite_order(sorted(tasks, key=lambda task: task.id))
        self.number = {task.id: number for number, task in enumerate(tasks)}
        turned = {n: other for n, task in enumerate(tasks) if (other := task.backwards())}
        self.ways = [*tasks, *turned.values()]
        self.backwards = {task: way for way, task in enumerate(turned, len(tasks))}
        self.task_of = [*range(len(tasks)), *turned]  # by way
        firsts: dict[object, int] = {}
        # By task, the first that needs the same of a team.
        self.alike = [firsts.setdefault(_needs_of(task), n) for n, task in enumerate(tasks)]
        self.opens_s = [task.earliest_s for task in tasks]
        places, timing = Places(rules), timing_of(_ANY_AGENT, replace(rules, wind=CALM))
        self.closes_s = [
            -HORIZON_S
            if why_outside(task, places)
            else min(timing.last_start_s(task) + TOLERANCE_S, HORIZON_S)
            for task in tasks
        ]
        self.reward = [task.reward * (task.team_size or 1) for task in tasks]
        self.discount_per_s = [task.discount_per_s for task in tasks]
        self.route_m = [task.length_m for task in tasks]
        self.is_discounted = any(self.discount_per_s)
        self.before = [
            sorted({self.number[name] for name in task.after if name in self.number})
            for task in tasks
        ]
        self.dependants: list[list[int]] = [[] for _ in tasks]
        for number, prerequisites in enumerate(self.before):
            for prerequisite in prerequisites:
                self.dependants[prerequisite].append(number)
        rivals, number_of = rivals_of(tasks, rules) if rivals is None else rivals, self.number
        self.rivals = [
            {number_of[n]: wait_s for n, wait_s in rivals.get(t.id, {}).items() if n in number_of}
            for t in tasks
        ]
        self._starts, self._exits = [w.position for w in self.ways], [w.exit for w in self.ways]
        # Agents share ends, and one agent asks for its pad again and again.
        self.outward = functools.lru_cache(_REMEMBERED)(self._outward)
        self._landings = functools.lru_cache(_REMEMBERED)(self._time_landings)
        self._legs: dict[Timing, Legs] = {}

    def __len__(self) -> int:
        return len(self.tasks)

    def legs(self, timing: Timing) -> Legs:
        """Between the tasks."""
        for _ in self.prepare(timing):
            pass
        return self._legs[timing]

    def prepare(self, timing: Timing) -> Iterator[None]:
        """Work out `legs` ahead, in bounded slices."""
        if timing in self._legs:
            return
        count = len(self.ways)
        seconds, metres = np.empty((count, count)), np.empty((count, count))
        step = _LEGS_PER_SLICE // (count + 1) + 1
        for first in range(0, count, step):
            block = slice(first, first + step)
            seconds[block], metres[block] = _finite(timing.legs(self._exits[block], self._starts))
            yield
        approach_s = np.array([timing.approach_s(way) for way in self.ways])
        seconds += approach_s
        work_s = [min(max(way.work_s(timing), MIN_WORK_S), NO_WAY) for way in self.ways]
        # Most kinds of aircraft fly the same ways, and a large mission's tables are large.
        alike = next(
            (o for o in self._legs.values() if np.array_equal(o.matrix.metres, metres)), None
        )
        matrix = Cost(seconds, alike.matrix.metres if alike else metres)
        self._legs[timing] = Legs(matrix, approach_s, work_s)

    def homeward(self, budget: Budget, end: Point | None) -> Cost:
        """From the end of each way to a landing, with the wait for the pad. None is anywhere."""
        seconds, metres = self._landings(budget.timing, end)
        return Cost(seconds + budget.pad_wait_s(end), metres)

    def _outward(self, timing: Timing, start: Point) -> Cost:
        """From one place to the start of each way."""
        seconds, metres = _finite(timing.legs([start], self._starts))
        return Cost(seconds[0] + self.legs(timing).approach_s, metres[0])

    def _time_landings(self, timing: Timing, end: Point | None) -> Cost:
        return _finite(timing.landings(self._exits, end))


def deadline_s(agent: AgentSpec, budget: Budget) -> float:
    """By when a plan must have the agent at its end."""
    return min(agent.endurance_s - budget.plan_margin_s + TOLERANCE_S, HORIZON_S)


def _needs_of(task: Task) -> object:
    acting = task.action and (task.action.device, task.barred)
    return task.team_size, task.equipment, task.least_speed_m_s, task.least_capacity_kg, acting


def _finite(cost: Cost) -> Cost:
    return Cost(np.minimum(cost.seconds, NO_WAY), np.minimum(cost.metres, NO_WAY))


@functools.lru_cache(maxsize=2)
def task_table(tasks: tuple[Task, ...], rules: Rules) -> TaskTable:
    """One table serves all the agents that a process simulates, since nothing changes it."""
    return TaskTable(tasks, rules)
