"""Runs an experiment, and leaves its results in a folder."""

import contextlib
import os
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from cbga_ros.bench.experiments.design import Design, ExperimentSource, read_design
from cbga_ros.bench.experiments.journal import FILE_NAME, Journal, open_journal
from cbga_ros.bench.experiments.setting import ERROR, FLIGHT_COLUMNS, PLAN_COLUMNS
from cbga_ros.bench.experiments.summary import MEASURES, Row
from cbga_ros.bench.experiments.tables import (
    DIFFERENCES,
    RESULTS,
    SUMMARY,
    summary_text,
    write_tables,
)
from cbga_ros.bench.experiments.workers import Run, run_on, run_on_cores, usable_cores
from cbga_ros.mission.errors import InputError
from cbga_ros.report.units import duration_text


@dataclass(frozen=True, repr=False)
class ExperimentResults:
    """The runs of an experiment. Printed, it is a summary for people."""

    rows: Sequence[Row]  # those of results.csv, which `pandas.DataFrame` takes as they are
    varied: Mapping[str, Sequence[str]]  # the values in the column of each thing that is varied

    def __repr__(self) -> str:
        return summary_text(self.rows, self.varied)


def experiment(
    source: ExperimentSource,
    folder: str | os.PathLike[str],
    *,
    executor: Executor | None = None,
    jobs: int | None = None,
    redo: bool = False,
    progress: Callable[[str], None] | None = None,
) -> ExperimentResults:
    """Run an experiment's file, or its values, and write tables and plots into the folder.

    The runs go to `executor`, or else to `jobs` processes: by default, one for each core. Those
    that the folder holds already are not made again. If they were made with other options or code,
    that is an InputError, unless `redo` is set. `progress` is given a line of text after each run.
    """
    if jobs is not None and (executor or not isinstance(jobs, int) or jobs < 1):
        raise InputError("jobs must be 1 or more, and cannot be given with an executor")
    design, folder = read_design(source), Path(folder)
    _refuse_to_overwrite(folder)
    with open_journal(folder, design) as journal:
        if not redo and (changes := journal.changes()):
            raise InputError(
                f"{folder}: its runs were made before a change to {', '.join(changes)}; "
                "name another folder, or make those runs again with --redo"
            )
        try:
            _make_runs(design, journal, executor, jobs or usable_cores(), progress)
        finally:
            if rows := _rows(design, journal):
                write_tables(folder, rows, design.varied)
        from cbga_ros.bench.experiments.plots import write_plots  # Matplotlib is slow to import

        write_plots(folder, rows, design.varied)
    return ExperimentResults(rows, design.varied)


def _refuse_to_overwrite(folder: Path) -> None:
    if not os.path.exists(folder / FILE_NAME):
        for name in (RESULTS, SUMMARY, DIFFERENCES, *(f"{measure}.png" for measure in MEASURES)):
            if os.path.exists(folder / name):
                raise InputError(f"{folder}: has a {name} of its own; name another folder")


def _make_runs(
    design: Design,
    journal: Journal,
    executor: Executor | None,
    jobs: int,
    progress: Callable[[str], None] | None,
) -> None:
    """Make the runs that are missing or ended in an error, a seed at a time."""
    runs = []
    for seed in design.seeds:
        for setting in design.settings:
            kept = journal.measures(setting, seed)
            if kept is None or ERROR in kept:
                runs.append(Run(setting, seed))
    total, errors, began_s = len(design.seeds) * len(design.settings), 0, time.monotonic()
    outcomes = run_on(executor, runs) if executor else run_on_cores(jobs, runs)
    with contextlib.closing(outcomes):
        for made, (index, measures) in enumerate(outcomes, start=1):
            journal.add(runs[index].setting, runs[index].seed, measures)
            errors += ERROR in measures
            if progress:
                left = len(runs) - made
                left_s = left * (time.monotonic() - began_s) / made
                failed = f", {errors:,} failed" if errors else ""
                progress(
                    f"{total - left:,} of {total:,} runs{failed}, {duration_text(left_s)} left"
                )


def _rows(design: Design, journal: Journal) -> list[Row]:
    rows: list[Row] = []
    for setting in design.settings:
        columns = (*PLAN_COLUMNS, *(FLIGHT_COLUMNS if setting.fly else ()), ERROR)
        for seed in design.seeds:
            if (measures := journal.measures(setting, seed)) is not None:
                values = {column: measures.get(column) for column in columns}
                rows.append({**setting.labels, "seed": seed, **values})
    return rows
