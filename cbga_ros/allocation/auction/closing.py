"""Closes the auction: each task is put up again, and goes to the team that would bid most.

Bids by radio are each one agent's, so teams form slowly from them, and wait long for each other.
Every agent can work out these last bids from the others' profiles and paths, so none is sent.
"""

import random
from collections.abc import Container, Iterator

from cbga_ros.allocation.kernel.graph import TimedTask
from cbga_ros.allocation.kernel.insertion import Insertion
from cbga_ros.allocation.kernel.timetable import Timetable

_PASSES = 2
_LEAST_GAIN = 1e-4
_MOST_RESOLD = 8  # at once: a task and all that waits for it


def close_auction(plan: Timetable, withheld: Container[int], slice_work: float) -> Iterator[None]:
    """Changes the plan, and yields after each slice of the work."""
    insertion, pause_at = Insertion(plan, random.Random(0)), plan.work + slice_work
    tasks = [task for task in plan.tasks if task.number not in withheld]
    by_window = sorted(tasks, key=lambda task: task.opens_s)
    # The last pass is for the tasks that the others have unlocked, or made room for.
    for count, task in enumerate(by_window * _PASSES + tasks):
        if not task.is_booked:
            if insertion.find(task) and _pays(plan, insertion):
                insertion.make()
        elif count < _PASSES * len(tasks):
            _resell(plan, insertion, task)
        plan.keep()
        if plan.work >= pause_at:
            pause_at = plan.work + slice_work
            yield


def _pays(plan: Timetable, insertion: Insertion) -> bool:
    """As in a bid, a task need pay only for its share of the makespan."""
    return insertion.gain + plan.per_s * insertion.overrun_s * (1 - 1 / len(plan.paths)) > 0


def _resell(plan: Timetable, insertion: Insertion, task: TimedTask) -> None:
    score, removed = plan.score(), list[TimedTask]()
    plan.remove(task, True, removed)
    plan.settle()
    if len(removed) <= _MOST_RESOLD:
        for each in sorted(removed, key=lambda each: each.number):
            if insertion.find(each):
                insertion.make()
    if plan.score() < score + _LEAST_GAIN or not (
        plan.is_feasible() and all(t.is_booked for t in removed)
    ):
        plan.undo(0)
