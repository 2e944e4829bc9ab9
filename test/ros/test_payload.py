"""The example's payload node, on real nodes: as it is, and killed, hung or failing."""

import math
import os
import signal

import pytest
import yaml

from support.ros.real_px4 import finish
from support.swarm import FOR_EVER, ROOT, Flight, mission, task, until

pytest.importorskip("rclpy")
pytestmark = pytest.mark.usefixtures("ros_domain")

EXAMPLES = ROOT / "config/examples"
WITH_ITS_NODE = f"--payload={EXAMPLES / 'payload_node.py'}"


def test_the_example_finds_two_people_and_carries_a_kit_to_each(tmp_path):
    document = yaml.safe_load((EXAMPLES / "search-and-carry.yaml").read_text())
    with Flight(tmp_path, document, WITH_ITS_NODE) as flight:
        record = finish(flight)
    tasks = record["tasks"]
    assert [tasks.pop(lane)["status"] for lane in ("west", "east")] == ["done", "done"]
    delivered = {uav: {"delivered": True} for uav in ("lifter1", "lifter2")}
    assert [outcome["result"] for outcome in tasks.values()] == [delivered] * 2

    def middle(time_s):
        rows = [min(record["tracks"][u], key=lambda row: abs(row[0] - time_s)) for u in delivered]
        return [sum(row[axis] for row in rows) / 2 for axis in (1, 2)]

    places = sorted(middle(outcome["end"]) for outcome in tasks.values())
    assert max(map(math.dist, places, [(-12, 75), (6, 88)])) < 2
    assert all(math.dist(middle(outcome["start"]), (25, 12)) < 2 for outcome in tasks.values())


def test_a_payload_that_fails_is_killed_or_hangs_in_mid_task(tmp_path):
    from action_msgs.msg import GoalStatus, GoalStatusArray
    from rcl_interfaces.srv import SetParameters
    from rclpy.parameter import Parameter

    from cbga_ros.ros.session import latched

    # At one place no route is ever flown, so each search lasts until something ends it.
    action = {"name": "search", "with": {"depot": [0, 9, 4]}, "timeout": FOR_EVER, "attempts": 9}
    tasks = [task(name, 15 * k, 8, action=action, equipment=[name]) for k, name in enumerate("abc")]
    document = mission([(15 * k, 0, 0) for k in range(3)], tasks)
    for agent in document["agents"]:
        agent["equipment"] = [agent["id"]]
    tasks[0]["action"] = action | {"attempts": 1}
    with Flight(tmp_path, document, WITH_ITS_NODE) as flight:
        goals = {
            uav: flight.subscribe(GoalStatusArray, f"/{uav}/perform/_action/status", latched(1))
            for uav in "abc"
        }

        def await_goal(uav, status, count=1):
            def latest():
                return [goal.status for array in goals[uav]()[-1:] for goal in array.status_list]

            flight.await_that(
                lambda: latest().count(status) >= count, f"{uav}'s goal to be {status}"
            )

        for uav in "abc":
            await_goal(uav, GoalStatus.STATUS_EXECUTING)
        client = flight.node.create_client(SetParameters, "/a/payload/set_parameters")
        until(client.service_is_ready, "its parameters")
        broken = Parameter("broken", value=True).to_parameter_msg()
        client.call_async(SetParameters.Request(parameters=[broken]))
        flight.await_event("task_skipped", task="a", text="the payload is broken")

        killed, hung = (flight.node_process(f"{uav}_payload")[0] for uav in "bc")
        os.kill(killed, signal.SIGKILL)
        os.kill(hung, signal.SIGSTOP)
        try:
            flight.await_that(lambda: flight.count("action_failed") == 3, "both to be missed")
            flight.await_that(lambda: flight.count("warning", uav="c"), "its absence")
        finally:
            os.kill(hung, signal.SIGCONT)
        flight.await_event("payload_back", uav="c")
        await_goal("c", GoalStatus.STATUS_CANCELED)
        await_goal("c", GoalStatus.STATUS_EXECUTING)  # the second attempt
        flight.end_with("return")
        await_goal("c", GoalStatus.STATUS_CANCELED, 2)
        record = flight.finish(expect=1)  # as no task was done
    assert {ending["state"] for ending in record["endings"].values()} == {"landed"}
    assert not [event for event in record["events"] if event["kind"] == "released"]
    assert record["tasks"]["b"]["reason"].startswith("its payload has")
