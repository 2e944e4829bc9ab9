"""The programs of one flight: all that `cbga fly` and `swarm.launch.py` start."""

import contextlib
import dataclasses
import json
import shutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.writer import mission_document
from cbga_ros.processes import names, simulators
from cbga_ros.processes.flight_options import FlightOptions, config_file
from cbga_ros.processes.programs import Program


@dataclasses.dataclass(frozen=True)
class FlightPrograms:
    """The nodes start first. The rest waits for them, so that simulated time finds them all up."""

    nodes: Mapping[str, Program]  # by UAV
    rest: list[Program]


@contextlib.contextmanager
def flight_programs(
    mission: Mission,
    options: FlightOptions,
    folder: Path,
    px4_namespaces: Mapping[str, str],
) -> Iterator[FlightPrograms]:
    """Write the programs' files into `folder`. Raises InputError if a program is missing."""
    mission_file = folder / "mission.json"
    mission_file.write_text(json.dumps(mission_document(mission), indent=1))
    common = {"mission": str(mission_file), "use_sim_time": options.follows_simulated_time}
    nodes = {}
    for agent in mission.agents:
        name = names.ros_name(agent.id)
        parameters = common | {
            "id": agent.id,
            "px4_namespace": px4_namespaces[agent.id],
            "auto_start": options.auto_start,
            "journal": str(folder / f"{name}.journal.json"),
            "diagnostics": True,
        }
        nodes[agent.id] = _node(f"{name} node", "uav_node", parameters, options, folder)
    windows = []
    if options.rviz:
        viewer = dataclasses.replace(
            _node("viewer", "viewer_node", common, options, folder), optional=True
        )
        windows = [viewer, _rviz(options.follows_simulated_time)]
    with _vehicles(mission, mission_file, options) as vehicles:
        yield FlightPrograms(nodes, [*vehicles, *windows])


def _vehicles(
    mission: Mission, mission_file: Path, options: FlightOptions
) -> contextlib.AbstractContextManager[list[Program]]:
    folder = mission_file.parent
    if options.vehicle == "external":
        return contextlib.nullcontext([])
    if options.vehicle == "builtin":
        parameters = {"mission": str(mission_file), "speed": options.speed}
        return contextlib.nullcontext(
            [_node("vehicles", "px4.vehicle_node", parameters, options, folder)]
        )
    choices = simulators.SimulatorOptions(
        options.px4_dir, options.world, options.model, options.gui, options.speed
    )
    return simulators.prepare(options.vehicle, mission, folder, choices)


def _node(
    name: str, module: str, parameters: Mapping[str, object], options: FlightOptions, folder: Path
) -> Program:
    # A file, because on the command line an id such as 007 would become a number.
    file = folder / f"{name.replace(' ', '_')}.yaml"
    document = {"/**": {"ros__parameters": parameters}}
    file.write_text(json.dumps(document, indent=1, ensure_ascii=False), encoding="utf-8")
    argv = [
        sys.executable,
        "-m",
        f"cbga_ros.ros.{module}",
        "--ros-args",
        "--params-file",
        str(file),
    ]
    env = {"PYTHONUNBUFFERED": "1", "ROS_LOG_DIR": str(folder / "ros")}
    if options.vehicle != "external":
        env |= simulators.node_environment(folder)
    return Program(name, argv, env)


def _rviz(use_sim_time: bool) -> Program:
    if not shutil.which("rviz2"):
        raise InputError(
            "rviz2 is not on PATH. It comes with a ROS 2 installation: "
            "sudo apt install ros-$ROS_DISTRO-rviz2"
        )
    clock = f"use_sim_time:={str(use_sim_time).lower()}"
    argv = ["rviz2", "-d", str(config_file("swarm.rviz")), "--ros-args", "-p", clock]
    return Program("rviz", argv, optional=True)
