"""The operator's commands as they are typed, for `cbga` and for the script of a simulation."""

import argparse
from dataclasses import dataclass

from cbga_ros.mission.reading.keep_outs import load_keep_outs
from cbga_ros.mission.reading.reader import load_tasks
from cbga_ros.swarm.orders import ORDERS

COMMANDS = (*ORDERS, "add-task", "cancel-task", "keep-out")

# The services that are not orders. Each is a method of the agent, which takes a text.
SUBMISSIONS = ("add_task", "cancel_task", "keep_out", "lift_keep_out")


@dataclass(frozen=True)
class Request:
    """One call of a UAV's service. People know it by its `label`."""

    service: str
    subject: str
    label: str


def add_arguments(parser: argparse.ArgumentParser, command: str) -> None:
    """Declare what a command takes. All orders take the same."""
    if command == "add-task":
        parser.add_argument(
            "tasks",
            metavar="TASKS",
            help="a file with a task, a list of tasks or a mission; or the text itself, "
            "such as '{id: look, position: [40, 20, 10]}'",
        )
    elif command == "cancel-task":
        parser.add_argument("tasks", nargs="+", metavar="TASK", help="the id of a task")
    elif command == "keep-out":
        either = parser.add_mutually_exclusive_group(required=True)
        either.add_argument(
            "zones",
            nargs="?",
            metavar="KEEP_OUT",
            help="a file with a keep-out or a list of them; or the text itself, such as "
            "'{id: crane, boundary: [[40, 50], [80, 50], [80, 80]]}'",
        )
        either.add_argument("--lift", metavar="ID", help="take away one that was added in flight")
    else:
        parser.add_argument(
            "uav",
            nargs="?",
            default="",
            metavar="ID",
            help="the UAV that is to obey (default: all)",
        )
    add_via(parser)


def add_via(parser: argparse.ArgumentParser) -> None:
    """Add `--via`."""
    parser.add_argument(
        "--via", default="", metavar="ID", help="talk to this UAV only (default: any that answers)"
    )


def requests_of(arguments: argparse.Namespace) -> list[Request]:
    """What a parsed command asks for, in order. Raises InputError if its text cannot be read."""
    command = arguments.command
    if command == "add-task":
        texts = load_tasks(arguments.tasks)
        return [Request("add_task", text, f"add {task}") for task, text in texts.items()]
    if command == "cancel-task":
        tasks = dict.fromkeys(arguments.tasks)
        return [Request("cancel_task", task, f"cancel {task}") for task in tasks]
    if command == "keep-out" and arguments.lift is not None:
        return [Request("lift_keep_out", arguments.lift, f"lift {arguments.lift}")]
    if command == "keep-out":
        texts = load_keep_outs(arguments.zones)
        return [Request("keep_out", text, f"keep out of {zone}") for zone, text in texts.items()]
    return [Request(command, arguments.uav, f"{command} {arguments.uav}".strip())]
