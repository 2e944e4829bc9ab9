"""`cbga start`, `pause`, `resume`, `return` and `land`."""

import argparse

from cbga_ros.cli.on_ros import add_via, needs_ros, tell


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "uav", nargs="?", default="", metavar="ID", help="the UAV that is to obey (default: all)"
    )
    add_via(parser)


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Give the order. Returns 0 if every UAV concerned has acknowledged it."""
    from cbga_ros.ros.operator.client import operator

    with operator(arguments.via) as swarm:
        delivery = swarm.order(arguments.command, arguments.uav)
    return tell([(f"{arguments.command} {arguments.uav}".strip(), delivery)])
