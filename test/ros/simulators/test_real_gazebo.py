"""Flights on real PX4 in Gazebo, each of which takes a few minutes."""

import contextlib
import json
import os
import re
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.processes.simulators import world
from cbga_ros.results.tracks import encounters
from support.flight_rules import positions
from support.ros.real_px4 import (
    PADS,
    RULES,
    faults_in,
    finish,
    fly,
    needing,
    statuses,
    team_mission,
)
from support.swarm import Flight, descendants, is_running, mission, until

pytestmark = [needing("gazebo"), pytest.mark.usefixtures("ros_domain")]


def test_a_team_mission_in_gazebo_matches_the_true_poses_through_a_pause(tmp_path):
    with fly(tmp_path, team_mission(), "gazebo") as flight, (tmp_path / "poses").open("w") as poses:
        env = follow_poses(flight, poses)
        flight.await_event("task_started")
        state = flight.states["a"]
        zero_s = state.header.stamp.sec + state.header.stamp.nanosec / 1e9 - state.mission_time_s
        processes = descendants(flight.process.pid)
        with paused(env), contextlib.suppress(subprocess.TimeoutExpired):
            flight.process.wait(15)
        record = finish(flight)
    assert (statuses(record), record["lost"], faults_in(record)) == ({"done"}, [], [])
    frame = world.WorldFrame.of(parse_mission(record["mission"]))
    for uav, track in record["tracks"].items():
        truth = np.array(list(true_track(tmp_path / "poses", uav))) - (zero_s, 0, 0, 0)
        rows = [row for row in track if row[0] > truth[0, 0]]
        recorded = np.array([frame.to_world(row[1:]) for row in rows])
        errors_m = np.linalg.norm(recorded - positions(truth, [row[0] for row in rows]), axis=1)
        print(f"{uav}: {errors_m.mean():.2f} m from the truth, at most {errors_m.max():.2f} m")
        assert errors_m.mean() < 0.75 and errors_m.max() < 2
    until(lambda: not any(map(is_running, processes)), "every process to end")


def test_a_team_under_a_low_ceiling_keeps_clear_of_a_member_whose_node_dies(tmp_path):
    fence = {"ceiling": 20, "keep_out": [[[-8, 18], [22, 18], [22, 26], [-8, 26]]]}
    lift = {"id": "lift", "position": [8, 45, 10], "duration": 12, "agents": 3}
    document = mission([*PADS.values(), (30, 0, 0)], [lift], fence=fence, **RULES)
    document["agents"][3]["speed"] = 3  # so that d is the spare
    with fly(tmp_path, document, "gazebo") as flight, (tmp_path / "poses").open("w") as poses:
        follow_poses(flight, poses)
        flight.await_event("task_started", uav="b")
        os.kill(flight.node_process("b_node")[0], signal.SIGKILL)
        record = finish(flight)
    truth = {uav: list(true_track(tmp_path / "poses", uav)) for uav in record["tracks"]}
    gap_m = min(encounter.gap_m for encounter in encounters(truth))
    print(f"closest by Gazebo's poses: {gap_m:.1f} m")
    assert gap_m > 3
    assert (statuses(record), record["lost"]) == ({"done"}, ["b"])
    assert record["endings"]["b"]["state"] == "landed" and record["tracks"]["b"][-1][3] < 1


def test_an_aircraft_that_flies_into_a_wall_is_stopped_and_said_to_have_crashed(tmp_path):
    """In that world of PX4's, a wall 15 m high stands 5 m east of the pad."""
    document = mission([PADS["a"]], [{"id": "look", "position": [25, 0, 8], "duration": 3}])
    with Flight(tmp_path, document, "--vehicle=gazebo", "--world=walls", "--no-gui") as flight:
        record = finish(flight, expect=1)
    assert record["problems"][0].startswith("a: it has crashed at ")
    (crash,) = (event for event in record["events"] if event["kind"] == "released")
    assert record["tracks"]["a"][-1][0] < crash["time"] + 15


def follow_poses(flight, poses):
    """Write Gazebo's own to that file from the take-off on. Returns Gazebo's environment."""
    folder = Path(flight.await_output(r"Logs: (.*)"))
    env = os.environ | dict(re.findall(r"(\w+)=(.*)", (folder / "gazebo.env").read_text()))
    flight.await_phase("taking_off", "a")
    topic = f"/world/{world.NAME}/dynamic_pose/info"
    flight.start(["gz", "topic", "-e", "--json-output", "-t", topic], env=env, stdout=poses)
    return env


@contextlib.contextmanager
def paused(env):
    def control(request):
        service = ["gz", "service", "-s", f"/world/{world.NAME}/control", "--timeout", "20000"]
        types = ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"]
        assert b"true" in subprocess.check_output([*service, *types, "--req", request], env=env)

    control("pause: true")
    yield
    control("pause: false")


def true_track(path, uav):
    for line in path.read_text().splitlines()[:-1]:  # the last may be cut short
        if line.startswith("{"):
            message = json.loads(line)
            stamp = message["header"]["stamp"]
            pose = next(p for p in message["pose"] if p["name"] == world.model_name(uav))
            place = (pose["position"].get(axis, 0.0) for axis in "xyz")
            yield (int(stamp.get("sec", 0)) + stamp.get("nsec", 0) / 1e9, *place)
