"""Flights on real PX4 in Gazebo, each of which takes a few minutes. They go by its true poses."""

import contextlib
import math
import os
import re
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from cbga_ros.processes.simulators.gazebo import world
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
from support.swarm import descendants, is_running, mission, until

pytestmark = [needing("gazebo"), pytest.mark.usefixtures("ros_domain")]


def slope(north_m, up_m):
    """Terrain that is level up to 10 m north of the pads, and that high that far to the north."""
    profile = ((-100, 0), (10, 0), (north_m, up_m))
    return {"points": [[east, north, up] for east in (-100, 100) for north, up in profile]}


def errors_m(record, uav):
    """How far each row of its track is from the truth."""
    rows = np.array(record["tracks"][uav])
    return np.linalg.norm(rows[:, 1:] - positions(record["truth"][uav], rows[:, 0]), axis=1)


def closest_m(record):
    gap_m = min(encounter.gap_m for encounter in encounters(record["truth"]))
    print(f"closest by Gazebo's poses: {gap_m:.1f} m")
    return gap_m


def test_a_team_mission_in_gazebo_matches_the_true_poses_through_a_pause(tmp_path):
    with fly(tmp_path, team_mission(), "gazebo") as flight:
        flight.await_event("task_started")
        processes = descendants(flight.process.pid)
        with paused(flight), contextlib.suppress(subprocess.TimeoutExpired):
            flight.process.wait(15)
        record = finish(flight)
    assert (statuses(record), record["lost"], faults_in(record)) == ({"done"}, [], [])
    for uav in record["tracks"]:
        off_m = errors_m(record, uav)
        print(f"{uav}: {off_m.mean():.2f} m from the truth, at most {off_m.max():.2f} m")
        assert off_m.mean() < 0.75 and off_m.max() < 2.5
    until(lambda: not any(map(is_running, processes)), "every process to end")


def test_a_team_under_a_low_ceiling_keeps_clear_of_a_member_whose_node_dies(tmp_path):
    fence = {"ceiling": 20, "keep_out": [[[-8, 18], [22, 18], [22, 26], [-8, 26]]]}
    lift = {"id": "lift", "position": [8, 45, 10], "duration": 12, "agents": 3}
    document = mission([*PADS.values(), (30, 0, 0)], [lift], fence=fence, **RULES)
    document["agents"][3]["speed"] = 3  # so that d is the spare
    with fly(tmp_path, document, "gazebo") as flight:
        flight.await_event("task_started", uav="b")
        os.kill(flight.node_process("b_node")[0], signal.SIGKILL)
        record = finish(flight)
    assert closest_m(record) > 3
    assert (statuses(record), record["lost"]) == ({"done"}, ["b"])
    assert record["endings"]["b"]["state"] == "landed" and record["truth"]["b"][-1][3] < 1


def test_an_aircraft_that_flies_into_a_wall_is_stopped_and_said_to_have_crashed(tmp_path):
    """In that world of PX4's, a wall 15 m high stands 5 m east of the pad."""
    document = mission([PADS["a"]], [{"id": "look", "position": [25, 0, 8], "duration": 3}])
    with fly(tmp_path, document, "gazebo", world="walls") as flight:
        record = finish(flight, expect=1)
    assert any(
        problem.startswith("a: it has crashed at 5 m east") for problem in record["problems"]
    )
    (crash,) = (event for event in record["events"] if event["kind"] == "released")
    assert record["tracks"]["a"][-1][0] < crash["time"] + 20


def test_it_flies_down_into_a_valley_and_lands_on_its_slope(tmp_path):
    hut = {"id": "hut", "position": {"east": 0, "north": 90, "agl": 10}, "duration": 2}
    document = mission([PADS["a"]], [hut], terrain=slope(110, -30))
    document["agents"][0]["end"] = [10, 70, -18]
    with fly(tmp_path, document, "gazebo") as flight:
        record = finish(flight)
    at_work = positions(record["truth"]["a"], [record["tasks"]["hut"]["start"]])[0]
    assert math.dist(at_work, (0, 90, -14)) < 2
    assert math.dist(record["truth"]["a"][-1][1:], (10, 70, -18)) < 1.5


def test_a_hillside_is_swept_in_wind_with_photos_although_a_node_is_killed(tmp_path):
    area = {"boundary": [[-20, 20], [30, 20], [30, 60], [-20, 60]], "height": 15, "spacing": 10}
    field = {"id": "field", "area": area, "action": {"name": "photos", "with": {"every": 15}}}
    barn = {"boundary": [[-2, 36], [6, 36], [6, 42], [-2, 42]], "top": 10}
    rules = {"terrain": slope(110, 25), "wind": {"speed": 5, "from": 270}, **RULES}
    document = mission([PADS["a"], PADS["c"]], [field], fence={"keep_out": [barn]}, **rules)
    with fly(tmp_path, document, "gazebo", model="x500_mono_cam_down", fail="b@25") as flight:
        record = finish(flight)
        folder = Path(flight.await_output(r"Logs: (.*)"))
    assert (statuses(record), record["lost"]) == ({"done"}, ["b"])
    assert record["tasks"]["field"]["covered"] > 0.95 and closest_m(record) > 3
    assert len(record["photos"]) >= 12
    pictures = [np.array(Image.open(folder / photo["image"])) for photo in record["photos"]]
    red, green, _ = np.moveaxis(np.array(pictures), -1, 0)
    assert ((green > red).mean(axis=(1, 2)) > 0.5).all()  # each shows the grass
    assert ((red > green + 15.0).mean(axis=(1, 2)) > 0.02).any()  # and one the barn's roof


def test_three_uavs_come_back_in_wind_to_close_pads_for_a_battery_with_their_reserve(tmp_path):
    pads = [(0, 0, 0), (5, 0, 0), (10, 0, 0)]
    tasks = [{"id": f"t{k}", "position": [10 * k - 20, 25, 8], "duration": 30} for k in range(6)]
    rules = {"wind": {"speed": 5, "from": 180}, "score": {"distance_cost": 0}, **RULES}
    document = mission(pads, tasks, **rules)
    for agent in document["agents"]:
        agent |= {"battery": 130, "turnaround": 5}
    with fly(tmp_path, document, "gazebo") as flight:
        record = finish(flight)
    left = {uav: [f["battery_left"] for f in own] for uav, own in record["flights"].items()}
    print(f"PX4's charge at each touchdown: {left}")
    assert statuses(record) == {"done"} and closest_m(record) > 3
    assert all(len(shares) == 2 and min(shares) >= 0.2 for shares in left.values())


@contextlib.contextmanager
def paused(flight):
    folder = Path(flight.await_output(r"Logs: (.*)"))
    env = os.environ | dict(re.findall(r"(\w+)=(.*)", (folder / "gazebo.env").read_text()))

    def control(request):
        service = ["gz", "service", "-s", f"/world/{world.NAME}/control", "--timeout", "20000"]
        types = ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"]
        assert b"true" in subprocess.check_output([*service, *types, "--req", request], env=env)

    control("pause: true")
    yield
    control("pause: false")
