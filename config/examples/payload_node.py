#!/usr/bin/env python3
"""The payload of search-and-carry.yaml, and the node to copy for your own. See docs/payloads.md.

Run one in each UAV's namespace:  python3 payload_node.py --ros-args -r __ns:=/scout1
It has no hardware: put your camera into `people_in_view`, and your winch into `winch`.
"""

import contextlib
import json
import math
from collections.abc import Callable, Iterator
from typing import Any

import rclpy
from geometry_msgs.msg import PointStamped
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.task import Future

from cbga_ros.action import Perform
from cbga_ros.msg import Event

PEOPLE = [(-12.0, 75.0), (6.0, 88.0)]  # east and north. The first can be seen from both lanes
VIEW_M = 15.0
KIT_KG = 4.0
WINCH_S = 3.0
STEP_S = 0.2

Steps = Iterator[Perform.Feedback]


class PayloadFault(Exception):
    """The action has failed, and this says why."""


class Payload(Node):
    """Each action is a generator that does a short step of work, and then yields its feedback.

    So the node never blocks: it hears a cancellation at once, and the UAV can tell that it lives.
    """

    def __init__(self) -> None:
        super().__init__("payload")
        self.declare_parameter("broken", False)  # set it to see what a failure does
        self.actions: dict[str, Callable[[Any, Any], Steps]] = {
            "search": self.search,
            "winch": self.winch,
        }
        self.position: Any = None
        self.flown_task = ""
        self.sleepers: list[Future] = []
        self.create_subscription(PointStamped, "position", self.on_position, 1)
        self.create_subscription(Event, "events", self.on_event, 100)
        self.create_timer(STEP_S, self.on_timer)
        self.server = ActionServer(
            self,
            Perform,
            "perform",
            self.perform,
            goal_callback=self.on_goal,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def search(self, goal: Any, result: Any) -> Steps:
        """Look for people until the route is flown, and report each at once."""
        depot, seen = json.loads(goal.parameters)["depot"], []
        while self.flown_task != goal.task:
            people = [person for person in self.people_in_view() if person not in seen]
            seen += people
            tasks = [json.dumps(kit_task(depot, person)) for person in people]
            result.new_tasks += tasks  # feedback can be lost, and a repeat does no harm
            yield Perform.Feedback(new_tasks=tasks)
        result.result = json.dumps({"people": len(seen)})

    def winch(self, goal: Any, result: Any) -> Steps:
        """Hook the kit on, or lower it. A delivery asks for each in turn, and says which."""
        is_taking = json.loads(goal.parameters)["load"] == "take"
        done_s = self.now_s() + WINCH_S
        while self.now_s() < done_s:
            yield Perform.Feedback()
        result.result = json.dumps({"hooked on" if is_taking else "delivered": True})

    def people_in_view(self) -> list[tuple[float, float]]:
        """Where they are, in metres east and north of the mission's origin."""
        at = self.position
        return [person for person in PEOPLE if at and math.dist(person, (at.x, at.y)) < VIEW_M]

    async def perform(self, handle: Any) -> Any:
        """Run one goal to its end."""
        goal, result, self.flown_task = handle.request, Perform.Result(), ""
        try:
            for feedback in self.actions[goal.action](goal, result):
                if handle.is_cancel_requested:
                    handle.canceled()
                    return result
                if self.get_parameter("broken").value:
                    raise PayloadFault("the payload is broken")
                handle.publish_feedback(feedback)
                self.sleepers.append(step := Future(executor=self.executor))
                await step
        except PayloadFault as fault:
            result.reason = str(fault)
            handle.abort()
            return result
        result.success = True
        handle.succeed()
        return result

    def on_goal(self, goal: Any) -> GoalResponse:
        return GoalResponse.ACCEPT if goal.action in self.actions else GoalResponse.REJECT

    def on_position(self, message: Any) -> None:
        self.position = message.point

    def on_event(self, event: Any) -> None:
        if event.kind == "route_flown":
            self.flown_task = event.task

    def on_timer(self) -> None:
        while self.sleepers:
            self.sleepers.pop().set_result(None)

    def now_s(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)


def kit_task(depot: list[float], person: tuple[float, float]) -> dict[str, Any]:
    """It has no id, so the swarm makes one delivery of all reports of the same place."""
    return {
        "position": depot,
        "deliver_to": [*person, depot[2]],
        "weight": KIT_KG,
        "duration": WINCH_S,
        "discount": 0.005,  # it is urgent
        "equipment": ["winch", "winch"],
        "action": {"name": "winch", "attempts": 2},
    }


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Payload())
