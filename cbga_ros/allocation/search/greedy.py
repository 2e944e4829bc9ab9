"""The greedy pass, which is the search's first step.

Each task in turn goes to the whole team that it suits best. The pass needs only the profiles, so
every UAV makes it alike, and nothing is sent.
"""

import random
from collections.abc import Iterator

from cbga_ros.allocation.kernel.graph import TimedTask
from cbga_ros.allocation.kernel.insertion import Insertion
from cbga_ros.allocation.kernel.timetable import Timetable

_PASSES = 2
_LEAST_GAIN = 1e-4
_MOST_MOVED = 8  # at once: a task and all that waits for it


def greedy_pass(plan: Timetable, slice_work: float) -> Iterator[None]:
    """Book and move the plan's tasks greedily, and yield after each slice of the work."""
    insertion, pause_at = Insertion(plan, random.Random(0)), plan.work + slice_work
    tasks = plan.tasks
    by_window = sorted(tasks, key=lambda task: task.opens_s)
    # The last pass is for the tasks that the others have unlocked, or made room for.
    for count, task in enumerate(by_window * _PASSES + tasks):
        if not task.is_booked:
            if insertion.find(task) and _pays(plan, insertion):
                insertion.make()
        elif count < _PASSES * len(tasks):
            _move_if_better(plan, insertion, task)
        plan.keep()
        if plan.work >= pause_at:
            pause_at = plan.work + slice_work
            yield


def _pays(plan: Timetable, insertion: Insertion) -> bool:
    """Whether an insertion gains, if it pays only for its share of the makespan, as in a bid."""
    return insertion.gain + plan.per_s * insertion.overrun_s * (1 - 1 / len(plan.paths)) > 0


def _move_if_better(plan: Timetable, insertion: Insertion, task: TimedTask) -> None:
    score, removed = plan.score(), list[TimedTask]()
    plan.remove(task, True, removed)
    plan.settle()
    if len(removed) <= _MOST_MOVED:
        for each in sorted(removed, key=lambda each: each.number):
            if insertion.find(each):
                insertion.make()
    if plan.score() < score + _LEAST_GAIN or not (
        plan.is_feasible() and all(t.is_booked for t in removed)
    ):
        plan.undo(0)
