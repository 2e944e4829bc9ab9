"""`cbga check --params`: a QGroundControl parameter file for each aircraft."""

import argparse
import ipaddress
import json
import sys
from pathlib import Path

from cbga_ros.autopilot.px4 import parameters as px4
from cbga_ros.cli.aircraft.companion_file import read_companion_file
from cbga_ros.mission.airspace.failsafes import Failsafes
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Device, Mission
from cbga_ros.processes.companion.config import Companion, Px4Config
from cbga_ros.processes.network import names

_AUTOPILOT_COMPONENT = 1
_MAVLINK_TYPES = {int: 6, float: 9}  # MAV_PARAM_TYPE_INT32 and _REAL32
_CHOICES = {
    "with no ground station": px4.WITHOUT_GROUND_STATION,
    "beyond RC range": px4.BEYOND_RC_RANGE,
}
_STOCK_GRIPPER = (
    "PX4's stock firmware for the common boards cannot drive a gripper. Build it with "
    "CONFIG_MODULES_PAYLOAD_DELIVERER=y, or give the task an action of your own"
)


def add_params_options(parser: argparse.ArgumentParser) -> None:
    """Add `--params`, and the options that go with it."""
    group = parser.add_argument_group("real aircraft")
    group.add_argument(
        "--params",
        type=Path,
        metavar="FOLDER",
        help="write each UAV's PX4 parameters there, in a file for QGroundControl",
    )
    group.add_argument(
        "--companion",
        type=Path,
        metavar="FILE",
        help="take PX4's link and any battery reserve from this companion file "
        f"(default: TELEM 2 at {Px4Config.baud} baud)",
    )
    group.add_argument(
        "--agent-ip",
        type=ipaddress.IPv4Address,
        metavar="ADDRESS",
        help="if that file has px4.udp: the companion computer's address on PX4's Ethernet",
    )


def write_params(arguments: argparse.Namespace, mission: Mission, failsafes: Failsafes) -> None:
    """Write each UAV's parameter file, if `--params` was given."""
    if arguments.params is None:
        if arguments.companion or arguments.agent_ip:
            raise InputError("--companion and --agent-ip need --params FOLDER")
        return
    require_flyable(mission, arguments.mission)
    if len(mission.agents) > px4.MAX_SYSTEM_ID:
        raise InputError(f"--params: PX4 can number only {px4.MAX_SYSTEM_ID} aircraft")
    companion = read_companion_file(arguments.companion) if arguments.companion else None
    link = _link_parameters(companion, arguments.agent_ip)
    domain = companion.px4.domain if companion else Px4Config.domain
    reserve = companion.battery_reserve if companion else None
    for system_id, agent in enumerate(mission.agents, start=1):
        uav = agent.id
        parameters = (
            px4.identity_parameters(system_id, domain)
            | link
            | px4.mission_parameters(mission, agent, failsafes, reserve)
        )
        path = arguments.params / f"{names.ros_name(uav)}.params"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(_file_text(uav, system_id, parameters))
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from error
        print(f"PX4 parameters of {uav}: {path}")
    if any(task.action and task.action.device is Device.GRIPPER for task in mission.tasks):
        print(f"{arguments.mission}: warning: {_STOCK_GRIPPER}", file=sys.stderr)


def _link_parameters(
    companion: Companion | None, agent_ip: ipaddress.IPv4Address | None
) -> px4.Parameters:
    if companion and companion.px4.udp:
        if agent_ip is None:
            raise InputError(
                f"{companion.path}: px4.udp: PX4 must know where its agent is: "
                "add --agent-ip with the companion computer's address on PX4's Ethernet"
            )
        return px4.ethernet_parameters(agent_ip, companion.px4.udp)
    if agent_ip is not None:
        raise InputError("--agent-ip needs --companion, with a file that has px4.udp")
    if companion and not companion.px4.serial:
        return {}  # whoever starts the agent has set up the link
    return px4.serial_parameters(companion.px4.baud if companion else Px4Config.baud)


def _file_text(uav: str, system_id: int, parameters: px4.Parameters) -> str:
    def rows(values: px4.Parameters) -> list[str]:
        return [
            f"{system_id}\t{_AUTOPILOT_COMPONENT}\t{name}\t{value}\t{_MAVLINK_TYPES[type(value)]}"
            for name, value in values.items()
        ]

    obsolete = sorted(px4.BEFORE_1_16 & parameters.keys())
    lines = [
        f"# PX4 parameters of {json.dumps(uav)}, from `cbga check`. They fit one mission only.",
        "# In QGroundControl: Parameters, Tools, Load from file. Then restart PX4.",
        f"# PX4 1.14 lacks {', '.join(sorted(px4.FROM_1_15))}.",
        *(f"# PX4 1.16 and later need no {name}." for name in obsolete),
        "#",
        "# Vehicle-Id Component-Id Name Value Type",
        *rows(parameters),
    ]
    for purpose, values in _CHOICES.items():
        lines.append(f"# Only to fly {purpose}, remove the # from the next line.")
        lines += [f"#{row}" for row in rows(values)]
    return "\n".join(lines) + "\n"
