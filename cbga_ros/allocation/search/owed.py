"""The search's last step: a task that states no reward is booked whatever it costs."""

import random

from cbga_ros.allocation.kernel.insertion import Insertion
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.schedule import Schedule
from cbga_ros.allocation.task_table import TaskTable


def unbooked_owed(table: TaskTable, schedule: Schedule) -> list[int]:
    """The numbers of those that it leaves out, and of their prerequisites, which come first."""
    booked = {table.number.get(booking.task) for booking in schedule}
    wanted = {number for number, task in enumerate(table.tasks) if task.is_owed}
    for number in reversed(range(len(table))):
        if number in wanted:
            wanted.update(table.before[number])
    return sorted(wanted - booked)


def book_owed(plan: Timetable, numbers: list[int]) -> None:
    """Put each into its cheapest place. A prerequisite that unlocks nothing is taken out again."""
    insertion, table = Insertion(plan, random.Random(0)), plan.fleet.table
    tasks = [task for task in (plan.tasks[number] for number in numbers) if not task.is_pinned]
    for task in tasks:
        if insertion.find(task):
            insertion.make()
    for task in reversed(tasks):
        is_needed = any(after.is_booked for after in task.dependants)
        if task.is_booked and not (is_needed or table.tasks[task.number].is_owed):
            plan.remove(task, True, [])
            plan.settle()
    if plan.is_feasible():
        plan.keep()
    else:
        plan.undo(0)
