"""Measures planning: its quality on folders of missions, and its cost as missions grow."""

from __future__ import annotations

import argparse
import csv
import math
import random
import resource
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

import missions

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.search import Search
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import TaskTable
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.results.plan import Plan
from cbga_ros.sim.planning import (
    STEP_S,
    Swarm,
    read_plan,
)
from cbga_ros.sim.radio import RadioFaults
from support.plan_checker import faults_of, score_of

SIZES = ((10, 100), (20, 200), (50, 500), (100, 1000))
IDLE_S = 10.0
LONG_WORK_PER_TASK = 5_000_000  # some thirty times what an agent spends


@dataclass(frozen=True)
class Run:
    plan: Plan
    cpu_s: float  # for each agent, the simulated radio included
    busiest_bytes_per_s: float  # of any agent, in any second before agreement
    idle_bytes_per_s: float  # of the most talkative agent, after agreement
    largest_bytes: int


def measure(mission: Mission, arguments: argparse.Namespace) -> Run:
    """Plans the mission, and stops everything if the plan is not agreed and valid."""
    settings = AllocationSettings(algorithm=arguments.algorithm, effort=arguments.effort)
    began_s, faults = time.process_time(), RadioFaults(loss=arguments.loss)
    swarm = Swarm(mission, seed=arguments.seed, faults=faults, settings=settings)
    sent = swarm.radio.bytes_by_sender
    history = [sent.copy()]
    is_settled = swarm.settle(lambda _: history.append(sent.copy()))
    plan = read_plan(mission, swarm, is_settled=is_settled)
    cpu_s = (time.process_time() - began_s) / len(mission.agents)
    if broken := faults_of(mission, plan.paths) if plan.converged else ["no agreement"]:
        sys.exit(broken[0])
    seconds = zip(history, history[round(1 / STEP_S) :], strict=False)
    busiest = max((max((b - a).values(), default=0) for a, b in seconds), default=0)
    for _ in range(round(IDLE_S / STEP_S)):
        swarm.step()
    idle = max((sent - history[-1]).values()) / IDLE_S
    return Run(plan, cpu_s, busiest, idle, swarm.radio.largest_bytes)


def share(mission: Mission, plan: Plan, reference: float) -> float:
    """Of the reference score. If only the makespan costs, the reference's makespan over ours."""
    score = score_of(mission, plan.paths)
    if mission.rules.makespan_cost_per_s and not mission.rules.distance_cost_per_m:
        rewards = sum(task.reward for task in mission.tasks)
        return (rewards - reference) / (rewards - score)
    return score / reference


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def quality(arguments: argparse.Namespace) -> None:
    row("Set", "Mean", "Worst", "CPU per agent", "Agreed after", "Ended", "kB/s: peak", "idle")
    for folder in arguments.folders:
        with (folder / "best.csv").open() as file:
            references = {line["case"]: float(line["score"]) for line in csv.DictReader(file)}
        runs, shares = [], []
        for name, reference in references.items():
            mission = load_mission(folder / f"{name}.json")
            runs.append(measure(mission, arguments))
            shares.append(share(mission, runs[-1].plan, reference))
        agreed_s = [run.plan.agreed_after_s for run in runs]
        row(
            folder.name,
            f"{mean(shares):.1%}",
            f"{min(shares):.1%}",
            f"{mean(run.cpu_s for run in runs):.2f} s",
            f"{mean(agreed_s):.1f} s, {max(agreed_s):.1f} s at most",
            ", ".join(sorted({run.plan.auction.ended for run in runs})),
            f"{max(run.busiest_bytes_per_s for run in runs) / 1000:.1f}",
            f"{max(run.idle_bytes_per_s for run in runs) / 1000:.1f}",
        )


def long_search_score(mission: Mission) -> float:
    """The better of two central searches, each from an empty plan."""
    fleet = Fleet(TaskTable(mission.tasks, mission.rules), mission.agents)
    work = LONG_WORK_PER_TASK * len(mission.tasks)
    searches = [Search(Timetable(fleet), random.Random(seed), work=work) for seed in range(2)]
    for search in searches:
        search.advance(math.inf)
    return max(search.best_score for search in searches)


def unseen(arguments: argparse.Namespace) -> None:
    row("Set", "Cases", "Mean", "Worst")
    for folder in arguments.folders:
        paths = sorted(folder.glob("*.json")) * arguments.draws
        drawn = [missions.redrawn(load_mission(path), seed) for seed, path in enumerate(paths)]
        shares = [share(m, measure(m, arguments).plan, long_search_score(m)) for m in drawn]
        row(folder.name, len(shares), f"{mean(shares):.1%}", f"{min(shares):.1%}")


def scaling(arguments: argparse.Namespace) -> None:
    row("Size", "Done", "CPU per agent", "Memory", "Agreed after", "Sent per agent", "Longest")
    given = [load_mission(path) for path in arguments.missions]
    sizes = [size for size in SIZES if size[0] <= arguments.most_agents]
    for mission in given or (missions.constrained(*size) for size in sizes):
        run, agents, tasks = measure(mission, arguments), len(mission.agents), len(mission.tasks)
        row(
            f"{agents} x {tasks}",
            tasks - len(run.plan.unassigned),
            f"{run.cpu_s:.1f} s",
            f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB",
            f"{run.plan.agreed_after_s:.0f} s",
            f"{run.plan.bytes / agents / 1000:.0f} kB",
            f"{run.largest_bytes} B",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--loss", type=float, default=0.0)
    parser.add_argument("--algorithm", default="cbga")
    parser.add_argument("--effort", type=float, default=1.0, help="0: the auction alone")
    commands = parser.add_subparsers(required=True, dest="command")
    command = commands.add_parser("quality", help="compare with each folder's best.csv")
    command.add_argument("folders", type=Path, nargs="+")
    command.set_defaults(run=quality)
    command = commands.add_parser("unseen", help="move the tasks, and compare with a long search")
    command.add_argument("folders", type=Path, nargs="+")
    command.add_argument("--draws", type=int, default=2, help="of each case")
    command.set_defaults(run=unseen)
    command = commands.add_parser("scaling", help="time, memory and traffic, by size")
    command.add_argument("missions", type=Path, nargs="*", help="default: generated ones")
    command.add_argument("--most-agents", type=int, default=100)
    command.set_defaults(run=scaling)
    arguments = parser.parse_args()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
