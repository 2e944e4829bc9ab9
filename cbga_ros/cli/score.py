"""`cbga score`: judge anybody's plan."""

import argparse
import json
import math
import sys
from pathlib import Path

from cbga_ros.cli.options import add_json_option
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.mission.reading.reader import load_mission


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("mission", type=Path, metavar="MISSION", help="a YAML or JSON file")
    parser.add_argument(
        "plan", type=Path, metavar="PLAN.json", help="as from `plan --json`; only paths is needed"
    )
    add_json_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print each broken rule, and the score. Returns 1 if the plan is not feasible."""
    from cbga_ros.bench.scoring import score  # NumPy is slow to import, and --help needs none

    judged = score(load_mission(arguments.mission), arguments.plan)
    if arguments.json:
        print(json.dumps(judged.to_dict()))
    else:
        broken = counted(len(judged.faults), "broken rule")
        verdict = "Feasible" if judged.feasible else f"Not feasible: {broken}"
        worth = "no score" if math.isnan(judged.score) else f"score {judged.score:.2f}"
        print(*judged.faults, f"{verdict}, {worth}", sep="\n")
    if abs(judged.claimed_score - judged.score) > max(0.05, 1e-6 * abs(judged.score)):
        warning = f"it claims a score of {judged.claimed_score:.2f}"
        print(f"{arguments.plan}: warning: {warning}", file=sys.stderr)
    return 0 if judged.feasible else 1
