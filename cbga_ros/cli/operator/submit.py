"""`cbga add-task`, `cancel-task` and `keep-out`: change the mission in flight."""

import argparse

from cbga_ros.cli.on_ros import deliver, needs_ros
from cbga_ros.swarm.commands import add_arguments, requests_of


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_arguments(parser, parser.prog.split()[-1])


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Make the requests in order, prerequisites first, and stop at the first that is refused."""
    requests = requests_of(arguments)
    subjects = {request.label: request.subject for request in requests}
    return deliver(requests[0].service, subjects, arguments.via)
