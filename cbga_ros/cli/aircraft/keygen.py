"""`cbga keygen`: make a swarm key."""

import argparse
from pathlib import Path

from cbga_ros.radio.key import create_key


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("file", type=Path, metavar="FILE", help="a file that does not exist yet")


def run(arguments: argparse.Namespace) -> int:
    """Write a new key. It never overwrites a file, and never prints the key."""
    create_key(arguments.file)
    print(
        f"{arguments.file}: a new swarm key. Copy it to each UAV and to your laptop (scp -p), and "
        "name it as radio.key in their companion files."
    )
    return 0
