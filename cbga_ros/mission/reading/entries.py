"""Reads one agent or one task."""

from dataclasses import replace
from typing import Any

from cbga_ros.mission import keys
from cbga_ros.mission.keys import keys_of
from cbga_ros.mission.model import AgentSpec, Shape, Task
from cbga_ros.mission.reading.actions import read_action
from cbga_ros.mission.reading.declared import KeyReader, all_but, note_conflicts
from cbga_ros.mission.reading.fields import Fields
from cbga_ros.mission.reading.mistakes import Field, Mistakes
from cbga_ros.mission.reading.positions import NOWHERE, PositionReader, is_flat
from cbga_ros.mission.tasks.kinds import kinds, task_keys


def read_agent(value: Any, field: Field, places: PositionReader, mistakes: Mistakes) -> AgentSpec:
    """Read one item of `agents`."""
    agent: AgentSpec = KeyReader(places, mistakes).section(keys.Section(AgentSpec), value, field)
    return agent


def read_task(value: Any, field: Field, places: PositionReader, mistakes: Mistakes) -> Task:
    """Read one item of `tasks`. Its keys decide its kind. The caller applies `Task.for_fleet`."""
    fields, reader = Fields(value, field, mistakes, task_keys()), KeyReader(places, mistakes)
    kind = _kind_of(fields)
    earlier_mistakes = len(mistakes)
    declared = all_but(keys_of(kind), ["action", *kind.kind.refuses])
    attributes = reader.attributes(declared, fields)
    attributes.setdefault("position", NOWHERE)  # a kind that refuses it works it out in `on`
    is_well_formed = len(mistakes) == earlier_mistakes
    task = kind(**attributes, action=read_action(fields))
    task = replace(task, team_size=task.team_size or task.usual_team_size)
    task = _with_heights_as_stated(task, fields, places).on(None if mistakes else places.terrain)
    _note_foreign_keys(kind, fields, reader)
    note_conflicts(task, fields)
    if is_well_formed and (cause := task.why_too_large(in_flight=False)):
        fields.note(kind.kind.key, cause)
    return task


def _kind_of(fields: Fields) -> type[Task]:
    """The first kind whose key is given. A list that is empty counts as left out."""
    for name, kind in kinds().items():
        if name and name in fields:
            takes_a_list = isinstance(keys_of(kind)[name].value, keys.ListOf)
            if not (takes_a_list and fields.values[name] in ([], ())):
                return kind
    return kinds()[""]


def _with_heights_as_stated(task: Task, fields: Fields, places: PositionReader) -> Task:
    """The task, knowing whether its heights count from the ground, or were left out."""
    stated, points = [fields.values.get("position")], [task.position]
    if task.kind.shape is Shape.LINE and len(task.points) > 1:
        stated, points = [*stated, *fields.values[task.kind.key]], list(task.points)
    return replace(
        task, corners_agl=places.corners_agl(stated, points), lacks_height=any(map(is_flat, stated))
    )


def _note_foreign_keys(kind: type[Task], fields: Fields, reader: KeyReader) -> None:
    """Note the keys that the kind refuses, and those of other kinds that are not at default."""
    for name, why in kind.kind.refuses.items():
        if name in fields:
            fields.note(name, f"does not go with {kind.kind.key}, since {why}; remove it")
    for name, key in task_keys().items():
        if name not in fields or name in keys_of(kind) or name in kind.kind.refuses:
            continue
        if reader.attributes([key], fields) != {key.attribute: key.default}:
            fields.note(name, key.misplaced or f"does not go with {kind.kind.key}; remove it")
