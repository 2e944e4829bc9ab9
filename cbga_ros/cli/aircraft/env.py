"""`cbga env`: the shell commands that put ROS programs on a real swarm's radio."""

import argparse
import importlib
import shlex
import sys
from pathlib import Path

from cbga_ros.cli.aircraft.companion_file import read_companion_file
from cbga_ros.cli.on_ros import needs_ros
from cbga_ros.mission.errors import InputError
from cbga_ros.processes.bridge.starting import (
    VARIABLE,
    bridge_environment,
    hold_bridge,
    reader_of_output,
)
from cbga_ros.processes.companion import profiles
from cbga_ros.processes.companion.config import Companion
from cbga_ros.processes.companion.interfaces import (
    DEVICE_VARIABLE,
    find_interface,
    why_off_the_radio,
)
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
    """Print the shell's `export` commands. Nothing goes to stdout if this fails."""
    companion = read_companion_file(arguments.file)
    if arguments.onboard:
        variables = profiles.onboard_environment(companion.px4)
    else:
        variables = _radio_environment(companion)
    for name, value in ({VARIABLE: "", DEVICE_VARIABLE: ""} | variables).items():
        print(f"export {name}={shlex.quote(value)}")
    return 0


def _radio_environment(companion: Companion) -> dict[str, str]:
    radio, folder = companion.radio, state_folder() / "dds"
    companion.read_key()
    if not (interface := find_interface(radio.network)):
        raise SwarmError(f"{why_off_the_radio(radio.network, None)}: join the radio")
    device = {DEVICE_VARIABLE: interface.name}
    if radio.key:
        for module in ("rclpy", "cbga_ros.ros", "cbga_ros.msg"):
            importlib.import_module(module)  # here, where `needs_ros` can explain a missing one
        hold_bridge(companion, reader_of_output())
        return bridge_environment(companion) | device
    if reason := why_off_the_radio(radio.network, interface):
        print(f"warning: {reason}: a program started before it has stays deaf", file=sys.stderr)
    try:
        return profiles.radio_environment(radio, interface.address, folder, visitor=True) | device
    except OSError as error:
        raise InputError(f"{folder}: cannot write the profile: {error.strerror}") from error
