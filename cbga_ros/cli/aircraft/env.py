"""`cbga env`: the shell commands that put ROS programs on a real swarm's radio."""

import argparse
import shlex
from pathlib import Path

from cbga_ros.cli.on_ros import needs_ros
from cbga_ros.mission.errors import InputError
from cbga_ros.processes.companion import profiles
from cbga_ros.processes.companion.config import load_companion
from cbga_ros.processes.errors import SwarmError
from cbga_ros.results.storage import state_folder


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.epilog = 'Use it as: eval "$(cbga env companion.yaml)"'
    parser.add_argument("file", type=Path, metavar="FILE", help="any UAV's companion file")
    parser.add_argument(
        "--onboard", action="store_true", help="join PX4 and the UAV node of this computer instead"
    )


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Prints nothing on stdout if it fails."""
    companion = load_companion(arguments.file)
    radio, folder = companion.radio, state_folder() / "dds"
    if arguments.onboard:
        variables = profiles.onboard_environment(companion.px4)
    elif address := profiles.own_address(radio.network):
        try:
            variables = profiles.radio_environment(radio, address, folder, visitor=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot write the profile: {error.strerror}") from error
    else:
        raise SwarmError(f"this computer has no address in {radio.network}: join the radio")
    for name, value in variables.items():
        print(f"export {name}={shlex.quote(value)}")
    return 0
