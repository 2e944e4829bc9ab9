"""`cbga load`: give a landed swarm its next mission."""

import argparse

from cbga_ros.cli.on_ros import needs_ros, tell
from cbga_ros.cli.progress import progress_line
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.reading.reader import load_mission


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("mission", metavar="MISSION", help="a mission file")


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Send the mission. Returns 0 if each of its UAVs has checked it and stored it."""
    mission = load_mission(arguments.mission)
    require_flyable(mission, arguments.mission)
    from cbga_ros.ros.operator.client import operator_node
    from cbga_ros.ros.operator.loading import load

    with operator_node() as node, progress_line() as show:
        delivery = load(node, mission, show and (lambda share: show(f"sending: {share:.0%}")))
    return tell([(f"load {arguments.mission}", delivery)])
