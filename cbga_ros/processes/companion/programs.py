"""The programs of one companion: all that `uav.launch.py` starts."""

import json
import secrets
import sys
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.writer import mission_document
from cbga_ros.processes.children.programs import Program
from cbga_ros.processes.companion.config import Companion, Px4Config
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.companion.profiles import agent_environment, onboard_environment
from cbga_ros.processes.simulators.installed import NO_AGENT, find_agent


def agent_command(px4: Px4Config) -> list[str]:
    """The XRCE agent's command line, which is empty if the companion file names no link.

    Raises InputError if the agent is not installed.
    """
    if not (px4.serial or px4.udp):
        return []
    if not (program := find_agent()):
        raise InputError(NO_AGENT)
    if px4.serial:
        return [program, "serial", "--dev", px4.serial, "-b", str(px4.baud)]
    return [program, "udp4", "-p", str(px4.udp)]


def companion_programs(companion: Companion, mission: Mission, folder: Path) -> list[Program]:
    """The programs that a companion runs. Their files are written into `folder`."""
    mission_file, parameter_file = folder / "mission.json", folder / "node.yaml"
    mission_file.write_text(json.dumps(mission_document(mission), indent=1))
    parameters = companion.parameters | {
        "mission": str(mission_file),
        "id": companion.id,
        "px4_namespace": companion.px4.namespace,
        "auto_start": False,
        "diagnostics": True,
    }
    document = json.dumps({"/**": {"ros__parameters": parameters}}, indent=1, ensure_ascii=False)
    parameter_file.write_text(document, encoding="utf-8")

    inherited = CompanionEnvironment(
        uav=companion.id,
        folder=str(folder),
        channel=secrets.token_hex(8),
        radio=companion.radio,
        fleet_size=len(mission.agents),
        px4_namespace=companion.px4.namespace,
    )
    common = _common_environment(inherited)
    onboard = common | onboard_environment(companion.px4)
    agent = agent_command(companion.px4)
    # ROS would refuse to start if it could not write a log file of its own.
    node = [*_module("onboard_node"), "--ros-args", "--disable-external-lib-logs"]
    node += ["--params-file", str(parameter_file)]
    programs = []
    if agent:
        programs.append(Program("agent", agent, common | agent_environment(companion.px4)))
    return [
        *programs,
        Program(
            "node", node, onboard | {"RCUTILS_CONSOLE_OUTPUT_FORMAT": "{message}"}, watched=True
        ),
        radio_program(inherited, companion.read_key()),
        Program("recorder", _module("recorder_node"), onboard, optional=True, watched=True),
    ]


def radio_program(inherited: CompanionEnvironment, key: bytes) -> Program:
    """The radio process, which is the only one that is given the key."""
    env = _common_environment(inherited)
    return Program("radio", _module("radio_node"), env, secret=key, watched=True)


def _common_environment(inherited: CompanionEnvironment) -> dict[str, str]:
    return inherited.environment() | {"PYTHONUNBUFFERED": "1"}


def _module(name: str) -> list[str]:
    return [sys.executable, "-m", f"cbga_ros.ros.companion.{name}"]
