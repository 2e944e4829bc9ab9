"""Draws a flight record from above, as a short GIF. The README's is made with:

./run simulate tools/animate_flight.yaml --fail scout1@45 --record flight.json
./run exec python tools/animate_flight.py flight.json docs/images/swarm.gif
"""

import argparse
import itertools
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from cbga_ros.mission.tasks.delivery import Delivery
from cbga_ros.report.palette import uav_colour
from cbga_ros.report.plot_style import BAD, INK, MUTED
from cbga_ros.results.narration import sentence
from cbga_ros.results.record import FlightRecord, load_record
from cbga_ros.swarm.events import EventKind

FRAMES, FRAME_MS, READING_MS = 120, 90, 1200
SIZE_INCHES, COLOURS, MARGIN_M = (8.0, 3.7), 96, 10.0
DONE, FAINT = "#2e9e5b", "#d5dae3"
TOLD = (EventKind.STARTED, EventKind.LOAD_TAKEN, EventKind.PEER_LOST, EventKind.REPLANNED)


def draw_site(axes, record: FlightRecord, time_s: float) -> None:
    """The keep-outs, and each task: green once it is done."""
    for zone in record.mission.rules.fence.zones:
        axes.fill(*np.transpose(zone.boundary), facecolor=f"{BAD}20", edgecolor=f"{BAD}90")
        if zone.label:
            axes.text(*np.mean(zone.boundary, axis=0), "keep out", color=BAD, ha="center", size=8)
    for task in record.mission.tasks:
        outcome = record.tasks[task.id]
        colour = DONE if outcome.done and outcome.end_s <= time_s else MUTED
        places = np.array(task.outline[0] if task.outline else task.points)[:, :2]
        if task.outline:
            axes.fill(*places.T, fill=False, edgecolor=colour)
        else:
            axes.plot(*places.T, "o", color=colour, fillstyle="full" if colour == DONE else "none")
        label = {"xytext": (0, 10), "textcoords": "offset points", "ha": "center", "size": 9}
        top = places[:, 0].mean() if task.outline else places[-1, 0], places[:, 1].max()
        axes.annotate(task.id, top, color=colour, **label)


def where(record: FlightRecord, uav: str, times_s) -> np.ndarray:
    """East and north, at one time or at several."""
    track = np.array(record.tracks[uav])
    return np.array([np.interp(times_s, track[:, 0], track[:, axis]) for axis in (1, 2)])


def spans_at_work_s(record: FlightRecord, uav: str) -> list[tuple[float, float]]:
    """From each start of a task to its end, or to the end of the UAV's track."""
    ends = (EventKind.TASK_FINISHED, EventKind.TASK_INTERRUPTED)
    own = [event for event in record.events if event.uav == uav]
    ends_s = [event.time_s for event in own if event.kind in ends] + [record.duration_s]
    starts_s = [event.time_s for event in own if event.kind is EventKind.TASK_STARTED]
    return [(start_s, min(e for e in ends_s if e >= start_s)) for start_s in starts_s]


def draw_swarm(axes, record: FlightRecord, time_s: float) -> None:
    """Each UAV with its trail, which is broad where it worked, and who hears whom."""
    alive = []
    for index, agent in enumerate(record.mission.agents):
        colour, here = uav_colour(index), where(record, agent.id, time_s)
        axes.plot(*agent.position[:2], "s", color=FAINT, markersize=10)
        axes.plot(*where(record, agent.id, np.arange(0, time_s, 0.25)), color=colour, lw=0.7)
        for start_s, end_s in spans_at_work_s(record, agent.id):
            worked = where(record, agent.id, np.arange(start_s, min(end_s, time_s), 0.25))
            axes.plot(*worked, color=colour, linewidth=7, alpha=0.3, solid_capstyle="butt")
        is_lost = agent.id in record.lost and time_s > record.tracks[agent.id][-1][0]
        alive += [] if is_lost else [here]
        look = {"marker": "X", "color": BAD} if is_lost else {"marker": "o", "color": colour}
        axes.plot(*here, markersize=10, markeredgecolor="white", zorder=4, **look)
    for one, other in itertools.combinations(alive, 2):
        if np.linalg.norm(one - other) <= record.mission.rules.range_m:
            axes.plot(*np.transpose([one, other]), color=FAINT, linewidth=0.7, zorder=0)


def draw_loads(axes, record: FlightRecord, time_s: float) -> None:
    """A delivered load, which moves with the middle of its team."""
    for task in record.mission.tasks:
        if isinstance(task, Delivery) and (outcome := record.tasks[task.id]).done:
            held_s = np.clip(time_s, outcome.start_s, outcome.end_s)
            place = np.mean([where(record, uav, held_s) for uav in outcome.team], axis=0)
            axes.plot(*place, "s", color=INK, markersize=5, zorder=5)


def caption(record: FlightRecord, time_s: float) -> str:
    """The latest event that is worth telling, and at the end the outcome."""
    if time_s >= record.duration_s:
        return record.summary().splitlines()[0]
    told = (sentence(e) for e in record.events if e.kind in TOLD and e.time_s <= time_s)
    return ["", *filter(None, told)][-1]


def frame(record: FlightRecord, time_s: float) -> Image.Image:
    figure = Figure(figsize=SIZE_INCHES, dpi=100)
    axes = figure.add_axes((0, 0.08, 1, 0.92), aspect="equal")
    for draw in draw_site, draw_swarm, draw_loads:
        draw(axes, record, time_s)
    flown = np.concatenate(list(record.tracks.values()))[:, 1:3]
    (west_m, south_m), (east_m, north_m) = flown.min(0) - MARGIN_M, flown.max(0) + MARGIN_M
    axes.set(xlim=(west_m, east_m), ylim=(south_m, north_m + MARGIN_M))
    axes.set_axis_off()
    words = f"{time_s:3.0f} s   {caption(record, time_s)}"
    figure.text(0.02, 0.03, words, color=INK, size=10, family="monospace")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def main() -> None:
    parser = argparse.ArgumentParser(description="Draws a flight record as a short GIF.")
    parser.add_argument("record", type=Path)
    parser.add_argument("gif", type=Path)
    arguments = parser.parse_args()
    record = load_record(arguments.record)
    times_s = np.linspace(0, record.duration_s, FRAMES)
    frames = [frame(record, time_s) for time_s in times_s]
    # With one palette for all, only the pixels that change are stored.
    palette = frames[-1].quantize(COLOURS, Image.FASTOCTREE)
    first, *rest = (each.quantize(palette=palette, dither=Image.NONE) for each in frames)
    captions = itertools.pairwise(["", *(caption(record, time_s) for time_s in times_s)])
    durations_ms = [FRAME_MS if now == before else READING_MS for before, now in captions]
    first.save(arguments.gif, save_all=True, append_images=rest, duration=durations_ms, loop=0)


if __name__ == "__main__":
    main()
