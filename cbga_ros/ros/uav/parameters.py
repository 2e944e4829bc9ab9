"""The UAV node's parameters: their names, defaults, descriptions and limits."""

import math
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from cbga_ros import compiled
from cbga_ros.allocation.algorithms import DEFAULT, algorithm_named
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import AgentSpec, Mission
from cbga_ros.processes.state import default_journal

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text, in quotes"}


def _parameter(default: Any, description: str, most: float = math.inf) -> Any:
    return field(default=default, metadata={"description": description, "most": most})


@dataclass(frozen=True)
class Parameters:
    """The node's parameters, which are read once, at its start. The defaults suit hardware."""

    mission: str = _parameter("", "Path of the mission file. Required.")
    id: str = _parameter("", "This UAV's id among the mission's agents. Required.")
    px4_namespace: str = _parameter("", "What comes before /fmu in this UAV's PX4 topics.")
    auto_start: bool = _parameter(
        False, "Take off once the plan is agreed, without the operator's start."
    )
    fleet_size: int = _parameter(
        FlightSettings.fleet_size,
        "UAVs to hear, itself included, before bidding. 0: those that its pad reaches by relay.",
    )
    muster_timeout: float = _parameter(
        FlightSettings.muster_timeout_s, "Seconds to wait for them. Later ones join in flight."
    )
    max_pad_error: float = _parameter(
        FlightSettings.max_pad_error_m,
        "Metres that it may stand from its position in the mission, and still start.",
    )
    battery_reserve: float | None = _parameter(
        None, "Share of the battery to have left on landing. Unset: the mission's reserve.", most=1
    )
    dock: bool = _parameter(
        False, "Its pad is unattended, and changes any battery, so it needs no further `start`."
    )
    algorithm: str = _parameter(
        DEFAULT, "cbga, cbba, cbaa, greedy, FILE.py:CLASS or MODULE:CLASS. The same on every UAV."
    )
    effort: float = _parameter(
        AllocationSettings.effort,
        "Scales the search that follows the auction. 0: the auction alone.",
    )
    journal: str = _parameter(
        "", "File from which a restarted node carries on. Empty: in the user's state folder."
    )
    diagnostics: bool = _parameter(False, "Publish on /diagnostics once a second.")
    stand_in: bool = _parameter(
        False, "For simulations: let every action succeed, with no payload on `perform`."
    )

    def spec(self, mission: Mission) -> AgentSpec:
        """This UAV's entry in the mission."""
        for agent in mission.agents:
            if agent.id == self.id:
                return agent
        known = ", ".join(agent.id for agent in mission.agents)
        raise InputError(f"parameter id: {self.mission} has no agent {self.id!r}, only {known}")

    def settings(self) -> FlightSettings:
        """The settings for the agent. Raises InputError if the algorithm cannot be loaded."""
        try:
            algorithm = algorithm_named(self.algorithm)
        except InputError as error:
            raise InputError(f"parameter {error}") from None
        return FlightSettings(
            auto_start=self.auto_start,
            fleet_size=self.fleet_size,
            muster_timeout_s=self.muster_timeout,
            max_pad_error_m=self.max_pad_error,
            battery_reserve=self.battery_reserve,
            dock=self.dock,
            allocation=AllocationSettings(
                algorithm=algorithm,
                effort=self.effort,
                slice_work=AllocationSettings.slice_work / compiled.slowdown(),
            ),
        )

    def journal_path(self) -> Path:
        """Where the journal is kept."""
        return Path(self.journal).expanduser() if self.journal else default_journal(self.id)


def declare_parameters(node: Node) -> Parameters:
    """Declare the parameters on the node, and return their checked values."""
    values = {}
    for parameter in fields(Parameters):
        # The type is checked here, where 30 may stand for 30.0 and the message can be clear.
        descriptor = ParameterDescriptor(
            description=parameter.metadata["description"],
            read_only=parameter.default is not None,  # until `show_reserve`
            dynamic_typing=True,
        )
        value = node.declare_parameter(parameter.name, parameter.default, descriptor).value
        if value is not None:
            kind = float if parameter.default is None else type(parameter.default)
            value = _checked(parameter.name, value, kind, parameter.metadata["most"])
        values[parameter.name] = value
    for name in ("mission", "id"):
        if not values[name]:
            raise InputError(f"parameter {name} is required: --ros-args -p {name}:=...")
    return Parameters(**values)


def show_reserve(node: Node, parameters: Parameters, mission: Mission) -> None:
    """Give `battery_reserve` the value with which the node starts, for those who read it."""
    name, own = "battery_reserve", parameters.battery_reserve
    description = node.describe_parameter(name).description
    descriptor = ParameterDescriptor(description=description, read_only=True)
    node.undeclare_parameter(name)
    node.declare_parameter(name, mission.rules.reserve if own is None else own, descriptor)


def _checked(name: str, value: Any, kind: type, most: float) -> Any:
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind:
        raise InputError(f"parameter {name}: expected {_KINDS[kind]}, not {value!r}")
    if isinstance(value, int | float) and not 0 <= value <= most:
        limits = "0 or more" if most == math.inf else f"0 to {most}"
        raise InputError(f"parameter {name}: expected {limits}, not {value}")
    return value
