"""The programs of one flight: all that `cbga fly` and `swarm.launch.py` start."""

import contextlib
import dataclasses
import json
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from cbga_ros.allocation.algorithms import anchored
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.writer import mission_document
from cbga_ros.processes import simulators
from cbga_ros.processes.children.programs import Program
from cbga_ros.processes.flight.options import FlightOptions, config_file
from cbga_ros.processes.network import names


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
            "dock": options.vehicle != "external",
            "journal": str(folder / f"{name}.journal.json"),
            "diagnostics": True,
            "stand_in": options.stands_in,
            "algorithm": anchored(options.algorithm, Path.cwd()),
            "effort": 1.0 if options.refine else 0.0,
        }
        nodes[agent.id] = _node(f"{name} node", "uav_node", parameters, options, folder)
    payloads = _payloads(mission, options, folder)
    windows = []
    if options.rviz:
        viewer = dataclasses.replace(
            _node("viewer", "viewer_node", common, options, folder), optional=True
        )
        windows = [viewer, _rviz(options.follows_simulated_time)]
    if options.station:
        windows.append(_station(options))
    with _vehicles(mission, mission_file, options) as vehicles:
        yield FlightPrograms(nodes, [*payloads, *vehicles, *windows])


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


def _payloads(mission: Mission, options: FlightOptions, folder: Path) -> list[Program]:
    """One in each UAV's namespace. The flight goes on without one that ends."""
    if (file := options.payload_file) is None:
        return []
    is_python = file.suffix == ".py"
    if not (file.is_file() and os.access(file, os.R_OK if is_python else os.X_OK)):
        raise InputError(
            f"payload: expected stand-in, own, a Python file or a program, not {options.payload!r}"
        )
    command = [*[sys.executable] * is_python, str(file)]
    parameters = {"use_sim_time": options.follows_simulated_time}
    programs = []
    for name in (names.ros_name(agent.id) for agent in mission.agents):
        words = [*command, "--ros-args", "-r", f"__ns:=/{name}"]
        program = _ros_program(f"{name} payload", words, parameters, options, folder)
        programs.append(dataclasses.replace(program, optional=True))
    return programs


def _node(
    name: str, module: str, parameters: Mapping[str, object], options: FlightOptions, folder: Path
) -> Program:
    words = [sys.executable, "-m", f"cbga_ros.ros.{module}", "--ros-args"]
    return _ros_program(name, words, parameters, options, folder)


def _ros_program(
    name: str,
    words: list[str],
    parameters: Mapping[str, object],
    options: FlightOptions,
    folder: Path,
) -> Program:
    # A file, because on the command line an id such as 007 would become a number.
    file = folder / f"{name.replace(' ', '_')}.yaml"
    document = {"/**": {"ros__parameters": parameters}}
    file.write_text(json.dumps(document, indent=1, ensure_ascii=False), encoding="utf-8")
    argv = [*words, "--params-file", str(file)]
    env = {"PYTHONUNBUFFERED": "1", "ROS_LOG_DIR": str(folder / "ros")}
    if options.vehicle != "external":
        env |= simulators.node_environment(folder)
    return Program(name, argv, env)


def _station(options: FlightOptions) -> Program:
    """It saves beside the user's mission, and never beside the demo."""
    words = [sys.executable, "-m", "cbga_ros", "station", f"--port={options.station_port or 0}"]
    words += ["--folder=."] * (options.mission is None)
    mission_file = options.mission or config_file("demo.yaml")
    return Program("station", [*words, "--", str(mission_file)], optional=True)


def _rviz(use_sim_time: bool) -> Program:
    if not shutil.which("rviz2"):
        raise InputError(
            "rviz2 is not on PATH. It comes with a ROS 2 installation: "
            "sudo apt install ros-$ROS_DISTRO-rviz2"
        )
    clock = f"use_sim_time:={str(use_sim_time).lower()}"
    argv = ["rviz2", "-d", str(config_file("swarm.rviz")), "--ros-args", "-p", clock]
    return Program("rviz", argv, optional=True)
