"""Draws a plan: the routes from above, and the timetable."""

import itertools
import math
import os
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Fence, Mission, Task
from cbga_ros.report.palette import uav_colour
from cbga_ros.results.legs import PlannedLeg, planned_legs
from cbga_ros.results.plan import Plan, oriented

_INK, _MUTED, _BAD, _WAIT = "#1c2433", "#7b8698", "#cf2f3f", "#d9a514"
_MOST_LABELS = 60  # more would hide the picture
_LABEL_SHARE = (0.14, 0.035)  # of the map's width and height, that a name takes up
_LETTERS_ACROSS = 105  # that fit across the timetable


def plot_plan(mission: Mission, plan: Plan, path: str | os.PathLike[str]) -> None:
    """Save the picture. The file's suffix gives the format: PNG if it has none."""
    figure, suffix = draw_plan(mission, plan), Path(path).suffix.lower()[1:] or "png"
    if suffix not in figure.canvas.get_supported_filetypes():
        raise InputError(f"{path}: cannot draw a .{suffix} file; use .png, .svg or .pdf")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # an id in a script that the font lacks
            figure.savefig(Path(path), format=suffix, dpi=130)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def draw_plan(mission: Mission, plan: Plan) -> Figure:
    """The picture, which needs no display."""
    outlines = [task.outline for task in mission.tasks]
    mission = oriented(mission, plan.backwards)
    legs = list(planned_legs(mission, plan.paths, plan.stops).values())
    height_in = min(max(5.5, 0.2 * len(legs)), 20)
    figure = Figure(figsize=(14, height_in), constrained_layout=True)
    routes, timetable = figure.subplots(1, 2, gridspec_kw={"width_ratios": (5, 6)})
    _draw_fence(routes, mission.rules.fence)
    _draw_outlines(routes, outlines)
    _draw_routes(routes, mission, legs)
    _draw_tasks(routes, mission, plan)
    _draw_timetable(timetable, mission, legs)
    for axes in (routes, timetable):
        axes.tick_params(colors=_MUTED, labelcolor=_INK, labelsize=9)
        for side, spine in axes.spines.items():
            spine.set(visible=side in ("left", "bottom"), color=_MUTED)
    booked = len(mission.tasks) - len(plan.unassigned)
    title = f"{booked} of {len(mission.tasks)} tasks booked"
    figure.suptitle(title + ("" if plan.converged else "; the agents did not agree"), color=_INK)
    return figure


def _draw_fence(axes: Any, fence: Fence) -> None:
    if fence.boundary:
        axes.fill(*_ground(fence.boundary), fill=False, edgecolor=_MUTED, linestyle="--")
    for polygon in fence.keep_out:
        axes.fill(*_ground(polygon), facecolor=f"{_BAD}18", edgecolor=f"{_BAD}90", hatch="//")


def _draw_outlines(axes: Any, outlines: Sequence[Sequence[Polygon]]) -> None:
    for polygon in itertools.chain.from_iterable(outlines):
        axes.fill(*_ground(polygon), fill=False, edgecolor=_MUTED, linewidth=0.8)


def _draw_routes(axes: Any, mission: Mission, legs: Sequence[Sequence[PlannedLeg]]) -> None:
    for index, (agent, own) in enumerate(zip(mission.agents, legs, strict=True)):
        colour = uav_colour(index)
        axes.plot(*agent.position[:2], "s", color=colour, markersize=7, zorder=3)
        for leg in own:
            style = "-" if leg.task else ":"
            axes.plot(*_ground(leg.points), style, color=colour, linewidth=1.4)
            if leg.task and len(mission.tasks) <= _MOST_LABELS:
                _draw_arrow(axes, leg.points, colour)
            if leg.task and leg.task.travels:
                axes.plot(*_ground(leg.task.points), color=colour, linewidth=4, alpha=0.75)
    axes.set(xlabel="east (m)", ylabel="north (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.12)


def _draw_arrow(axes: Any, points: Sequence[Point], colour: str) -> None:
    """Draw an arrow halfway along the longest stretch of a leg."""
    a, b = max(itertools.pairwise(p[:2] for p in points), key=lambda ends: math.dist(*ends))
    if math.dist(a, b) > 1:
        tail, tip = (
            [p + share * (q - p) for p, q in zip(a, b, strict=True)] for share in (0.5, 0.55)
        )
        look = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", tip, tail, arrowprops=look)


def _draw_tasks(axes: Any, mission: Mission, plan: Plan) -> None:
    booked = [task.position for task in mission.tasks if task.id not in plan.unassigned]
    left = [task.position for task in mission.tasks if task.id in plan.unassigned]
    size = 7 if len(mission.tasks) <= _MOST_LABELS else 3
    keys = [
        Line2D([], [], marker="s", linestyle="", color=_MUTED, label="pad"),
        Line2D([], [], linestyle=":", color=_MUTED, label="way back"),
    ]
    keys += axes.plot(*_ground(booked), "o", color=_INK, mfc="white", ms=size, label="task")
    if left:
        keys += axes.plot(*_ground(left), "x", color=_BAD, ms=size, label="left undone")
    if len(mission.tasks) <= _MOST_LABELS:
        _name_tasks(axes, mission.tasks, plan)
    _add_legend(axes, keys)


def _name_tasks(axes: Any, tasks: Sequence[Task], plan: Plan) -> None:
    """Write each task's id above it, or a line further off where that place is taken."""
    span_m = max(axes.dataLim.width, axes.dataLim.height, 1.0)
    width_m, line_m = (share * span_m for share in _LABEL_SHARE)
    look = {"textcoords": "offset points", "ha": "center", "va": "center", "fontsize": 8}
    halo = [withStroke(linewidth=3, foreground="white")]
    taken: list[tuple[float, float]] = []
    for task in tasks:
        east_m, north_m, _ = task.position
        near = [n - north_m for e, n in taken if abs(e - east_m) < width_m]
        free = (k for k in (1, -1, 2, -2) if all(abs(n - k * line_m) > 0.9 * line_m for n in near))
        line = next(free, 1)
        taken.append((east_m, north_m + line * line_m))
        colour = _BAD if task.id in plan.unassigned else _INK
        place = {"xy": (east_m, north_m), "xytext": (0, 10 * line)}
        axes.annotate(_literal(task.id), color=colour, path_effects=halo, **place, **look)


def _draw_timetable(axes: Any, mission: Mission, legs: Sequence[Sequence[PlannedLeg]]) -> None:
    end_s = max((max(leg.arrive_s, leg.end_s) for own in legs for leg in own), default=0) or 1
    members = Counter((leg.task.id, leg.start_s) for own in legs for leg in own if leg.task)
    height = min(0.4, 0.07 * len(legs))  # of a bar, so that a few rows do not make slabs
    team_rows: dict[tuple[str, float], list[int]] = {}
    for row, own in enumerate(legs):
        colour, work = uav_colour(row), [leg for leg in own if leg.task]
        flights = [(leg.depart_s, leg.arrive_s - leg.depart_s) for leg in own]
        waits = [(leg.arrive_s, max(leg.start_s - leg.arrive_s, 0)) for leg in work]
        bars = [(leg.start_s, max(leg.end_s - leg.start_s, end_s / 300)) for leg in work]
        axes.broken_barh(flights, (row - height / 10, height / 5), facecolor=colour, alpha=0.45)
        axes.broken_barh(waits, (row - height / 4, height / 2), facecolor=_WAIT)
        axes.broken_barh(bars, (row - height / 2, height), facecolor=colour)
        free_s = -end_s
        for name, start_s in ((leg.task.id, leg.start_s) for leg in own if leg.task):
            if members[name, start_s] > 1:
                team_rows.setdefault((name, start_s), []).append(row)
            if start_s >= free_s and len(legs) <= _MOST_LABELS / 4:
                corner = (start_s + end_s / 250, row - 0.55 * height)
                axes.text(*corner, _literal(name), color=_INK, fontsize=8, va="bottom")
                free_s = start_s + (len(name) + 1) * end_s / _LETTERS_ACROSS
    for (_, start_s), rows in team_rows.items():
        axes.plot([start_s] * len(rows), rows, "o-", color=_INK, linewidth=1, markersize=3)
    axes.set(xlabel="mission time (s)", xlim=(0, end_s * 1.02), ylim=(len(legs) - 0.4, -0.7))
    axes.set_yticks(range(len(legs)))
    axes.set_yticklabels([_literal(agent.id) for agent in mission.agents])
    axes.grid(axis="x", color=_MUTED, alpha=0.15)
    axes.set_axisbelow(True)
    keys = [
        Line2D([], [], color=_MUTED, linewidth=3, alpha=0.45, label="flying"),
        Patch(color=_WAIT, label="waiting"),
        Patch(color=_MUTED, label="working"),
        Line2D([], [], marker="o", markersize=3, linewidth=1, color=_INK, label="team"),
    ]
    _add_legend(axes, keys)


def _add_legend(axes: Any, keys: Sequence[object]) -> None:
    axes.legend(handles=keys, loc="lower left", bbox_to_anchor=(0, 1), ncol=4, frameon=False)


def _ground(points: Sequence[Sequence[float]]) -> tuple[list[float], list[float]]:
    return [point[0] for point in points], [point[1] for point in points]


def _literal(name: str) -> str:
    """Escape dollar signs, between which Matplotlib would see a formula."""
    return name.replace("$", r"\$")
