"""PX4's own camera trigger and gripper, in SIH."""

import re
import subprocess
from pathlib import Path

import pytest

from support.ros.real_px4 import RULES, faults_in, finish, fly, needing
from support.swarm import descendants, mission, task

pytestmark = [needing("sih"), pytest.mark.usefixtures("ros_domain")]


def last_value(flight, topic, field):
    """From inside PX4, by its own `listener`."""
    argv = next(a for a in descendants(flight.process.pid).values() if a[0].endswith("bin/px4"))
    listener = [Path(argv[0]).with_name("px4-listener"), "--instance", argv[argv.index("-i") + 1]]
    printed = subprocess.run([*listener, topic], capture_output=True, text=True, timeout=60).stdout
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
