"""Finds PX4, its agent and Gazebo, and names all that is missing before anything starts."""

import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from cbga_ros.mission.errors import InputError

PX4_GUIDE = "https://docs.px4.io/main/en/dev_setup/building_px4.html"
AGENT_GUIDE = "https://docs.px4.io/main/en/middleware/uxrce_dds.html"
GAZEBO_GUIDE = "https://gazebosim.org/docs/harmonic/install_ubuntu/"
AGENT_NAMES = ("MicroXRCEAgent", "micro-xrce-dds-agent")
NO_AGENT = f"MicroXRCEAgent is not on PATH. To install it: {AGENT_GUIDE}"

_MULTICOPTER = re.compile(rb"/(rc\.mc_defaults|\d+_gz_x500)")  # what its airframe file builds on


@dataclass(frozen=True)
class Installed:
    """A PX4 source tree that is built for simulation, and the programs that go with it."""

    px4_dir: Path
    agent: str
    gz: str  # "" unless Gazebo was asked for

    @property
    def build(self) -> Path:
        """The folder that `make px4_sitl` builds into."""
        return self.px4_dir / "build" / "px4_sitl_default"

    @property
    def startup(self) -> Path:
        """The folder of PX4's start-up scripts."""
        return self.build / "etc" / "init.d-posix"

    @property
    def gz_assets(self) -> Path:
        """The folder of PX4's `models` and `worlds` for Gazebo."""
        return self.px4_dir / "Tools" / "simulation" / "gz"

    @property
    def gz_env(self) -> Path:
        """The script that tells Gazebo where PX4's models and worlds are."""
        return self.build / "rootfs" / "gz_env.sh"

    @property
    def gz_server_config(self) -> Path:
        """The file that lists the systems that Gazebo loads.

        Before 1.16, each world lists its own.
        """
        return self.px4_dir / "src" / "modules" / "simulation" / "gz_bridge" / "server.config"

    @property
    def before_1_15(self) -> bool:
        """Whether PX4 is older than 1.15.

        Its timestamps then follow the wall clock, and it ignores the origin of a world.
        """
        is_listed = (self.build / "parameters.xml").is_file()
        return is_listed and not self.has_parameter("UXRCE_DDS_SYNCT")

    def has_parameter(self, name: str) -> bool:
        """Whether this build of PX4 has that parameter."""
        parameters = self.build / "parameters.xml"
        return parameters.is_file() and f'"{name}"'.encode() in parameters.read_bytes()

    def gz_multicopters(self) -> dict[str, str]:
        """The SYS_AUTOSTART of each multicopter model for Gazebo, by its name, such as x500."""
        models = {}
        for airframe in (self.startup / "airframes").glob("[0-9]*_gz_*"):
            number, _, model = airframe.name.partition("_gz_")
            if "." not in model and _MULTICOPTER.search(airframe.read_bytes()):
                models[model] = number
        return models


def find_agent() -> str:
    """The path of the XRCE agent, or ""."""
    return next(filter(None, map(shutil.which, AGENT_NAMES)), "")


def find(px4_dir: Path | None, *, gazebo: bool) -> Installed:
    """Find PX4 at `px4_dir`, $PX4_DIR or ~/PX4-Autopilot, and the agent and Gazebo on PATH."""
    folder = Path(px4_dir or os.environ.get("PX4_DIR") or "~/PX4-Autopilot")
    installed = Installed(
        folder.expanduser().resolve(),
        find_agent(),
        (shutil.which("gz") or "") if gazebo else "",
    )
    missing = [fault] if (fault := _px4_fault(installed, gazebo)) else []
    if not installed.agent:
        missing.append(NO_AGENT)
    if gazebo and not installed.gz:
        missing.append(f"Gazebo (gz) is not on PATH. To install it: {GAZEBO_GUIDE}")
    if missing:
        raise InputError("\n".join(missing))
    return installed


def _px4_fault(installed: Installed, gazebo: bool) -> str:
    folder, programs = installed.px4_dir, installed.build / "bin"
    if not folder.is_dir():
        return (
            f"PX4 is not at {folder}. Name its source folder with --px4-dir, px4_dir:= or the "
            f"variable PX4_DIR. To get and build it: {PX4_GUIDE}"
        )
    if not (os.access(programs / "px4", os.X_OK) and installed.startup.is_dir()):
        return f"PX4 is not built for simulation: run `make px4_sitl` in {folder}. See {PX4_GUIDE}"
    if gazebo and not ((programs / "px4-gz_bridge").exists() and installed.gz_env.is_file()):
        return (
            "PX4 was built without Gazebo: once Gazebo is installed, run "
            f"`make clean px4_sitl` in {folder}. See {PX4_GUIDE}"
        )
    if gazebo and not (installed.gz_assets / "worlds").is_dir():
        return f"PX4's Gazebo models are missing: run `git submodule update --init` in {folder}"
    return ""
