"""Companions on aircraft that are each a stock PX4 SIH in a network namespace."""

import contextlib
import json
import re
import shutil
import signal
import subprocess

import pytest

from cbga_ros import parse_mission
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.geo import to_geo
from cbga_ros.mission.model import GeoPoint
from cbga_ros.processes.simulators import instances
from cbga_ros.processes.simulators.installed import find
from support.ros.companions import ORIGIN, READY, Computer, new_key
from support.ros.network import Network
from support.swarm import ROOT, descendants, is_running, mission, until

pytest.importorskip("rclpy")
needs_ros2 = pytest.mark.skipif(not shutil.which("ros2"), reason="needs the ros2 command")

LAUNCH = ["ros2", "launch", str(ROOT / "launch/uav.launch.py")]
PADS = {"a": (0, 0, 0), "b": (10, 0, 0)}
LINK = {"namespace": "px4", "udp": 8888}
TASKS = [{"id": "look", "position": [0, 15, 5], "duration": 2}]
MISSION = mission(PADS.values(), TASKS, origin=ORIGIN)
WRITTEN_BY_PX4 = re.compile(r"CAL_|COM_FLIGHT_UUID|LND_FLIGHT_T|EKF2_MAG_DECL")


@pytest.fixture
def installed():
    try:
        installed = find(None, gazebo=False)
    except InputError as missing:
        pytest.skip(str(missing))
    if not (installed.startup / "px4-rc.sihsim").exists():
        pytest.skip("needs PX4 1.16 or later, which takes parameters from its environment")
    return installed


def start_px4(computer, installed, instance, on_loopback):
    lat, lon = to_geo(GeoPoint(ORIGIN["lat"], ORIGIN["lon"]), *PADS[computer.uav][:2])
    env = {
        "PX4_SYS_AUTOSTART": "10040",
        "PX4_SIM_MODEL": "sihsim_quadx",
        "PX4_HOME_LAT": f"{lat:.8f}",
        "PX4_HOME_LON": f"{lon:.8f}",
        "PX4_UXRCE_DDS_NS": "px4",
        "PX4_PARAM_UXRCE_DDS_PTCFG": str(int(on_loopback)),
        "PX4_PARAM_UXRCE_DDS_SYNCT": "0",  # which a busy machine would never get to converge
        "PX4_PARAM_SIM_BAT_DRAIN": "300",
        "ROS_DOMAIN_ID": "0",
    }
    build, folder = installed.build, computer.folder / "px4"
    folder.mkdir(exist_ok=True)
    argv = [build / "bin/px4", "-d", "-i", instance, "-w", folder, build / "etc"]
    return computer.host.start(argv, computer.folder / "px4.log", env)


def changed_parameters(installed, instance):
    argv = [installed.build / "bin/px4-param", "--instance", str(instance), "show", "-c"]
    listed = subprocess.run(argv, capture_output=True, text=True, check=True).stdout
    values = re.findall(r"(\w+) \[.*\] : (\S+)", listed)
    return {name: value for name, value in values if not WRITTEN_BY_PX4.match(name)}


@needs_ros2
def test_a_mistake_in_the_file_fails_the_launch(tmp_path):
    result = subprocess.run([*LAUNCH, f"config:={tmp_path}/absent"], capture_output=True, text=True)
    assert result.returncode != 0 and "absent: cannot be read" in result.stdout


@needs_ros2
def test_an_order_moves_only_its_own_aircraft_although_their_topics_are_alike(installed, tmp_path):
    with contextlib.ExitStack() as stack:
        numbers = stack.enter_context(instances.claim(2))
        network = stack.enter_context(Network(tmp_path))
        a, b = (
            Computer(network.add_host(), tmp_path / uav, uav, MISSION, px4=LINK) for uav in PADS
        )
        for computer, number in zip((a, b), numbers, strict=True):
            start_px4(computer, installed, number, on_loopback=computer is a)
            computer.start_companion([*LAUNCH, f"config:={computer.file}"])
        for computer in (a, b):
            computer.await_output(READY)
        before = changed_parameters(installed, numbers[0])

        until(lambda: a.cbga("doctor", a.file)[0] == 0, "the doctor to find no fault")
        _, report = b.cbga("doctor", b.file)
        assert re.search(r"FAULT .* from the radio\n +-> set UXRCE_DDS_PTCFG to 1", report), report

        assert b.cbga("start", "a")[0] == 0
        a.await_output("record: ")
        assert a.record()["tasks"]["look"]["team"] == ["a"]
        assert "Armed" in (a.folder / "px4.log").read_text()
        assert "Armed" not in (b.folder / "px4.log").read_text()
        assert before and changed_parameters(installed, numbers[0]) == before
        assert not any(b"/fmu/" in f.data for f in network.frames() if f.source == a.host.address)

        programs = descendants(a.process.pid)
        a.process.send_signal(signal.SIGINT)
        assert a.process.wait() == 0
        assert not any(map(is_running, programs))


def test_a_sweep_goes_on_after_a_swap_that_restarts_px4_and_the_companion(installed, tmp_path):
    area = {"boundary": [[0, 10], [60, 10], [60, 70], [0, 70]], "height": 8, "spacing": 10}
    job = mission([PADS["a"]], [{"id": "field", "area": area, "piece": 70}], origin=ORIGIN)
    job["agents"][0] |= {"battery": 160, "turnaround": 5}  # two batteries are enough
    with instances.claim(1) as (number,), Network(tmp_path) as network:
        a = Computer(network.add_host(), tmp_path / "a", "a", job, px4=LINK)
        px4 = start_px4(a, installed, number, on_loopback=True)
        a.start_companion()
        a.await_output(READY)
        assert a.cbga("start")[0] == 0
        a.await_output("cbga start a")
        for process in (a.process, px4):
            process.terminate()
            process.wait()

        start_px4(a, installed, number, on_loopback=True)
        a.start_companion()
        until(lambda: "cbga start a" in a.cbga("status")[1], "the status to ask for a start")
        until(lambda: a.cbga("doctor", a.file)[0] == 0, "PX4 to be fit to fly")
        a.cbga("start")
        assert "swapping" in a.cbga("status")[1]
        assert (a.folder / "px4.log").read_text().count("Armed") == 1
        records = a.output.count("record: ")
        assert a.cbga("start", "a")[0] == 0
        a.await_output("record: ", records + 1)
    passes = sorted(task.id for task in parse_mission(job).in_parts.tasks)
    for verb in "started", "finished":
        assert sorted(re.findall(rf"a {verb} (field/\w+)", a.output)) == passes, a.output
    for path in a.folder.glob("state/cbga/flights/*/record.json"):
        assert re.search(r"other records; \d\d % of it was covered", path.read_text())


def test_with_a_key_px4_is_closed_to_the_radio_and_flies_a_loaded_mission(installed, tmp_path):
    first = mission([PADS["a"]], TASKS, origin=ORIGIN)
    lat, lon = to_geo(GeoPoint(ORIGIN["lat"], ORIGIN["lon"]), 100, 0)
    task = {"id": "other", "position": [-90, 0, 5]}
    second = mission([(-100, 0, 0)], [task], origin={"lat": lat, "lon": lon})
    (tmp_path / "second.json").write_text(json.dumps(second))
    radio = {"key": new_key(tmp_path / "swarm.key")}
    with instances.claim(1) as (number,), Network(tmp_path, loss=0.3) as network:
        a = Computer(network.add_host(), tmp_path / "a", "a", first, px4=LINK, radio=radio)
        laptop = Computer(network.add_host(), tmp_path / "laptop", "a", first, radio=radio)
        stranger = Computer(
            network.add_host(), tmp_path / "s", "a", first, radio={"domain": 0}, px4={"domain": 9}
        )
        start_px4(a, installed, number, on_loopback=False)
        a.start_companion()
        for flight in (1, 2):
            a.await_output(READY, flight)
            assert laptop.cbga("start")[0] == 0
            a.await_output("record: ", flight)
            if flight == 1:
                assert "no PX4 and no UAV is in ROS domain 0" in stranger.cbga("doctor")[1]
                assert laptop.cbga("load", tmp_path / "second.json")[0] == 0
    record = a.record()
    assert record["tasks"]["other"]["team"] == ["a"] and "problems" not in record
    assert max(row[1] for row in record["tracks"]["a"]) == pytest.approx(-90, abs=1.5)
