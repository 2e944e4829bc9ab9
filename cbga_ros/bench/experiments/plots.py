"""A plot of each measure of an experiment, with 95 % confidence intervals."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from cbga_ros.bench.experiments.design import CASE, MISSION
from cbga_ros.bench.experiments.summary import MEASURES, Estimate, Mean, Row, Varied, means
from cbga_ros.mission.reading.fields import as_number
from cbga_ros.report.palette import UAV_COLOURS

_MARKERS = "os^Dv"
_MOST_NAMED = 24  # series in a legend
_GAP_INCHES, _WIDEST_GROUP_INCHES = 0.09, 0.45  # of the series at one place
_LOG_FROM_RATIO = 50
_MOST_LEVEL_LETTERS = 50  # of all the ticks' labels, before they are slanted


def write_plots(folder: Path, rows: Sequence[Row], varied: Varied) -> None:
    """Write `MEASURE.png` for each measure, and remove those that earlier runs left behind."""
    all_means = list(means(rows, varied))
    for measure, title in MEASURES.items():
        path = folder / f"{measure}.png"
        if own := [mean for mean in all_means if mean.measure == measure]:
            figure = Figure(figsize=(8, 4.5), constrained_layout=True)
            _draw(figure, own, varied).set_ylabel(title)
            figure.savefig(path, dpi=110)
        else:
            path.unlink(missing_ok=True)


def _draw(figure: Figure, own: Sequence[Mean], varied: Varied) -> Axes:
    """Draw one option across, with a series for each combination of the others."""
    axes = figure.add_subplot()
    changing = [name for name, labels in varied.items() if len(labels) > 1] or list(varied)
    scales = [name for name in changing if _is_scale(name, varied[name])]
    across = [*scales, *changing, ""][0]
    labels = varied.get(across, [""])
    places = {text: float(text) if scales else float(n) for n, text in enumerate(labels)}

    series: dict[str, dict[float, Estimate]] = {}
    for mean in own:
        name = ", ".join(_named(key, mean.labels[key]) for key in changing if key != across)
        series.setdefault(name, {})[places[mean.labels.get(across, "")]] = mean.estimate
    for number, (name, points) in enumerate(series.items()):
        ordered = sorted(points)
        bars = axes.errorbar(
            ordered,
            [points[place].mean for place in ordered],
            yerr=[0.0 if points[place].runs < 2 else points[place].margin for place in ordered],
            label=_literal(name),
            color=UAV_COLOURS[number % len(UAV_COLOURS)],
            marker=_MARKERS[number % len(_MARKERS)],
            linestyle="-" if scales else "none",
            capsize=3,
        )
        # Side by side, or equal results would hide each other.
        gap_inches = min(_GAP_INCHES, _WIDEST_GROUP_INCHES / len(series))
        shift_inches = gap_inches * (number - (len(series) - 1) / 2)
        for part in bars.get_children():
            part.set_transform(offset_copy(axes.transData, figure, x=shift_inches))
    _mark_ticks(axes, places, is_scale=bool(scales))
    axes.set_xlabel(across)
    seeds = max(mean.estimate.runs for mean in own)
    axes.set_title(f"Means of {seeds:,} seeds, with 95 % confidence intervals" * (seeds > 1))
    axes.grid(axis="y", alpha=0.3)
    if 1 < len(series) <= _MOST_NAMED:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small", frameon=False)
    return axes


def _mark_ticks(axes: Axes, places: Mapping[str, float], *, is_scale: bool) -> None:
    least, most = min(places.values()), max(places.values())
    if not is_scale:
        axes.set_xlim(least - 0.5, most + 0.5)
    elif least > 0 and most > _LOG_FROM_RATIO * least:
        axes.set_xscale("log")
        axes.minorticks_off()
    is_crowded = sum(map(len, places)) > _MOST_LEVEL_LETTERS
    axes.set_xticks(list(places.values()))
    axes.set_xticklabels(
        [_literal(text) for text in places],
        rotation=30 if is_crowded else 0,
        horizontalalignment="right" if is_crowded else "center",
    )


def _is_scale(name: str, labels: Sequence[str]) -> bool:
    return name not in (CASE, MISSION) and all(math.isfinite(as_number(text)) for text in labels)


def _named(option: str, label: str) -> str:
    return label if option in (CASE, MISSION, "algorithm") else f"{option} {label}"


def _literal(text: str) -> str:
    """Text that Matplotlib will not take for a formula."""
    return text.replace("$", r"\$")
