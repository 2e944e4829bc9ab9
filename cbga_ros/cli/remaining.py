"""`cbga remaining`: make a mission of the work that a flight left undone."""

import argparse
import sys
from pathlib import Path

from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.mission.writer import mission_yaml


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "records",
        type=Path,
        nargs="+",
        metavar="RECORD",
        help="a flight record or a flight's folder; of several flights, name the earliest first",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="MISSION",
        help="where to write it, as JSON if its name says so (default: print it, as YAML)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Write the mission. What was left out or changed is logged, and so goes to stderr."""
    from cbga_ros.interchange.remainder.mission import remaining  # slow to import

    mission = remaining(arguments.records, arguments.output)
    if arguments.output:
        print(f"{arguments.output}: {counted(len(mission.tasks), 'task')} left")
    else:
        # A mission file is UTF-8, whatever the terminal's encoding.
        sys.stdout.buffer.write(f"{mission_yaml(mission)}\n".encode())
    return 0
