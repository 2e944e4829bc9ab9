"""Checks how the agents or the tasks of a list relate to each other."""

import graphlib
from collections.abc import Collection, Container, Sequence

from cbga_ros.mission import limits
from cbga_ros.mission.model import Fence, Task
from cbga_ros.mission.reading.mistakes import Field, Mistakes, did_you_mean, field_name, shown
from cbga_ros.mission.visits import visit_ids

_MOST_COMPARISONS = 20_000  # of ids, in search of suggestions


def note_relations(tasks: Sequence[Task], fields: Sequence[Field], mistakes: Mistakes) -> None:
    """Note all that is wrong between the tasks of a whole mission."""
    ids = [task.id for task in tasks]
    known_ids = set(ids)
    note_repeated_ids(ids, fields, mistakes)
    if (count := sum(task.repeat.times if task.repeat else 1 for task in tasks)) > limits.MAX_TASKS:
        cause = f"with their repeats are {count:,}, over the limit of {limits.MAX_TASKS:,}"
        mistakes.add(("tasks",), cause)
        return
    for task, field in zip(tasks, fields, strict=True):
        note_taken_visits(task, field, known_ids, mistakes)
    known_ids.update(name for task in tasks for name in visit_ids(task))
    for task, field in zip(tasks, fields, strict=True):
        note_unknown_prerequisites(task, field, known_ids, mistakes)
    note_circles(tasks, fields, mistakes)


def note_taken_visits(task: Task, field: Field, ids: Collection[str], mistakes: Mistakes) -> None:
    """Note a visit of the task that has another task's id."""
    if task.repeat and (taken := next((name for name in visit_ids(task) if name in ids), None)):
        mistakes.add((*field, "id"), f"its visit {shown(taken)} has another task's id; rename one")


def note_repeated_ids(ids: Sequence[str], fields: Sequence[Field], mistakes: Mistakes) -> None:
    """Note each id that an earlier entry has too."""
    first: dict[str, Field] = {}
    for name, field in zip(ids, fields, strict=True):
        if name and first.setdefault(name, field) != field:
            cause = f"{shown(name)} is also the id of {field_name(first[name])}; rename one"
            mistakes.add((*field, "id"), cause)


def note_unknown_prerequisites(
    task: Task, field: Field, known_ids: Collection[str], mistakes: Mistakes
) -> None:
    """Note each prerequisite that is no task."""
    for name in task.after:
        if name not in known_ids:
            is_affordable = len(mistakes) * len(known_ids) < _MOST_COMPARISONS
            others = (known for known in known_ids if known != task.id)
            advice = did_you_mean(name, others) if is_affordable else ""
            mistakes.add((*field, "after"), f"there is no task {shown(name)}{advice}")


def note_circles(tasks: Sequence[Task], fields: Sequence[Field], mistakes: Mistakes) -> None:
    """Note each task that waits for itself, however indirectly."""
    waits_for = {task.id: task.after for task in tasks if task.after}
    field_of = {task.id: field for task, field in zip(tasks, fields, strict=True)}
    while True:
        try:
            graphlib.TopologicalSorter(waits_for).prepare()
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
        else:
            return
        names = circle if len(circle) <= 10 else [*circle[:8], "...", circle[-1]]
        cause = f"the prerequisites are circular ({' after '.join(names)}); remove one"
        mistakes.add((*field_of[circle[0]], "after"), cause)
        for name in circle[1:]:
            del waits_for[name]


def note_parts(
    task: Task, field: Field, fence: Fence, other_ids: Container[str], mistakes: Mistakes
) -> None:
    """Note a task that has no parts, or a part that has another task's id."""
    parts = task.parts(fence)
    if not parts:
        advice = "; to fly over a keep-out, give that a top" * bool(fence.keep_out)
        cause = f"has no ground inside the fence and outside its holes{advice}"
        mistakes.add((*field, task.kind.key), cause)
    if taken := next((p.id for p in parts if p.id != task.id and p.id in other_ids), None):
        mistakes.add((*field, "id"), f"its part {shown(taken)} has another task's id; rename one")
