"""Makes a mission that can be flown as it is from any file that `cbga import` reads."""

import dataclasses
import itertools
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from cbga_ros.mission import limits
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import MissionError, UnknownEncoding
from cbga_ros.mission.feasibility import impossible_tasks
from cbga_ros.mission.importers.drawing import Drawing, Entry
from cbga_ros.mission.importers.fencing import make_fence
from cbga_ros.mission.importers.fleet import agent_entries
from cbga_ros.mission.importers.formats import waypoint_file
from cbga_ros.mission.importers.formats.attributes import split_names
from cbga_ros.mission.importers.formats.geojson import read_geojson
from cbga_ros.mission.importers.formats.qgc_plan import read_qgc_plan
from cbga_ros.mission.importers.formats.table import read_table
from cbga_ros.mission.importers.options import ImportOptions
from cbga_ros.mission.importers.siting import Site
from cbga_ros.mission.model import Fence, Mission, Rules, Task
from cbga_ros.mission.reading import entries
from cbga_ros.mission.reading.document import parse_document
from cbga_ros.mission.reading.fields import clean_name, is_list
from cbga_ros.mission.reading.positions import PositionReader
from cbga_ros.mission.reading.text import read_text
from cbga_ros.mission.tasks.route import Route

_ON_THE_GROUND_M = 2.0


def import_mission(
    path: str | os.PathLike[str], options: ImportOptions
) -> tuple[Mission, list[str]]:
    """The mission, and notes on what was left out or assumed. Raises `MissionError`."""
    try:
        drawing = _read_drawing(read_text(path, options.encoding), str(path))
    except UnknownEncoding as error:
        raise MissionError(f"{error}, or name its code page, as in --encoding cp1251") from None
    mistakes = drawing.mistakes
    if not 0 < len(drawing.tasks) <= limits.MAX_TASKS:
        mistakes.raise_any()
        if drawing.tasks:
            raise MissionError(f"{path}: is over the limit of {limits.MAX_TASKS:,} tasks")
        advice = "; a polygon is a fence, so draw transects as lines" if drawing.zones else ""
        cause = f"{path}: has no point or line to fly{advice}"
        raise MissionError("\n".join([*drawing.notes(), cause]))

    site, places = Site(drawing, options), PositionReader(None, mistakes)
    tasks = _tasks(drawing, site, places)
    fence = make_fence(drawing, site, [p for task in tasks for p in task.points])
    mistakes.raise_any()
    fleet = _named(agent_entries(drawing, site, fence, tasks, options), "uav")
    agents = [entries.read_agent(entry.keys, entry.field, places, mistakes) for entry in fleet]
    entries.note_repeated_ids([a.id for a in agents], [entry.field for entry in fleet], mistakes)
    mistakes.raise_any()

    speeds_m_s = [agent.speed_m_s for agent in agents]
    tasks = [_with_route_speed(task, speeds_m_s, drawing) for task in tasks]
    rules = Rules(site.origin, options.range_m, separation_m=options.separation_m, fence=fence)
    rules = dataclasses.replace(rules, transit_height_m=_transit_height_m(tasks, fence))
    mission = Mission(tuple(agents), tuple(tasks), rules)
    require_flyable(mission, str(path))
    for name, reason in impossible_tasks(agents, tasks, mission.rules).items():
        drawing.note((), f"{name} can never be done: {reason}")
    return mission, drawing.notes()


def _transit_height_m(tasks: Sequence[Task], fence: Fence) -> float | None:
    """The lowest waypoint's, stated so that a task added by hand does not lower it.

    A point on the ground says nothing about what may stand between the others.
    """
    heights_m = [up_m for task in tasks for _, _, up_m in task.points if up_m > _ON_THE_GROUND_M]
    return min(*heights_m, fence.ceiling_m) if heights_m else None


def _read_drawing(text: str, source: str) -> Drawing:
    """The content tells the format, whatever the file is called."""
    if not text.strip():
        raise MissionError(f"{source}: is empty")
    if header := waypoint_file.HEADER.search(text, 0, 1000):
        return waypoint_file.read_waypoint_file(text, source, header)
    if re.match(r"\s*<(\?xml|kml|gpx)", text):
        raise MissionError(f"{source}: KML and GPX are not read; export GeoJSON or CSV")
    if not re.match(r"\s*(//.*\n\s*)*(\{|\[\s*[\[{\]])", text) and not re.search(
        r"^tasks:", text, re.M
    ):
        return read_table(text, source)
    document, mistakes = parse_document(text, source)
    first = document[0] if document and is_list(document) else document
    keys = first.keys() if isinstance(first, Mapping) else set()
    if keys & {"fileType", "mission"}:
        return read_qgc_plan(document, mistakes)
    if keys & {"features", "geometry", "coordinates", "geometries"}:
        return read_geojson(document, mistakes)
    if keys & {"agents", "tasks"}:
        raise MissionError(f"{source}: is a mission already; try `cbga check`")
    raise MissionError(f"{source}: is JSON, but neither a QGroundControl plan nor GeoJSON")


def _tasks(drawing: Drawing, site: Site, places: PositionReader) -> list[Task]:
    named = _named(drawing.tasks, "task")
    ids = {clean_name(str(entry.keys["id"])) for entry in named}
    tasks = []
    for entry in named:
        position, *route = map(site.point, entry.spots)
        keys: dict[str, Any] = entry.keys | {"position": position, "route": route}
        if "after" in keys:
            keys["after"] = _prerequisites(keys["after"], ids)
        tasks.append(entries.read_task(keys, entry.field, places, drawing.mistakes))
    entries.note_relations(tasks, [entry.field for entry in named], drawing.mistakes)
    return tasks


def _prerequisites(cell: Any, ids: set[str]) -> Any:
    """An id may hold spaces and commas, so the ids that exist tell where to split."""
    text = clean_name(str(cell))
    if text in ids:
        return [text]
    return text.split() if ids.issuperset(text.split()) else split_names(cell)


def _named(given: Sequence[Entry], stem: str) -> list[Entry]:
    """Gives an unused id to each entry that has none."""
    taken = {str(entry.keys.get("id")) for entry in given}
    free = (f"{stem}{n}" for n in itertools.count(1) if f"{stem}{n}" not in taken)
    return [
        entry
        if "id" in entry.keys
        else Entry(entry.field, entry.spots, entry.keys | {"id": next(free)})
        for entry in given
    ]


def _with_route_speed(task: Task, speeds_m_s: Sequence[float], drawing: Drawing) -> Task:
    if not isinstance(task, Route):
        return task
    if task.speed_m_s > max(speeds_m_s):
        drawing.note((), "a route was slowed to the speed of the UAVs; see --speed")
    speed_m_s = min(task.speed_m_s or min(speeds_m_s), max(speeds_m_s))
    return dataclasses.replace(task, speed_m_s=speed_m_s)
