"""Reruns the experiments behind Figures 3 to 11 of Hunt et al. (2014), and draws them."""

from __future__ import annotations

import argparse
import dataclasses
import itertools
import math
import random
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cbga_ros.mission.tasks.hover import Hover

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from as_written import run_as_written
from missions import connecting_range_m

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.schedule import Booking
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import task_table
from cbga_ros.mission.model import AgentSpec, Mission, Rules
from support.rounds import Outcome, run_rounds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TASKS = 20
BASELINE_SEEDS = 20
FLEETS = (1, 2, 4, 5, 6, 8, 10)
Need = tuple[int, tuple[str, ...]]
ONE, TWO, FOUR = (1, ()), (2, ()), (4, ())
A, B, AB, ABC = (1, ("A",)), (1, ("B",)), (2, ("A", "B")), (3, ("A", "B", "C"))


class Experiment(NamedTuple):
    needs: list[Need]  # team size and equipment, for each task
    kinds: str = ""  # of equipment, dealt out to the agents in turn
    follow_ups: str = ""  # "timed" or "untimed": half of the tasks have a prerequisite
    settings: AllocationSettings = AllocationSettings()


EXPERIMENTS = {
    "one agent": Experiment([ONE] * 20),
    "two agents": Experiment([TWO] * 20),
    "mixed": Experiment([ONE, TWO] * 10),
    "A, B": Experiment([A, B] * 10, "AB"),
    "A, B, AB": Experiment([A] * 7 + [B] * 7 + [AB] * 6, "AB"),
    "A, AB, ABC": Experiment([A] * 8 + [AB] * 6 + [ABC] * 6, "ABC"),
    "prerequisites": Experiment([TWO] * 20, follow_ups="timed"),
    "prerequisites, no windows": Experiment([TWO] * 20, follow_ups="untimed"),
}
FIGURE_7 = {
    name: Experiment([FOUR] * 20, settings=AllocationSettings(quitting=quits, team_rewards=team))
    for name, quits, team in (
        ("neither", False, False),
        ("quitting", True, False),
        ("team rewards", False, True),
        ("both", True, True),
    )
}


class Run(NamedTuple):
    mission: Mission
    outcome: Outcome
    cpu_s: float


Results = dict[tuple[str, int], list[Run]]


def draw_mission(experiment: Experiment, fleet: int, seed: int) -> Mission:
    """One seed gives the same places and windows in every experiment."""
    rng, tasks = random.Random(seed), []
    for number, (size, equipment) in enumerate(experiment.needs):
        position = rng.uniform(0, 300), rng.uniform(0, 300), rng.uniform(10, 40)
        opens_s, open_for_s, duration_s = (
            rng.uniform(0, 100),
            rng.uniform(30, 70),
            rng.uniform(5, 15),
        )
        task = Hover(f"t{number}", position, duration_s, 300.0, 0.0, size, equipment)
        is_follow_up = bool(experiment.follow_ups) and number >= TASKS // 2
        if is_follow_up:
            task = dataclasses.replace(task, after=(f"t{number - 5}",))
        if not (is_follow_up and experiment.follow_ups == "untimed"):
            task = dataclasses.replace(task, earliest_s=opens_s, latest_s=opens_s + open_for_s)
        tasks.append(task)
    kits = itertools.cycle([frozenset(kind) for kind in experiment.kinds or [""]])
    agents = tuple(
        AgentSpec(f"a{n}", (rng.uniform(0, 300), rng.uniform(0, 300), 0.0), None, 6.0, next(kits))
        for n in range(fleet)
    )
    rules = Rules(range_m=connecting_range_m(agents), makespan_cost_per_s=0.0, leg_margin_s=0.0)
    return Mission(agents, tuple(tasks), rules)


def links_of(mission: Mission) -> list[tuple[str, str]]:
    return [
        (a.id, b.id)
        for a, b in itertools.permutations(mission.agents, 2)
        if math.dist(a.position, b.position) <= mission.rules.range_m
    ]


def run(experiment: Experiment, fleet: int, seed: int) -> Run:
    mission = draw_mission(experiment, fleet, seed)
    links = links_of(mission)
    began_s = time.process_time()
    outcome = run_rounds(mission, links, experiment.settings)
    return Run(mission, outcome, time.process_time() - began_s)


def numbers_sent(runs: list[Run], *, only_new: bool) -> np.ndarray:
    """By one agent in each round, on average: three for each bid."""
    series = [r.outcome.bids_new if only_new else r.outcome.bids_held for r in runs]
    length = max(map(len, series))
    return 3 * np.mean([bids + bids[-1:] * (length - len(bids)) for bids in series], axis=0)


def print_table(results: Results) -> None:
    print("| Experiment | Agents | Score | Rounds | CPU | Numbers sent: all bids, new bids |")
    print("|---" * 6 + "|")
    for (name, fleet), runs in results.items():
        if fleet in (5, 10):
            scores, rounds = [r.outcome.score for r in runs], [r.outcome.rounds for r in runs]
            held = 3 * np.mean([np.mean(r.outcome.bids_held) for r in runs])
            new = 3 * np.mean([np.mean(r.outcome.bids_new) for r in runs])
            print(
                f"| {name} | {fleet} | {np.mean(scores):.0f} ± {np.std(scores):.0f} "
                f"| {np.mean(rounds):.0f} ± {np.std(rounds):.0f} "
                f"| {1000 * np.mean([r.cpu_s for r in runs]):.0f} ms | {held:.0f}, {new:.0f} |"
            )


def print_baseline(results: Results) -> None:
    """The same missions by the paper's rules. Its teams score only what they could fly."""
    print("| As written | Agents | Agreed | Rounds, if agreed | Whole teams | Flyable | Score |")
    print("|---" * 7 + "|")
    for warps, name, fleet in itertools.product((False, True), list(EXPERIMENTS)[:6], (5, 10)):
        if not warps and EXPERIMENTS[name].needs not in ([ONE] * TASKS, [TWO] * TASKS):
            continue
        rounds, whole, flyable, scores = [], [], [], []
        for mission, _, _ in results[name, fleet][:BASELINE_SEEDS]:
            result = run_as_written(mission, links_of(mission), warps=warps)
            bookings = (Booking(t, team, result.arrivals_s[t]) for t, team in result.teams.items())
            schedule = tuple(sorted(bookings, key=lambda booking: booking.start_s))
            plan = Timetable(
                Fleet(task_table(mission.tasks, mission.rules), mission.agents), schedule
            )
            rounds += [result.rounds] * result.is_agreed
            whole.append(len(schedule))
            flyable.append(len(plan.rows()))
            scores.append(plan.score())
        print(
            f"| {name}{', warped' * warps} | {fleet} | {len(rounds) / len(scores):.0%} "
            f"| {np.mean(rounds):.0f} ± {np.std(rounds):.0f} | {np.mean(whole):.1f} "
            f"| {np.mean(flyable):.1f} | {np.mean(scores):.0f} |",
            flush=True,
        )


def print_gains(results: Results) -> None:
    """Figure 7, seed against seed, with a 95 % interval."""
    scores = {name: np.array([r.outcome.score for r in results[name, 10]]) for name in FIGURE_7}
    base = scores.pop("neither")
    for name, own in scores.items():
        gains = (own - base) / base.mean()
        print(f"{name}: {gains.mean():+.1%} ± {2 * gains.std() / math.sqrt(len(gains)):.1%}")


def draw_traffic(axes: Axes, results: Results) -> None:
    for colour, name in enumerate(("one agent", "two agents", "both")):
        runs = results[name, 10]
        size = runs[0].mission.tasks[0].team_size or 1
        axes.plot(numbers_sent(runs, only_new=False)[:40], f"C{colour}", label=f"L = {size}")
        axes.plot(numbers_sent(runs, only_new=True)[:40], f"C{colour}:")
        axes.axhline(2 * TASKS * size, color=f"C{colour}", linestyle="--", linewidth=1)
    axes.set(xlabel="round", ylabel="numbers sent (dotted: new bids; dashed: vectors)")
    axes.legend()


def draw_paths(axes: Axes, one: Run) -> None:
    tasks = {task.id: task for task in one.mission.tasks}
    for agent in one.mission.agents:
        points = [(0.0, agent.position[0])]
        for booking in one.outcome.schedules[agent.id]:
            if agent.id in booking.team:
                task = tasks[booking.task]
                ends_s = booking.start_s, booking.start_s + task.duration_s
                points += [(time_s, task.position[0]) for time_s in ends_s]
                axes.plot(ends_s, [task.position[0]] * 2, "0.75", linewidth=6, zorder=0)
                label = "".join(task.equipment) or task.id + "".join(f" ({n})" for n in task.after)
                axes.annotate(label, points[-2], fontsize=7)
        axes.plot(*zip(*points, strict=True), label=" ".join([agent.id, *agent.equipment]))
    axes.set(xlabel="time (s)", ylabel="east (m)")
    axes.legend(fontsize=7)


def draw_by_fleet(axes: Axes, results: Results, names: list[str]) -> None:
    twin = axes.twinx()
    for name in names:
        outcomes = [[r.outcome for r in results[name, fleet]] for fleet in FLEETS]
        axes.plot(FLEETS, [np.mean([o.score for o in some]) for some in outcomes], label=name)
        twin.plot(FLEETS, [np.mean([o.rounds for o in some]) for some in outcomes], "x:")
    axes.set(xlabel="agents", ylabel="score")
    twin.set(ylabel="rounds (crosses)")
    axes.legend(loc="upper left")


def draw(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure, names = Figure(figsize=(16, 13), tight_layout=True), list(EXPERIMENTS)
    panel = dict(enumerate(figure.subplots(3, 3).flat, start=3))
    draw_traffic(panel[3], results)
    for number, name in (4, "two agents"), (9, "A, AB, ABC"), (11, "prerequisites, no windows"):
        draw_paths(panel[number], results[name, 4][0])
    for number, some in (5, names[:3]), (8, names[3:6]), (10, [names[1], *names[6:]]):
        draw_by_fleet(panel[number], results, some)
    for name in names[:3]:
        cpu_ms = [1000 * np.mean([r.cpu_s for r in results[name, fleet]]) for fleet in FLEETS]
        panel[6].plot(FLEETS, cpu_ms, label=name)
    panel[6].set(xlabel="agents", ylabel="CPU for all agents (ms)")
    panel[6].legend()
    scores = np.array([[r.outcome.score for r in results[name, 10]] for name in FIGURE_7])
    panel[7].bar(list(FIGURE_7), scores.mean(axis=1), yerr=scores.std(axis=1))
    panel[7].set(ylabel="score with four-agent tasks")
    for number, axes in panel.items():
        axes.set_title(f"Fig. {number}")
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--out", type=Path, default=Path("paper.png"))
    arguments = parser.parse_args()
    cases = [*itertools.product(EXPERIMENTS, FLEETS), *itertools.product(FIGURE_7, [10])]
    experiments, seeds = EXPERIMENTS | FIGURE_7, range(arguments.seeds)
    results = {(name, n): [run(experiments[name], n, seed) for seed in seeds] for name, n in cases}
    print_table(results)
    print_gains(results)
    draw(results, arguments.out)
    print_baseline(results)


if __name__ == "__main__":
    main()
