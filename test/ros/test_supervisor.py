"""Whole flights: real nodes, as separate processes, over DDS."""

import json
import math
import os
import signal
from pathlib import Path

import pytest
import yaml

from cbga_ros.processes.network import domains
from support.swarm import (
    CBGA,
    FOR_EVER,
    PAIR,
    ROOT,
    SPEED,
    Flight,
    descendants,
    is_running,
    mission,
    task,
    until,
)

pytestmark = pytest.mark.usefixtures("ros_domain")

LINE = [(0, 0, 0), (30, 0, 0), (60, 0, 0)]


def line_mission():
    """Only neighbours hear each other, and only the two ends can do the task."""
    document = mission(LINE, [task("t", 25, 10, equipment=["camera"])], comms={"range": 40})
    for end in (0, 2):
        document["agents"][end]["equipment"] = ["camera"]
    return document


def test_with_no_mission_it_flies_the_demo(tmp_path):
    demo = yaml.safe_load((ROOT / "config/demo.yaml").read_text())
    with Flight(tmp_path, demo, command=[*CBGA, "fly", f"--speed={SPEED}"]) as flight:
        record = flight.finish()
    count = len(demo["tasks"])
    assert f"{count} of {count} tasks done" in flight.stdout
    assert "lifter1 + lifter2 finished lift-crate" in flight.stdout
    assert max(track[-1][0] for track in record["tracks"].values()) < 130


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
        status = flight.status("--via", "a")
        assert (list(status["uavs"]), status["unheard"]) == (["a"], ["c"])
        assert "by a; not yet by c" in flight.cbga("pause", "--via", "a", expect=1)
        # The operator hears both, so an order still reaches both.
        assert "acknowledged by a, c" in flight.cbga("start")
        flight.await_event("took_off", uav="c")


def test_a_killed_node_is_named_and_the_other_does_its_task(tmp_path):
    tasks = [task("west", 0, 10, duration=30), task("east", 12, 10, duration=30)]
    with Flight(tmp_path, mission(PAIR, tasks)) as flight:
        flight.await_event("task_started", uav="a")
        os.kill(flight.node_process("a_node")[0], signal.SIGKILL)
        record = flight.finish()
    assert record["lost"] == ["a"]
    assert [(t["status"], t["team"]) for t in record["tasks"].values()] == [("done", ["b"])] * 2
    track = record["tracks"]["a"]  # PX4 climbs to its Return altitude, and comes down on its pad
    assert max(row[3] for row in track) > 10 and math.dist(track[-1][1:], PAIR[0]) < 1.5
    assert len(record["headings"]["a"]) == len(track)
    assert "down where planned: a, b" in flight.stdout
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
        told = flight.cbga("add-task", "--via", "a", "{id: extra, position: [6, 8, 4]}", expect=1)
        assert "acknowledged by a; not yet by b" in told
        with flight.simulator_paused():  # so that the new node finds its aircraft in the air
            pid, argv = flight.node_process("a_node")
            os.kill(pid, signal.SIGKILL)
            flight.await_output("(a node died)")
            flight.start(argv, env=flight.environment)
            flight.await_that(lambda: "/clock" in flight.states["a"].problem, "the new node")
        flight.await_phase("released", "a")
        status = flight.status("--via", "a")
        assert status["tasks"]["first"] == "done" and status["tasks"]["extra"] != "done"
        assert "INCIDENT: a was let go at" in flight.cbga("status", "--via", "a")
        flight.cbga("cancel-task", "--via", "a", "second", expect=1)
        flight.cbga("resume", "a")
        flight.await_event("task_finished", task="extra", uav="a")
        assert flight.count("task_started", task="first") == 1


def test_a_uav_that_the_mission_does_not_name_joins_external_vehicles(tmp_path, monkeypatch):
    with domains.simulation_domain() as domain:  # free, and unclaimed from here on
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
    tasks = [task("watch", 0, 10, duration=FOR_EVER), task("lift", 12, 10, equipment=["winch"])]
    larger = mission(PAIR, tasks, score={"makespan_cost": 0})
    larger["agents"][1]["equipment"] = ["winch"]
    larger_file = tmp_path / "larger.json"
    larger_file.write_text(json.dumps(larger))
    options = "--vehicle=external", "--px4-namespaces=a", "--use-sim-time"
    smaller = larger | {"agents": larger["agents"][:1]}
    with Flight(tmp_path, smaller, *options, domain=domain) as flight:
        flight.start_node("px4.vehicle_node", mission=str(larger_file), speed=float(SPEED))
        flight.await_phase("working")
        flight.start_node(
            "uav_node", mission=str(larger_file), id="b", px4_namespace="b", use_sim_time=True
        )
        flight.await_phase("ready", "b")
        assert not flight.count("took_off", uav="b")
        flight.cbga("start", "b")
        flight.await_event("task_finished", task="lift")
        flight.end_with("land")
        record = flight.finish()
    assert record["tasks"]["lift"]["team"] == ["b"]
    assert math.dist(record["tracks"]["a"][-1][1:], (0, 10, 0)) < 2
    assert max(row[3] for row in record["tracks"]["b"]) > 3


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

        flight.cbga("pause", "--via", "a")
        flight.await_event("task_interrupted", task="east")
        flight.cbga("resume", "--via", "a")
        flight.await_that(lambda: flight.count("task_started", task="east") == 2, "east again")
        flight.end_with("return", "--via", "a")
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

        left = Path(two.await_output("Logs: (.*)"), "record.json")
        until(lambda: json.loads(left.read_text())["tracks"]["a"][-1][3] > 2, "a checkpoint")
        two.process.kill()
        until(lambda: not any(map(is_running, processes)), "every process to end")
    assert json.loads(left.read_text())["failure"] == "the flight was interrupted"
