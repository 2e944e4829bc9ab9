"""Draws a plan from above."""

import itertools
import math
from collections.abc import Collection, Sequence
from typing import Any

from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from shapely.geometry.polygon import orient

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import Fence, Mission, Task
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.report.palette import uav_colour
from cbga_ros.report.plot_style import BAD, INK, MOST_LABELS, MUTED, WAIT, add_legend, literal
from cbga_ros.report.plot_terrain import draw_terrain
from cbga_ros.results.coverage import Shape, coverage_along
from cbga_ros.results.legs import PlannedLeg

Legs = Sequence[Sequence[PlannedLeg]]  # of each agent

_LABEL_SHARE = (0.14, 0.035)  # of the map's width and height, that a name takes up
_MARGIN_SHARE = 0.07
_LEAST_SIDE_SHARE = 0.75  # of the map's longer side, so that a corridor makes no sliver
_LEAST_SIDE_M = 10.0
_HALO = [withStroke(linewidth=3, foreground="white")]


def draw_map(axes: Any, mission: Mission, legs: Legs, undone: Collection[str]) -> None:
    """`undone` names the tasks of which any part is not booked."""
    fence, areas = mission.rules.fence, [task for task in mission.tasks if task.swath_m]
    keys: list[object] = [
        Line2D([], [], marker="s", linestyle="", color=MUTED, label="pad"),
        Line2D([], [], linestyle=":", color=MUTED, label="way back"),
    ]
    _draw_fence(axes, fence)
    for polygon in (polygon for task in mission.tasks for polygon in task.outline):
        axes.fill(*_ground(polygon), fill=False, edgecolor=INK, linewidth=0.8)
    keys += _draw_areas(axes, areas, legs, fence)
    _draw_routes(axes, mission, legs, {area.id for area in areas})
    keys += _draw_tasks(axes, [task for task in mission.tasks if not task.swath_m], undone)
    if len(mission.tasks) <= MOST_LABELS:
        _name_tasks(axes, mission.tasks, undone)
    view = _view_of_all(axes)
    axes.set(xlabel="east (m)", ylabel="north (m)", **view)
    if mission.terrain:
        keys += draw_terrain(axes, mission.terrain)
    axes.set(aspect="equal", anchor="N", **view)
    add_legend(axes, keys)


def _view_of_all(axes: Any) -> dict[str, tuple[float, float]]:
    west_m, south_m, width_m, height_m = axes.dataLim.bounds
    longest_m = max(width_m, height_m, _LEAST_SIDE_M)

    def around(least_m: float, side_m: float) -> tuple[float, float]:
        half_m = max(side_m, _LEAST_SIDE_SHARE * longest_m) / 2 + _MARGIN_SHARE * longest_m
        return least_m + side_m / 2 - half_m, least_m + side_m / 2 + half_m

    return {"xlim": around(west_m, width_m), "ylim": around(south_m, height_m)}


def _draw_fence(axes: Any, fence: Fence) -> None:
    if fence.boundary:
        axes.fill(*_ground(fence.boundary), fill=False, edgecolor=MUTED, linestyle="--")
    for zone in fence.zones:
        easts_m, norths_m = _ground(zone.boundary)
        axes.fill(easts_m, norths_m, facecolor=f"{BAD}18", edgecolor=f"{BAD}90", hatch="//")
        if zone.label and len(fence.zones) <= MOST_LABELS:
            middle = (min(easts_m) + max(easts_m)) / 2, (min(norths_m) + max(norths_m)) / 2
            look = {"color": BAD, "fontsize": 8, "ha": "center", "va": "center"}
            axes.text(*middle, literal(zone.label), path_effects=_HALO, **look)


def _draw_areas(axes: Any, areas: Sequence[Task], legs: Legs, fence: Fence) -> list[Patch]:
    """Tint the ground that each agent covers, and mark what none does."""
    is_any_left = False
    for area in areas:
        lines = [
            [leg.task.points for leg in own if leg.task and whole_of(leg.task.id) == area.id]
            for own in legs
        ]
        for index, own in enumerate(lines):
            tinted = coverage_along(area, own, fence).covered
            _fill(axes, tinted, facecolor=uav_colour(index), alpha=0.2)
        left = coverage_along(area, list(itertools.chain(*lines)), fence).uncovered
        _fill(axes, left, facecolor=WAIT, alpha=0.55)
        is_any_left |= not left.is_empty
    return [Patch(facecolor=WAIT, alpha=0.55, label="not covered")] if is_any_left else []


def _fill(axes: Any, ground: Shape, **look: Any) -> None:
    for patch in map(orient, ground.geoms):  # a hole stays open only if it runs the other way
        rings = (Path(ring.coords[:], closed=True) for ring in (patch.exterior, *patch.interiors))
        axes.add_patch(PathPatch(Path.make_compound_path(*rings), linewidth=0, **look))


def _draw_routes(axes: Any, mission: Mission, legs: Legs, areas: Collection[str]) -> None:
    has_arrows = sum(map(len, legs)) <= MOST_LABELS
    for index, (agent, own) in enumerate(zip(mission.agents, legs, strict=True)):
        colour = uav_colour(index)
        axes.plot(*agent.position[:2], "s", color=colour, markersize=7, zorder=3)
        for leg in own:
            # Over an area, the lines that do the work must stand out from the ways between them.
            way = {"linewidth": 0.8, "alpha": 0.6} if areas else {"linewidth": 1.4}
            axes.plot(*_ground(leg.points), "-" if leg.task else ":", color=colour, **way)
            if not leg.task:
                continue
            is_pass = whole_of(leg.task.id) in areas
            if has_arrows:
                _draw_arrow(axes, leg.task.points if is_pass else leg.points, colour)
            if leg.task.travels:
                work = {"linewidth": 1.6} if is_pass else {"linewidth": 4, "alpha": 0.75}
                axes.plot(*_ground(leg.task.points), color=colour, **work)


def _draw_arrow(axes: Any, points: Sequence[Point], colour: str) -> None:
    """Draw an arrow halfway along the longest stretch of a line."""
    a, b = max(itertools.pairwise(p[:2] for p in points), key=lambda ends: math.dist(*ends))
    if math.dist(a, b) > 1:
        tail, tip = (
            [p + share * (q - p) for p, q in zip(a, b, strict=True)] for share in (0.5, 0.55)
        )
        look = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", tip, tail, arrowprops=look)


def _draw_tasks(axes: Any, tasks: Sequence[Task], undone: Collection[str]) -> list[Line2D]:
    booked = [task.position for task in tasks if task.id not in undone]
    left = [task.position for task in tasks if task.id in undone]
    size, keys = 7 if len(tasks) <= MOST_LABELS else 3, []
    if booked:
        keys += axes.plot(*_ground(booked), "o", color=INK, mfc="white", ms=size, label="task")
    if left:
        keys += axes.plot(*_ground(left), "x", color=BAD, ms=size, label="left undone")
    return keys


def _name_tasks(axes: Any, tasks: Sequence[Task], undone: Collection[str]) -> None:
    """Write each task's id above it, or a line further off where that place is taken."""
    span_m = max(axes.dataLim.width, axes.dataLim.height, 1.0)
    width_m, line_m = (share * span_m for share in _LABEL_SHARE)
    look = {"textcoords": "offset points", "ha": "center", "va": "center", "fontsize": 8}
    taken: list[tuple[float, float]] = []
    for task in tasks:
        # An area's name goes on its northern corner, clear of its lines.
        east_m, north_m, _ = max(task.points, key=lambda p: p[1]) if task.swath_m else task.position
        near = [n - north_m for e, n in taken if abs(e - east_m) < width_m]
        free = (k for k in (1, -1, 2, -2) if all(abs(n - k * line_m) > 0.9 * line_m for n in near))
        line = next(free, 1)
        taken.append((east_m, north_m + line * line_m))
        colour = BAD if task.id in undone else INK
        place = {"xy": (east_m, north_m), "xytext": (0, 10 * line)}
        axes.annotate(literal(task.id), color=colour, path_effects=_HALO, **place, **look)


def _ground(points: Sequence[Sequence[float]]) -> tuple[list[float], list[float]]:
    return [point[0] for point in points], [point[1] for point in points]
