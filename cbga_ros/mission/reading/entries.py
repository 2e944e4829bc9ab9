"""Reads one agent or one task, and checks how the entries of a list relate."""

import graphlib
import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from cbga_ros.geometry.points import Point
from cbga_ros.mission import limits
from cbga_ros.mission.model import MAX_ID_BYTES, AgentSpec, Repeat, Task
from cbga_ros.mission.reading.actions import read_action
from cbga_ros.mission.reading.areas import read_area
from cbga_ros.mission.reading.fields import (
    Bounds,
    Fields,
    is_blank,
    is_list,
    read_name,
    read_number,
)
from cbga_ros.mission.reading.mistakes import Field, Mistakes, did_you_mean, field_name, shown
from cbga_ros.mission.reading.positions import NOWHERE, PositionReader
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.mission.tasks.parts import SHORTEST_PIECE_M
from cbga_ros.mission.tasks.route import Route, following
from cbga_ros.mission.visits import VISIT_SUFFIX_BYTES, visit_ids

AGENT_KEYS = (
    *("id", "position", "speed", "equipment", "endurance", "end"),
    *("climb", "descent", "acceleration", "top_speed", "battery", "turnaround"),
)
TASK_KEYS = (
    *("id", "area", "position", "duration", "reward", "discount", "agents", "equipment"),
    *("after", "window", "route", "speed", "piece", "repeat", "reversible", "action"),
    *("heading", "look_at"),
)
SPEED = Bounds(limits.MIN_SPEED_M_S, limits.MAX_SPEED_M_S)
VERTICAL_SPEED = Bounds(0.2, 20)
ACCELERATION = Bounds(0.2, 20)
POSITIVE_OR_UNLIMITED = Bounds(above_low=True, infinite=True)
_MOST_COMPARISONS = 20_000  # of ids, in search of suggestions


def read_agent(value: Any, field: Field, places: PositionReader, mistakes: Mistakes) -> AgentSpec:
    """One item of `agents`."""
    fields = Fields(value, field, mistakes, AGENT_KEYS)
    name, position = _id(fields, "uav1"), NOWHERE
    if fields.require("position", "[0, 0, 0]"):
        position = places.point(fields.values["position"], (*field, "position"), 0.0)
    battery_s = fields.number("battery", math.inf, POSITIVE_OR_UNLIMITED)
    if "turnaround" in fields and battery_s == math.inf:
        fields.note("turnaround", "needs battery, the seconds in the air on one charge; add that")
    return AgentSpec(
        id=name,
        position=position,
        end=_end(fields, places, position),
        speed_m_s=fields.number("speed", AgentSpec.speed_m_s, SPEED),
        equipment=frozenset(fields.names("equipment", limits.MAX_EQUIPMENT)),
        endurance_s=fields.number("endurance", math.inf, POSITIVE_OR_UNLIMITED),
        climb_m_s=fields.number("climb", AgentSpec.climb_m_s, VERTICAL_SPEED),
        descent_m_s=fields.number("descent", AgentSpec.descent_m_s, VERTICAL_SPEED),
        acceleration_m_s2=fields.number("acceleration", AgentSpec.acceleration_m_s2, ACCELERATION),
        top_speed_m_s=fields.number("top_speed", AgentSpec.top_speed_m_s, SPEED),
        battery_s=battery_s,
        turnaround_s=fields.number("turnaround", math.inf, Bounds(infinite=True)),
    )


def read_task(value: Any, field: Field, places: PositionReader, mistakes: Mistakes) -> Task:
    """One item of `tasks`. Its keys decide its kind. The caller applies `Task.for_fleet`."""
    fields = Fields(value, field, mistakes, TASK_KEYS)
    name, position = _id(fields, "photo"), NOWHERE
    if "area" not in fields and fields.require("position", "[40, 20, 10]"):
        position = places.point(fields.values["position"], (*field, "position"))
    items = fields.items("route", limits.MAX_ROUTE_POINTS)
    route = tuple(places.point(*item) for item in items)
    stated = [fields.values.get("position"), *(value for value, _ in items)]
    equipment = fields.names("equipment", limits.MAX_EQUIPMENT)
    earliest_s, latest_s = _window(fields)
    task = Hover(
        id=name,
        position=position,
        duration_s=fields.number("duration", Task.duration_s),
        reward=fields.number("reward", Task.reward),
        discount_per_s=fields.number("discount", Task.discount_per_s),
        team_size=_team_size(
            fields, 1 if route and len(set(equipment)) == len(equipment) else None
        ),
        equipment=equipment,
        after=tuple(dict.fromkeys(fields.names("after", limits.MAX_TASKS))),
        earliest_s=earliest_s,
        latest_s=latest_s,
        action=read_action(fields),
        heading_deg=fields.optional_number("heading", Bounds(-360, 360)),
        look_at=_look_at(fields, places),
        repeat=_repeat(fields, name),
        corners_agl=places.corners_agl(stated, (position, *route)),
    )
    speed_m_s = fields.number("speed", 0.0, SPEED)
    piece_m = fields.optional_number("piece", Bounds(SHORTEST_PIECE_M))
    if "area" in fields:
        return read_area(task, fields, places, speed_m_s, piece_m)
    if "speed" in fields and not fields.values.get("route"):
        fields.note("speed", "is the speed along a route; add a route, or set it on the agent")
    reversible = fields.flag("reversible")
    if reversible and not fields.values.get("route"):
        fields.note("reversible", "lets a route be flown backwards; add a route, or remove it")
    if route and task.corners_agl and not mistakes:
        route = following(places.terrain, task.corners_agl)[1:]
    line = Route(**vars(task), route=route, speed_m_s=speed_m_s, reversible=reversible)
    if piece_m and (why := line.why_indivisible if route else "it has no route or area"):
        fields.note("piece", f"cannot cut this task, since {why}; remove it")
    return replace(line, piece_m=piece_m) if route else task


def note_relations(tasks: Sequence[Task], fields: Sequence[Field], mistakes: Mistakes) -> None:
    """All that can be wrong between the tasks of a whole mission."""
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
    """The ids of a task's visits must be free."""
    if task.repeat and (taken := next((name for name in visit_ids(task) if name in ids), None)):
        mistakes.add((*field, "id"), f"its visit {shown(taken)} has another task's id; rename one")


def note_repeated_ids(ids: Sequence[str], fields: Sequence[Field], mistakes: Mistakes) -> None:
    """Each id once."""
    first: dict[str, Field] = {}
    for name, field in zip(ids, fields, strict=True):
        if name and first.setdefault(name, field) != field:
            cause = f"{shown(name)} is also the id of {field_name(first[name])}; rename one"
            mistakes.add((*field, "id"), cause)


def note_unknown_prerequisites(
    task: Task, field: Field, known_ids: Collection[str], mistakes: Mistakes
) -> None:
    """Each prerequisite must be a task."""
    for name in task.after:
        if name not in known_ids:
            is_affordable = len(mistakes) * len(known_ids) < _MOST_COMPARISONS
            others = (known for known in known_ids if known != task.id)
            advice = did_you_mean(name, others) if is_affordable else ""
            mistakes.add((*field, "after"), f"there is no task {shown(name)}{advice}")


def note_circles(tasks: Sequence[Task], fields: Sequence[Field], mistakes: Mistakes) -> None:
    """No task may wait for itself, however indirectly."""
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


def _id(fields: Fields, example: str) -> str:
    value = fields.values.get("id")
    if value is None:
        fields.require("id", example)
        return ""
    return read_name(value, (*fields.field, "id"), fields.mistakes)


def _end(fields: Fields, places: PositionReader, home: Point) -> Point | None:
    value = fields.values["end"] if "end" in fields else "home"
    if not isinstance(value, str):
        return places.point(value, (*fields.field, "end"), 0.0)
    words = {"home": home, "anywhere": None}
    if value.strip().lower() not in words:
        cause = f"must be home, anywhere or a position, but is {shown(value)}"
        fields.note("end", cause + did_you_mean(value, words))
    return words.get(value.strip().lower())


def _look_at(fields: Fields, places: PositionReader) -> Point | None:
    if "look_at" not in fields:
        return None
    if "heading" in fields:
        fields.note("look_at", "and heading both say where to face; keep one")
    return places.point(fields.values["look_at"], (*fields.field, "look_at"), 0.0)


def _repeat(outer: Fields, name: str) -> Repeat | None:
    if "repeat" not in outer:
        return None
    fields = outer.section("repeat", ("every", "times"))
    fields.require("every", "600 (seconds)")
    fields.require("times", "4")
    every_s = fields.number("every", math.nan, Bounds(1, 1e6))
    times = fields.number("times", math.nan, Bounds(1, limits.MAX_REPEATS))
    if math.isfinite(times) and times % 1:
        fields.note("times", f"must be a whole number, but is {times:g}")
    if len(name.encode()) > (most := MAX_ID_BYTES - VISIT_SUFFIX_BYTES):
        outer.note("id", f"is over the {most} bytes that it may have with repeat; shorten it")
    return None if math.isnan(every_s + times) else Repeat(every_s, int(times))


def _team_size(fields: Fields, default: int | None) -> int | None:
    if is_list(fields.values.get("agents")):
        fields.note("agents", "is the size of the team; to choose its UAVs, ask for equipment")
        return None
    size = fields.number("agents", math.nan, Bounds(1, limits.MAX_AGENTS))
    if math.isnan(size):
        return default
    if not size.is_integer():
        fields.note("agents", f"must be a whole number, but is {size:g}")
    return int(size)


def _window(fields: Fields) -> tuple[float, float]:
    value = fields.values["window"] if "window" in fields else (None, None)
    if not is_list(value) or len(value) != 2:
        fields.note("window", f"must be [earliest, latest] in seconds, but is {shown(value)}")
        return 0.0, math.inf
    field, earliest_s, latest_s = (*fields.field, "window"), 0.0, math.inf
    if not is_blank(value[0]):
        earliest_s = read_number(value[0], (*field, 0), fields.mistakes)
    if not is_blank(value[1]):
        latest_s = read_number(value[1], (*field, 1), fields.mistakes, Bounds(infinite=True))
    if latest_s < earliest_s:
        fields.note("window", f"closes before it opens; write [{latest_s:g}, {earliest_s:g}]")
    return earliest_s, latest_s
