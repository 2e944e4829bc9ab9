"""When an order lets a UAV fly that is locked: on the ground, or in a pilot's hands."""

from collections.abc import Callable

from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.executor import Executor
from cbga_ros.execution.flight.states import Landed, Resting, Swapping
from cbga_ros.execution.preflight import Preflight
from cbga_ros.execution.safety.monitor import SafetyMonitor
from cbga_ros.execution.swap import BatterySwap
from cbga_ros.mission.errors import InputError
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.messages import Fact
from cbga_ros.swarm.orders import Order, read_order
from cbga_ros.swarm.requests import OperatorRequests

_TO_FLY = (Order.START, Order.RESUME)


class Consent:
    """Only a fresh order that names its token does, and only while it is fit to fly."""

    def __init__(
        self,
        awareness: Awareness,
        executor: Executor,
        *,
        requests: OperatorRequests,
        preflight: Preflight,
        monitor: SafetyMonitor,
        swap: BatterySwap,
        take_back: Callable[[], None],
    ) -> None:
        """`take_back` has the autopilot follow this node again."""
        self._me, self._events = awareness.own.spec.id, awareness.events
        self._executor, self._requests, self._preflight = executor, requests, preflight
        self._monitor, self._swap, self._take_back = monitor, swap, take_back

    def require_able(self, order: Order, target: str) -> None:
        """Raises InputError if the order is to make this UAV fly, and it cannot."""
        preflight = self._preflight
        if order is Order.START and preflight.problem and target in ("", self._me):
            raise InputError(f"{self._me} cannot start: {preflight.problem}")
        is_let_fly = order in _TO_FLY and self._executor.is_locked and target == self._me
        if is_let_fly and preflight.home.objection:
            raise InputError(f"{self._me} cannot start: {preflight.home.objection}")

    def take(self, fact: Fact, aircraft: VehicleState, now_s: float) -> bool:
        """Act on the consent that a new order may carry. Returns whether to acknowledge it."""
        if fact.subject not in ("", self._me):
            return False
        (order, _), executor = read_order(fact), self._executor
        is_swapping = executor.swapping is not None
        may_obey = not self._monitor.crash and self._swap.may_obey(
            order, aircraft, is_swapping=is_swapping, is_for_it_alone=bool(fact.subject)
        )
        is_consent = self._requests.lets_fly(fact, executor.machine.token)
        if is_consent and executor.is_locked and may_obey:
            self._let_go(order, now_s)
        # A swarm that resumes after a pause need not wait for one that has landed meanwhile.
        has_landed = isinstance(executor.machine.state, (Landed, Resting, Swapping))
        is_excused = order is Order.RESUME and has_landed and not fact.subject
        return not executor.is_locked or is_excused or order not in _TO_FLY

    def _let_go(self, order: Order, now_s: float) -> None:
        if objection := self._preflight.home.objection:
            self._events.report(now_s, EventKind.WARNING, f"it cannot start: {objection}")
            return
        if order is Order.RESUME:
            self._take_back()
        self._executor.let_go()
