"""An experiment's results as CSV files, and as text for people."""

import csv
import io
import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from cbga_ros.bench.experiments.setting import ERROR
from cbga_ros.bench.experiments.summary import Estimate, Row, Varied, differences, means
from cbga_ros.files import replace_file
from cbga_ros.mission.reading.mistakes import counted

RESULTS, SUMMARY, DIFFERENCES = "results.csv", "summary.csv", "differences.csv"
_INTERVAL = ("runs", "mean", "low", "high")
_PRINTED = ("score", "rounds", "agreed_after_s", "bytes", "cpu_s", "tasks_done", "duration_s")
_MOST_TROUBLES = 5


def write_tables(folder: Path, rows: Sequence[Row], varied: Varied) -> None:
    """Write the runs, their means and their paired differences."""
    _write(folder / RESULTS, list(rows[0]), [list(row.values()) for row in rows])
    _write(
        folder / SUMMARY,
        [*varied, "measure", *_INTERVAL],
        [[*m.labels.values(), m.measure, *_interval(m.estimate)] for m in means(rows, varied)],
    )
    _write(
        folder / DIFFERENCES,
        [*varied, "measure", "option", "baseline", "baseline_mean", *_INTERVAL],
        [
            [
                *each.labels.values(),
                each.measure,
                each.option,
                each.baseline,
                each.baseline_mean,
                *_interval(each.estimate),
            ]
            for each in differences(rows, varied)
        ],
    )


def summary_text(rows: Sequence[Row], varied: Varied) -> str:
    """The chief means, the paired differences of the score, and what went wrong."""
    sections = _means_text(rows, varied), _differences_text(rows, varied), _troubles_text(rows)
    return "\n\n".join(filter(None, sections))


def _means_text(rows: Sequence[Row], varied: Varied) -> str:
    by_setting: dict[tuple[str, ...], dict[str, str]] = {}
    for mean in means(rows, varied):
        own = by_setting.setdefault(tuple(mean.labels.values()), {})
        own[mean.measure] = _with_margin(mean.estimate)
    shown = [name for name in _PRINTED if any(name in own for own in by_setting.values())]
    lines = [[*key, *(own.get(name, "") for name in shown)] for key, own in by_setting.items()]
    return _table("Means, with 95 % confidence intervals:", [*varied, *shown], lines)


def _differences_text(rows: Sequence[Row], varied: Varied) -> str:
    lines = []
    for each in differences(rows, varied):
        if each.measure == "score":
            base = abs(each.baseline_mean)
            share = f"{_rounded(100 * each.estimate.mean / base, 1):+.1f} %" if base else ""
            gain = "+" * (each.estimate.mean > 0) + _with_margin(each.estimate)
            lines.append([*each.labels.values(), f"{each.option} {each.baseline}", gain, share])
    return _table("The score, seed against seed:", [*varied, "against", "difference", ""], lines)


def _troubles_text(rows: Sequence[Row]) -> str:
    lines = []
    for column in (ERROR, "problems", "flight_problems"):
        found = Counter(row[column] for row in rows if row.get(column))
        if found:
            lines.append(f"{counted(found.total(), 'run')} with an entry under {column}, such as:")
            lines += [f"  {text}" for text, _ in found.most_common(_MOST_TROUBLES)]
    if apart := sum(row["converged"] is False for row in rows):
        lines.append(f"In {counted(apart, 'run')} the UAVs did not all agree.")
    return "\n".join(lines)


def _with_margin(value: Estimate) -> str:
    """The mean and its margin, to three figures or to whole numbers."""
    size = max(abs(value.mean), 0.0 if math.isnan(value.margin) else value.margin)
    decimals = max(2 - math.floor(math.log10(size)), 0) if size >= 1e-3 else 0
    margin = "" if math.isnan(value.margin) else f" ± {value.margin:,.{decimals}f}"
    return f"{_rounded(value.mean, decimals):,.{decimals}f}{margin}"


def _rounded(value: float, decimals: int) -> float:
    return round(value, decimals) + 0.0  # which turns -0.0 into 0.0


def _table(title: str, header: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    if not lines:
        return ""
    widths = [max(map(len, column)) for column in zip(header, *lines, strict=True)]
    padded = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in (header, *lines))
    return "\n  ".join([title, *padded])


def _interval(value: Estimate) -> list[float]:
    return [value.runs, value.mean, value.mean - value.margin, value.mean + value.margin]


def _write(path: Path, header: Sequence[str], lines: Sequence[Sequence[object]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_cell(value) for value in line] for line in lines)
    replace_file(path, text.getvalue().encode(errors="replace"))


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if isinstance(value, float) and math.isnan(value) else value
