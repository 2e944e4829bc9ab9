"""`cbga add-task`: add tasks in flight."""

import argparse

from cbga_ros.cli.on_ros import deliver, needs_ros
from cbga_ros.swarm.commands import add_arguments, requests_of


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_arguments(parser, "add-task")


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Add the tasks in order, prerequisites first, and stop at the first that is refused."""
    texts = {request.label: request.subject for request in requests_of(arguments)}
    return deliver("add_task", texts, arguments.via)
