"""`cbga load` beside a simulation."""

import json

import pytest

from cbga_ros.swarm.loading.messages import Edition, Load
from support.swarm import FOR_EVER, PAIR, Flight, mission, task

pytest.importorskip("rclpy")
pytestmark = pytest.mark.usefixtures("ros_domain")


def test_the_loaded_mission_is_flown_and_recorded_and_px4s_changes_are_told(tmp_path):
    path = tmp_path / "next.json"
    path.write_text(json.dumps(mission(PAIR, [{"id": "high", "position": [0, 10, 20]}])))
    with Flight(tmp_path, mission(PAIR, [task("low", 0, 10)]), "--no-auto-start") as flight:
        flight.await_phase("ready")
        output = flight.cbga("load", str(path))
        assert "acknowledged by a, b" in output and "set in its PX4: RTL_RETURN_ALT" in output
        flight.await_that(lambda: any("high" in s.path for s in flight.states.values()), "a plan")
        flight.await_phase("ready")
        flight.end_with("start")
        record = flight.finish()
    assert {name: outcome["status"] for name, outcome in record["tasks"].items()} == {
        "high": "done"
    }


def test_a_uav_in_the_air_goes_home_when_it_hears_that_its_mission_is_replaced(tmp_path):
    from cbga_ros.ros.conversion import ros_type, to_ros

    tasks = [task("watch", 0, 10, duration=FOR_EVER, equipment=["own"])]
    document = mission(PAIR, tasks, score={"makespan_cost": 0})
    document["agents"][0]["equipment"] = ["own"]
    with Flight(tmp_path, document) as flight:
        publisher = flight.node.create_publisher(ros_type(Load), "/swarm/load", 1)
        newer = Edition(serial=1, token=1, digest=1, size_bytes=100)
        flight.await_phase("working", "a")

        def has_turned_home():
            publisher.publish(to_ros(Load("b", newer, newer)))
            return flight.count("order", text="return")

        flight.await_that(has_turned_home, "the return")
        flight.await_phase("landed", "a")
    assert flight.count("task_interrupted", task="watch")
