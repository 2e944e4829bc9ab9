"""The operator's requests: checked where they are made, then spread and acknowledged as facts."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable

from cbga_ros.flight.events import EventKind
from cbga_ros.flight.knowledge import Knowledge
from cbga_ros.flight.ledger import MAX_DETAIL_BYTES, receipt_of
from cbga_ros.flight.messages import Fact, FactKind, Phase, Status
from cbga_ros.flight.orders import Order, read_order, write_order
from cbga_ros.mission.checks import team_width_m, why_outside
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reader import parse_task
from cbga_ros.mission.writer import task_document

_RECEIPTS_PER_FACT = 60
_ACKNOWLEDGE_S = 0.5  # a burst of requests is answered in one fact
_SERIALS_PER_S = 100
_ON_THE_GROUND = (Phase.BIDDING, Phase.READY, Phase.LANDED)


class Desk:
    """Each request returns a receipt, or raises InputError and changes nothing."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._owed: list[str] = []
        self._answer_at_s = -math.inf
        self._now_s = 0.0

    def order(self, order: Order, target: str, statuses: Iterable[Status]) -> str:
        """`statuses` are those of the UAVs in contact, this one included."""
        knowledge = self._knowledge
        self._require_known(target)
        addressed = [status for status in statuses if target in ("", status.uav)]
        tokens = []
        if order is Order.START:
            tokens = [status.token for status in addressed if status.phase in _ON_THE_GROUND]
        elif order is Order.RESUME and target:
            # Before the mission has begun, only the order to start may arm an aircraft.
            waiting = _ON_THE_GROUND if knowledge.clock.running else ()
            tokens = [s.token for s in addressed if s.phase in (Phase.RELEASED, *waiting)]
        before_start = not (knowledge.clock.running or knowledge.settings.auto_start)
        if order is Order.RESUME and before_start and not tokens:
            raise InputError("the mission has not begun: give the order to start")
        return self._request(FactKind.ORDER, target, write_order(order, tokens))

    def add_task(self, text: str) -> str:
        """Adding the same task again is harmless."""
        knowledge, ledger = self._knowledge, self._knowledge.ledger
        slowest_m_s = min(spec.speed_m_s for spec in knowledge.allocator.roster.values())
        task = parse_task(text, knowledge.rules, ledger.tasks, slowest_m_s)
        if task.id in ledger.tasks:
            earlier = ledger.find(FactKind.ADDED, task.id)
            if earlier is None or task != ledger.tasks[task.id] or task.id in ledger.cancelled:
                raise InputError(f"the id {task.id} has been used already; choose another")
            return receipt_of(earlier)
        if why := why_outside(task, knowledge.airspace):
            raise InputError(f"{task.id} cannot be flown: {why}")
        if team_width_m(task, knowledge.rules) > knowledge.rules.range_m:
            raise InputError(f"{task.id} cannot be flown: its team could not hear each other")
        definition = json.dumps(task_document(task), separators=(",", ":"), ensure_ascii=False)
        return self._request(FactKind.ADDED, task.id, definition)

    def cancel_task(self, task_id: str) -> str:
        """Cancelling a task again is harmless."""
        ledger = self._knowledge.ledger
        if task_id not in ledger.tasks:
            raise InputError(f"there is no task {task_id}")
        if task_id in ledger.done:
            raise InputError(f"{task_id} is done already")
        if earlier := ledger.find(FactKind.CANCELLED, task_id):
            return receipt_of(earlier)
        return self._request(FactKind.CANCELLED, task_id, "cancelled by the operator")

    def acknowledged(self, receipt: str) -> tuple[list[str], list[str]]:
        """Those addressed who have acknowledged a request, and those who have not yet."""
        knowledge = self._knowledge
        fact = next((f for f in knowledge.ledger.facts if receipt_of(f) == receipt), None)
        if fact is None:
            raise InputError(f"no request has the receipt {receipt}")
        have = knowledge.ledger.acknowledged.get(receipt, set())
        alone = fact.kind == FactKind.ORDER and fact.subject
        addressed = {fact.subject} if alone else {knowledge.me.id, *knowledge.peers.by_id, *have}
        return sorted(addressed & have), sorted(addressed - have)

    def note(self, fact: Fact, now_s: float) -> None:
        """Report a request that has reached this UAV and concerns it, and owe an answer."""
        knowledge = self._knowledge
        if fact.kind == FactKind.ADDED:
            knowledge.report(now_s, EventKind.TASK_ADDED, fact.detail, task=fact.subject)
        elif fact.kind == FactKind.CANCELLED:
            knowledge.report(now_s, EventKind.TASK_CANCELLED, fact.detail, task=fact.subject)
        elif fact.kind == FactKind.ORDER:
            if read_order(fact)[0] is knowledge.ledger.order:
                knowledge.report(now_s, EventKind.ORDER, knowledge.ledger.order.value)
        else:
            return
        self._owed.append(receipt_of(fact))

    def answer(self, now_s: float) -> None:
        """Call each tick. Acknowledges what has been noted."""
        self._now_s = now_s
        if self._owed and now_s >= self._answer_at_s:
            self._answer_at_s = now_s + _ACKNOWLEDGE_S
            batch, self._owed = self._owed[:_RECEIPTS_PER_FACT], self._owed[_RECEIPTS_PER_FACT:]
            self._knowledge.ledger.state(FactKind.ACKNOWLEDGED, "", " ".join(batch))

    def _require_known(self, target: str) -> None:
        known = sorted({self._knowledge.me.id, *self._knowledge.peers.by_id})
        if target and target not in known:
            raise InputError(f"no UAV {target} has been heard of; there are {', '.join(known)}")

    def _request(self, kind: FactKind, subject: str, detail: str) -> str:
        if len(detail.encode()) > MAX_DETAIL_BYTES:
            raise InputError(
                f"{subject or 'the order'} does not fit one radio packet "
                f"({MAX_DETAIL_BYTES} bytes); split it"
            )
        # Of two requests made on either side of a gap in the radio, the later must win.
        least_serial = int(_SERIALS_PER_S * self._knowledge.clock.at(self._now_s))
        return receipt_of(self._knowledge.ledger.state(kind, subject, detail, least_serial))
