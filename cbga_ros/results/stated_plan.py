"""Reads anybody's plan, of which only the paths are needed."""

import bisect
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cbga_ros.allocation.schedule import Booking, Schedule
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_VALUES
from cbga_ros.mission.model import ANY_NUMBER, Mission
from cbga_ros.mission.reading.document import parse_document
from cbga_ros.mission.reading.fields import Fields, as_number, read_name
from cbga_ros.mission.reading.mistakes import Mistakes, did_you_mean, nearest, shown
from cbga_ros.mission.reading.text import read_text
from cbga_ros.mission.tasks.parts import cut_as_named, whole_of
from cbga_ros.results.plan import PLAN_VERSION, Paths, Plan, Stop, Stops, Visit

PlanSource = Plan | Mapping[str, Any] | str | os.PathLike[str]

_EXAMPLE = '{"paths": {"uav1": [{"task": "t1", "start": 12.5}]}}'


@dataclass(frozen=True)
class StatedPlan:
    """What a plan says, which may break any rule of its mission."""

    source: str  # its file, for messages
    paths: Paths  # of every agent of the mission
    stops: Stops | None  # None: the plan does not say where batteries are changed
    backwards: frozenset[str]  # the routes that are flown from their far ends
    claimed_score: float  # NaN if it claims none
    mismatches: tuple[str, ...]  # what it names that the mission lacks; empty after `read_paths`

    def schedule(self) -> Schedule:
        """The paths as bookings, in order of their starts."""
        teams: dict[str, list[str]] = {}
        stopping: dict[str, list[str]] = {}
        starts_s: dict[str, float] = {}
        for agent, path in sorted(self.paths.items()):
            stop_places = {place_of(stop, path) for stop in (self.stops or {}).get(agent, ())}
            for place, (task, start_s) in enumerate(path):
                teams.setdefault(task, []).append(agent)
                starts_s[task] = max(start_s, starts_s.get(task, start_s))
                if place in stop_places:
                    stopping.setdefault(task, []).append(agent)
        return tuple(
            Booking(
                task=task,
                team=tuple(teams[task]),
                start_s=starts_s[task],
                is_backwards=task in self.backwards,
                stopping=tuple(stopping.get(task, ())),
            )
            for task in sorted(teams, key=starts_s.__getitem__)
        )


def place_of(stop: Stop, path: Sequence[Visit]) -> int:
    """The index of the visit that follows a stop."""
    return bisect.bisect(path, stop.arrive_s, key=lambda visit: visit.start_s)


def cut_as_planned(mission: Mission, plan: PlanSource) -> Mission:
    """The mission with its tasks cut into the parts that a plan names.

    Another release, or another fleet, cuts them otherwise. A task that the mission leaves whole
    stays whole. Raises InputError if the plan is malformed.
    """
    paths = read_stated_plan(mission, plan).paths.values()
    is_cut = {whole_of(task.id) for task in mission.in_parts.tasks} - {""}
    parts = [visit.task for path in paths for visit in path if whole_of(visit.task) in is_cut]
    return replace(mission, tasks=cut_as_named(mission.tasks, parts))


def read_paths(mission: Mission, plan: PlanSource) -> StatedPlan:
    """Read a `Plan`, the values of a plan's file, or the file.

    Raises InputError if it is malformed, or names what the mission lacks.
    """
    stated = read_stated_plan(mission, plan)
    if stated.mismatches:
        raise InputError("\n".join(f"{stated.source}: {text}" for text in stated.mismatches))
    return stated


def read_stated_plan(mission: Mission, plan: PlanSource) -> StatedPlan:
    """Read a plan as `read_paths` does, but list its `mismatches` in place of raising them."""
    document, mistakes = _document_of(plan)
    top = Fields(document, (), mistakes)
    listed_paths, listed_stops = top.section("paths"), top.section("stops")
    entries = {str(agent): _visits(listed_paths, agent) for agent in listed_paths.values}
    stops = {str(agent): _stops(listed_stops, agent) for agent in listed_stops.values}
    mistakes.raise_any()

    paths = {agent: tuple(visit for visit, _ in own) for agent, own in entries.items()}
    visits = [entry for own in entries.values() for entry in own]
    backwards = frozenset(visit.task for visit, is_reversed in visits if is_reversed)
    forwards = {visit.task for visit, is_reversed in visits if not is_reversed}
    mismatches = [
        *_unknown_agents(mission, [*paths, *stops]),
        *_unknown_tasks(mission, paths),
        *_impossible_directions(mission, backwards, forwards),
    ]
    return StatedPlan(
        source=mistakes.source,
        paths={agent.id: paths.get(agent.id, ()) for agent in mission.agents},
        stops=stops if "stops" in top else None,
        backwards=backwards,
        claimed_score=as_number(document.get("score", math.nan)),
        mismatches=tuple(dict.fromkeys(mismatches)),
    )


def _document_of(plan: PlanSource) -> tuple[Mapping[str, Any], Mistakes]:
    document: Any
    if isinstance(plan, str | os.PathLike):
        document, mistakes = parse_document(read_text(plan), str(plan))
    else:
        document, mistakes = plan.to_dict() if isinstance(plan, Plan) else plan, Mistakes("plan")
    if not isinstance(document, Mapping) or not isinstance(document.get("paths"), Mapping):
        cause = f"is not a plan, as it has no paths by agent; the least is {_EXAMPLE}"
        raise InputError(f"{mistakes.source}: {cause}")
    if as_number(version := document.get("version", PLAN_VERSION)) != PLAN_VERSION:
        cause = f"is {shown(version)}, but this release reads version {PLAN_VERSION}"
        raise InputError(f"{mistakes.source}: version: {cause}")
    return document, mistakes


def _visits(paths: Fields, agent: str) -> list[tuple[Visit, bool]]:
    """An agent's visits, each with whether it is reversed. Other programs may add keys."""
    visits = []
    for item, field in paths.items(agent, MAX_VALUES):
        if not isinstance(item, Mapping):
            paths.mistakes.add(field, f"must have a task and a start, but is {shown(item)}")
            continue
        entry = Fields(item, field, paths.mistakes)
        if "reversed" not in item and (typed := nearest("reversed", map(str, item), 0.8)):
            entry.note(typed, 'is not a known key; did you mean "reversed"?')
        if all([entry.require("task", "t1"), entry.require("start", "12.5")]):
            task = read_name(item["task"], (*field, "task"), paths.mistakes)
            start_s = entry.number("start", math.nan, ANY_NUMBER)
            visits.append((Visit(task, start_s), entry.flag("reversed")))
    return visits


def _stops(stops: Fields, agent: str) -> tuple[Stop, ...]:
    found = []
    for item, field in stops.items(agent, MAX_VALUES):
        entry = Fields(item, field, stops.mistakes)
        if all([entry.require("arrive", "300"), entry.require("leave", "420")]):
            found.append(Stop(entry.number("arrive", math.nan), entry.number("leave", math.nan)))
    return tuple(sorted(found))


def _unknown_agents(mission: Mission, named: Sequence[str]) -> Iterator[str]:
    known = [agent.id for agent in mission.agents]
    for name in named:
        if name not in known:
            yield f"the mission has no agent {shown(name)}{did_you_mean(name, known)}"


def _unknown_tasks(mission: Mission, paths: Paths) -> Iterator[str]:
    known = {task.id: task for task in mission.in_parts.tasks}
    for agent, path in paths.items():
        seen = set()
        for name, _ in path:
            if name in seen:
                yield f"{agent} does {name} twice"
            elif name not in known:
                parts = [part for part in known if whole_of(part) == name]
                if parts:
                    yield f"{name} is planned in parts; name those, {parts[0]} to {parts[-1]}"
                else:
                    yield f"the mission has no task {shown(name)}{did_you_mean(name, known)}"
            seen.add(name)


def _impossible_directions(
    mission: Mission, backwards: frozenset[str], forwards: set[str]
) -> Iterator[str]:
    for task in mission.in_parts.tasks:
        if task.id in backwards and task.backwards() is None:
            yield f"{task.id} may not be reversed"
        elif task.id in backwards and task.id in forwards:
            yield f"{task.id} is reversed on some paths, and not on others"
