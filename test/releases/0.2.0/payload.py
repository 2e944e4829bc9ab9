"""A user's payload node on release 0.2.0, for the actions of flight.json."""

import contextlib
import json
import threading

import rclpy
from rclpy.action import ActionServer
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import ExternalShutdownException, MultiThreadedExecutor

from cbga_ros.action import Perform
from cbga_ros.msg import Event

route_flown = threading.Event()


def on_event(event):
    if event.kind == "route_flown":
        route_flown.set()


def perform(handle):
    goal = handle.request
    handle.publish_feedback(Perform.Feedback(progress=0.5, new_tasks=[]))
    if goal.action == "scan":
        while rclpy.ok() and not route_flown.wait(0.1):
            pass
        handle.succeed()
        return Perform.Result(success=True, result=json.dumps({"points": len(goal.points)}))
    if goal.attempt == 1:
        handle.abort()
        return Perform.Result(success=False, reason="blurred")
    place = goal.points[0]
    asked = {
        "task": goal.task,
        "with": json.loads(goal.parameters),
        "team": list(goal.team),
        "duration": goal.duration_s,
        "place": [place.x, place.y, place.z],
    }
    handle.succeed()
    find = "{id: crack, position: [2, 10, 4], window: [0, 1000]}"
    return Perform.Result(success=True, result=json.dumps(asked), new_tasks=[find])


rclpy.init()
node = rclpy.create_node("payload")
node.create_subscription(Event, "events", on_event, 100)
server = ActionServer(node, Perform, "perform", perform, callback_group=ReentrantCallbackGroup())
with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node, MultiThreadedExecutor(num_threads=3))
