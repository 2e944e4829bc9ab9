"""Reads missions and tasks. Every function raises `MissionError` with all the mistakes found."""

import json
import logging
import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from cbga_ros.mission import limits
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.keys import keys_of
from cbga_ros.mission.model import (
    FORMAT_VERSION,
    MISSION_KEYS,
    AgentSpec,
    Fence,
    Mission,
    Rules,
    Task,
    in_prerequisite_order,
)
from cbga_ros.mission.reading import relations
from cbga_ros.mission.reading.actions import typed
from cbga_ros.mission.reading.declared import KeyReader, all_but, note_conflicts
from cbga_ros.mission.reading.document import parse_document, parse_file_or_text
from cbga_ros.mission.reading.entries import read_agent, read_task
from cbga_ros.mission.reading.fields import (
    Fields,
    as_number,
    as_plain,
    is_blank,
    read_items,
)
from cbga_ros.mission.reading.mistakes import Field, Mistakes, field_name, shown
from cbga_ros.mission.reading.positions import PositionReader
from cbga_ros.mission.reading.text import read_text
from cbga_ros.mission.reading.warnings import likely_slips
from cbga_ros.mission.tasks.kinds import task_keys
from cbga_ros.mission.visits import visit_ids, visits_by_id, with_visits


def load_mission(path: str | os.PathLike[str]) -> Mission:
    """Read a YAML or JSON mission file. What is valid but unlikely is logged as a warning."""
    text = read_text(path)
    if text.startswith("QGC WPL") or os.fspath(path).lower().endswith((".csv", ".tsv")):
        raise _needs_import(str(path))
    document, mistakes = parse_document(text, str(path))
    mission = _read_mission(document, mistakes, Path(path).parent)
    for field, slip in likely_slips(mission):
        logging.getLogger(__name__).warning("%s", mistakes.remark(field, f"warning: {slip}"))
    return mission


def parse_mission(document: Mapping[str, Any], source: str = "mission") -> Mission:
    """Read a mission from the values that a mission file would hold.

    Tuples and NumPy's arrays and scalars will do for lists and numbers. The path of a terrain file
    counts from the working folder.
    """
    return _read_mission(as_plain(document), Mistakes(source), Path())


def parse_mission_text(text: str, folder: Path) -> Mission:
    """Read what would be a mission file in that folder. Its mistakes name no file and no line."""
    return _read_mission(parse_document(text, "mission")[0], Mistakes(""), folder)


def parse_task(
    text: str,
    rules: Rules,
    known_task_ids: Collection[str],
    agents: Sequence[AgentSpec] = (),
    name: str = "",
) -> Task:
    """Read one task, as YAML or JSON, for a mission under way. Its id may be a known one.

    With a `name`, it need not state an id. `agents` give the defaults that depend on the fleet.
    """
    value, mistakes = parse_document(text, "task")
    if name and isinstance(value, Mapping) and "id" not in value:
        value = {**value, "id": name}
    places = PositionReader(rules.origin, mistakes, rules.terrain)
    task = read_task(value, (), places, mistakes)
    if task.lacks_height:
        mistakes.add((), "has a place with no height, and cannot be flown; give [east, north, up]")
    if places.first_in_degrees and not rules.origin:
        mistakes.add(places.first_in_degrees, "the mission has no origin; give [east, north, up]")
    known = {task.id, *known_task_ids, *visits_by_id(known_task_ids)}
    relations.note_unknown_prerequisites(task, (), known, mistakes)
    relations.note_circles([task], [()], mistakes)
    mistakes.raise_any()
    if cause := task.why_too_large(in_flight=True):
        mistakes.add((task.kind.key,), f"to be added in flight, it {cause}")
    mistakes.raise_any()
    task = task.as_added().for_fleet(agents, rules)
    if (count := len(visit_ids(task)) * (task.part_count or 1)) > limits.MAX_ADDED_PARTS:
        cause = f"would add {count:,} tasks in flight, over the limit of {limits.MAX_ADDED_PARTS:,}"
        mistakes.add((), cause)
    else:
        relations.note_parts(task, (), rules.fence, known_task_ids, mistakes)
    mistakes.raise_any()
    return task


def load_tasks(path_or_text: str | os.PathLike[str]) -> dict[str, str]:
    """Split one task, a list of tasks or a mission into texts for `parse_task`.

    Returns them by id, prerequisites first. What needs the mission is left to `parse_task`.
    """
    value, mistakes = parse_file_or_text(os.fspath(path_or_text), "task")
    items = _task_items(value, mistakes)
    places, fields = PositionReader(None, mistakes), [field for _, field in items]
    tasks = [read_task(item, field, places, mistakes) for item, field in items]
    relations.note_repeated_ids([task.id for task in tasks], fields, mistakes)
    relations.note_circles(tasks, fields, mistakes)
    if not tasks and not mistakes:
        mistakes.add((), "has no task")
    mistakes.raise_any()
    if unused := _unused_keys(value):
        advice = "; to close airspace in flight, use `cbga keep-out`" * ("fence" in unused)
        cause = f"only its tasks are added, and not its {', '.join(unused)}{advice}"
        logging.getLogger(__name__).warning("%s: warning: %s", mistakes.source, cause)
    texts = {task.id: _task_text(item) for task, (item, _) in zip(tasks, items, strict=True)}
    return {task.id: texts[task.id] for task in in_prerequisite_order(tasks)}


def _unused_keys(value: Any) -> list[str]:
    """Those of a mission that say something beside its tasks."""
    if not (isinstance(value, Mapping) and "tasks" in value):
        return []
    return [key for key in value if key not in ("tasks", "version") and not key.startswith("x-")]


def _task_items(value: Any, mistakes: Mistakes) -> list[tuple[Any, Field]]:
    if not isinstance(value, Mapping):
        return read_items(value, (), mistakes, limits.MAX_TASKS)
    if "tasks" in value:
        return Fields(value, (), mistakes).items("tasks", limits.MAX_TASKS)
    return [(value, ())]


def _task_text(item: Mapping[str, Any]) -> str:
    given = {key: item[key] for key in task_keys() if not is_blank(item.get(key))}
    if isinstance(given.get("action"), Mapping) and "with" in given["action"]:
        given["action"] = given["action"] | {"with": typed(given["action"]["with"])}
    if "window" in given:
        given["window"] = [None if is_blank(time) else time for time in given["window"]]
    return json.dumps(given | {"id": item["id"]}, ensure_ascii=False)


def _read_mission(document: Any, mistakes: Mistakes, folder: Path) -> Mission:
    _require_mission(document, mistakes)
    top = Fields(document, (), mistakes, MISSION_KEYS)
    top.require("agents", MISSION_KEYS["agents"].example)
    if "tasks" not in top.values:
        top.require("tasks", MISSION_KEYS["tasks"].example)
    if top.values.get("agents") in ([], ()):
        top.note("agents", "is empty; a mission needs at least one UAV")

    places = PositionReader(None, mistakes)
    reader = KeyReader(places, mistakes)
    places.origin = _section("origin", top, reader)
    task_items = top.items("tasks", limits.MAX_TASKS)
    agent_items = top.items("agents", limits.MAX_AGENTS)

    def placed() -> tuple[list[Task], Fence, list[AgentSpec]]:
        # Agents come last, so that one more of them does not move an origin that is not stated.
        return (
            [read_task(item, field, places, mistakes) for item, field in task_items],
            _section("fence", top, reader),
            [read_agent(item, field, places, mistakes) for item, field in agent_items],
        )

    tasks, fence, agents = placed()
    if "terrain" in top and not mistakes:
        from cbga_ros.mission.reading.terrain import read_terrain  # NumPy is slow to import

        # The places say which part of a file to read, and then the ground gives their heights.
        work = [point for task in tasks for point in task.points]
        pads = [place for agent in agents for place in (agent.position, agent.end) if place]
        places.terrain = read_terrain(top, places, folder, work, pads)
        tasks, fence, agents = placed()
    settings = reader.attributes(all_but(keys_of(Rules), ["origin", "fence", "terrain"]), top)
    rules = Rules(origin=places.origin, fence=fence, terrain=places.terrain, **settings)
    note_conflicts(rules, top)

    if "origin" not in top and places.first_in_degrees and places.first_in_metres:
        cause = f"is in degrees but {field_name(places.first_in_metres)} is in metres"
        mistakes.add(places.first_in_degrees, f"{cause}; add origin: {{lat, lon}} to relate them")
    relations.note_repeated_ids([a.id for a in agents], [item[1] for item in agent_items], mistakes)
    relations.note_relations(tasks, [field for _, field in task_items], mistakes)
    mistakes.raise_any()
    tasks = [task.for_fleet(agents, rules) for task in tasks]
    fields = [
        field for task, (_, field) in zip(tasks, task_items, strict=True) for _ in visit_ids(task)
    ]
    tasks, count = with_visits(tasks), 0
    relations.note_circles(tasks, fields, mistakes)
    ids = {task.id for task in tasks}
    for task, field in zip(tasks, fields, strict=True):
        if (count := count + (task.part_count or 1)) > limits.MAX_TASKS:
            top.note("tasks", f"with their passes and pieces, are over {limits.MAX_TASKS:,}")
            break
        relations.note_parts(task, field, fence, ids, mistakes)
    mistakes.raise_any()
    return Mission(tuple(agents), tuple(tasks), rules)


def _require_mission(document: Any, mistakes: Mistakes) -> None:
    """Refuse at once what is not a mission of this version: its other mistakes are noise."""
    if not isinstance(document, Mapping):
        found = "is empty" if document is None else "is not a mission"
        raise MissionError(f"{mistakes.source}: {found}; a mission has the keys agents and tasks")
    if "fileType" in document or "features" in document:
        raise _needs_import(mistakes.source)
    if "tracks" in document or "paths" in document:
        found = "a flight record" if "tracks" in document else "a plan"
        raise MissionError(f"{mistakes.source}: is {found}, not a mission")
    version = document.get("version")
    if not is_blank(version) and as_number(version) != FORMAT_VERSION:
        cause = f"is {shown(version)}, but this release reads version {FORMAT_VERSION}"
        mistakes.add(("version",), cause)
        mistakes.raise_any()


def _needs_import(source: str) -> MissionError:
    return MissionError(f"{source}: is not a mission yet; make one of it with `cbga import`")


def _section(name: str, top: Fields, reader: KeyReader) -> Any:
    """The object that holds one section of the top level, or the key's default."""
    key = MISSION_KEYS[name]
    return reader.attributes([key], top).get(key.attribute, key.default)
