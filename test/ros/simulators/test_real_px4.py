"""Flights on real PX4 in SIH. Each takes a minute or two."""

import math
import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.messages import Command, Mode
from cbga_ros.processes.children.programs import Program, Programs
from cbga_ros.processes.network import domains
from cbga_ros.processes.simulators import installed, instances
from support.flight_rules import positions
from support.ros.real_px4 import (
    PADS,
    RULES,
    GroundStation,
    faults_in,
    finish,
    fly,
    needing,
    one_task_each,
    px4_command,
    statuses,
    team_mission,
)
from support.swarm import Flight, descendants, is_running, mission, task

pytestmark = [needing("sih"), pytest.mark.usefixtures("ros_domain")]


@pytest.fixture
def on_loopback(tmp_path, monkeypatch):
    """So that the test's own node meets the agent."""
    from cbga_ros.processes.simulators import node_environment

    for name, value in node_environment(tmp_path).items():
        monkeypatch.setenv(name, value)


def test_a_team_mission_in_sih(tmp_path):
    with fly(tmp_path, team_mission()) as flight:
        flight.await_event("took_off")
        processes = descendants(flight.process.pid)
        record = finish(flight)
        folder = Path(flight.await_output(r"Logs: (.*)"))
    assert (statuses(record), faults_in(record)) == ({"done"}, [])
    assert all(abs(task["start"] - task["planned"]) < 6 for task in record["tasks"].values())
    assert len(list(folder.glob("px4/*/log/*/*.ulg"))) == 3
    assert not any(map(is_running, processes))


def test_a_program_that_gets_no_cpu_for_a_while_only_makes_the_flight_slower(tmp_path):
    tasks = [task("west", 0, 30, duration=2), task("east", 8, 30, duration=2)]
    with fly(tmp_path, mission([PADS["a"], PADS["b"]], tasks, **RULES)) as flight:
        flight.await_phase("en_route")
        for mark in ("clock_node", "bin/px4", "b_node.yaml"):
            processes = descendants(flight.process.pid).items()
            pid = next(pid for pid, argv in processes if any(a.endswith(mark) for a in argv))
            os.kill(pid, signal.SIGSTOP)
            time.sleep(3)  # three times what PX4 waits for a setpoint
            os.kill(pid, signal.SIGCONT)
            until_s = flight.states["a"].mission_time_s + 2
            flight.await_that(lambda t=until_s: flight.states["a"].mission_time_s > t, "2 s more")
        record = finish(flight)
    assert (statuses(record), faults_in(record)) == ({"done"}, [])
    assert "released" not in [event["kind"] for event in record["events"]]
    assert all(abs(task["start"] - task["planned"]) < 4 for task in record["tasks"].values())


def test_a_pair_turns_a_corner_in_formation_and_lands_on_close_pads(tmp_path):
    beam = {"id": "beam", "position": [0, 20, 10], "route": [[40, 20, 10], [40, 45, 10]]}
    document = mission([[0, 0, 0], [5.5, 0, 0]], [beam | {"agents": 2}], **RULES)
    with fly(tmp_path, document) as flight:
        record = finish(flight)
    assert (statuses(record), faults_in(record)) == ({"done"}, [])
    outcome = record["tasks"]["beam"]
    times_s = np.arange(outcome["start"], outcome["end"], 0.1)
    first, second = (positions(track, times_s) for track in record["tracks"].values())
    stretch_m = np.ptp(np.linalg.norm(first - second, axis=1))
    print(f"the route took {np.ptp(times_s):.0f} s, and the pair stretched by {stretch_m:.1f} m")
    assert np.ptp(times_s) < 30


@pytest.mark.usefixtures("on_loopback")
def test_px4_brings_home_the_uav_of_a_killed_node_and_the_others_do_its_work(tmp_path):
    with fly(tmp_path, one_task_each(25)) as flight:
        station = GroundStation(flight, "a")
        flight.await_event("task_started", uav="a")
        os.kill(flight.node_process("a_node")[0], signal.SIGKILL)
        station.await_that(lambda s: s.failsafe and s.nav_state == Mode.RETURN, "Return")
        station.await_that(lambda _: station.estimate.z < -14, "its Return altitude")
        station.await_that(lambda status: not status.armed, "its landing")
        assert math.hypot(station.estimate.x, station.estimate.y) < 2
        record = finish(flight)
    assert (statuses(record), record["lost"]) == ({"done"}, ["a"])
    assert faults_in(record, unguided=["a"]) == []
    assert record["endings"]["a"]["state"] == "landed" and "breaches" not in record
    assert max(row[3] for row in record["tracks"]["a"]) > 14
    assert math.dist(record["tracks"]["a"][-1][1:], PADS["a"]) < 2


@pytest.mark.usefixtures("on_loopback")
def test_a_node_lets_go_on_a_mode_change_from_outside_and_stays_out(tmp_path):
    from cbga_ros.ros.px4.topics import subscribe

    with fly(tmp_path, one_task_each(8)) as flight:
        station = GroundStation(flight, "a")
        heartbeats = subscribe(flight.node, "a", px4.OffboardControlMode)
        flight.await_event("task_started", uav="a")
        flight.await_that(heartbeats.take, "a heartbeat")
        hold = px4.VehicleCommand(Command.SET_MODE, 0, 0, 1, 4, 3)
        station.await_that(lambda status: status.nav_state == Mode.HOLD, "Hold", sending=hold)
        flight.await_phase("released", "a")
        assert "took over in Hold mode" in flight.states["a"].problem
        heartbeats.take()
        flight.await_event("task_finished", uav="c")
        station.link.poll()
        assert (station.latest[px4.VehicleStatus].nav_state, heartbeats.take()) == (Mode.HOLD, [])
        land = px4.VehicleCommand(Command.LAND, 0, 0)  # which frees the place of its task
        station.await_that(lambda status: status.nav_state == Mode.LAND, "Land", sending=land)
        record = finish(flight)
    assert statuses(record) == {"done"}
    assert not any("a" in task["team"] for task in record["tasks"].values())


def test_it_lands_softly_on_ground_that_is_5_m_higher_or_lower_than_it_thinks(tmp_path):
    tasks = [task(f"t{k}", 8 * k, 10, heading=200, duration=3, equipment=[f"e{k}"]) for k in (0, 1)]
    document = mission([PADS["a"], PADS["b"]], tasks, **RULES)
    for k, agent in enumerate(document["agents"]):
        agent |= {"equipment": [f"e{k}"], "end": [8 * k, 0, 10 * k - 5]}
    with fly(tmp_path, document) as flight:
        record = finish(flight)
    assert "released" not in [event["kind"] for event in record["events"]]
    for k, (uav, track) in enumerate(record["tracks"].items()):
        rows = np.array(track)
        done = record["tasks"][f"t{k}"]
        low_s = rows[(rows[:, 0] > done["end"]) & (rows[:, 3] < 0.8), 0].min()
        before, then = np.interp([low_s, low_s + 0.4], rows[:, 0], rows[:, 3])
        assert (before - then) / 0.4 < 1.0
        at_work = (done["start"] < rows[:, 0]) & (rows[:, 0] < done["end"])
        assert np.abs(np.array(record["headings"][uav])[at_work] - 200).max() < 8


def test_a_landing_that_px4_flies_is_called_off_by_resume(tmp_path):
    document = mission([PADS["a"]], [{"id": "far", "position": [0, 60, 20], "duration": 3}])
    with fly(tmp_path, document, at="15 land a; 24 resume a") as flight:
        record = finish(flight)
    heights_m = [up for time_s, _, _, up in record["tracks"]["a"] if 15 < time_s < 30]
    assert min(heights_m) < heights_m[0] - 2
    kinds = [event["kind"] for event in record["events"]]
    assert (statuses(record), kinds.count("landed"), kinds.count("released")) == ({"done"}, 1, 0)


def test_an_orbit_is_flown_at_its_radius_and_facing_the_middle(tmp_path):
    mast = task("mast", 0, 25, orbit={"radius": 10})
    with fly(tmp_path, mission([PADS["a"]], [mast], **RULES)) as flight:
        record = finish(flight)
    done, rows = record["tasks"]["mast"], np.array(record["tracks"]["a"])
    at_work = (done["start"] < rows[:, 0]) & (rows[:, 0] < done["end"])
    east_m, north_m = ((0, 25) - rows[at_work, 1:3]).T
    bearings_deg = np.degrees(np.arctan2(east_m, north_m))
    off_deg = (np.array(record["headings"]["a"])[at_work] - bearings_deg + 180) % 360 - 180
    off_m = np.hypot(east_m, north_m) - 10
    print(
        f"off the circle by {np.abs(off_m).max():.1f} m, the middle by {np.abs(off_deg).max():.0f}°"
    )
    assert np.ptp(np.unwrap(bearings_deg, period=360)) > 340
    assert np.abs(off_m).max() < 1.5 and np.abs(off_deg).max() < 20


def test_a_pack_that_holds_far_less_than_is_stated_still_lands_with_its_reserve(tmp_path):
    far = {"id": "far", "position": [-10, 100, 20], "duration": 120}
    document = mission([PADS["a"]], [far], **RULES)
    document["agents"][0]["battery"] = 300
    with fly(tmp_path, document) as flight:
        flight.await_phase("taking_off")
        px4_command(flight, "param", "set", "SIM_BAT_DRAIN", "120")
        flight.await_event("landed")
        flight.end_with("land")
        record = finish(flight, expect=1)  # nothing was done
    print(f"PX4's charge at touchdown: {record['flights']['a'][0]['battery_left']}")
    assert record["flights"]["a"][0]["battery_left"] >= 0.2
    assert math.dist(record["tracks"]["a"][-1][1:], PADS["a"]) < 2


def test_an_ordered_return_keeps_separation(tmp_path):
    document = one_task_each(600)
    for agent, job in zip(document["agents"], reversed(document["tasks"]), strict=True):
        agent["equipment"] = job["equipment"] = [f"for_{agent['id']}"]  # so that all ways cross
    with fly(tmp_path, document) as flight:
        flight.await_phase("working")
        flight.end_with("return")
        record = finish(flight, expect=1)  # nothing was done
    assert (statuses(record), faults_in(record)) == ({"skipped"}, [])
    for uav, pad in PADS.items():
        assert math.dist(record["tracks"][uav][-1][1:], pad) < 3  # its estimate may be young


@pytest.mark.usefixtures("on_loopback")
def test_stock_px4s_fly_as_external_and_their_quick_batteries_send_nobody_home(
    tmp_path, monkeypatch
):
    with domains.simulation_domain() as domain:  # free, and unclaimed from here on
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
    document = team_mission()
    del document["origin"]
    document["tasks"][0]["duration"] = 100  # outlasts the fall of the battery to one half
    with instances.claim(3) as numbers, Programs(tmp_path) as programs:
        for program in stock_px4s(tmp_path, numbers):
            programs.start(program)
        options = ("--vehicle=external", "--speed=1")
        with Flight(tmp_path, document, *options, domain=domain) as flight:
            record = finish(flight)
            assert f"c is the PX4 in /px4_{numbers[2]}" in flight.stderr
    assert (statuses(record), faults_in(record)) == ({"done"}, [])
    assert record["tasks"]["survey"]["start"] < 60


def stock_px4s(folder, numbers):
    found, port = installed.find(None, gazebo=False), str(instances.AGENT_PORT_BASE + numbers[0])
    yield Program("agent", [found.agent, "udp4", "-p", port])
    env = {"PX4_SYS_AUTOSTART": "10040", "PX4_SIM_MODEL": "sihsim_quadx"}
    env |= {"PX4_UXRCE_DDS_PORT": port, "PX4_PARAM_UXRCE_DDS_PTCFG": "1"}
    for number in numbers:
        argv = [found.build / "bin/px4", "-d", "-i", number, "-w", folder / str(number)]
        yield Program(f"px4 {number}", [*map(str, argv), str(found.build / "etc")], env)
