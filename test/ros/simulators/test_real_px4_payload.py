"""PX4's own camera trigger and gripper, in SIH."""

import os
import re

import pytest

from support.ros.real_px4 import RULES, faults_in, finish, fly, needing, px4_command
from support.swarm import mission, task

pytestmark = [needing("sih"), pytest.mark.usefixtures("ros_domain")]

# Python runs this as a UAV's node starts. The node then misses every seventh answer of PX4.
LOSSY_LINK = """
import itertools, pathlib, sys

if any(word.endswith("uav_node") for word in sys.orig_argv):
    from cbga_ros.autopilot.px4.camera import Px4Camera

    hear, turns = Px4Camera.hear, itertools.count(1)

    def hear_most(camera, ack):
        if next(turns) % 7:
            return hear(camera, ack)
        with pathlib.Path(__file__).with_name("lost").open("a") as lost:
            print(ack, file=lost)

    Px4Camera.hear = hear_most
"""


def last_value(flight, topic, field):
    """From inside PX4, by its own `listener`."""
    printed = px4_command(flight, "listener", topic)
    return int(re.search(rf"\b{field}: (\d+)", printed)[1])


def test_photos_are_taken_and_the_gripper_moves(tmp_path):
    by_time, by_distance = ({"name": "photos", "with": w} for w in ({"period": 1}, {"every": 5}))
    tasks = [
        task("one", 0, 4, action="photo"),
        task("drop", 0, 4, action="release", after=["one"]),
        task("stay", 0, 4, action=by_time, duration=2.5, after=["drop"]),
        task("line", 0, 4, action=by_distance, route=[[20, 4, 4]], after=["stay"]),
        task("pick", 4, 4, action="grab", after=["line"]),
    ]
    with fly(tmp_path, mission([(0, 0, 0)], tasks, **RULES)) as flight:
        flight.await_event("task_finished", task="drop")
        assert last_value(flight, "gripper", "command") == 1  # COMMAND_RELEASE
        flight.await_event("task_finished", task="pick")
        assert last_value(flight, "gripper", "command") == 0
        triggered = last_value(flight, "camera_trigger", "seq") + 1
        record = finish(flight)
    results = {name: outcome["result"]["a"] for name, outcome in record["tasks"].items()}
    assert [results[name]["photos"] for name in ("one", "stay", "line")] == [1, 3, 5]
    assert (triggered, faults_in(record)) == (9, [])


def test_a_parcel_is_delivered_around_a_keep_out_that_is_added_in_flight(tmp_path):
    parcel = task("parcel", 0, 8, deliver_to=[0, 70, 4])
    crowd = "{id: crowd, boundary: [[-8, 38], [8, 38], [8, 50], [-8, 50]]}"
    document = mission([(0, 0, 0)], [parcel], **RULES)
    with fly(tmp_path, document, at=f"6 keep-out {crowd}") as flight:
        flight.await_event("load_taken")
        assert last_value(flight, "gripper", "command") == 0  # COMMAND_GRAB
        flight.await_event("task_finished")
        assert last_value(flight, "gripper", "command") == 1
        record = finish(flight)
    assert record["tasks"]["parcel"]["status"] == "done"
    beside = [abs(east) for _, east, north, _ in record["tracks"]["a"] if 38 < north < 50]
    assert min(beside) > 8


def test_200_photos_match_px4s_own_count_although_answers_are_lost(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(LOSSY_LINK)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    action = {"name": "photos", "with": {"period": 0.5}}
    tasks = [task("stay", 0, 4, action=action, duration=99.75)]
    with fly(tmp_path, mission([(0, 0, 0)], tasks, **RULES)) as flight:
        flight.await_event("task_finished", task="stay")
        triggered = last_value(flight, "camera_trigger", "seq") + 1
        record = finish(flight)
    assert len((tmp_path / "lost").read_text().splitlines()) >= 28
    assert record["tasks"]["stay"]["result"]["a"] == {"photos": 200, "confirmed": True}
    assert len(record["photos"]) == triggered == 200
    (only,) = record["flights"]["a"]
    assert only["take_off"] < record["photos"][0]["time"] < only["landing"]
    assert 0 < only["battery_left"] <= 1
