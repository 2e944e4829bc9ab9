"""A task that repeats becomes its visits, which are tasks like any other."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from cbga_ros.mission.model import Task

_LOST_BY_THE_NEXT = 0.1  # of a visit's reward, so that it is made when it is due


def repeated_of(task_id: str) -> str:
    """The id of the task that repeats, if that is the id of a visit; else empty."""
    match = re.fullmatch(r"(.+)#\d+", task_id, re.DOTALL)
    return match[1] if match else ""


def visit_ids(task: Task) -> list[str]:
    """The ids of a task's visits, such as `mast#1`. A task that does not repeat keeps its id."""
    return [f"{task.id}#{k + 1}" for k in range(task.repeat.times)] if task.repeat else [task.id]


def visits_by_id(task_ids: Collection[str]) -> dict[str, list[str]]:
    """Among these ids, the visits of each task that repeats, in their order."""
    found: dict[str, list[str]] = {}
    ids = set(task_ids)
    for name in task_ids:
        if (repeated := repeated_of(name)) and repeated not in ids:
            found.setdefault(repeated, []).append(name)
    return found


def numbered_as_stated(tasks: Sequence[Task]) -> Iterator[tuple[int, Task]]:
    """The tasks with their indices in the file. A first visit stands for all of its patrol."""
    later = {name for visits in visits_by_id([t.id for t in tasks]).values() for name in visits[1:]}
    return enumerate(task for task in tasks if task.id not in later)


def with_visits(tasks: Iterable[Task]) -> list[Task]:
    """The tasks, with each that repeats replaced by its visits."""
    stated = list(tasks)
    known = {task.id: visit_ids(task) for task in stated if task.repeat}
    return [visit for task in stated for visit in visits_of(task, known)]


def visits_of(task: Task, known: Mapping[str, Sequence[str]]) -> list[Task]:
    """The visits of one task. `known` holds those of the prerequisites that repeat.

    A visit waits for their visit of the same number, or their last. Any other task waits for all.
    """
    if (repeat := task.repeat) is None:
        after = tuple(visit for name in task.after for visit in known.get(name, [name]))
        return [task if after == task.after else replace(task, after=after)]
    latest_s = task.earliest_s + repeat.every_s if task.latest_s == math.inf else task.latest_s
    return [
        replace(
            task,
            id=name,
            repeat=None,
            earliest_s=task.earliest_s + k * repeat.every_s,
            latest_s=latest_s + k * repeat.every_s,
            discount_per_s=task.discount_per_s or _LOST_BY_THE_NEXT / repeat.every_s,
            after=tuple(known.get(before, [before])[: k + 1][-1] for before in task.after),
        )
        for k, name in enumerate(visit_ids(task))
    ]
