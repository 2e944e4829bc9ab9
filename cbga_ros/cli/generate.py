"""`cbga generate`: print a random mission."""

import argparse
import json
import sys
from collections.abc import Mapping
from typing import Any

from cbga_ros.bench.generation import TIMINGS, generate
from cbga_ros.mission.writer import mission_document


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add = parser.add_argument
    add("--agents", type=int, required=True, metavar="N", help="how many UAVs")
    add("--tasks", type=int, required=True, metavar="N", help="how many tasks")
    add("--team", metavar="N", help="agents for each task (default: 1); 1,2 gives each in turn")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same mission")
    add(
        "--equipment",
        default="",
        metavar="NEEDS",
        help="what the tasks need in turn, such as A,B,A+B; each agent carries one kind",
    )
    add("--chains", type=int, default=0, metavar="N", help="how many chains of prerequisites")
    add("--chain-length", type=int, default=3, metavar="N", help="tasks in each (default: 3)")
    add("--no-windows", action="store_true", help="give no task a time window")
    add("--no-follow-up-windows", action="store_true", help="give none to a task that follows one")
    add("--size", type=float, metavar="M", help="the field's side (default: 300 for 20 tasks)")
    add("--range", type=float, metavar="M", help="the radio's (default: just joins the fleet)")
    add(
        "--timing",
        choices=TIMINGS,
        default="ideal",
        help="a leg takes its length over the speed, as in the paper, or what an aircraft needs",
    )


def run(arguments: argparse.Namespace) -> int:
    """Print the mission."""
    mission = generate(
        agents=arguments.agents,
        tasks=arguments.tasks,
        team=arguments.team,
        seed=arguments.seed,
        equipment=arguments.equipment,
        chains=arguments.chains,
        chain_length=arguments.chain_length,
        windows=not arguments.no_windows,
        follow_up_windows=not arguments.no_follow_up_windows,
        size=arguments.size,
        range=arguments.range,
        timing=arguments.timing,
    )
    print(_json_by_lines(mission_document(mission)))
    largest = max(task.least_team_size for task in mission.tasks)
    if largest > len(mission.agents):
        print(f"warning: this fleet is too small for a team of {largest}", file=sys.stderr)
    return 0


def _json_by_lines(document: Mapping[str, Any]) -> str:
    """The mission as JSON, which is also YAML, with a line for each agent and task."""
    lines = []
    for key, value in document.items():
        if isinstance(value, list):
            entries = ",\n".join(f"    {json.dumps(entry)}" for entry in value)
            lines.append(f'  "{key}": [\n{entries}\n  ]')
        else:
            lines.append(f'  "{key}": {json.dumps(value)}')
    return "{\n" + ",\n".join(lines) + "\n}"
