"""The choices that `cbga fly` and `swarm.launch.py` both offer."""

import argparse
import contextlib
import math
import os
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from pathlib import Path
from typing import Any

from cbga_ros.allocation.algorithms import DEFAULT, HELP
from cbga_ros.mission.errors import InputError

VEHICLES = ("builtin", "sih", "gazebo", "external")
STAND_IN, OWN = "stand-in", "own"
_ONLY_FOR = {
    "speed": ("builtin", "sih", "gazebo"),
    "px4_dir": ("sih", "gazebo"),
    "world": ("gazebo",),
    "model": ("gazebo",),
    "px4_namespaces": ("external",),
}
_BETWEEN_REPEATS = ";"  # since a launch argument can be given only once
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


def _option(default: Any, description: str, **for_argparse: Any) -> Any:
    return field(default=default, metadata={"help": description, **for_argparse})


def _switch(default: bool | None, description: str) -> Any:
    return _option(default, description, action=argparse.BooleanOptionalAction)


def _repeated(description: str, **for_argparse: Any) -> Any:
    description += f"; may be repeated (in a launch, with {_BETWEEN_REPEATS} between)"
    return _option((), description, action="append", **for_argparse)


def _path(text: str) -> Path:
    return Path(text).expanduser()  # no shell has done this for `name:=~/file`


def _speed(text: str) -> float:
    try:
        speed = float(text)
    except ValueError:
        speed = math.nan
    if not 0 < speed < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number above 0, not {text!r}")
    return speed


def port_number(text: str) -> int:
    """For argparse."""
    if not (text.isdecimal() and int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"expected a port from 0 to 65535, not {text!r}")
    return int(text)


def speed_and_bearing(text: str) -> tuple[float, float]:
    """A wind, for argparse."""
    speed, _, bearing = text.partition("@")
    with contextlib.suppress(ValueError):
        return float(speed), float(bearing)
    raise argparse.ArgumentTypeError(f"expected SPEED@FROM, such as 6@270, not {text!r}")


def uav_and_time(text: str) -> tuple[str, float]:
    """A failure, for argparse."""
    name, _, seconds = text.rpartition("@")
    with contextlib.suppress(ValueError):
        if name:
            return name, float(seconds)
    raise argparse.ArgumentTypeError(f"expected ID@SECONDS, not {text!r}")


@dataclass(frozen=True)
class FlightOptions:
    """Each is the launch argument `name:=` and the option `--name`, with dashes for underscores."""

    mission: Path | None = _option(
        None, "a mission file (default: the demo)", type=_path, nargs="?", metavar="MISSION"
    )
    vehicle: str = _option(
        "builtin", "builtin, sih, gazebo, or external if PX4 is already running", choices=VEHICLES
    )
    auto_start: bool = _switch(True, "take off once the plan is agreed, without `cbga start`")
    record: Path | None = _option(
        None, "where to save the flight record (default: with the logs)", type=_path, metavar="FILE"
    )
    rviz: bool = _switch(False, "show the flight in RViz")
    station: bool = _switch(False, "watch and command the flight in the browser")
    station_port: int | None = _option(
        None, "the station's port (default: its usual one, if free)", type=port_number, metavar="N"
    )
    speed: float = _option(
        1.0, "simulated seconds per second, if the computer keeps up", type=_speed, metavar="FACTOR"
    )
    px4_dir: Path | None = _option(
        None,
        "sih, gazebo: a built PX4 (default: $PX4_DIR, or ~/PX4-Autopilot)",
        type=_path,
        metavar="FOLDER",
    )
    world: str = _option("", "gazebo: one of PX4's worlds, or an SDF file")
    model: str = _option("", "gazebo: one of PX4's multicopter models (default: x500)")
    gui: bool | None = _switch(None, "gazebo: open its window (default: if there is a display)")
    px4_namespaces: str = _option(
        "",
        "external: each agent's PX4 namespace, in order, with commas (default: those found)",
        metavar="LIST",
    )
    use_sim_time: bool = _switch(False, "external: follow /clock, as the other vehicles always do")
    payload: str = _option(
        "",
        f"{STAND_IN}, {OWN} if you start your payload nodes, or the file of one to start for each "
        f"UAV (default: {STAND_IN}, but {OWN} with external)",
        metavar="CHOICE",
    )
    algorithm: str = _option(DEFAULT, HELP, metavar="NAME")
    refine: bool = _switch(True, "search for a better plan after the auction")
    stay: bool = _switch(False, "stay up after the landing, for the next mission")
    bag: Path | None = _option(
        None, "record the public topics and the bids in a new bag", type=_path, metavar="FOLDER"
    )
    at: tuple[str, ...] = _repeated(
        "give an operator's command at that mission time, such as '60 land uav2'",
        metavar="'SECONDS COMMAND'",
    )
    fail: tuple[tuple[str, float], ...] = _repeated(
        "kill that UAV's node at that mission time", type=uav_and_time, metavar="ID@SECONDS"
    )
    wind: tuple[float, float] | None = _option(
        None,
        "builtin, gazebo: the true wind, whatever the mission forecasts, such as 6@270",
        type=speed_and_bearing,
        metavar="SPEED@FROM",
    )

    @property
    def stands_in(self) -> bool:
        """Whether the nodes do without a payload."""
        return self.payload == STAND_IN if self.payload else self.vehicle != "external"

    @property
    def payload_file(self) -> Path | None:
        """The program to start for each UAV."""
        return None if self.payload in ("", STAND_IN, OWN) else _path(self.payload).resolve()

    @property
    def follows_simulated_time(self) -> bool:
        """Whether the nodes go by /clock."""
        return self.vehicle != "external" or self.use_sim_time

    def warnings(self) -> list[str]:
        """On each choice that this vehicle has no use for, as when `vehicle` was forgotten."""
        return [
            f"{name} is ignored: it is for the vehicle {' or '.join(vehicles)}, not {self.vehicle}"
            for name, vehicles in _ONLY_FOR.items()
            if self.vehicle not in vehicles and getattr(self, name) != getattr(FlightOptions, name)
        ]


def add_flight_options(parser: argparse.ArgumentParser) -> None:
    """Add them all to a command."""
    for option in fields(FlightOptions):
        name = option.name if option.name == "mission" else _flag(option.name)
        default = [] if _is_repeated(option) else option.default
        parser.add_argument(name, default=default, **option.metadata)


def read_flight_options(arguments: argparse.Namespace) -> FlightOptions:
    """From a parser that `add_flight_options` has set up."""
    values: dict[str, Any] = {}
    for option in fields(FlightOptions):
        value = getattr(arguments, option.name)
        values[option.name] = tuple(value) if _is_repeated(option) else value
    return FlightOptions(**values)


def launch_arguments() -> dict[str, tuple[str, str]]:
    """By name, each one's default and description."""
    return {
        f.name: ("" if f.default in (None, ()) else str(f.default).lower(), f.metadata["help"])
        for f in fields(FlightOptions)
    }


def command_line(values: Mapping[str, str]) -> list[str]:
    """The arguments of `cbga fly` that mean what these launch arguments do."""
    words = [f"--parent={os.getpid()}"]
    for option in fields(FlightOptions):
        value = values[option.name]
        if not value or option.name == "mission":
            continue
        if _is_repeated(option):
            repeats = filter(None, map(str.strip, value.split(_BETWEEN_REPEATS)))
            words += [f"{_flag(option.name)}={repeat}" for repeat in repeats]
        elif "action" not in option.metadata:
            words.append(f"{_flag(option.name)}={value}")
        elif value.lower() in _TRUTHS:
            words.append(_flag(option.name if _TRUTHS[value.lower()] else f"no_{option.name}"))
        else:
            raise InputError(f"{option.name}: expected true or false, not {value!r}")
    return [*words, "--", values["mission"]] if values["mission"] else words


def config_file(name: str) -> Path:
    """A file of `config/`: where pip has put it, in the source tree, or where colcon has."""
    package = Path(__file__).resolve().parents[2]
    for folder in (package / "config", package.parent / "config"):
        if (folder / name).exists():
            return folder / name
    from ament_index_python import get_package_share_directory

    return Path(get_package_share_directory("cbga_ros"), "config", name)


def _is_repeated(option: Field[Any]) -> bool:
    return option.metadata.get("action") == "append"


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
