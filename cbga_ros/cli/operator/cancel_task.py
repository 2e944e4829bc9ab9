"""`cbga cancel-task`: cancel tasks in flight."""

import argparse

from cbga_ros.cli.on_ros import deliver, needs_ros
from cbga_ros.swarm.commands import add_arguments, requests_of


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_arguments(parser, "cancel-task")


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Cancel the tasks in order, and stop at the first that is refused."""
    ids = {request.label: request.subject for request in requests_of(arguments)}
    return deliver("cancel_task", ids, arguments.via)
