"""Draws a plan: the routes from above, and the timetable."""

import os
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.report.palette import uav_colour
from cbga_ros.report.plot_map import Legs, draw_map
from cbga_ros.report.plot_style import INK, MOST_LABELS, MUTED, WAIT, add_legend, literal
from cbga_ros.results.legs import planned_legs
from cbga_ros.results.plan import Plan, oriented

_LETTERS_ACROSS = 85  # that fit across the timetable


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
    in_parts = oriented(mission, plan.backwards)
    legs = list(planned_legs(in_parts, plan.paths, plan.stops).values())
    undone = {whole_of(name) or name for name in plan.unassigned}
    height_in = min(max(7, 0.2 * len(legs)), 20)
    figure = Figure(figsize=(14, height_in), constrained_layout=True)
    routes, timetable = figure.subplots(1, 2, gridspec_kw={"width_ratios": (6, 5)})
    draw_map(routes, mission, legs, undone)
    _draw_timetable(timetable, mission, legs)
    for axes in (routes, timetable):
        axes.tick_params(colors=MUTED, labelcolor=INK, labelsize=9)
        for side, spine in axes.spines.items():
            spine.set(visible=side in ("left", "bottom"), color=MUTED)
    booked = len(mission.tasks) - len(undone)
    title = f"{booked} of {len(mission.tasks)} tasks booked"
    figure.suptitle(title + ("" if plan.converged else "; the agents did not agree"), color=INK)
    return figure


def _draw_timetable(axes: Any, mission: Mission, legs: Legs) -> None:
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
        axes.broken_barh(waits, (row - height / 4, height / 2), facecolor=WAIT)
        axes.broken_barh(bars, (row - height / 2, height), facecolor=colour)
        free_s, labelled = -end_s, ""
        for name, start_s in ((leg.task.id, leg.start_s) for leg in own if leg.task):
            if members[name, start_s] > 1:
                team_rows.setdefault((name, start_s), []).append(row)
            whole = whole_of(name) or name  # a run of passes is named once
            if whole != labelled and start_s >= free_s and len(legs) <= MOST_LABELS / 4:
                corner = (start_s + end_s / 250, row - 0.55 * height)
                axes.text(*corner, literal(whole), color=INK, fontsize=8, va="bottom")
                free_s, labelled = start_s + (len(whole) + 1) * end_s / _LETTERS_ACROSS, whole
    for (_, start_s), rows in team_rows.items():
        axes.plot([start_s] * len(rows), rows, "o-", color=INK, linewidth=1, markersize=3)
    axes.set(xlabel="mission time (s)", xlim=(0, end_s * 1.02), ylim=(len(legs) - 0.4, -0.7))
    axes.set_yticks(range(len(legs)))
    axes.set_yticklabels([literal(agent.id) for agent in mission.agents])
    axes.grid(axis="x", color=MUTED, alpha=0.15)
    axes.set_axisbelow(True)
    keys = [
        Line2D([], [], color=MUTED, linewidth=3, alpha=0.45, label="flying"),
        Patch(color=WAIT, label="waiting"),
        Patch(color=MUTED, label="working"),
        Line2D([], [], marker="o", markersize=3, linewidth=1, color=INK, label="team"),
    ]
    add_legend(axes, keys)
