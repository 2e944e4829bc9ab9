"""Runs the experiments in paper/, adds Figure 3 of Hunt et al. (2014), and draws them all."""

from __future__ import annotations

import argparse
import csv
import itertools
import sys
from pathlib import Path
from statistics import mean
from typing import TYPE_CHECKING, Any

import yaml
from matplotlib.figure import Figure

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import cbga_ros

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EXPERIMENTS = Path(__file__).with_suffix("")
AGENTS, TASKS = 10, 20
TRACED_SEEDS = 10
TURNS_PER_S = 10
PANELS = (  # the figure, its experiment, and the measure
    (5, "fig5", "score"),
    (5, "fig5", "rounds"),
    (6, "fig5", "cpu_s"),
    (7, "fig7", "score"),
    (8, "fig8", "score"),
    (8, "fig8", "rounds"),
    (10, "fig10", "score"),
    (10, "fig10", "rounds"),
)


def numbers_by_turn(steps: list[dict[str, Any]]) -> tuple[list[int], list[int]]:
    """At three for a bid: those of the whole matrix, and those of the columns that changed."""
    turns = [round(step["time"] * TURNS_PER_S) for step in steps]
    standing: dict[str, int] = {}
    whole, changed = [], []
    for turn in range(turns[0], turns[-1] + 1):
        new = itertools.compress(steps, (each == turn for each in turns))
        sizes = {step["uav"]: 3 * len(step["bids"]) for step in new}
        standing |= sizes
        whole.append(sum(standing.values()))
        changed.append(sum(sizes.values()))
    return whole, changed


def figure_3() -> dict[str, dict[int, float]]:
    """The mean count of numbers in a turn's message, by its form and the size of the teams."""
    counts: dict[str, dict[int, float]] = {"vectors": {}, "all triples": {}, "changed columns": {}}
    for team in 1, 2, 4:
        runs = []
        for seed in range(TRACED_SEEDS):
            mission = cbga_ros.generate(agents=AGENTS, tasks=TASKS, team=team, seed=seed)
            plan = cbga_ros.plan(mission, seed=seed, refine=False, trace=True)
            runs.append(numbers_by_turn(plan.trace["steps"]))
        counts["vectors"][team] = 2 * TASKS * team
        counts["all triples"][team] = mean(mean(whole) for whole, _ in runs)
        counts["changed columns"][team] = mean(mean(changed) for _, changed in runs)
    return counts


def draw_means(axes: Axes, folder: Path, measure: str) -> None:
    """By the size of the fleet, if that is varied, with 95 % intervals."""
    with (folder / "summary.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["measure"] == measure]
    for case in dict.fromkeys(row["case"] for row in rows):
        own = [row for row in rows if row["case"] == case]
        means = [float(row["mean"]) for row in own]
        margins = [float(row["high"]) - float(row["mean"]) for row in own]
        if "agents" in own[0]:
            axes.errorbar([int(row["agents"]) for row in own], means, margins, label=case)
            axes.set(xlabel="agents")
            axes.legend()
        else:
            axes.bar(case, means, yerr=margins)
    axes.set(ylabel=measure)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the results, and paper.png")
    parser.add_argument("--seeds", type=int, help="default: as each experiment says")
    parser.add_argument("--jobs", type=int, help="default: one for each core")
    arguments = parser.parse_args()
    for path in sorted(EXPERIMENTS.glob("*.yaml")):
        design = yaml.safe_load(path.read_text())
        design["seeds"] = arguments.seeds or design["seeds"]
        results = cbga_ros.experiment(design, arguments.folder / path.stem, jobs=arguments.jobs)
        agreed = sum(row["ended"] == "consensus" for row in results.rows)
        print(f"{path.stem}: {agreed} of {len(results.rows)} ended by consensus\n{results}")

    figure = Figure(figsize=(15, 11), tight_layout=True)
    first, *others = figure.subplots(3, 3).flat
    for form, by_team in figure_3().items():
        print(f"{form}, for teams of 1, 2 and 4:", *(f"{n:.0f}" for n in by_team.values()))
        first.plot(list(by_team), list(by_team.values()), "o-", label=form)
    first.set(title="Fig. 3", xlabel="agents in a team", ylabel="numbers a turn", xticks=[1, 2, 4])
    first.legend()
    for axes, (number, experiment, measure) in zip(others, PANELS, strict=True):
        draw_means(axes, arguments.folder / experiment, measure)
        axes.set_title(f"Fig. {number}")
    figure.savefig(arguments.folder / "paper.png", dpi=80)


if __name__ == "__main__":
    main()
