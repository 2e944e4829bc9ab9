"""`cbga plan`: the agents bid and agree from their start positions."""

import argparse
import importlib
import json
import sys
from pathlib import Path

from cbga_ros.cli.allocation_options import (
    add_allocation_options,
    allocation_settings,
    keeping_json_clean,
)
from cbga_ros.cli.options import add_run_options, radio_faults
from cbga_ros.cli.progress import progress_line
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.reader import load_mission


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("mission", type=Path, metavar="MISSION", help="a YAML or JSON file")
    add_run_options(parser)
    add_allocation_options(parser)
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the routes and the timetable"
    )
    parser.add_argument(
        "--trace", type=Path, metavar="FILE.json", help="save every bid, for `cbga report` to play"
    )


def run(arguments: argparse.Namespace) -> int:
    """Print the plan. Returns 1 if the agents did not all agree, or their algorithm failed."""
    settings = allocation_settings(arguments)
    mission = load_mission(arguments.mission)
    for file in filter(None, [arguments.plot, arguments.trace]):
        if not file.parent.is_dir():
            raise InputError(f"{file}: there is no folder {file.parent}")
    if arguments.trace and arguments.trace.resolve() == arguments.mission.resolve():
        raise InputError(f"{arguments.trace}: the trace would replace the mission")
    # NumPy is slow to import, and neither --help nor a bad mission needs it.
    from cbga_ros.report.plan_text import plan_text, why_not_converged
    from cbga_ros.results.plan import oriented
    from cbga_ros.results.risk import optimism
    from cbga_ros.sim.planning import plan_with

    with progress_line() as progress, keeping_json_clean(arguments):
        result = plan_with(
            mission,
            settings,
            seed=arguments.seed,
            faults=radio_faults(arguments),
            trace=arguments.trace is not None,
            progress=progress,
        )
    print(json.dumps(result.to_dict()) if arguments.json else plan_text(mission, result))
    if warning := optimism(oriented(mission, result.backwards), result.paths):
        print(f"{arguments.mission}: warning: {warning}", file=sys.stderr)
    for problem in result.problems:
        print(problem, file=sys.stderr)
    if not result.converged:
        print(why_not_converged(mission, result), file=sys.stderr)
    if arguments.trace:
        _save_trace(json.dumps(result.trace), arguments.trace)
    if arguments.plot:
        importlib.import_module("cbga_ros.report.plot").plot_plan(mission, result, arguments.plot)
    return 0 if result.converged and not result.problems else 1


def _save_trace(text: str, file: Path) -> None:
    try:
        file.write_text(text + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{file}: cannot save the trace: {error.strerror}") from error
