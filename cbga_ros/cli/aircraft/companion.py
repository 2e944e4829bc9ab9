"""`cbga companion`: run one real UAV, on its companion computer."""

import argparse
import importlib
from pathlib import Path

from cbga_ros.cli.aircraft.companion_file import read_companion_file
from cbga_ros.cli.on_ros import needs_ros
from cbga_ros.processes.companion.supervisor import run_companion


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("file", type=Path, metavar="FILE", help="this UAV's companion file")


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Run the companion until it is stopped, also after the landing."""
    companion = read_companion_file(arguments.file)
    require_node_modules()
    run_companion(companion)
    return 0


def require_node_modules() -> None:
    """Import what a node needs now, so that `needs_ros` can explain a missing module."""
    for module in ("rclpy", "cbga_ros.msg", "px4_msgs"):
        importlib.import_module(module)
