"""The operator's services, which every UAV offers."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node

from cbga_ros.agent import Agent
from cbga_ros.execution.snapshot import PeerView
from cbga_ros.mission.errors import InputError
from cbga_ros.msg import Peer
from cbga_ros.processes import names
from cbga_ros.ros.points import or_nan, to_ros_point
from cbga_ros.ros.session import surviving
from cbga_ros.srv import GetIncidents, GetStatus, Submit
from cbga_ros.swarm.orders import Order

REQUESTS = ("add_task", "cancel_task", *(order.value for order in Order))
BRIEF = "/brief"  # ends the receipt of a caller who can spare the radio the lists of tasks
_TASK_STATES = ("open", "booked", "done", "cancelled")


class Services:
    """Answers each call at once, between two ticks. `status` tells how far a request has got."""

    def __init__(
        self,
        node: Node,
        uav: Agent[Any],
        uav_id: str,
        fleet: Sequence[str],
        now_s: Callable[[], float],
        state: Callable[[], Any],
    ) -> None:
        self._node, self._uav, self._now_s, self._state = node, uav, now_s, state
        self._fleet = fleet
        requests: dict[str, Callable[[str], str]] = {
            "add_task": uav.add_task,
            "cancel_task": uav.cancel_task,
            **{order.value: functools.partial(uav.order, order) for order in Order},
        }
        me = names.ros_name(uav_id)
        for name in REQUESTS:
            answer = functools.partial(self._answer_request, requests[name])
            node.create_service(Submit, names.service(me, name), answer)
        node.create_service(GetStatus, names.service(me, "status"), self._answer_status)
        node.create_service(GetIncidents, names.service(me, "incidents"), self._answer_incidents)

    def _answer_incidents(self, _: Any, response: Any) -> Any:
        response.incidents = self._uav.incidents()
        return response

    def _answer_request(self, act: Callable[[str], str], request: Any, response: Any) -> Any:
        response.message = "the request could not be handled: see the node's log"
        with surviving(self._node):
            try:
                response.receipt = act(request.subject)
                response.accepted, response.message = True, ""
            except InputError as refusal:
                response.message = str(refusal)
        return response

    def _answer_status(self, request: Any, response: Any) -> Any:
        with surviving(self._node):
            self._fill_status(request, response)
        return response

    def _fill_status(self, request: Any, response: Any) -> None:
        response.state = self._state()
        response.swarm = [_peer(view) for view in self._uav.swarm(self._now_s())]
        heard = {peer.uav for peer in response.swarm}
        response.unheard = [uav for uav in self._fleet if uav not in heard]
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
