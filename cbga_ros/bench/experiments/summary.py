"""Means and paired differences, with 95 % confidence intervals."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cbga_ros.bench.experiments.design import MISSION
from cbga_ros.bench.experiments.setting import ERROR

Row = Mapping[str, Any]  # of results.csv
Varied = Mapping[str, Sequence[str]]

# The columns that are averaged, each with its name on a plot.
MEASURES = {
    "score": "score",
    "tasks_planned": "tasks planned",
    "feasible": "share of plans that are feasible",
    "rounds": "rounds of the auction",
    "agreed_after_s": "time to agree (s)",
    "bytes": "bytes sent by the fleet",
    "cpu_s": "CPU for the fleet (s)",
    "tasks_done": "tasks done in flight",
    "duration_s": "duration of the flight (s)",
    "flew_well": "share of flights with no problem",
}
_T_BY_DEGREES = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776, 5: 2.571}


@dataclass(frozen=True)
class Estimate:
    """A mean over seeds. With 95 % confidence, the true mean is within `margin` of it."""

    runs: int
    mean: float
    margin: float  # NaN for a single run


@dataclass(frozen=True)
class Mean:
    """One measure of one setting."""

    labels: Mapping[str, str]
    measure: str
    estimate: Estimate


@dataclass(frozen=True)
class Difference:
    """How much one measure of a setting exceeds that of a baseline, seed against seed."""

    labels: Mapping[str, str]
    measure: str
    option: str  # in which alone the baseline differs
    baseline: str  # its value of that option
    baseline_mean: float
    estimate: Estimate


def estimate(values: Sequence[float]) -> Estimate:
    """The mean, with Student's interval."""
    count, margin = len(values), math.nan
    if count > 1:
        margin = _student_t(count - 1) * statistics.stdev(values) / math.sqrt(count)
    return Estimate(runs=count, mean=statistics.fmean(values), margin=margin)


def means(rows: Sequence[Row], varied: Varied) -> Iterator[Mean]:
    """Each measure of each setting, over the runs that have it and raised no error."""
    for values, measures in _samples(rows, varied).items():
        for measure, by_seed in measures.items():
            labels = dict(zip(varied, values, strict=True))
            yield Mean(labels, measure, estimate(list(by_seed.values())))


def differences(rows: Sequence[Row], varied: Varied) -> Iterator[Difference]:
    """For each option that is varied, each later value against its first, all else being equal."""
    samples = _samples(rows, varied)
    for option in (name for name in varied if name != MISSION):
        baseline = varied[option][0]
        for values, measures in samples.items():
            labels = dict(zip(varied, values, strict=True))
            if labels[option] == baseline:
                continue
            others = samples.get(tuple((labels | {option: baseline}).values()), {})
            for measure, own in measures.items():
                theirs = others.get(measure, {})
                if seeds := [seed for seed in own if seed in theirs]:
                    yield Difference(
                        labels=labels,
                        measure=measure,
                        option=option,
                        baseline=baseline,
                        baseline_mean=statistics.fmean(theirs[seed] for seed in seeds),
                        estimate=estimate([own[seed] - theirs[seed] for seed in seeds]),
                    )


def _samples(
    rows: Sequence[Row], varied: Varied
) -> dict[tuple[str, ...], dict[str, dict[int, float]]]:
    """The values by setting, by measure and by seed."""
    samples: dict[tuple[str, ...], dict[str, dict[int, float]]] = {}
    for row in (row for row in rows if not row[ERROR]):
        own = samples.setdefault(tuple(row[name] for name in varied), {})
        for measure in MEASURES:
            if row.get(measure) is not None and math.isfinite(row[measure]):
                own.setdefault(measure, {})[row["seed"]] = float(row[measure])
    return samples


def _student_t(degrees: int) -> float:
    """The 97.5 % quantile. Beyond the table, a series in 1 / degrees is within 0.1 % of it."""
    if degrees in _T_BY_DEGREES:
        return _T_BY_DEGREES[degrees]
    z = statistics.NormalDist().inv_cdf(0.975)
    first = (z**3 + z) / 4
    second = (5 * z**5 + 16 * z**3 + 3 * z) / 96
    third = (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
    return z + first / degrees + second / degrees**2 + third / degrees**3
