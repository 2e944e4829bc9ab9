"""`cbga add-task`: add tasks in flight."""

import argparse

from cbga_ros.cli.on_ros import add_via, deliver, needs_ros
from cbga_ros.mission.reading.reader import load_tasks


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "tasks",
        metavar="TASKS",
        help="a file with a task, a list of tasks or a mission; or the text itself, "
        "such as '{id: look, position: [40, 20, 10]}'",
    )
    add_via(parser)


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Add the tasks in order, prerequisites first, and stop at the first that is refused."""
    texts = {f"add {task_id}": text for task_id, text in load_tasks(arguments.tasks).items()}
    return deliver("add_task", texts, arguments.via)
