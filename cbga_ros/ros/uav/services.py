"""The operator's services, which every UAV offers."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from cbga_ros.agent import Agent
from cbga_ros.execution.snapshot import PeerView
from cbga_ros.mission.errors import InputError
from cbga_ros.msg import Peer
from cbga_ros.processes.network import names
from cbga_ros.ros.points import or_nan, to_ros_point
from cbga_ros.ros.service_types import REQUESTS, SERVICES
from cbga_ros.ros.session import surviving
from cbga_ros.ros.uav.flight import Flight
from cbga_ros.swarm.orders import Order

BRIEF = "/brief"  # ends the receipt of a caller who can spare the radio the lists of tasks
_ADDED_AT_ONCE = 20
_TASK_STATES = ("open", "booked", "done", "cancelled")


class Services:
    """Answers each call at once, between two ticks. `status` tells how far a request has got."""

    def __init__(
        self,
        node: Node,
        uav_id: str,
        flight: Callable[[], Flight],
        now_s: Callable[[], float],
        state: Callable[[], Any],
    ) -> None:
        self._node, self._flight, self._now_s, self._state = node, flight, now_s, state
        answers: dict[str, Callable[[Any, Any], Any]] = {
            "status": self._answer_status,
            "incidents": self._answer_incidents,
            "added": self._answer_added,
            **{name: functools.partial(self._answer_request, name) for name in REQUESTS},
        }
        for name, kind in SERVICES.items():
            node.create_service(kind, names.service(names.ros_name(uav_id), name), answers[name])

    @property
    def _uav(self) -> Agent[Any]:
        return self._flight().agent

    def _answer_incidents(self, _: Any, response: Any) -> Any:
        response.incidents = self._uav.incidents()
        return response

    def _answer_added(self, request: Any, response: Any) -> Any:
        tasks = self._uav.added_tasks()
        response.tasks, response.count = tasks[request.first :][:_ADDED_AT_ONCE], len(tasks)
        return response

    def _answer_request(self, name: str, request: Any, response: Any) -> Any:
        response.message = "the request could not be handled: see the node's log"
        with surviving(self._node):
            try:
                response.receipt = self._act(name, request.subject)
                response.accepted, response.message = True, ""
            except InputError as refusal:
                response.message = str(refusal)
        return response

    def _act(self, name: str, subject: str) -> str:
        if name == "add_task":
            return self._uav.add_task(subject)
        if name == "cancel_task":
            return self._uav.cancel_task(subject)
        return self._uav.order(Order(name), subject)

    def _answer_status(self, request: Any, response: Any) -> Any:
        with surviving(self._node):
            self._fill_status(request, response)
        return response

    def _fill_status(self, request: Any, response: Any) -> None:
        response.state = self._state()
        response.swarm = [_peer(view) for view in self._uav.swarm(self._now_s())]
        heard = {peer.uav for peer in response.swarm}
        response.unheard = [a.id for a in self._flight().mission.agents if a.id not in heard]
        states = {} if request.receipt.endswith(BRIEF) else self._uav.task_states()
        for wanted in _TASK_STATES:
            tasks = [task for task, state in states.items() if state == wanted]
            setattr(response, f"{wanted}_tasks", tasks)
        with contextlib.suppress(InputError):  # no receipt, or one that it does not know
            receipt = request.receipt.removesuffix(BRIEF)
            response.acknowledged, response.pending = self._uav.acknowledged(receipt)


def _peer(view: PeerView) -> Any:
    return Peer(
        uav=view.uav,
        phase=view.phase.name.lower(),
        task=view.task,
        position=to_ros_point(view.position),
        battery_fraction=or_nan(view.battery_fraction),
        heard_ago_s=float(view.heard_ago_s),
        presumed_lost=bool(view.presumed_lost),
    )
