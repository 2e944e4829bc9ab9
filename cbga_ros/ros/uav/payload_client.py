"""The client of the action `perform`. It is costly, so it is made only once a task needs it."""

import json
import math
import time
from typing import Any

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

from cbga_ros.action import Perform
from cbga_ros.payload.interface import PayloadRequest, Report
from cbga_ros.ros.points import to_ros_point

ACTION = "perform"
# All in real time, as they are about programs and DDS.
DISCOVERY_S = 15.0
PING_S = 1.0
SILENCE_S = 6.0


class _OncePerTick(ReentrantCallbackGroup):  # type: ignore[misc]
    """Keeps a client out of the executor's wait set until it is opened, and then runs it once.

    So an idle client costs nothing, and a payload that floods cannot crowd out the setpoints.
    """

    is_open = False

    def can_execute(self, entity: object) -> bool:
        return self.is_open

    def beginning_execution(self, entity: object) -> bool:
        self.is_open = False
        return True


class PayloadClient:
    """Sends goals, and knows whether the payload is there.

    DDS goes on listing a server that hangs, and for a while one that was killed. So a payload
    counts as present only while it answers a ping: a request to cancel a goal that it never had.
    """

    def __init__(self, node: Node) -> None:
        self.group, self._ping_group = _OncePerTick(), _OncePerTick()
        self._actions = ActionClient(node, Perform, ACTION, callback_group=self.group)
        self._pings = node.create_client(
            CancelGoal, f"{ACTION}/_action/cancel_goal", callback_group=self._ping_group
        )
        self._ping = CancelGoal.Request()
        self._pending: list[Any] = []
        self._made_s, self._pinged_s = time.monotonic(), -math.inf
        self._unanswered = 0  # counted and not timed, so that a paused node blames nobody
        self._has_answered = False
        self._is_in_touch = False  # it has answered since DDS last listed it
        self.is_listed = False

    def is_present(self) -> bool | None:
        if not self._has_answered:
            return None if time.monotonic() - self._made_s < DISCOVERY_S else False
        return self._is_in_touch and not self.is_silent()

    def is_silent(self) -> bool:
        return self._unanswered * PING_S > SILENCE_S

    def note_answer(self) -> None:
        self._has_answered, self._is_in_touch, self._unanswered = True, True, 0

    def ping(self) -> bool:
        """Send a ping if one is due, and return whether any was answered since the last call."""
        waiting = [future for future in self._pending if not future.done()]
        if is_answered := len(waiting) < len(self._pending):
            self.note_answer()
        if time.monotonic() - self._pinged_s >= PING_S:
            self._pinged_s, self.is_listed = time.monotonic(), self._actions.server_is_ready()
            self._is_in_touch &= self.is_listed
            if self.is_listed:
                # An id of zeros cancels all goals: any left from before a restart or an absence.
                self._ping.goal_info.goal_id.uuid[:] = 255 if self._is_in_touch else 0
                self._unanswered += 1
                waiting.append(self._pings.call_async(self._ping))
            if len(waiting) * PING_S > SILENCE_S:
                self._pings.remove_pending_request(waiting.pop(0))
        self._pending, self._ping_group.is_open = waiting, bool(waiting)
        return is_answered

    def send(self, request: PayloadRequest, on_feedback: Any) -> Any:
        goal = Perform.Goal(
            task=request.task,
            action=request.action,
            parameters=json.dumps(request.parameters, ensure_ascii=False),
            team=list(request.team),
            attempt=request.attempt,
            duration_s=float(request.duration_s),
            points=list(map(to_ros_point, request.points)),
        )
        return self._actions.send_goal_async(goal, on_feedback)

    def read(self, request: PayloadRequest, response: Any) -> Report:
        """The report of a goal's result. An aborted or cancelled goal has always failed."""
        result = response.result
        success = result.success and response.status == GoalStatus.STATUS_SUCCEEDED
        return Report(request, success, result.reason, result.result, 0.0, tuple(result.new_tasks))
