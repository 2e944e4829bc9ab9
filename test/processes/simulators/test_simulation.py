"""What `sih` and `gazebo` would start, checked against an empty imitation of an installation."""

import contextlib
import math
import os
import socket
import subprocess
import sys
import xml.etree.ElementTree as ET
from dataclasses import replace

import pytest

from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.autopilot.px4.parameters import FROM_1_15, flight_parameters
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.geo import to_local
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.processes.simulators import SimulatorOptions, instances, prepare

MISSION = parse_mission(
    {
        "origin": {"lat": -33.9, "lon": 151.2},
        "flight": {"separation": 3},
        "agents": [
            {"id": "uav1", "position": [0, 0, 0], "battery": 1000},
            {"id": "uav2", "position": [100, 50, 6]},
        ],
        "tasks": [{"id": "mast <1>", "position": [10, 20, 30]}],
    }
)
BUILD = "PX4-Autopilot/build/px4_sitl_default"
WORLD = '<sdf><world name="default"><physics/><model name="tree" gz:kind="oak"/></world></sdf>'


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    files = {
        "bin/MicroXRCEAgent": "",
        "bin/gz": "",
        f"{BUILD}/bin/px4": "",
        f"{BUILD}/bin/px4-gz_bridge": "",
        f"{BUILD}/parameters.xml": '<parameter name="UXRCE_DDS_SYNCT"/>',
        f"{BUILD}/rootfs/gz_env.sh": "",
        f"{BUILD}/etc/init.d-posix/px4-rc.sihsim": "",
        f"{BUILD}/etc/init.d-posix/px4-rc.simulator": "echo stock\n",
        f"{BUILD}/etc/init.d-posix/airframes/4001_gz_x500": ". init.d/rc.mc_defaults",
        f"{BUILD}/etc/init.d-posix/airframes/4002_gz_x500_depth": ". airframes/4001_gz_x500",
        f"{BUILD}/etc/init.d-posix/airframes/4003_gz_plane": ". init.d/rc.fw_defaults",
        "PX4-Autopilot/Tools/simulation/gz/worlds/default.sdf": WORLD,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    for name in ("PX4_DIR", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(instances, "LOCKS", tmp_path)
    return tmp_path


@pytest.fixture
def programs(home):
    with contextlib.ExitStack() as stack:

        def programs(kind, run="run", mission=MISSION, **options):
            (home / run).mkdir(exist_ok=True)
            simulation = prepare(kind, mission, home / run, SimulatorOptions(**options))
            return {program.name: program for program in stack.enter_context(simulation).programs}

        yield programs


def start_up(program, home):
    """Run our start-up script as PX4 would, with its commands printed instead."""
    script = f"""
        R={home / BUILD}/ px4_instance=7
        param() {{ echo "$2=$3"; }}
        alias gz=true grep=true
        alias px4-uxrce_dds_client=echo uxrce_dds_client=echo
        . px4-rc.simulator
        uxrce_dds_client start
    """
    done = subprocess.run(
        ["/bin/sh", "-c", script], env=program.env, capture_output=True, text=True
    )
    assert not done.stderr
    return done.stdout.splitlines()


def test_sih_starts_an_agent_a_clock_and_a_px4_on_each_pad(programs):
    started = programs("sih", speed=2.0)
    assert list(started) == ["xrce agent", "px4 uav1", "px4 uav2", "px4 clock"]
    env = started["px4 uav2"].env
    pad = to_local(MISSION.rules.origin, float(env["PX4_HOME_LAT"]), float(env["PX4_HOME_LON"]))
    assert math.dist(pad, (100, 50)) < 0.01
    assert (env["PX4_UXRCE_DDS_NS"], env["PX4_SIM_SPEED_FACTOR"]) == ("uav2", "2")
    assert env["PX4_UXRCE_DDS_PORT"] == started["xrce agent"].argv[-1]


def test_sih_before_1_16_takes_its_place_in_integers(programs, home):
    (home / BUILD / "etc/init.d-posix/px4-rc.sihsim").unlink()
    assert programs("sih")["px4 uav1"].env["PX4_HOME_LAT"] == "-339000000"


def test_px4_is_set_to_fly_alone_on_loopback_and_return_at_its_own_height(programs, home):
    started = programs("sih")
    first, second = (start_up(started[f"px4 uav{k}"], home) for k in (1, 2))
    assert {"NAV_DLL_ACT=0", "UXRCE_DDS_PTCFG=1", "UXRCE_DDS_SYNCT=0"} < set(first)
    assert {"COM_OBL_RC_ACT=3", "SIM_BAT_DRAIN=1000"} < set(first)
    heights_m = failsafes_of(MISSION).heights_m
    shared = flight_parameters(Mode.RETURN, heights_m["uav1"], battery_reserve=0.2)
    assert {f"{name}={value:g}" for name, value in shared.items()} < set(first)
    assert f"RTL_RETURN_ALT={heights_m['uav2']:g}" in second
    assert first[-2:] == ["stock", "start"]


def test_px4_1_14_is_told_its_origin_and_kept_on_loopback_and_in_real_time(programs, home):
    (home / BUILD / "parameters.xml").write_text("<parameters/>")
    output = start_up(programs("gazebo")["px4 uav1"], home)
    assert {"SIM_GZ_HOME_LAT=-33.9", "SIM_GZ_HOME_LON=151.2"} < set(output)
    assert not FROM_1_15 & {line.partition("=")[0] for line in output}
    assert output[-1] == "--instance 7 start -l"
    with pytest.raises(InputError, match="only 1 works"):
        programs("sih", speed=2.0)


def test_gazebo_gets_a_world_with_the_origin_the_vehicles_and_the_tasks(programs, home):
    started = programs("gazebo", model="x500_depth", speed=0.5)
    names = ["xrce agent", "gazebo", "gazebo observer", "px4 uav1", "px4 uav2", "px4 clock"]
    assert list(started) == names
    world = ET.fromstring((home / "run/world.sdf").read_text().replace("gz:", ""))[0]
    assert world.findtext("spherical_coordinates/latitude_deg") == "-33.9"
    assert world.findtext("physics/real_time_factor") == "0.5"
    vehicle, env = world.findall("include")[1], started["px4 uav2"].env
    assert vehicle.findtext("uri") == "model://x500_depth"
    assert vehicle.findtext("pose") == "100.216 49.877 6.250 0 0 0"  # in WGS84's metres
    assert env["PX4_GZ_MODEL_NAME"] == vehicle.findtext("name")
    assert (env["PX4_SYS_AUTOSTART"], env["PX4_GZ_WORLD"]) == ("4002", world.get("name"))
    tree, platform, task = world.findall("model")
    assert tree.get("name") == "tree"
    assert platform.find("link/collision") is not None
    assert task.get("name").startswith("task_mast_1") and task.find("link/collision") is None


def test_px4s_own_compass_replaces_gazebos(programs, home):
    systems = "".join(f'<plugin name="gz::sim::systems::{s}"/>' for s in ("Imu", "Magnetometer"))
    config = home / "PX4-Autopilot/src/modules/simulation/gz_bridge/server.config"
    config.parent.mkdir(parents=True)
    config.write_text(f"<server_config><plugins>{systems}</plugins></server_config>")
    (home / "own.sdf").write_text(f"<sdf><world>{systems}</world></sdf>")
    started = programs("gazebo", world=str(home / "own.sdf"))
    for name in ("world.sdf", "server.config"):
        text = (home / "run" / name).read_text()
        assert "Imu" in text and "Magnetometer" not in text
    assert f"GZ_SIM_SERVER_CONFIG_PATH={home}/run/server.config" in started["gazebo"].argv[-1]
    assert "SENS_EN_MAGSIM=1" in start_up(started["px4 uav1"], home)


@pytest.mark.parametrize(
    ("display", "gui", "shown"), [(":0", None, True), (":0", False, False), ("", True, True)]
)
def test_the_window_is_on_where_there_is_a_display(programs, monkeypatch, display, gui, shown):
    monkeypatch.setenv("DISPLAY", display)
    assert ("gazebo window" in programs("gazebo", gui=gui)) == shown


def test_two_runs_share_no_instance_port_folder_or_partition(programs):
    def resources(started):
        px4s = [started["px4 uav1"], started["px4 uav2"]]
        assert {px4.env["GZ_IP"] for px4 in [*px4s, started["gazebo"]]} == {"127.0.0.1"}
        own = [(px4.argv[3], px4.cwd, px4.env["GZ_PARTITION"]) for px4 in px4s]
        return {started["xrce agent"].argv[-1], *own[0], *own[1]}

    first, second = resources(programs("gazebo", "a")), resources(programs("gazebo", "b"))
    assert len(first) == len(second) == 6
    assert not first & second


def test_the_instance_of_a_running_px4_and_a_port_in_use_are_left_alone(home):
    with instances.claim(2) as (locked, bound):
        pass
    hold = "import fcntl, sys; fcntl.lockf(f := open(sys.argv[1], 'w'), 2); print(); input()"
    argv = [sys.executable, "-u", "-c", hold, home / f"px4_lock-{locked}"]
    with (
        subprocess.Popen(argv, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as px4,
        socket.socket(type=socket.SOCK_DGRAM) as other,
    ):
        other.bind(("127.0.0.1", instances.AGENT_PORT_BASE + bound))
        px4.stdout.readline()
        with instances.claim(3) as numbers:
            assert not {locked, bound} & set(numbers)
        px4.communicate(b"\n")


def test_all_that_is_missing_is_named_at_once_with_its_guide(programs, home, monkeypatch):
    monkeypatch.setenv("PATH", os.devnull)
    monkeypatch.setenv("PX4_DIR", "/nowhere")
    with pytest.raises(InputError) as error:
        programs("gazebo")
    px4, agent, gazebo = str(error.value).splitlines()
    assert "PX4 is not at /nowhere" in px4 and "https://docs.px4.io" in px4
    assert "MicroXRCEAgent" in agent and "https://docs.px4.io" in agent
    assert "(gz)" in gazebo and "https://gazebosim.org" in gazebo
    assert not any((home / "run").iterdir())


def test_the_argument_wins_over_the_variable_and_sih_needs_no_gazebo(programs, home, monkeypatch):
    monkeypatch.setenv("PX4_DIR", "/nowhere")
    (home / "bin/gz").unlink()
    started = programs("sih", px4_dir=home / "PX4-Autopilot")
    assert started["px4 uav1"].argv[0] == str(home / BUILD / "bin/px4")


@pytest.mark.parametrize(
    ("removed", "options", "says"),
    [
        ("bin/px4", {}, "run `make px4_sitl`"),
        ("bin/px4-gz_bridge", {}, "built without Gazebo"),
        (None, {"world": "moon"}, "'moon' is neither a file nor one of PX4's: default"),
        (None, {"world": __file__}, "cannot be read as a Gazebo world"),
        (None, {"model": "plane"}, "'plane' is not one of PX4's multicopters: x500, x500_depth$"),
    ],
)
def test_a_bad_installation_or_choice_is_explained(programs, home, removed, options, says):
    if removed:
        (home / BUILD / removed).unlink()
    with pytest.raises(InputError, match=says):
        programs("gazebo", **options)


def low_task(**agent):
    agents = [
        {"id": "low", "position": [0, 0, 0]},
        {"id": "high", "position": [20, 0, 12], **agent},
    ]
    agents[0]["equipment"] = ["camera"]
    task = {"id": "hut", "position": [0, 40, 5], "equipment": ["camera"]}
    return parse_mission({"agents": agents, "tasks": [task]})


def test_sih_refuses_to_send_a_uav_below_its_pad(programs):
    with pytest.raises(InputError, match=r"high would hit it .* hut, which is 7 m lower.* gazebo"):
        programs("sih", mission=low_task(equipment=["camera"]))
    assert "px4 high" in programs("sih", mission=low_task())


@pytest.mark.parametrize("kind", ["sih", "gazebo"])
def test_a_uav_that_joins_later_has_a_px4_and_changes_no_other_return_height(programs, home, kind):
    joiner = replace(MISSION.agents[0], id="aa", position=(-20, 0, 0))
    alone, joined = programs(kind, "a"), programs(kind, "b", joiners=(joiner,))
    assert start_up(alone["px4 uav2"], home) == start_up(joined["px4 uav2"], home)
    assert "px4 aa" in joined and "/aa" in joined["px4 clock"].argv[-1]
