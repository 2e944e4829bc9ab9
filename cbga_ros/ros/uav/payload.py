"""The user's payload, behind the action `perform`."""

from dataclasses import dataclass, field
from typing import Any

from rclpy.node import Node

from cbga_ros.mission.model import Device
from cbga_ros.payload.interface import PayloadRequest, Report
from cbga_ros.ros.uav.payload_client import PayloadClient

_RESPONSIVE_PINGS = 2  # answered during a goal: so its work does not block its executor
_MOST_OLD_GOALS = 4


@dataclass
class _Goal:
    request: PayloadRequest
    response: Any  # futures, which are polled
    result: Any = None
    is_cancelled: bool = False
    pings: int = 0
    feedback: list[Any] = field(default_factory=list)


class RosPayload:
    """A `Payload` on ROS. The agent's calls only note what is wanted; `exchange` does the I/O."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._is_needed = False
        self._client: PayloadClient | None = None
        self._wanted: PayloadRequest | None = None
        self._sent: PayloadRequest | None = None
        self._goals: list[_Goal] = []
        self._reports: list[Report] = []
        self._is_present: bool | None = None

    def is_present(self, device: Device) -> bool | None:
        self._is_needed = True
        return self._is_present

    def step(self, wanted: PayloadRequest | None, is_flown: bool, now_s: float) -> list[Report]:
        self._wanted = wanted
        reports, self._reports = self._reports, []
        return reports

    def exchange(self) -> None:
        """Send goals and read answers, without waiting. Call it each tick, after the setpoints."""
        if not self._is_needed:
            return
        client = self._client = self._client or PayloadClient(self._node)
        if client.ping():
            for goal in self._goals:
                goal.pings += goal.result is not None
        self._goals = [goal for goal in self._goals if self._follow(goal, client)]
        is_working = any(goal.request is self._wanted for goal in self._goals)
        self._is_present = is_working or client.is_present()
        if self._wanted not in (None, self._sent) and self._is_present is not None:
            self._send(client)
        client.group.is_open = bool(self._goals)

    def cancel(self) -> None:
        """Cancel every goal that is still open, because the node is ending."""
        self._wanted = None
        if self._goals:
            self.exchange()

    def _send(self, client: PayloadClient) -> None:
        request = self._sent = self._wanted
        assert request is not None
        if self._is_present:
            goal = _Goal(request, None)
            goal.response = client.send(request, goal.feedback.append)
            self._goals = [*self._goals[-_MOST_OLD_GOALS:], goal]
        else:
            self._reports.append(Report(request, False, "its payload is absent"))

    def _follow(self, goal: _Goal, client: PayloadClient) -> bool:
        """Report what has become of a goal, and return whether more may come of it."""
        request, is_wanted = goal.request, goal.request is self._wanted
        while goal.feedback:
            word = goal.feedback.pop(0).feedback
            self._reports.append(
                Report(request, progress=word.progress, new_tasks=tuple(word.new_tasks))
            )
        if goal.response.done():
            handle = goal.response.result()
            if not handle.accepted:
                reason = f"its payload rejected {request.action}"
                self._reports.append(Report(request, False, reason))
                return False
            goal.result = goal.result or handle.get_result_async()
            if goal.result.done():
                client.note_answer()
                self._reports.append(client.read(request, goal.result.result()))
                return False
            if not (is_wanted or goal.is_cancelled):
                goal.is_cancelled = True
                handle.cancel_goal_async()
        can_answer = goal.result is None or goal.pings >= _RESPONSIVE_PINGS
        if client.is_listed and not (is_wanted and can_answer and client.is_silent()):
            return True
        cause = "has stopped answering" if client.is_listed else "has gone"
        self._reports.append(Report(request, False, f"its payload {cause}"))
        return client.is_listed  # so that it is cancelled, should the payload wake
