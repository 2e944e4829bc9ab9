"""`cbga start`, `pause`, `resume`, `return` and `land`."""

import argparse

from cbga_ros.cli.on_ros import needs_ros, tell
from cbga_ros.swarm.commands import add_arguments, requests_of


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_arguments(parser, "order")


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Give the order. Returns 0 if every UAV concerned has acknowledged it."""
    from cbga_ros.ros.operator.client import operator

    (request,) = requests_of(arguments)
    with operator(arguments.via) as swarm:
        delivery = swarm.order(request.service, request.subject)
    return tell([(request.label, delivery)])
