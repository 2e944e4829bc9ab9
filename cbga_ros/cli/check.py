"""`cbga check`: validate a mission, and name the tasks that no team could do."""

import argparse
import math
import sys
import textwrap

from cbga_ros.cli.aircraft.params import add_params_options, write_params
from cbga_ros.mission.airspace.failsafes import Failsafes, failsafes_of
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.checks import flight_hazards
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.mission.visits import numbered_as_stated


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("mission", metavar="MISSION", help="a mission file, YAML or JSON")
    add_params_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the findings.

    A mission that can be read is valid, so warnings leave the status at 0.
    """
    mission = load_mission(arguments.mission)
    # NumPy is slow to import, and neither --help nor a bad mission needs it.
    from cbga_ros.mission.feasibility import impossible_in
    from cbga_ros.mission.heights import height_warnings
    from cbga_ros.results.cautions import cautions
    from cbga_ros.results.risk import optimism

    impossible, fence = impossible_in(mission), mission.rules.fence
    hazards = flight_hazards(mission)
    size = f"{counted(len(mission.agents), 'agent')} and {counted(len(mission.tasks), 'task')}"
    print(f"{arguments.mission}: a valid mission of {size}")
    if impossible:
        print(f"{counted(len(impossible), 'task')} can never be done:")
    for task_id, reason in impossible.items():
        print(f"  {task_id}: {reason}")
    stated = [task for _, task in numbered_as_stated(mission.tasks)]
    for task in stated:
        for remark in task.remarks(fence):
            print(f"{task.id} {remark}")
    failsafes = failsafes_of(mission)
    print(_failsafes_text(failsafes))
    if mission.terrain:
        print(_terrain_text(mission, failsafes))
    if mission.tasks and mission.rules.transit_height_m is None:
        print(_transit_text(mission))
    warnings = [optimism(mission), failsafes.warning, *height_warnings(mission, failsafes)]
    warnings += [f"{task.id} {warning}" for task in stated for warning in task.warnings(fence)]
    warnings += cautions(mission)
    for warning in filter(None, warnings):
        print(f"{arguments.mission}: warning: {warning}", file=sys.stderr)
    if hazards:
        print("warning: it can be planned, but not simulated or flown:", file=sys.stderr)
    for hazard in hazards:
        print(f"{arguments.mission}: {hazard}", file=sys.stderr)
    write_params(arguments, mission, failsafes)
    return 0


def _failsafes_text(failsafes: Failsafes) -> str:
    if not failsafes.returns:
        return "If a node dies, PX4 must land its aircraft. Set no failsafe to Return."
    heights = ", ".join(f"{uav} {height_m:g}" for uav, height_m in failsafes.heights_m.items())
    return textwrap.fill(
        f"If a node dies, PX4 must return at these metres above its pad: {heights}", 100
    )


def _terrain_text(mission: Mission, failsafes: Failsafes) -> str:
    top_m = failsafes.ground_m - min(agent.position[2] for agent in mission.agents)
    clear_m = Places(mission.rules).transit_agl_m
    return textwrap.fill(
        f"The ground rises to {top_m:.0f} m above the lowest pad. To clear it by {clear_m:g} m, "
        f"PX4 needs a Return altitude (RTL_RETURN_ALT) of {math.ceil(top_m + clear_m)} m or more.",
        100,
    )


def _transit_text(mission: Mission) -> str:
    places, pad_m = Places(mission.rules), max(agent.position[2] for agent in mission.agents)
    height_m = places.transit_agl_m if mission.terrain else places.level_transit_m(pad_m) - pad_m
    return (
        f"Between tasks, UAVs may fly as low as {height_m:.0f} m. "
        "If trees or wires are higher, state flight.transit_height."
    )
