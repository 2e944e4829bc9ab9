"""`cbga plan`: the agents bid and agree from their start positions."""

import argparse
import importlib
import json
import sys
from pathlib import Path

from cbga_ros.allocation.settings import Algorithm, AllocationSettings
from cbga_ros.cli.options import add_run_options
from cbga_ros.cli.progress import progress_line
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.reader import load_mission


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("mission", type=Path, metavar="MISSION", help="a YAML or JSON file")
    add_run_options(parser)
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the routes and the timetable"
    )
    parser.add_argument("--no-refine", action="store_true", help="stop after the auction")
    parser.add_argument(
        "--effort",
        type=float,
        default=1.0,
        metavar="X",
        help="refine X times as long as the UAVs do",
    )
    parser.add_argument(
        "--algorithm",
        choices=[algorithm.value for algorithm in Algorithm],
        default=Algorithm.CBGA.value,
        help="cbba forms no teams, and cbaa also gives each agent one task; neither is refined",
    )
    parser.add_argument("--no-quitting", action="store_true", help="never leave a half team")
    parser.add_argument(
        "--no-team-rewards", action="store_true", help="do not favour teams that are forming"
    )


def run(arguments: argparse.Namespace) -> int:
    """Print the plan. Returns 1 if the agents did not all agree."""
    settings = AllocationSettings(
        algorithm=Algorithm(arguments.algorithm),
        quitting=not arguments.no_quitting,
        team_rewards=not arguments.no_team_rewards,
        effort=0.0 if arguments.no_refine else arguments.effort,
    )
    mission = load_mission(arguments.mission)
    if arguments.plot and not arguments.plot.parent.is_dir():
        raise InputError(f"{arguments.plot}: there is no folder {arguments.plot.parent}")
    # NumPy is slow to import, and neither --help nor a bad mission needs it.
    from cbga_ros.report.plan_text import plan_text, why_not_converged
    from cbga_ros.results.plan import oriented
    from cbga_ros.results.risk import optimism
    from cbga_ros.sim.planning import plan_with

    with progress_line() as progress:
        result = plan_with(
            mission, settings, seed=arguments.seed, loss=arguments.loss, progress=progress
        )
    print(json.dumps(result.to_dict()) if arguments.json else plan_text(mission, result))
    if warning := optimism(oriented(mission, result.backwards), result.paths):
        print(f"{arguments.mission}: warning: {warning}", file=sys.stderr)
    if not result.converged:
        print(why_not_converged(mission, result), file=sys.stderr)
    if arguments.plot:
        importlib.import_module("cbga_ros.report.plot").plot_plan(mission, result, arguments.plot)
    return 0 if result.converged else 1
