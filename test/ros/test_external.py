"""`cbga fly --vehicle external`, whose aircraft fly on if it ends."""

import json
import os
import signal

import pytest

from cbga_ros.processes.network import domains
from support.swarm import FOR_EVER, PAIR, Flight, mission, task

pytestmark = pytest.mark.usefixtures("ros_domain")


def test_it_outlasts_a_link_outage_and_its_terminal_while_an_aircraft_flies(tmp_path, monkeypatch):
    with domains.simulation_domain() as domain:  # free, and unclaimed from here on
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
    tasks = [task("first", 0, 3), task("rest", 0, 3, duration=FOR_EVER, after=["first"])]
    document = mission(PAIR[:1], tasks, score={"makespan_cost": 0})
    (world := tmp_path / "world.json").write_text(json.dumps(document))
    # In real time, so that the node's clock runs on while the vehicle is silent.
    options = "--vehicle=external", "--px4-namespaces=a", "--speed=1"
    with Flight(tmp_path, document, *options, domain=domain) as flight:
        vehicle = flight.start_node("px4.vehicle_node", mission=str(world))
        flight.await_event("task_started", task="rest")
        os.kill(vehicle.pid, signal.SIGSTOP)
        try:
            flight.await_phase("released")
            flight.await_output("(a may still be in the air)")
            flight.process.send_signal(signal.SIGHUP)
            assert flight.status()["uavs"]["a"]["phase"] == "released"
        finally:
            os.kill(vehicle.pid, signal.SIGCONT)
        flight.cbga("resume", "a")
        flight.await_that(lambda: flight.count("task_started", task="rest") == 2, "more work")
        flight.cbga("cancel-task", "rest")
        flight.await_event("landed")
        record = flight.finish()
    assert record["tasks"]["first"]["status"] == "done" and record["tracks"]["a"][-1][3] < 1
