"""The programs of a `sih` or `gazebo` flight. They may start in any order."""

import contextlib
import json
import os
import shlex
import sys
import uuid
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from cbga_ros.autopilot.px4.parameters import offboard_loss
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.geo import DEFAULT_ORIGIN, to_geo
from cbga_ros.mission.model import AgentSpec, Mission, Wind
from cbga_ros.processes.children.programs import Program
from cbga_ros.processes.network import names
from cbga_ros.processes.simulators import instances
from cbga_ros.processes.simulators.firmware import Firmware
from cbga_ros.processes.simulators.gazebo import vehicles, world
from cbga_ros.processes.simulators.gazebo.frame import WorldFrame
from cbga_ros.processes.simulators.installed import Installed, find
from cbga_ros.processes.simulators.loopback import node_environment
from cbga_ros.processes.simulators.sih_ground import require_above_sih_ground
from cbga_ros.sim.vehicle.devices import camera_interval_s

# What the user's shell may have set for PX4s of their own. PX4's scripts take "" for unset.
_NOT_INHERITED = dict.fromkeys(
    ("PX4_GZ_MODEL", "PX4_HOME_LAT", "PX4_HOME_LON", "PX4_HOME_ALT", "PX4_SIM_SPEED_FACTOR"), ""
)


@dataclass(frozen=True)
class SimulatorOptions:
    """The user's choices for a simulator. SIH has no world, model, window or wind."""

    px4_dir: Path | None = None
    world: str = ""  # one of PX4's by name, or a file; "": default
    model: str = ""  # one of PX4's; "": x500
    gui: bool | None = None  # None: if there is a display
    speed: float = 1.0
    wind: Wind | None = None  # None: the mission's forecast
    joiners: tuple[AgentSpec, ...] = ()  # they need vehicles too


@dataclass(frozen=True)
class Simulators:
    """The programs to start, and by the names of some, the UAVs whose time they make."""

    programs: list[Program]
    makers_of_time: Mapping[str, Collection[str]] = field(default_factory=dict)


@contextlib.contextmanager
def prepare(
    kind: str, mission: Mission, run_dir: Path, options: SimulatorOptions
) -> Iterator[Simulators]:
    """Write the simulators' folders, hold their ports, and yield the programs to start.

    Raises InputError if anything is not installed, or if the simulator cannot fly this mission.
    """
    given, mission = mission, replace(mission, agents=(*mission.agents, *options.joiners))
    if kind == "sih":
        require_above_sih_ground(mission)
    installed = find(options.px4_dir, gazebo=kind == "gazebo")
    if installed.before_1_15 and options.speed != 1:
        raise InputError("speed: PX4 1.14 goes by the wall clock, so only 1 works with it")
    # Each PX4 is set up for the mission that its own node has.
    failsafes = dict.fromkeys((agent.id for agent in given.agents), failsafes_of(given))
    failsafes |= {agent.id: failsafes_of(mission) for agent in options.joiners}
    with instances.claim(len(mission.agents)) as numbers:
        port = instances.AGENT_PORT_BASE + numbers[0]
        fleet = [
            Firmware(
                agent=agent,
                instance=number,
                offboard_loss=offboard_loss(failsafes[agent.id]),
                return_height_m=failsafes[agent.id].heights_m[agent.id],
                camera_interval_s=camera_interval_s(mission.tasks),
                reserve=mission.rules.reserve,
                speed=options.speed,
            )
            for agent, number in zip(mission.agents, numbers, strict=True)
        ]
        simulation = _Simulation(
            installed=installed,
            mission=mission,
            run_dir=run_dir.resolve(),
            options=options,
            fleet=fleet,
            agent_port=port,
        )
        xrce_agent = Program("xrce agent", [installed.agent, "udp4", "-p", str(port)])
        own = simulation.gazebo() if kind == "gazebo" else simulation.sih()
        programs = [xrce_agent, *own.programs, _clock(mission, run_dir)]
        # The timestamps of PX4 1.14 run on while it is held.
        yield Simulators(programs, {} if installed.before_1_15 else own.makers_of_time)


def _clock(mission: Mission, run_dir: Path) -> Program:
    namespaces = json.dumps([names.namespace(agent.id) for agent in mission.agents])
    node = [sys.executable, "-m", "cbga_ros.ros.px4.clock_node"]
    argv = [*node, "--ros-args", "-p", f"namespaces:={namespaces}"]
    return Program("px4 clock", argv, node_environment(run_dir))


@dataclass(frozen=True)
class _Simulation:
    installed: Installed
    mission: Mission
    run_dir: Path
    options: SimulatorOptions
    fleet: list[Firmware]
    agent_port: int

    def sih(self) -> Simulators:
        origin = self.mission.rules.origin or DEFAULT_ORIGIN
        takes_degrees = (self.installed.startup / "px4-rc.sihsim").exists()  # from 1.16
        programs = []
        for firmware in self.fleet:
            east_m, north_m, up_m = firmware.agent.position
            lat, lon = (
                f"{degrees:.8f}" if takes_degrees else str(round(degrees * 1e7))
                for degrees in to_geo(origin, east_m, north_m)
            )
            env = {
                "PX4_SIMULATOR": "sihsim",
                "PX4_SIM_MODEL": "sihsim_quadx",
                "PX4_SYS_AUTOSTART": "10040",
                "PX4_SIM_SPEED_FACTOR": f"{self.options.speed:g}",
                "PX4_HOME_LAT": lat,
                "PX4_HOME_LON": lon,
                "PX4_HOME_ALT": f"{(origin.alt_amsl_m or 0.0) + up_m:.2f}",
            }
            programs.append(firmware.program(self.installed, self.run_dir, self.agent_port, env))
        uavs = {px4.name: [own.agent.id] for px4, own in zip(programs, self.fleet, strict=True)}
        return Simulators(programs, uavs)

    def gazebo(self) -> Simulators:
        installed, stock, path = self.installed, self._stock_world(), self.run_dir / "world.sdf"
        model = (self.options.model or "x500").removeprefix("gz_")
        airframe = self._airframe(model)
        camera = vehicles.find_camera(installed.gz_assets / "models", model)
        world.write_world(
            stock=stock,
            mission=self.mission,
            model=model,
            camera=camera,
            wind=self.options.wind,
            speed=self.options.speed,
            path=path,
        )
        resources = filter(None, (str(stock.parent), os.environ.get("GZ_SIM_RESOURCE_PATH")))
        gz_env = {
            "GZ_IP": "127.0.0.1",
            "GZ_RELAY": "",
            "GZ_PARTITION": f"cbga_{uuid.uuid4().hex[:8]}",
            "GZ_SIM_RESOURCE_PATH": os.pathsep.join(resources),
        }
        (self.run_dir / "gazebo.env").write_text(
            "".join(f"export {key}={gz_env[key]}\n" for key in ("GZ_IP", "GZ_PARTITION"))
        )
        overrides = []
        if installed.gz_server_config.is_file():
            config = self.run_dir / "server.config"
            world.write_server_config(installed.gz_server_config, config)
            overrides = [f"GZ_SIM_SERVER_CONFIG_PATH={config}"]
        has_display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
        rendering = [] if has_display else ["--headless-rendering"]
        server = ["env", *overrides, installed.gz, "sim", "-r", "-s", *rendering, str(path)]
        programs = [self._gz("gazebo", server, gz_env), self._observer(gz_env, bool(camera))]
        if has_display if self.options.gui is None else self.options.gui:
            window = self._gz("gazebo window", [installed.gz, "sim", "-g"], gz_env)
            programs.append(replace(window, optional=True))
        prelude = self._gz_prelude()
        for firmware in self.fleet:
            env = {
                **_NOT_INHERITED,
                **gz_env,
                "PX4_SIMULATOR": "gz",
                "PX4_SIM_MODEL": f"gz_{model}",
                "PX4_SYS_AUTOSTART": airframe,
                "PX4_GZ_STANDALONE": "1",
                "PX4_GZ_WORLD": world.NAME,
                "PX4_GZ_MODEL_NAME": vehicles.model_name(firmware.agent.id),
            }
            px4 = firmware.program(
                installed=installed,
                run_dir=self.run_dir,
                agent_port=self.agent_port,
                env=env,
                prelude=prelude,
            )
            programs.append(px4)
        return Simulators(programs, {"gazebo": [agent.id for agent in self.mission.agents]})

    def _observer(self, gz_env: dict[str, str], has_camera: bool) -> Program:
        frame = WorldFrame.of(self.mission)
        settings = {
            "px4": str(self.installed.build / "bin" / "px4"),
            "folder": str(self.run_dir),
            "origin": [frame.origin.lat_deg, frame.origin.lon_deg],
            "ground_m": frame.ground_m,
            "uavs": [agent.id for agent in self.mission.agents],
            "has_camera": has_camera,
        }
        module = "cbga_ros.processes.simulators.observer"
        argv = [sys.executable, "-u", "-m", module, json.dumps(settings)]
        return Program("gazebo observer", argv, gz_env, optional=True)

    def _gz_prelude(self) -> str:
        parameters: dict[str, float] = {"SENS_EN_MAGSIM": 1}  # in place of Gazebo's compass
        if self.installed.before_1_15:
            origin = self.mission.rules.origin or DEFAULT_ORIGIN
            parameters["SIM_GZ_HOME_LAT"] = origin.lat_deg
            parameters["SIM_GZ_HOME_LON"] = origin.lon_deg
            parameters["SIM_GZ_HOME_ALT"] = origin.alt_amsl_m or 0.0
        # PX4's own wait gives up after 30 s, and 1.14 would start a second server.
        wait = f"until gz topic -l | grep -qx /world/{world.NAME}/clock; do sleep 1; done\n"
        return "".join(f"param set {key} {value}\n" for key, value in parameters.items()) + wait

    def _gz(self, name: str, argv: list[str], env: dict[str, str]) -> Program:
        script = f". {shlex.quote(str(self.installed.gz_env))} && exec {shlex.join(argv)}"
        return Program(name, ["sh", "-c", script], env, self.run_dir)

    def _stock_world(self) -> Path:
        name, folder = self.options.world or "default", self.installed.gz_assets / "worlds"
        for path in (folder / f"{name}.sdf", Path(name).expanduser()):
            if path.is_file():
                return path.resolve()
        known = ", ".join(sorted(path.stem for path in folder.glob("*.sdf")))
        raise InputError(f"world: {name!r} is neither a file nor one of PX4's: {known}")

    def _airframe(self, model: str) -> str:
        models = self.installed.gz_multicopters()
        if model not in models:
            known = ", ".join(sorted(models))
            raise InputError(f"model: {model!r} is not one of PX4's multicopters: {known}")
        return models[model]
