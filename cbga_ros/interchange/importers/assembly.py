"""Makes a mission that can be flown as it is from any file that `cbga import` reads."""

import dataclasses
import os
from collections.abc import Sequence
from typing import Any

from cbga_ros.interchange.importers.drawing import Drawing, Entry
from cbga_ros.interchange.importers.faults import one_feature
from cbga_ros.interchange.importers.fencing import make_fence
from cbga_ros.interchange.importers.files import read_drawing
from cbga_ros.interchange.importers.fleet import DEFAULT_AGENTS, agent_entries
from cbga_ros.interchange.importers.formats.attributes import split_names
from cbga_ros.interchange.importers.ids import MAX_AREA_ID_BYTES, Ids
from cbga_ros.interchange.importers.lawnmower import looks_like_a_survey
from cbga_ros.interchange.importers.mending import leave_out_strays, mend_areas
from cbga_ros.interchange.importers.options import ImportOptions
from cbga_ros.interchange.importers.paths import join_points
from cbga_ros.interchange.importers.sharing import share_out
from cbga_ros.interchange.importers.siting import Site
from cbga_ros.interchange.importers.transit import transit_height_m
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import MissionError, UnknownEncoding
from cbga_ros.mission.feasibility import impossible_in
from cbga_ros.mission.model import MAX_ID_BYTES, Fence, Mission, Rules, Task
from cbga_ros.mission.reading import entries, relations
from cbga_ros.mission.reading.fields import clean_name
from cbga_ros.mission.reading.mistakes import shown
from cbga_ros.mission.reading.positions import PositionReader
from cbga_ros.mission.tasks.area import Area
from cbga_ros.mission.tasks.route import Route

_REASONS_SHOWN = 5


def import_mission(
    path: str | os.PathLike[str], options: ImportOptions
) -> tuple[Mission, list[str]]:
    """The mission, and notes on what was left out or assumed. Raises `MissionError`."""
    try:
        drawing = read_drawing(path, options)
    except UnknownEncoding as error:
        raise MissionError(f"{error}, or name its code page, as in --encoding cp1251") from None
    mistakes = drawing.mistakes
    _require_tasks(drawing)
    if drawing.has_features:
        _make_ids_unique(drawing)
        leave_out_strays(drawing, Site(drawing, options))
        _require_tasks(drawing)
    drawing.tasks = _arranged(drawing)
    site = Site(drawing, options)
    mend_areas(drawing, site)
    _require_tasks(drawing)
    if (options.terrain_file or (drawing.ground and not options.heights)) and not mistakes:
        from cbga_ros.interchange.importers.ground import lay_ground  # NumPy is slow to import

        lay_ground(drawing, site)
    places = PositionReader(None, mistakes, site.terrain)
    made = _tasks(drawing, site)
    fence = make_fence(drawing, site, [p for task, _ in made for p in task.points])
    mistakes.raise_any()
    tasks = _those_that_fit(made, fence, drawing)
    fleet = _named(agent_entries(drawing, site, fence, tasks, options), "uav")
    agents = [entries.read_agent(entry.keys, entry.field, places, mistakes) for entry in fleet]
    relations.note_repeated_ids([a.id for a in agents], [entry.field for entry in fleet], mistakes)
    mistakes.raise_any()

    speeds_m_s = [agent.speed_m_s for agent in agents]
    tasks = [_with_route_speed(task, speeds_m_s, drawing) for task in tasks]
    rules = Rules(site.origin, options.range_m, separation_m=options.separation_m, fence=fence)
    rules = dataclasses.replace(rules, terrain=site.terrain)
    transit_m = options.transit_height_m or transit_height_m(tasks, rules, drawing)
    rules = dataclasses.replace(rules, transit_height_m=transit_m)
    mission = Mission(tuple(agents), tuple(task.for_fleet(agents, rules) for task in tasks), rules)
    require_flyable(mission, str(path))
    _note_impossible_tasks(mission, drawing)
    return mission, drawing.notes()


def _require_tasks(drawing: Drawing) -> None:
    if not drawing.tasks:
        drawing.mistakes.raise_any()
        cause = "has no point or line to fly"
        if drawing.zones and not drawing.options.cover_m:
            cause += "; a polygon is a fence, unless you pass --cover SPACING"
        elif drawing.causes_left_out:
            cause = "has nothing left to fly"
        raise MissionError("\n".join([*drawing.notes(), drawing.mistakes.remark((), cause)]))


def _make_ids_unique(drawing: Drawing) -> None:
    """A map program gives every new pin the same name, and sets no limit to its length."""
    for named in (drawing.tasks, drawing.agents):
        ids = Ids()
        for entry in (entry for entry in named if "id" in entry.keys):
            most_bytes = MAX_ID_BYTES if entry.holes is None else MAX_AREA_ID_BYTES
            chosen = ids.like(entry.keys["id"], most_bytes)
            if chosen != clean_name(str(entry.keys["id"])):
                entry.keys["id"] = chosen
                drawing.note(entry.field, "repeated or long names became {}", shown(chosen))


def _arranged(drawing: Drawing) -> list[Entry]:
    """The tasks with their ids, with points joined if they are a path, and long routes cut."""
    tasks = _named(drawing.tasks, "task")
    if drawing.is_path and not drawing.is_joined:
        tasks = join_points(tasks, drawing)
    elif not drawing.is_path:
        # Where each point has its action, as in a survey that stops for photos, legs add nothing.
        points = [t.spots[0] for t in tasks if len(t.spots) == 1 and "action" not in t.keys]
        if looks_like_a_survey(points, drawing):
            cause = "looks like the path of a survey, but only its points will be visited"
            drawing.note((), f"{cause}; --as-path flies every leg")
    uavs = drawing.options.agents or len(drawing.agents) or DEFAULT_AGENTS
    return share_out(tasks, drawing, uavs)


def _note_impossible_tasks(mission: Mission, drawing: Drawing) -> None:
    reasons = impossible_in(mission)
    first = list(dict.fromkeys(reasons.values()))[:_REASONS_SHOWN]
    for name, reason in reasons.items():
        why = reason if reason in first else "`cbga check` says why"
        drawing.note((), f"{{}} can never be done: {why}", name)


def _tasks(drawing: Drawing, site: Site) -> list[tuple[Task, Entry]]:
    """Each task that can be read, with what it was made of."""
    ids = {clean_name(str(entry.keys["id"])) for entry in drawing.tasks}
    made = []
    for entry in drawing.tasks:
        keys = entry.keys | _where(entry, site, drawing.options)
        if "look_at" in keys:
            keys["look_at"] = site.target(keys["look_at"])
        if "after" in keys:
            keys["after"] = _prerequisites(keys["after"], ids)
        with one_feature(drawing, keys["id"]) as faults:
            places = PositionReader(None, faults, site.terrain)
            task = entries.read_task(keys, entry.field, places, faults)
        if not (faults and drawing.has_features):
            made.append((task, entry))
    if not drawing.has_features:  # so that a spreadsheet's mistakes are all named at once
        fields = [entry.field for _, entry in made]
        relations.note_relations([task for task, _ in made], fields, drawing.mistakes)
    return made


def _those_that_fit(made: list[tuple[Task, Entry]], fence: Fence, drawing: Drawing) -> list[Task]:
    """The tasks that have ground inside the fence, and wait for none that was left out."""
    while True:
        ids, kept = {task.id for task, _ in made}, []
        for task, entry in made:
            with one_feature(drawing, task.id) as faults:
                relations.note_unknown_prerequisites(task, entry.field, ids, faults)
                relations.note_parts(task, entry.field, fence, ids, faults)
            if not faults:
                kept.append((task, entry))
        drawing.mistakes.raise_any()
        if len(kept) == len(made):
            break
        made = kept
    tasks, drawing.tasks = [task for task, _ in made], [entry for _, entry in made]
    _require_tasks(drawing)
    relations.note_relations(tasks, [entry.field for entry in drawing.tasks], drawing.mistakes)
    drawing.mistakes.raise_any()
    return tasks


def _where(task: Entry, site: Site, options: ImportOptions) -> dict[str, Any]:
    if task.holes is None:
        position, *route = map(site.position, task.spots)
        return {"position": position, "route": route}
    boundary, *holes = (list(map(site.ground, ring)) for ring in (task.spots, *task.holes))
    east_m, north_m, height_m = site.point(task.spots[0])
    if site.terrain and not site.follows_the_ground(task.spots[0]):
        height_m = round(height_m - site.terrain.height_m(east_m, north_m), 2)
    area = {"boundary": boundary, "holes": holes, "height": height_m, "spacing": options.cover_m}
    return {"area": area}


def _prerequisites(cell: Any, ids: set[str]) -> Any:
    """Split a cell into ids. One may hold spaces and commas, so the known ids tell where."""
    text = clean_name(str(cell))
    if text in ids:
        return [text]
    return text.split() if ids.issuperset(text.split()) else split_names(cell)


def _named(given: Sequence[Entry], stem: str) -> list[Entry]:
    """Gives an unused id to each entry that has none."""
    ids = Ids(entry.keys.get("id") for entry in given)
    return [
        entry
        if "id" in entry.keys
        else dataclasses.replace(entry, keys=entry.keys | {"id": ids.numbered(stem)})
        for entry in given
    ]


def _with_route_speed(task: Task, speeds_m_s: Sequence[float], drawing: Drawing) -> Task:
    if not isinstance(task, Route | Area):
        return task
    if task.speed_m_s > max(speeds_m_s):
        drawing.note((), "a route was slowed to the speed of the UAVs; see --speed")
    usual_m_s = min(speeds_m_s) if isinstance(task, Route) else 0.0
    speed_m_s = min(task.speed_m_s or usual_m_s, max(speeds_m_s))
    return dataclasses.replace(task, speed_m_s=speed_m_s)
