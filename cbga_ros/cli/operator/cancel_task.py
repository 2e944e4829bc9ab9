"""`cbga cancel-task`: cancel tasks in flight."""

import argparse

from cbga_ros.cli.on_ros import add_via, deliver, needs_ros


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("tasks", nargs="+", metavar="TASK", help="the id of a task")
    add_via(parser)


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Cancel the tasks in order, and stop at the first that is refused."""
    return deliver(
        "cancel_task", {f"cancel {task}": task for task in arguments.tasks}, arguments.via
    )
