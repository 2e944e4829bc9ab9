"""What the commands that need ROS 2 share. They import it only once their input is read."""

from __future__ import annotations

import argparse
import functools
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from cbga_ros.processes.errors import SwarmError

if TYPE_CHECKING:
    from cbga_ros.ros.operator.delivery import Delivery

Command = Callable[[argparse.Namespace], int]
_ADVICE = {
    "rclpy": "ROS 2: source its setup.bash and your workspace's, or use ./run in a clone",
    "cbga_ros": "its messages: build it with colcon and source the workspace, or use ./run",
    "px4_msgs": "px4_msgs: clone it into your workspace and build it, or use ./run",
}


def needs_ros(run: Command) -> Command:
    """Turn a missing ROS, or a swarm that cannot be reached, into a message and exit status 1."""

    @functools.wraps(run)
    def guarded(arguments: argparse.Namespace) -> int:
        try:
            return run(arguments)
        except ModuleNotFoundError as error:
            advice = _ADVICE.get(str(error.name).partition(".")[0], f"the module {error.name}")
            print(f"cbga {arguments.command} needs {advice}", file=sys.stderr)
        except SwarmError as error:
            print(error, file=sys.stderr)
        return 1

    return guarded


def deliver(service: str, subjects: dict[str, str], via: str) -> int:
    """Call the service with each value of `subjects`, and print by key who has acknowledged it."""
    from cbga_ros.ros.operator.client import operator

    with operator(via) as swarm:
        return tell(zip(subjects, swarm.deliver(service, subjects.values()), strict=True))


def tell(deliveries: Iterable[tuple[str, Delivery]]) -> int:
    """Print who has acknowledged each request. Returns 0 if every UAV has for all, else 1."""
    complete = True
    for label, delivery in deliveries:
        line = f"{label}: acknowledged by {', '.join(sorted(delivery.acknowledged)) or 'nobody'}"
        if delivery.pending:
            line += f"; not yet by {', '.join(sorted(delivery.pending))}"
            complete = False
        print(line, *delivery.reasons, sep="\n  ", flush=True)
    if not complete:
        print("The swarm keeps passing it on. It is safe to repeat the command.", file=sys.stderr)
    return 0 if complete else 1
