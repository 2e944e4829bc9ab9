"""`cbga fly` with --at, --fail, --wind, --bag and --stay, on real nodes and built-in vehicles."""

import json
import os
import signal
from pathlib import Path

import numpy as np
import pytest

from support.swarm import FOR_EVER, PAIR, Flight, mission, task

pytestmark = pytest.mark.usefixtures("ros_domain")


def test_a_script_lets_a_uav_join_kills_a_node_and_gives_commands(tmp_path):
    document = mission(PAIR[:1], [task("watch", 0, 8, duration=FOR_EVER)])
    script = [
        "--at=0 join {id: b, position: [12, 0, 0], equipment: [winch]}",
        "--at=15 add-task {id: lift, position: [12, 6, 4], equipment: [winch]}",
        "--at=25 cancel-task watch",
        "--fail=a@30",
        "--at=80000 pause",
    ]
    with Flight(tmp_path, document | {"score": {"makespan_cost": 0}}, *script) as flight:
        record = flight.finish()
    assert (record["tasks"]["lift"]["team"], record["lost"]) == (["b"], ["a"])
    assert record["tasks"]["watch"]["status"] == "skipped"
    assert "a's node is killed" in flight.stdout and "died" not in flight.stderr
    warnings = [event["text"] for event in record["events"] if event["uav"] == "the operator"]
    assert warnings[-1] == "the flight ended before it was time to pause at 80000 s"


def test_it_stays_for_the_next_mission_and_a_stalled_recorder_leaves_no_hole(tmp_path):
    second = tmp_path / "second.json"
    second.write_text(json.dumps(mission(PAIR[:1], [task("second", 4, 0)])))
    with Flight(tmp_path, mission(PAIR[:1], [task("first", 0, 4)]), "--stay") as flight:
        flight.await_phase("taking_off")
        flight.process.send_signal(signal.SIGSTOP)
        try:
            until_s = flight.states["a"].mission_time_s + 1
            flight.await_that(lambda: flight.states["a"].mission_time_s > until_s, "a second")
        finally:
            flight.process.send_signal(signal.SIGCONT)
        flight.await_output("(This stays)")
        first = Path(flight.await_output("record: (.*)"))
        flight.cbga("load", str(second))
        last = Path(flight.await_output("(?s)record: .*record: (.*?)\n.*This stays"))
        flight.process.send_signal(signal.SIGINT)
        flight.finish()
    assert (first.parent / "last-record").read_bytes() == os.fsencode(last)
    for name, path in (("first", first), ("second", last)):
        record = json.loads(path.read_text())
        assert {n: t["status"] for n, t in record["tasks"].items()} == {name: "done"}
        assert "failure" not in record
        assert np.diff(np.array(record["tracks"]["a"])[:, 0]).max() < 0.9


def test_a_bag_opens_with_no_package_and_the_true_wind_blows(tmp_path):
    reading = pytest.importorskip("rosbags.highlevel")
    document = mission(PAIR[:1], [task("look", 0, 6, duration=100)])
    options = f"--bag={tmp_path}/bag", "--wind=8@270", "--at=8 land"
    with Flight(tmp_path, document, *options) as flight:
        record = flight.finish(expect=1)  # nothing was done
    assert max(row[1] for row in record["tracks"]["a"]) > 1.1  # it is blown east as it lifts off
    messages = {}
    with reading.AnyReader([tmp_path / "bag"]) as bag:
        for connection, _, cdr in bag.messages():
            message = bag.deserialize(cdr, connection.msgtype)
            messages.setdefault(connection.topic, []).append(message)
        assert sum(map(len, messages.values())) == bag.message_count
    assert {"/a/state", "/a/path", "/swarm/bids", "/cbga/markers"} <= messages.keys()
    assert not any("/fmu/" in topic or "beacon" in topic for topic in messages)
    assert "landed" in [event.kind for event in messages["/a/events"]]
    assert np.nanmax([state.position.z for state in messages["/a/state"]]) > 2
