"""One simulated PX4: its folder, its parameters and its start-up.

PX4 looks for its `px4-rc.*` scripts on PATH first. Ours run after the airframe's defaults and
before any module that reads them, in every release; `PX4_PARAM_*` does neither.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from cbga_ros.autopilot.px4 import parameters as px4
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.mission.model import AgentSpec
from cbga_ros.processes.children.programs import Program
from cbga_ros.processes.network import names
from cbga_ros.processes.simulators.installed import Installed
from cbga_ros.processes.simulators.instances import MAVLINK_PORT_BASE
from cbga_ros.sim.vehicle.motion import DRAG_PER_S, drag_per_s

_LONGEST_BATTERY_S = 86400.0  # that PX4 accepts

_SIMULATION_ONLY: px4.Parameters = {
    "SIM_BAT_MIN_PCT": 0.0,
    "SDLOG_MODE": 2,  # log until shutdown, not until the first disarming
    "SDLOG_PROFILE": 1,  # without the high-rate topics for estimator replay
}
_DDS_ON_LOOPBACK_BEFORE_1_15 = """\
alias uxrce_dds_client=on_loopback
on_loopback() { px4-uxrce_dds_client --instance "$px4_instance" "$@" -l; }
"""


@dataclass(frozen=True)
class Firmware:
    """The settings of one UAV's simulated PX4."""

    agent: AgentSpec
    instance: int
    offboard_loss: Mode
    return_height_m: float
    reserve: float
    camera_interval_s: float
    speed: float

    def program(
        self,
        installed: Installed,
        run_dir: Path,
        agent_port: int,
        env: Mapping[str, str],
        prelude: str = "",
    ) -> Program:
        """Write PX4's working folder, and return the program that starts it.

        `prelude` is shell code that runs before its simulator.
        """
        name = names.ros_name(self.agent.id)
        folder = run_dir / "px4" / name
        scripts = folder / "startup"
        scripts.mkdir(parents=True, exist_ok=True)
        old = installed.before_1_15
        settings = "".join(
            f"param set {key} {value:g}\n"
            for key, value in self._parameters().items()
            if not (old and key in px4.FROM_1_15)
            and (key not in px4.BEFORE_1_16 or installed.has_parameter(key))
        )
        stock = '. "${R}etc/init.d-posix/px4-rc.simulator"\n'
        dds = _DDS_ON_LOOPBACK_BEFORE_1_15 if old else ""
        (scripts / "px4-rc.simulator").write_text(settings + dds + prelude + stock)
        # Only the link to a ground station on this machine: PX4's four others cost CPU.
        (scripts / "px4-rc.mavlink").write_text(
            f"mavlink start -x -u {MAVLINK_PORT_BASE + self.instance} -r 4000000 -f\n"
        )
        build = installed.build
        argv = [build / "bin" / "px4", "-d", "-i", self.instance, "-w", folder, build / "etc"]
        own_env = {
            "PATH": f"{scripts}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
            "PX4_UXRCE_DDS_NS": name,
            "PX4_UXRCE_DDS_PORT": str(agent_port),
        }
        return Program(f"px4 {name}", [str(word) for word in argv], {**own_env, **env}, folder)

    def _parameters(self) -> px4.Parameters:
        # PX4's least threshold would take over from a mission that plans the whole battery.
        thresholds = px4.battery_thresholds(self.reserve)
        thresholds = {name: min(share, self.reserve) for name, share in thresholds.items()}
        drag = drag_per_s(self.agent)
        own_drag = {"SIH_KDV": drag} if drag != DRAG_PER_S else {}
        devices = {name: value for device in px4.DEVICES.values() for name, value in device.items()}
        return {
            **px4.flight_parameters(self.offboard_loss, self.return_height_m, self.reserve),
            **thresholds,
            **px4.speed_limits(self.agent),
            **own_drag,
            **px4.WITHOUT_GROUND_STATION,
            **devices,
            "TRIG_MIN_INTERVA": 1000 * self.camera_interval_s,
            **_SIMULATION_ONLY,
            "SIM_BAT_DRAIN": min(self.agent.battery_s, _LONGEST_BATTERY_S),
            "COM_OF_LOSS_T": max(self.speed, 1.0),  # never under a second of wall time
        }
