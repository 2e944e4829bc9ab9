"""A user's node on what release 0.2.0 added to the ROS interface, and on the operator's commands.

It operates the swarm of flight.json, whose one UAV, a, has payload.py for its payload.
"""

import json
import subprocess
import sys

import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile

from cbga_ros.msg import Event, UavState
from cbga_ros.srv import GetIncidents, GetStatus

rclpy.init()
node = rclpy.create_node("mine")
events, states = [], []
kept = QoSProfile(depth=500, durability=DurabilityPolicy.TRANSIENT_LOCAL)
node.create_subscription(Event, "/a/events", events.append, kept)
node.create_subscription(UavState, "/a/state", states.append, 1)


def spin_until(condition):
    while not condition():
        rclpy.spin_once(node, timeout_sec=0.1)


def heard(kind, task):
    return [event for event in events if (event.kind, event.task) == (kind, task)]


def ask(service, kind):
    client, answers = node.create_client(kind, f"/swarm/a/{service}"), []
    # A reply is lost until the UAV has discovered the client, so it is asked again and again.
    timer = node.create_timer(0.5, lambda: answers.append(client.call_async(kind.Request())))
    spin_until(lambda: any(answer.done() for answer in answers))
    timer.cancel()
    return next(answer.result() for answer in answers if answer.done())


def cbga(*words, status=0):
    """Exit status 1 means that not all have answered yet, and that it is safe to repeat."""
    argv = [sys.executable, "-m", "cbga_ros", *words]
    while (result := subprocess.run(argv, capture_output=True, text=True)).returncode == 1:
        assert "Traceback" not in result.stderr, result.stderr
    assert result.returncode == status, result.stderr
    return result.stdout


spin_until(lambda: states and states[-1].problem == "waiting for the order to start")
cbga("start")

spin_until(lambda: heard(Event.TASK_STARTED, "watch") and heard("task_added", "crack"))
assert list(heard("planned", "mast")[0].team) == ["a"]
assert "blurred" in heard("action_failed", "mast")[0].text
assert json.loads(heard("action_succeeded", "mast")[0].text) == {
    "task": "mast",
    "with": {"zoom": 4},
    "team": ["a"],
    "duration": 1,
    "place": [0, 8, 4],
}
done = ask("status", GetStatus).done_tasks
passes = [name for name in done if name.startswith("yard/")]
assert {"mast", "yard"} <= set(done) and heard("route_flown", passes[0])
assert json.loads(heard("action_succeeded", passes[0])[0].text)["points"] >= 2
assert list(ask("incidents", GetIncidents).incidents) == []

cbga("add-task", "{id: later, position: [0, 5, 4], after: [watch]}")
cbga("cancel-task", "later", "--via", "a")
cbga("cancel-task", "nothing", status=2)
status = json.loads(cbga("status", "--json"))
assert status["version"] == 1 and status["mission_time"] > 0
assert status["unheard"] == status["incidents"] == []
assert (status["tasks"]["yard"], status["tasks"]["later"]) == ("done", "cancelled")
assert status["areas"] == {"yard": {"passes": len(passes), "done": len(passes)}}
keys = {"phase", "task", "position", "battery", "heard_ago", "presumed_lost", "problem"}
assert status["uavs"]["a"].keys() >= keys
print("ok", flush=True)
# The flight may end before the command has heard that its order was taken.
with subprocess.Popen([sys.executable, "-m", "cbga_ros", "return"], stdout=sys.stderr) as order:
    spin_until(lambda: any("return" in event.text for event in heard("order", "")))
    order.kill()
