"""A user's node on the whole ROS interface of release 0.1.0. It operates a swarm of one UAV, a."""

import math

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped
from nav_msgs.msg import Path
from rclpy.qos import DurabilityPolicy, QoSProfile

from cbga_ros.msg import Event, UavState
from cbga_ros.srv import GetStatus, Submit

rclpy.init()
node = rclpy.create_node("mine", namespace="a")
kept = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
heard = {}
for topic, kind, qos in [
    ("task", Event, 10),
    ("events", Event, kept),
    ("state", UavState, 10),
    ("position", PointStamped, 10),
    ("path", Path, kept),
    ("/diagnostics", DiagnosticArray, 10),
]:
    node.create_subscription(kind, topic, heard.setdefault(topic, []).append, qos)


def until(condition):
    while not condition():
        rclpy.spin_once(node, timeout_sec=0.1)


def call(name, kind, **fields):
    client = node.create_client(kind, f"/swarm/a/{name}")
    client.wait_for_service()
    while True:  # a reply is lost until the UAV has discovered the client
        future = client.call_async(kind.Request(**fields))
        rclpy.spin_until_future_complete(node, future, timeout_sec=2)
        if future.done():
            return future.result()


def submit(name, subject=""):
    response = call(name, Submit, subject=subject)
    assert response.accepted, response.message
    until(lambda: call("status", GetStatus, receipt=response.receipt).acknowledged == ["a"])


def until_phase(phase):
    until(lambda: heard["state"] and heard["state"][-1].phase == phase)


until_phase("ready")
until(lambda: all(heard[topic] for topic in ("position", "path", "/diagnostics")))
until(lambda: node.count_publishers("/a/task"))
assert math.isnan(heard["state"][-1].mission_time_s) and not heard["state"][-1].finished
assert heard["position"][-1].header.frame_id == heard["path"][-1].header.frame_id == "map"
assert heard["/diagnostics"][-1].status[0].name == "cbga: a"
assert "no task" in call("cancel_task", Submit, subject="nothing").message

submit("start")
until(lambda: len(heard["task"]) == 3)
started, finished, _ = heard["task"]
assert (started.kind, started.task, started.team) == (Event.TASK_STARTED, "look", ["a"])
assert finished.kind == Event.TASK_FINISHED and finished.end_s >= finished.start_s
submit("add_task", "{id: more, position: [0, 5, 4], duration: 100000, after: [look]}")
submit("pause", "a")
until_phase("holding")
until(lambda: len(heard["task"]) == 4)
assert heard["task"][-1].kind == Event.TASK_INTERRUPTED
submit("cancel_task", "watch")
submit("resume")
until_phase("working")
status = call("status", GetStatus)
assert (status.state.task, status.state.path, status.unheard) == ("more", ["more"], [])
assert (status.done_tasks, status.cancelled_tasks) == (["look"], ["watch"])
assert (status.booked_tasks, status.open_tasks) == (["more"], [])
assert [(peer.uav, peer.presumed_lost) for peer in status.swarm] == [("a", False)]
assert {"agreed", "took_off", "task_added", "order"} <= {event.kind for event in heard["events"]}
assert node.create_client(Submit, "/swarm/a/land").wait_for_service()
print("ok", flush=True)
node.create_client(Submit, "/swarm/a/return").wait_for_service()
call("return", Submit)
