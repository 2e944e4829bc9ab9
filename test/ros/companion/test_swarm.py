"""Companions as they are shipped, each in a network namespace with a built-in vehicle."""

import json
import os
import re
import signal

import pytest

from cbga_ros.cli.main import main
from support.ros.companions import ORIGIN, READY, Computer, aircraft, finish
from support.ros.network import Network
from support.swarm import descendants, is_running, mission, until

pytest.importorskip("rclpy")

PADS = [(0, 0, 0), (5, 0, 0), (10, 0, 0)]
TASKS = [
    {"id": "look", "position": [0, 0, 2]},
    {"id": "lift", "position": [7.5, 0, 2], "agents": 2, "duration": 1, "after": ["look"]},
]
MISSION = mission(PADS, TASKS, origin=ORIGIN)
LEAVES_A_MARK = """
import pathlib, cbga_ros

class Mine(cbga_ros.Cbga):
    def bid(self, task, value, start_s):
        pathlib.Path(__file__).with_name(f"{self.problem.me.id}.bid").touch()
        return value
"""


def bytes_per_s(frames, since_s):
    return sum(len(f.data) for f in frames if f.time_s >= since_s) / (frames[-1].time_s - since_s)


def test_three_finish_a_mission_over_a_radio_that_loses_30_percent(tmp_path):
    radio = {"peers": ["10.77.0.11", "10.77.0.12", "10.77.0.13"]}
    (tmp_path / "mine.py").write_text(LEAVES_A_MARK)
    own = {"algorithm": "../mine.py:Mine"}  # from each companion's file
    with Network(tmp_path, loss=0.3) as network:
        swarm = [
            aircraft(network, tmp_path / uav, uav, pad, MISSION, radio=radio, parameters=own)
            for uav, pad in zip("abc", PADS, strict=True)
        ]
        laptop = Computer(network.add_host(), tmp_path / "laptop", "a", MISSION, radio=radio)
        for computer in swarm:
            computer.await_output(READY)
        until(lambda: laptop.cbga("start")[0] == 0, "all to acknowledge the start")
        for computer in swarm:
            computer.await_output("record: ")
        until(lambda: not any("failure" in c.record() for c in swarm), "all to have finished")
        frames = network.frames()
        counters = [computer.host.shell("nft list table netdev air") for computer in swarm]

    outcomes = [item for computer in swarm for item in computer.record()["tasks"].items()]
    done = {(task, len(outcome["team"])) for task, outcome in outcomes if "team" in outcome}
    assert done == {("look", 1), ("lift", 2)}
    assert {mark.stem for mark in tmp_path.glob("*.bid")} == {"a", "b", "c"}
    for computer in swarm:
        (record,) = computer.folder.glob("state/cbga/flights/*/record.json")
        assert main(["report", str(record)]) == 0

    for counter in counters:
        arrived, dropped = map(int, re.findall(r"packets (\d+)", counter))
        assert 0.22 < dropped / arrived < 0.38
    # DDS sends data only on topics that it has announced, by name.
    announced = {name for f in frames for name in re.findall(rb"\0r[tqr](/[\w/]+)\0", f.data)}
    assert b"/swarm/beacon" in announced
    assert {name.split(b"/")[1] for name in announced} <= {b"swarm", b"cbga", b"parameter_events"}
    assert not any(b"/fmu/" in frame.data or b"px4_msgs" in frame.data for frame in frames)
    assert not any(frame.is_multicast_udp or frame.is_fragment for frame in frames)
    for computer in swarm:
        sent = [frame for frame in frames if frame.source == computer.host.address]
        overall, at_the_end = (
            bytes_per_s(sent, sent[0].time_s),
            bytes_per_s(sent, sent[-1].time_s - 10),
        )
        print(f"{computer.uav}: {overall:.0f} B/s in all, {at_the_end:.0f} B/s in the last 10 s")
        assert overall < 30_000


def test_each_mistake_in_a_set_up_blocks_the_start_and_the_doctor_names_it(tmp_path):
    edited = mission(PADS, TASKS[:1], origin=ORIGIN)
    apart = {"domain": 43}  # so that the two pairs do not meet
    with Network(tmp_path) as network:
        a = aircraft(network, tmp_path / "a", "a", PADS[0], MISSION)
        twin = aircraft(network, tmp_path / "twin", "a", (0, 50, 0), MISSION)
        b = aircraft(network, tmp_path / "b", "b", PADS[1], MISSION, radio=apart)
        c = aircraft(network, tmp_path / "c", "c", PADS[2], edited, radio=apart)
        c.start_vehicle(PADS[2])
        a.await_output("\na is also the id of another UAV")
        twin.await_output("it stands 50 m from its pad")
        b.await_output("\nc has a different mission")
        c.await_output("2 autopilots publish /px4/fmu/out/vehicle_status")
        starts = [a.begin("start"), b.begin("start", "--via=b"), b.begin("start", "--via=c")]
        doctors = [computer.begin("doctor", computer.file) for computer in (twin, c)]
        starts, doctors = list(map(finish, starts)), list(map(finish, doctors))
        assert not any("obeys" in computer.output for computer in (a, twin, b, c))

    reasons = ("also the id|from its pad", "different mission", "2 autopilots")
    for (output, status), reason in zip(starts, reasons, strict=True):
        assert status == 2 and re.search(f"cannot start: .*({reason})", output), output
    faults = (
        ["it stands (49|50).. m from its pad", "2 UAVs have the id a", "not heard: b, c"],
        ["2 autopilots publish", "b runs a different mission"],
    )
    for (output, status), expected in zip(doctors, faults, strict=True):
        assert status == 1, output
        for fault in expected:
            assert re.search(f"FAULT .*{fault}.*\n +-> .", output), output


def test_a_companion_outlasts_a_late_radio_a_dead_node_and_a_dropped_terminal(tmp_path):
    with Network(tmp_path) as network:
        host = network.add_host(connected=False)
        uav = Computer(host, tmp_path / "a", "a", MISSION, radio={"displays": True})
        uav.start_companion()
        uav.await_output("waiting for the radio")
        assert "warning: there is no radio.key" in uav.output
        status, output = uav.cbga("companion", uav.file)
        assert status == 1 and f"(process {uav.process.pid}) already commands" in output

        uav.process.send_signal(signal.SIGHUP)
        os.kill(uav.process_id("onboard_node"), signal.SIGKILL)
        uav.await_output("node died (signal 9")
        host.shell("ip address add 10.77.0.99/24 dev radio")
        uav.await_output("on the radio as 10.77.0.99")
        host.shell(f"ip address flush dev radio; ip address add {host.address}/24 dev radio")
        uav.await_output(f"on the radio as {host.address}")

        laptop = Computer(network.add_host(), tmp_path / "laptop", "a", MISSION)
        status, output = laptop.cbga("status", "--json")
        assert status == 0 and json.loads(output)["uavs"]["a"]["phase"] == "preparing"
        assert any(b"rt/a/state" in frame.data for frame in network.frames())

        programs = descendants(uav.process.pid)
        uav.process.terminate()
        assert uav.process.wait() == 0
        assert not any(map(is_running, programs))
