"""`cbga check`: validate a mission, and name the tasks that no team could do."""

import argparse
import sys

from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.cli.aircraft.params import add_params_options, write_params
from cbga_ros.mission.checks import flight_hazards, impossible_tasks
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.sim.vehicle.setup import return_heights_m


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("mission", metavar="MISSION", help="a mission file, YAML or JSON")
    add_params_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """A mission that can be read is valid, so warnings leave the exit status at 0."""
    mission = load_mission(arguments.mission)
    impossible = impossible_tasks(mission.agents, mission.tasks, mission.rules)
    hazards = flight_hazards(mission)
    size = f"{counted(len(mission.agents), 'agent')} and {counted(len(mission.tasks), 'task')}"
    print(f"{arguments.mission}: a valid mission of {size}")
    if impossible:
        print(f"{counted(len(impossible), 'task')} can never be done:")
    for task_id, reason in impossible.items():
        print(f"  {task_id}: {reason}")
    if hazards:
        print("warning: it can be planned, but not simulated or flown:", file=sys.stderr)
    for hazard in hazards:
        print(f"{arguments.mission}: {hazard}", file=sys.stderr)
    heights_m = return_heights_m(mission)
    write_params(arguments, mission, dict.fromkeys(heights_m, Mode.RETURN), heights_m)
    return 0
