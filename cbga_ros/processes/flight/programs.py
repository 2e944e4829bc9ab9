"""The programs of one flight: all that `cbga fly` and `swarm.launch.py` start."""

import contextlib
import dataclasses
import json
import os
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from cbga_ros.allocation.algorithms import anchored
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.writer import mission_document
from cbga_ros.processes import simulators
from cbga_ros.processes.children.programs import Program
from cbga_ros.processes.flight.options import FlightOptions, config_file
from cbga_ros.processes.flight.scenario import Scenario
from cbga_ros.processes.network import names

LAST_RECORD = "last-record"  # the file that names the record of the flight that ended last


@dataclasses.dataclass(frozen=True)
class FlightPrograms:
    """The nodes start first. The rest waits for them, so that simulated time finds them all up."""

    nodes: Mapping[str, Program]  # by UAV, also for those that join later
    rest: list[Program]
    simulators: Mapping[str, Collection[str]]  # by program, the UAVs whose time it makes
    first: list[Program]  # what must hear the nodes from their start


@contextlib.contextmanager
def flight_programs(
    scenario: Scenario,
    options: FlightOptions,
    folder: Path,
    px4_namespaces: Mapping[str, str],
) -> Iterator[FlightPrograms]:
    """Write the programs' files into `folder`. Raises InputError if a program is missing."""
    mission_file = _written(scenario.mission, folder / "mission.json")
    files = {agent.id: mission_file for agent in scenario.mission.agents}
    joiners_file = None
    if scenario.joiners:
        joiners_file = _written(scenario.with_joiners, folder / "mission-with-joiners.json")
        files |= {agent.id: joiners_file for agent in scenario.joiners}
    nodes = {uav: _uav(uav, file, px4_namespaces[uav], options) for uav, file in files.items()}
    payloads = _payloads(scenario.with_joiners, options, folder)
    onlookers = _onlookers(mission_file, options)
    first = [_bag(options.bag, options, folder)] if options.bag else []
    if scenario.has_commands:
        words = [sys.executable, "-m", "cbga_ros.ros.flight.scripted_operator", str(folder)]
        first.append(Program("operator", words, _environment(options, folder)))
    with _vehicles(scenario, mission_file, joiners_file, options) as vehicles:
        rest = [*payloads, *vehicles.programs, *onlookers]
        yield FlightPrograms(nodes, rest, vehicles.makers_of_time, first)


def _written(mission: Mission, path: Path) -> Path:
    path.write_text(json.dumps(mission_document(mission), indent=1))
    return path


def _uav(uav: str, mission_file: Path, px4_namespace: str, options: FlightOptions) -> Program:
    name, folder = names.ros_name(uav), mission_file.parent
    parameters = {
        "mission": str(mission_file),
        "use_sim_time": options.follows_simulated_time,
        "id": uav,
        "px4_namespace": px4_namespace,
        "auto_start": options.auto_start,
        "dock": options.vehicle != "external",
        "journal": str(folder / f"{name}.journal.json"),
        "diagnostics": True,
        "stand_in": options.stands_in,
        "algorithm": anchored(options.algorithm, Path.cwd()),
        "effort": 1.0 if options.refine else 0.0,
    }
    node = _node(f"{name} node", "uav_node", parameters, options, folder)
    return dataclasses.replace(node, watched=True)


def _vehicles(
    scenario: Scenario, mission_file: Path, joiners_file: Path | None, options: FlightOptions
) -> contextlib.AbstractContextManager[simulators.Simulators]:
    folder = mission_file.parent
    if options.vehicle == "external":
        return contextlib.nullcontext(simulators.Simulators([]))
    if options.vehicle == "builtin":
        parameters: dict[str, object] = {"mission": str(mission_file), "speed": options.speed}
        if joiners_file:
            parameters["with_joiners"] = str(joiners_file)
        if wind := scenario.wind:
            parameters |= {"wind_speed": wind.speed_m_s, "wind_from": wind.from_deg}
        vehicles = _node("vehicles", "px4.vehicle_node", parameters, options, folder)
        never_ahead: dict[str, list[str]] = {vehicles.name: []}  # they wait for the nodes
        return contextlib.nullcontext(simulators.Simulators([vehicles], never_ahead))
    choices = simulators.SimulatorOptions(
        px4_dir=options.px4_dir,
        world=options.world,
        model=options.model,
        gui=options.gui,
        speed=options.speed,
        wind=scenario.wind,
        joiners=scenario.joiners,
    )
    return simulators.prepare(options.vehicle, scenario.mission, folder, choices)


def _onlookers(mission_file: Path, options: FlightOptions) -> list[Program]:
    """A bag gets the viewer's markers too, from which Foxglove and RViz draw the mission."""
    folder, programs = mission_file.parent, []
    if options.rviz or options.bag:
        parameters = {"mission": str(mission_file), "use_sim_time": options.follows_simulated_time}
        viewer = _node("viewer", "viewer_node", parameters, options, folder)
        programs.append(dataclasses.replace(viewer, optional=True))
    if options.rviz:
        programs.append(_rviz(options.follows_simulated_time))
    if options.station:
        programs.append(_station(options, folder))
    return programs


def _bag(bag: Path, options: FlightOptions, folder: Path) -> Program:
    try:
        bag.mkdir(parents=True, exist_ok=True)
        if any(bag.iterdir()):
            raise InputError(f"bag: {bag} is not empty; name a new folder")
    except OSError as error:
        raise InputError(f"bag: {bag} cannot be made a folder: {error.strerror}") from None
    if not os.access(bag, os.W_OK):
        raise InputError(f"bag: cannot write in {bag}")
    parameters = {"folder": str(bag.resolve()), "simulated": options.follows_simulated_time}
    recorder = _node("bag", "flight.bag_node", parameters, options, folder)
    return dataclasses.replace(recorder, optional=True)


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
    return Program(name, [*words, "--params-file", str(file)], _environment(options, folder))


def _environment(options: FlightOptions, folder: Path) -> dict[str, str]:
    env = {"PYTHONUNBUFFERED": "1", "ROS_LOG_DIR": str(folder / "ros")}
    return env if options.vehicle == "external" else env | simulators.node_environment(folder)


def _station(options: FlightOptions, folder: Path) -> Program:
    """It saves beside the user's mission, and never beside the demo."""
    words = [sys.executable, "-m", "cbga_ros", "station", f"--port={options.station_port or 0}"]
    words.append(f"--last-record={folder / LAST_RECORD}")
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
