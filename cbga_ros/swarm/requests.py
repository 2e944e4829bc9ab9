"""The operator's requests: checked where they are made, then spread and acknowledged as facts."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace

from cbga_ros.mission import limits
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.airspace.reach import why_outside
from cbga_ros.mission.checks import is_team_out_of_range
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.feasibility import impossible_tasks
from cbga_ros.mission.model import AgentSpec, KeepOut, Rules, Task
from cbga_ros.mission.reading.keep_outs import keep_out_text, parse_keep_out
from cbga_ros.mission.reading.reader import parse_task
from cbga_ros.mission.tasks.parts import recut, undivided
from cbga_ros.mission.visits import visit_ids, visits_of
from cbga_ros.mission.writer import task_document
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.events import EventKind, EventLog
from cbga_ros.swarm.facts import MAX_DETAIL_BYTES, FactLog, checksum, receipt_of
from cbga_ros.swarm.finds import is_same_find, name_for
from cbga_ros.swarm.messages import DEFINING, Fact, FactKind, Phase, Status
from cbga_ros.swarm.orders import SERIALS_PER_S, Order, Ticket, order_id, read_order, write_order
from cbga_ros.swarm.peers import Peers

BY_THE_OPERATOR = "cancelled by the operator"
_RECEIPTS_PER_FACT = 60
_ACKNOWLEDGE_S = 0.5  # a burst of requests is answered in one fact
_ABLE_TO_START = (Phase.BIDDING, Phase.READY, Phase.LANDED, Phase.SWAPPING)


class OperatorRequests:
    """Takes requests. Each returns a receipt, or raises InputError and changes nothing."""

    def __init__(
        self,
        me: str,
        rules: Rules,
        clock: MissionClock,
        facts: FactLog,
        peers: Peers,
        events: EventLog,
        *,
        auto_start: bool,
    ) -> None:
        self._me, self._rules, self._clock = me, rules, clock
        self._facts, self._peers, self._events = facts, peers, events
        self._auto_start = auto_start
        self.remarks: dict[str, list[str]] = {}  # by receipt: what its giver should know
        self._unanswered: list[str] = []
        self._answer_at_s = -math.inf
        self._noted: set[str] = set()  # the receipts of the orders that this UAV has taken up
        self._reported_order = ""  # the receipt of the one that it last said it obeys
        self._given_by_s: dict[str, float] = {}  # by receipt: each order was given then, or before

    def order(
        self, order: Order, target: str, own: Status, now_s: float, ticket: Ticket | None = None
    ) -> str:
        """Give an order to one UAV, or with no `target` to all. With no `ticket` it is new."""
        self._require_known(target)
        facts = self._facts
        if ticket is None:
            giver = checksum(self._me, own.token, len(facts.buckets))
            ticket = Ticket(order_id(giver, number=0), age_s=0.0)
        known = facts.orders.by_receipt.get(ticket.id)
        if known and (known.order, known.target) != (order, target):
            raise InputError(f"the id {ticket.id} is that of another order")
        tokens = self._tokens_to_name(order, target, ticket.id, own, now_s)
        if known and not tokens:
            return ticket.id
        if order is Order.RESUME and not (self._clock.running or self._auto_start or tokens):
            raise InputError("the mission has not begun: give the order to start")
        detail = write_order(order, ticket.id, tokens)
        _require_fit("the order", detail)
        given_at_s = now_s - ticket.age_s
        serial = known.serial if known else self._serial_at(given_at_s, now_s)
        self._given_by_s.setdefault(ticket.id, given_at_s)
        facts.learn(Fact(int(FactKind.ORDER), serial, self._me, target, detail))
        return ticket.id

    def lets_fly(self, fact: Fact, token: int) -> bool:
        """Whether a new fact is the operator's consent for this UAV, whose token that is.

        Ask before `note`. An order gives consent once only, however often it is resent.
        """
        receipt = receipt_of(fact)
        is_unmoved = self._me in self._facts.orders.unmoved_by(receipt)
        return token in read_order(fact)[1] and not (is_unmoved or self._has_taken_up(receipt))

    def _tokens_to_name(
        self, order: Order, target: str, receipt: str, own: Status, now_s: float
    ) -> list[int]:
        """The tokens of those whom the order allows to fly, and has not allowed already."""
        phases: tuple[Phase, ...] = ()
        if order is Order.START:
            phases = _ABLE_TO_START
        elif order is Order.RESUME and target:
            # Before the mission has begun, only the order to start may arm an aircraft.
            phases = (Phase.RELEASED, *(_ABLE_TO_START if self._clock.running else ()))
        orders, have_it = self._facts.orders, self._facts.acknowledged.get(receipt, ())
        tokens = []
        for status in (own, *self._peers.in_contact(now_s)):
            obeyed = orders.obeyed_by(status.uav)
            stays_down = obeyed is not None and obeyed.outlasts_orders_for_all
            is_addressed = status.uav == target if target else not stays_down
            if is_addressed and status.phase in phases and status.uav not in have_it:
                tokens.append(status.token)
        return [token for token in tokens if token not in orders.tokens_of(receipt)]

    def _serial_at(self, given_at_s: float, now_s: float) -> int:
        """The place of an order that was given then: its mission time, after all known by then."""
        earlier = [
            given.serial
            for receipt, given in self._facts.orders.by_receipt.items()
            if self._given_by_s.get(receipt, now_s) <= given_at_s
        ]
        return max(int(SERIALS_PER_S * self._clock.at(given_at_s)), max(earlier, default=0) + 1)

    def _has_taken_up(self, receipt: str) -> bool:
        return receipt in self._noted or self._me in self._facts.acknowledged.get(receipt, ())

    def add_task(self, text: str, agents: Sequence[AgentSpec], now_s: float) -> str:
        """Add one task, given as YAML or JSON. Adding the same task again is harmless."""
        facts = self._facts
        task = parse_task(text, self._rules, facts.stated, agents)
        if facts.knows(task.id):
            earlier, known = facts.find(FactKind.ADDED, task.id), facts.added(task.id)
            is_same = known and recut(_due_from(task, known.earliest_s), 0) == recut(known, 0)
            if earlier is None or not is_same or task.id in facts.cancelled:
                raise InputError(f"the id {task.id} has been used already; choose another")
            receipt = receipt_of(earlier)
        else:
            receipt = self._define(FactKind.ADDED, task, now_s)
        self.remarks[receipt] = self._doubts_of(task.id, agents, now_s)
        return receipt

    def _doubts_of(self, task_id: str, agents: Sequence[AgentSpec], now_s: float) -> list[str]:
        """It is added all the same, since a UAV may yet join, and a keep-out be lifted."""
        facts, places = self._facts, Places(self._rules)
        names = {*facts.parts_of(task_id)}
        parts = [replace(t, after=()) for t in facts.tasks.values() if undivided(t.id) in names]
        if all(part.latest_s < self._clock.at(now_s) for part in parts[:1]):
            return [f"no UAV can do {task_id}: its window has closed"] if parts else []
        stated = facts.added(task_id)
        for before in stated.after if stated else ():
            if before in facts.cancelled and before not in facts.done:
                return [f"no UAV can do {task_id}: its prerequisite {before} is off"]
        lost = {uav for uav, peer in self._peers.by_id.items() if peer.presumed_lost}
        for fleet in (agents, [agent for agent in agents if agent.id not in lost]):
            if reasons := impossible_tasks(fleet, parts, self._rules):
                without = f"without {', '.join(sorted(lost))}, " * (fleet is not agents)
                extent = "" if len(reasons) == len(parts) else "all of "
                return [f"no UAV can do {extent}{task_id}: {without}{next(iter(reasons.values()))}"]
        zones = filter(None, (facts.keep_outs.closures.closing(part, places) for part in parts))
        return [f"{task_id} cannot be finished until {zone.name} is lifted" for zone in zones][:1]

    def add_find(self, text: str, agents: Sequence[AgentSpec], now_s: float) -> None:
        """Add a task that a payload has found, unless it is known: by its id, or else its place."""
        if len(text.encode()) > limits.MAX_FIND_BYTES:
            raise InputError(f"it is longer than {limits.MAX_FIND_BYTES:,} bytes")
        facts, name = self._facts, name_for(text)
        task = parse_task(text, self._rules, facts.stated, agents, name)
        if known := facts.added(task.id) or facts.stated.get(task.id) or facts.tasks.get(task.id):
            if not is_same_find(task, known):
                raise InputError(f"the id {task.id} is that of another task; choose another")
        elif task.id != name:
            self._define(FactKind.NAMED_FIND, task, now_s)
        elif not facts.has_found(task):
            self._define(FactKind.FOUND, task, now_s)

    def _define(self, kind: FactKind, task: Task, now_s: float) -> str:
        places, task = Places(self._rules), _due_from(task, math.ceil(self._clock.at(now_s)))
        if taken := next(filter(self._facts.knows, visit_ids(task)), None):
            raise InputError(f"the id {taken} has been used already; choose another")
        for part in task.parts(self._rules.fence):
            if why := why_outside(part, places):
                raise InputError(f"{task.id} cannot be flown: {why}")
        if is_team_out_of_range(task, places):
            raise InputError(f"{task.id} cannot be flown: its team could not hear each other")
        definition = json.dumps(task_document(task), separators=(",", ":"), ensure_ascii=False)
        _require_fit(task.id, definition)
        for visit in visits_of(task, {}):
            self._facts.propose_cut(visit)
        return self._request(kind, task.id, definition, now_s)

    def cancel_task(self, task_id: str, now_s: float) -> str:
        """Cancelling a task again is harmless."""
        facts = self._facts
        if not facts.knows(task_id):
            raise InputError(f"there is no task {task_id}")
        if all(part in facts.done for part in facts.parts_of(task_id)):
            raise InputError(f"{task_id} is done already")
        if earlier := facts.find(FactKind.CANCELLED, task_id):
            return receipt_of(earlier)
        return self._request(FactKind.CANCELLED, task_id, BY_THE_OPERATOR, now_s)

    def keep_out(self, text: str, now_s: float) -> tuple[str, KeepOut]:
        """Declare a keep-out, given as YAML or JSON. Declaring the same again is harmless."""
        zone, book = parse_keep_out(text, self._rules.origin), self._facts.keep_outs
        if book.standing.get(zone.id) == zone:
            return receipt_of(book.latest[zone.id]), zone
        if zone.id in book.standing or any(z.id == zone.id for z in self._rules.fence.zones):
            raise InputError(f"another keep-out has the id {zone.id}; choose a new one")
        fence = book.closures.fence
        corners = len(fence.boundary) + sum(len(each.boundary) for each in (*fence.zones, zone))
        if corners > limits.MAX_FENCE_POINTS:
            cause = f"{corners} corners, over the limit of {limits.MAX_FENCE_POINTS}"
            raise InputError(f"with {zone.id} the fence would have {cause}; simplify it")
        return self._request(FactKind.KEEP_OUT, zone.id, keep_out_text(zone), now_s), zone

    def lift_keep_out(self, zone_id: str, now_s: float) -> str:
        """Lifting one again is harmless."""
        book = self._facts.keep_outs
        if zone_id in book.standing:
            return self._request(FactKind.KEEP_OUT, zone_id, "", now_s)
        if zone_id in book.latest:
            return receipt_of(book.latest[zone_id])
        if zone_id and any(zone.id == zone_id for zone in self._rules.fence.zones):
            raise InputError(f"{zone_id} is part of the mission's fence; load a mission without it")
        standing = f"; there are {', '.join(book.standing)}" if book.standing else ""
        raise InputError(f"no keep-out {zone_id} has been declared{standing}")

    def acknowledged(self, receipt: str) -> tuple[list[str], list[str]]:
        """Those addressed who have acknowledged a request, and those who have not yet.

        A UAV that an order for all does not move is in neither list.
        """
        fact = next((f for f in self._facts.buckets if receipt_of(f) == receipt), None)
        if fact is None:
            raise InputError(f"no request has the receipt {receipt}")
        have = self._facts.acknowledged.get(receipt, set())
        alone = fact.kind == FactKind.ORDER and fact.subject
        addressed = {fact.subject} if alone else {self._me, *self._peers.by_id, *have}
        addressed -= self._facts.orders.unmoved_by(receipt)
        return sorted(addressed & have), sorted(addressed - have)

    def note(self, fact: Fact, now_s: float) -> None:
        """Report a request that concerns this UAV, and queue its acknowledgement."""
        if fact.subject in self._facts.errands:
            return
        if fact.kind in DEFINING:
            self._events.report(now_s, EventKind.TASK_ADDED, fact.detail, task=fact.subject)
        elif fact.kind == FactKind.CANCELLED:
            task = undivided(fact.subject)
            self._events.report(now_s, EventKind.TASK_CANCELLED, fact.detail, task=task)
        elif fact.kind == FactKind.KEEP_OUT:
            if fact == self._facts.keep_outs.latest[fact.subject]:
                kind = EventKind.KEEP_OUT if fact.detail else EventKind.KEEP_OUT_LIFTED
                self._events.report(now_s, kind, fact.detail, task=fact.subject)
        elif fact.kind == FactKind.ORDER:
            self._report_obeyed(now_s)
            if self._has_taken_up(receipt_of(fact)):
                return
            self._noted.add(receipt_of(fact))
        else:
            return
        self._unanswered.append(receipt_of(fact))

    def answer(self, now_s: float) -> None:
        """Call each tick. Acknowledges what has been noted."""
        orders = self._facts.orders.by_receipt
        if len(self._given_by_s) < len(orders):
            self._given_by_s = dict.fromkeys(orders, now_s) | self._given_by_s
        if self._unanswered and now_s >= self._answer_at_s:
            self._answer_at_s = now_s + _ACKNOWLEDGE_S
            batch, self._unanswered = (
                self._unanswered[:_RECEIPTS_PER_FACT],
                self._unanswered[_RECEIPTS_PER_FACT:],
            )
            self._facts.add(FactKind.ACKNOWLEDGED, "", " ".join(batch))

    def _report_obeyed(self, now_s: float) -> None:
        obeyed = self._facts.orders.obeyed_by(self._me)
        if obeyed and obeyed.receipt != self._reported_order:
            self._reported_order = obeyed.receipt
            self._events.report(now_s, EventKind.ORDER, obeyed.order.value)

    def _require_known(self, target: str) -> None:
        known = sorted({self._me, *self._peers.by_id})
        if target and target not in known:
            raise InputError(f"no UAV {target} has been heard of; there are {', '.join(known)}")

    def _request(self, kind: FactKind, subject: str, detail: str, now_s: float) -> str:
        _require_fit(subject, detail)
        # Of two requests made on either side of a gap in the radio, the later must win.
        least_serial = int(SERIALS_PER_S * self._clock.at(now_s))
        return receipt_of(self._facts.add(kind, subject, detail, least_serial))


def _require_fit(what: str, detail: str) -> None:
    if len(detail.encode()) > MAX_DETAIL_BYTES:
        raise InputError(
            f"{what} does not fit one radio packet ({MAX_DETAIL_BYTES} bytes); split it"
        )


def _due_from(task: Task, time_s: float) -> Task:
    """A task's reward decays from when it is added, and so does the time between its visits."""
    has_window = task.earliest_s or task.latest_s < math.inf
    is_timed = not has_window if task.repeat else task.discount_per_s > 0
    is_late = task.earliest_s < time_s <= task.latest_s
    return replace(task, earliest_s=float(time_s)) if is_timed and is_late else task
