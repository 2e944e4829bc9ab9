"""Whole flights: real nodes, as separate processes, over DDS."""

import json
import math
import os
import signal

import pytest

from support.swarm import Flight, descendants, is_running, mission, until

pytestmark = pytest.mark.usefixtures("ros_domain")

FOR_EVER = 100_000
PAIR = [(0, 0, 0), (12, 0, 0)]
LINE = [(0, 0, 0), (30, 0, 0), (60, 0, 0)]


def task(name, east, north, **fields):
    return {"id": name, "position": [east, north, 4], **fields}


def line_mission():
    """Only neighbours hear each other, and only the two ends can do the task."""
    document = mission(LINE, [task("t", 25, 10, equipment=["camera"])], comms={"range": 40})
    for end in (0, 2):
        document["agents"][end]["equipment"] = ["camera"]
    return document


def test_the_ends_of_a_line_agree_through_the_middle(tmp_path):
    with Flight(tmp_path, line_mission(), "--json") as flight:
        record = flight.finish()
    assert json.loads(flight.stdout) == record
    assert record["tasks"]["t"]["team"] == ["a"]
    started = [event["uav"] for event in record["events"] if event["kind"] == "task_started"]
    assert started == ["a"]
    track = record["tracks"]["a"]
    assert min(math.dist(row[1:], (25, 10, 4)) for row in track) < 2
    assert math.dist(track[0][1:], LINE[0]) < 2 and math.dist(track[-1][1:], LINE[0]) < 2
    assert len(track) >= 5 * (track[-1][0] - track[0][0])


def test_without_the_middle_both_ends_book_the_task(tmp_path):
    document = line_mission()
    del document["agents"][1]
    with Flight(tmp_path, document, "--no-auto-start") as flight:
        flight.await_phase("ready")
        assert [list(flight.states[uav].path) for uav in "ac"] == [["t"], ["t"]]
        assert list(flight.status("--via", "a")["uavs"]) == ["a"]
        # The operator hears both, so an order still reaches both.
        assert "acknowledged by a, c" in flight.cbga("start")
        flight.await_event("took_off", uav="c")


def test_a_killed_node_is_named_and_the_other_does_its_task(tmp_path):
    tasks = [task("west", 0, 10, duration=30), task("east", 12, 10, duration=30)]
    with Flight(tmp_path, mission(PAIR, tasks)) as flight:
        flight.await_event("took_off", uav="a")
        os.kill(flight.node_process("a")[0], signal.SIGKILL)
        record = flight.finish()
    assert record["lost"] == ["a"]
    assert [(t["status"], t["team"]) for t in record["tasks"].values()] == [("done", ["b"])] * 2
    report = flight.stderr.partition("a node died (signal 9")[2]
    assert "[INFO]" in report


def test_a_restarted_node_remembers_and_waits_for_the_operator(tmp_path):
    tasks = [
        task("first", 0, 8, equipment=["camera"]),
        task("second", 0, 14, duration=FOR_EVER, equipment=["camera"], after=["first"]),
        task("watch", 12, 8, duration=FOR_EVER, equipment=["radio"]),
    ]
    # Out of each other's range, so what a knows after its restart can only be from its journal.
    document = mission([(0, 0, 0), (200, 0, 0)], tasks, comms={"range": 40})
    tasks[2]["position"][0] = 200
    document["score"] = {"makespan_cost": 0}
    document["agents"][0]["equipment"], document["agents"][1]["equipment"] = ["camera"], ["radio"]
    with Flight(tmp_path, document) as flight:
        flight.await_event("task_started", task="second")
        flight.cbga("add-task", "--via", "a", "{id: extra, position: [6, 8, 4]}")
        pid, argv = flight.node_process("a")
        os.kill(pid, signal.SIGKILL)
        flight.await_output("(a node died)")
        flight.start(argv, env=flight.environment)
        flight.await_phase("released", "a")
        status = flight.status("--via", "a")
        assert status["tasks"]["first"] == "done" and status["tasks"]["extra"] != "done"
        flight.cbga("cancel-task", "--via", "a", "second")
        flight.cbga("resume", "a")
        flight.await_event("task_finished", task="extra", uav="a")
        assert [e.task for e in flight.events if e.kind == "task_started"].count("first") == 1


def test_the_operator_starts_adds_cancels_pauses_and_orders_a_return(tmp_path):
    tasks = [task("west", 0, 10, duration=FOR_EVER), task("east", 12, 10, duration=FOR_EVER)]
    document = mission(PAIR, tasks, score={"makespan_cost": 1})
    with Flight(tmp_path, document, "--no-auto-start") as flight:
        flight.await_phase("ready")
        table = flight.cbga("status")
        assert "has not started" in table and "booked (2): east, west" in table
        assert flight.cbga("start", "--via", "b") == "start: acknowledged by a, b\n"
        flight.await_phase("working")

        assert "nowhere" in flight.cbga("cancel-task", "nowhere", expect=2)
        assert "zed" in flight.cbga("land", "zed", expect=2)
        flight.cbga("add-task", "--via", "b", "{id: extra, position: [-8, 10, 4]}")
        flight.cbga("cancel-task", "west")
        flight.await_event("task_finished", task="extra", uav="a")

        flight.cbga("pause", "b")
        flight.await_phase("holding", "b")
        flight.cbga("resume")
        flight.await_phase("working", "b")
        flight.cbga("return", "--via", "a")
        record = flight.finish()
    assert record["lost"] == []
    statuses = {name: entry["status"] for name, entry in record["tasks"].items()}
    assert statuses == {"west": "skipped", "east": "skipped", "extra": "done"}
    for uav, pad in zip("ab", PAIR, strict=True):
        assert math.dist(record["tracks"][uav][-1][1:], pad) < 2


def test_two_flights_do_not_meet_and_no_process_outlives_either(tmp_path):
    document = mission(
        PAIR[:1], [task("watch", 0, 10, duration=FOR_EVER)], score={"makespan_cost": 0}
    )
    with Flight(tmp_path / "1", document) as one, Flight(tmp_path / "2", document) as two:
        assert one.domain != two.domain
        for flight in (one, two):
            flight.await_phase("working")
        processes = [*descendants(one.process.pid), *descendants(two.process.pid)]
        assert len(processes) >= 4

        one.process.send_signal(signal.SIGINT)
        record = one.finish(expect=1)
        assert record["tracks"]["a"][-1][3] > 2 and record["tasks"]["watch"]["status"] != "done"
        assert two.status()["uavs"]["a"]["phase"] == "working"

        two.process.kill()
        until(lambda: not any(map(is_running, processes)), "every process to end")
