"""The tasks as numbered arrays, which is how bids and timetables read them."""

import functools
from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.checks import why_outside
from cbga_ros.mission.model import Point, Rules, Task, in_prerequisite_order

Floats = NDArray[np.float64]

# Finite stand-ins for infinity, which keep NaN out of the arithmetic: no way is never in time.
NO_WAY_M = 1e18
HORIZON_S = 1e12
TOLERANCE_S = 1e-5
# With this much work at the least, starts rise strictly along every path and every chain of
# prerequisites. So sorting by start gives the one order that all paths follow.
MIN_WORK_S = 1e-6


class TaskTable:
    """What follows from the tasks and the rules alone. Prerequisites have the lower numbers."""

    def __init__(self, tasks: Sequence[Task], rules: Rules) -> None:
        self.rules = rules
        self.airspace = Airspace(rules.fence)
        self.tasks = tasks = in_prerequisite_order(sorted(tasks, key=lambda task: task.id))
        self.number = {task.id: number for number, task in enumerate(tasks)}
        self.work_s = [max(task.work_s(rules.leg_margin_s), MIN_WORK_S) for task in tasks]
        self.opens_s = [task.earliest_s for task in tasks]
        self.closes_s = [self._closes_s(task) for task in tasks]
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
        self.matrix_m = self.from_points_m([task.exit for task in tasks])
        self.into_m = np.ascontiguousarray(self.matrix_m.T)  # reading columns is slow
        self.between_m = rows(self.matrix_m)  # the same, for reading one number at a time

    def __len__(self) -> int:
        return len(self.tasks)

    def from_points_m(self, points: Sequence[Point]) -> Floats:
        """Metres from each point (rows) to each task (columns)."""
        targets = [task.position for task in self.tasks]
        return np.minimum(self.airspace.distances_m(points, targets), NO_WAY_M)

    def to_ends_m(self, ends: Sequence[Point | None]) -> Floats:
        """Metres to each end (rows) from each task (columns). None is anywhere."""
        exits, metres = [task.exit for task in self.tasks], np.zeros((len(ends), len(self)))
        fixed = {row: end for row, end in enumerate(ends) if end is not None}
        metres[list(fixed)] = self.airspace.distances_m(exits, list(fixed.values())).T
        return np.minimum(metres, NO_WAY_M)

    def _closes_s(self, task: Task) -> float:
        if why_outside(task, self.airspace):
            return -HORIZON_S
        return min(task.latest_s + TOLERANCE_S, HORIZON_S)


def rows(matrix: Floats) -> list[Sequence[float]]:
    """The matrix in a form that plain Python indexes quickly. Lists are quicker but larger."""
    if matrix.shape[1] <= 200:
        return list(matrix.tolist())
    return [array("d", row.tobytes()) for row in matrix]


@functools.lru_cache(maxsize=2)
def task_table(tasks: tuple[Task, ...], rules: Rules) -> TaskTable:
    """One table serves all the agents that a process simulates, since nothing changes it."""
    return TaskTable(tasks, rules)
