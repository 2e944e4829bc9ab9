"""Gives the operator's requests to the swarm, and follows who has acknowledged each.

None waits for another's acknowledgements, so an order to land is never queued behind a new task.
"""

import math
import secrets
from dataclasses import dataclass, field

from cbga_ros.report.site import Json
from cbga_ros.station.watch.flight import WatchedFlight
from cbga_ros.station.watch.link import Call, Link, Submission
from cbga_ros.swarm.dating import OutgoingOrder, unmoved_sentence
from cbga_ros.swarm.orders import ORDERS, Order, order_id

URGENT = (Order.PAUSE.value, Order.RETURN.value, Order.LAND.value)
SERVICES = (*ORDERS, "add_task", "cancel_task")

PATIENCE_S = 15.0  # an order that nobody has taken by then has expired
_NEXT_UAV_S = 0.4
_REPEAT_S = 1.5  # a reply is lost if the UAV has not yet discovered the station
_FADING_S = 1.5  # a UAV that has been silent for this long is asked last
_RELAY_S = 3.0  # before an order for all is also given directly
_MOST_REFUSALS = 3  # one UAV may refuse what another knows to be sound
_CONNECTED = 2  # UAVs, at all times, for urgent orders: on a lossy radio that takes seconds


@dataclass
class Command:
    """One request of the operator's. Its `subject` is as in `Submit.srv`."""

    service: str
    subject: str
    label: str
    made_at_s: float
    order: OutgoingOrder | None = None  # if it is one
    is_open: bool = True  # the station still tries to deliver it
    failure: str = ""
    taken_at_s: float = math.inf
    receipts: dict[str, str] = field(default_factory=dict)  # by the UAV that gave each
    refusals: dict[str, str] = field(default_factory=dict)
    asked_at_s: dict[str, float] = field(default_factory=dict)
    calls: list[tuple[str, Call[Submission]]] = field(default_factory=list)

    @property
    def addressee(self) -> str:
        """The UAV that an order is for, or "" if the request is for all."""
        return self.subject if self.service in ORDERS else ""

    def close(self, why: str) -> None:
        """Stop sending the request. `why` is shown unless a UAV has taken it."""
        for _, call in self.calls:
            call.withdraw()
        if self.is_open and not self.receipts:
            self.failure = why
        self.is_open, self.calls = False, []


class Commands:
    """Delivers the requests that are made during one flight."""

    def __init__(self, link: Link, flight: WatchedFlight) -> None:
        self._link, self._flight = link, flight
        self._given: list[Command] = []
        self._giver = secrets.randbits(32)

    def give(self, command: Command) -> None:
        """Begin to deliver a request. An order replaces earlier ones for the same addressee."""
        if command.service in ORDERS:
            for earlier in self._given:
                if earlier.order and earlier.addressee == command.addressee:
                    earlier.close("Replaced by a later order before any UAV answered.")
            command.order = OutgoingOrder(
                id=order_id(self._giver, number=len(self._given)),
                target=command.subject,
                given_at_s=command.made_at_s,
                expires_at_s=command.made_at_s + PATIENCE_S,
            )
        self._given.append(command)

    def step(self, now_s: float) -> None:
        """Take in the answers, and ask whoever is next."""
        for command in self._given:
            if command.is_open:
                self._hear(command, now_s)
            if command.is_open:
                self._send(command, now_s)
        for uav in self._flight.in_reach(now_s)[:_CONNECTED]:
            for service in URGENT:
                self._link.connect(uav.id, service)

    def close(self) -> None:
        """Stop sending every request, since the flight has ended."""
        for command in self._given:
            command.close("The flight has ended.")

    def awaited_receipt(self) -> str:
        """The receipt of the newest request that some UAV has yet to acknowledge, or ""."""
        awaited = (c for c in reversed(self._given) if c.receipts and self._pending(c))
        return next((min(command.receipts.values()) for command in awaited), "")

    def view(self) -> list[Json]:
        """The latest requests for the page, each with who has acknowledged it."""
        return [
            {
                "at": command.made_at_s,
                "label": command.label,
                "progress": "sending" if command.is_open and not command.receipts else "",
                "failure": command.failure,
                "reasons": self._reasons(command),
                "acknowledged": sorted(self._acknowledged(command)),
                "pending": sorted(self._pending(command)),
            }
            for command in self._given[-8:]
        ]

    def _reasons(self, command: Command) -> list[str]:
        """Why a request that was taken does not reach or move some UAVs."""
        refusals = dict.fromkeys(command.refusals.values()) if command.receipts else {}
        return [*refusals, *map(unmoved_sentence, sorted(self._unmoved(command)))]

    def _unmoved(self, command: Command) -> frozenset[str]:
        return self._flight.orders.unmoved_by(command.order.id if command.order else "")

    def _acknowledged(self, command: Command) -> set[str]:
        heard = self._flight.acknowledged
        have = {uav for receipt in command.receipts.values() for uav in heard.get(receipt, ())}
        return have - self._unmoved(command)

    def _pending(self, command: Command) -> set[str]:
        addressed = {command.addressee} if command.addressee else set(self._flight.uavs)
        return addressed - self._acknowledged(command) - self._unmoved(command)

    def _hear(self, command: Command, now_s: float) -> None:
        for uav, call in list(command.calls):
            if (answer := call.answer()) is None:
                continue
            command.calls.remove((uav, call))
            if answer.clock and command.order:
                command.order.hear_clock(uav, answer.clock, now_s)
                if self._link.connect(uav, command.service):
                    self._submit(command, uav, now_s)
            elif answer.receipt:
                command.receipts[uav] = answer.receipt
                command.taken_at_s = min(command.taken_at_s, now_s)
            else:
                command.refusals[uav] = answer.refusal
        may_take_off = command.service in (Order.START.value, Order.RESUME.value)
        enough = 1 if may_take_off else min(_MOST_REFUSALS, len(self._flight.in_reach(now_s)))
        is_late = now_s > command.made_at_s + PATIENCE_S
        # An order is not shown as refused while another UAV may still take it.
        undecided = command.order.dated_for - command.refusals.keys() if command.order else set()
        is_refused = len(command.refusals) >= enough and not undecided
        if command.receipts:
            if is_late or command.service not in ORDERS or not self._pending(command):
                command.close("")
        elif command.refusals and (is_late or is_refused):
            command.close(f"Refused: {next(iter(command.refusals.values()))}")
        elif is_late:
            command.close("No UAV has answered. It is safe to repeat the command.")

    def _send(self, command: Command, now_s: float) -> None:
        if now_s < max(command.asked_at_s.values(), default=-math.inf) + _NEXT_UAV_S:
            return
        for uav in self._candidates(command, now_s):
            is_due = now_s >= command.asked_at_s.get(uav, -math.inf) + _REPEAT_S
            if is_due and self._link.connect(uav, command.service):
                self._submit(command, uav, now_s)
                return

    def _submit(self, command: Command, uav: str, now_s: float) -> None:
        command.asked_at_s[uav] = now_s
        subject = command.order.subject_for(uav) if command.order else command.subject
        command.calls.append((uav, self._link.submit(uav, command.service, subject)))

    def _candidates(self, command: Command, now_s: float) -> list[str]:
        """The UAVs to which the request could be handed, best first."""
        answered = command.receipts.keys() | command.refusals.keys()
        uavs = [uav for uav in self._flight.in_reach(now_s) if uav.id not in answered]
        if command.service not in URGENT:  # another mission is never started by the way
            uavs = [uav for uav in uavs if not uav.is_foreign or uav.id == command.addressee]
        if command.receipts:
            missed = self._pending(command) if now_s >= command.taken_at_s + _RELAY_S else ()
            uavs = [uav for uav in uavs if uav.id in missed and not command.addressee]
        uavs.sort(
            key=lambda uav: (
                command.asked_at_s.get(uav.id, -math.inf),
                now_s - uav.reached_at_s > _FADING_S,
                uav.id != command.addressee,
                uav.is_foreign,
            )
        )
        return [uav.id for uav in uavs[:_MOST_REFUSALS]]
