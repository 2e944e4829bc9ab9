"""Gives the operator's requests to the swarm, and follows who has acknowledged each.

None waits for another's acknowledgements, so an order to land is never queued behind a new task.
"""

import contextlib
import math
import re
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from cbga_ros.report.site import Json
from cbga_ros.station.watch.flight import WatchedFlight
from cbga_ros.station.watch.link import Call, Link, Submission
from cbga_ros.station.watch.logbook import Entry
from cbga_ros.swarm.commands import SUBMISSIONS
from cbga_ros.swarm.dating import OutgoingOrder, unmoved_sentence
from cbga_ros.swarm.orders import ORDERS, Order, order_id

URGENT = (Order.PAUSE.value, Order.RETURN.value, Order.LAND.value)
SERVICES = (*ORDERS, *SUBMISSIONS)

PATIENCE_S = 15.0  # a request that nobody has taken by then has expired
_NEXT_UAV_S = 0.4
_REPEAT_S = 1.5  # a reply is lost if the UAV has not yet discovered the station
_FADING_S = 1.5  # a UAV that has been silent for this long is asked last
_RELAY_S = 3.0  # before an order for all is also given directly
_MOST_REFUSALS = 3  # one UAV may refuse what another knows to be sound
_CONNECTED = 2  # UAVs, at all times, for urgent orders: on a lossy radio that takes seconds
_MOST_SHOWN = 8
_SOURCE = re.compile(r"(?m)^(task|keep-out)(:\d+)?: ")  # with which the reader begins each line

_REPLACED = "Replaced by a later order before any UAV answered."
_UNANSWERED = f"No UAV has answered within {PATIENCE_S:g} s."
_RESTARTED = "The station ended before any UAV answered."


@dataclass
class Command:
    """One request of the operator's. Its `subject` is as in `Submit.srv`."""

    id: str  # the page's, so that it may send a request again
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
    remarks: Sequence[str] = ()  # of the UAV that took it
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

    def withdraw(self, why: str) -> None:
        """Close a request that a UAV may have taken, although no answer has come."""
        if self.order:
            self.close(f"Withdrawn. {why} If one took it all the same, this will say so.")
        else:
            self.close(f"{why} It is safe to repeat the command.")


class Commands:
    """Delivers the requests that are made during one flight."""

    def __init__(self, link: Link, flight: WatchedFlight) -> None:
        self._link, self._flight = link, flight
        self._given: dict[str, Command] = {}
        self._logged: dict[str, tuple[bool, int]] = {}
        self._giver = secrets.randbits(32)

    def recall(self, entries: Iterable[Entry], now_s: float) -> None:
        """Take in the requests of a station that has ended. None of them is sent again."""
        for age_s, _, values in (entry for entry in entries if entry.kind == "command"):
            with contextlib.suppress(TypeError, ValueError):
                name, service, subject, label, given_id, failure, receipts, remarks = values
                made_at_s = self._given[name].made_at_s if name in self._given else now_s - age_s
                command = self._given[name] = Command(name, service, subject, label, made_at_s)
                command.receipts, command.remarks = dict(receipts), remarks
                if given_id:
                    command.order = OutgoingOrder(given_id, subject, made_at_s, made_at_s)
                command.close(failure) if failure else command.withdraw(_RESTARTED)
                self._logged[name] = False, len(command.receipts)

    def has(self, command_id: str) -> bool:
        """Whether the request with that id has been given."""
        return command_id in self._given

    def give(self, command: Command) -> None:
        """Begin to deliver a request. An order replaces earlier ones for the same addressee."""
        if command.service in ORDERS:
            orders = [other for other in self._given.values() if other.order]
            # One giver's orders hold in the sequence of their numbers, and not of their times.
            is_overtaken = any(other.made_at_s > command.made_at_s for other in orders)
            giver = secrets.randbits(32) if is_overtaken else self._giver
            command.order = OutgoingOrder(
                id=order_id(giver, number=len(self._given)),
                target=command.subject,
                given_at_s=command.made_at_s,
                expires_at_s=command.made_at_s + PATIENCE_S,
            )
            for other in orders:
                if other.addressee == command.addressee:
                    (other if other.made_at_s <= command.made_at_s else command).close(_REPLACED)
        self._given[command.id] = command
        self._log(command)

    def step(self, now_s: float) -> None:
        """Take in the answers, and ask whoever is next."""
        for command in self._given.values():
            if command.is_open:
                self._hear(command, now_s)
            if command.is_open:
                self._send(command, now_s)
            self._log(command)
            self._alert(command, now_s)
        for uav in self._flight.in_reach(now_s)[:_CONNECTED]:
            for service in URGENT:
                self._link.connect(uav.id, service)

    def close(self) -> list[Command]:
        """Stop sending every request, since the flight has ended. Returns those not yet taken."""
        cut_off = [c for c in self._given.values() if c.is_open and not self._receipts(c)]
        for command in self._given.values():
            command.close("Withdrawn, since another flight has begun.")
        return cut_off

    def inherit(self, commands: Iterable[Command]) -> None:
        """Show the requests that the last flight left undelivered."""
        self._given |= {command.id: command for command in commands}

    def awaited_receipt(self) -> str:
        """The receipt of the newest request that some UAV has yet to acknowledge, or ""."""
        awaited = (c for c in reversed(self._given.values()) if c.receipts and self._pending(c))
        return next((min(command.receipts.values()) for command in awaited), "")

    def view(self) -> list[Json]:
        """The latest requests for the page, each with who has acknowledged it."""
        return [
            {
                "id": command.id,
                "at": command.made_at_s,
                "service": command.service,
                "target": command.addressee,
                "label": command.label,
                "progress": "sending" if command.is_open and not self._receipts(command) else "",
                "failure": self._failure(command),
                "isPast": self._is_past(command),
                "reasons": self._reasons(command),
                "acknowledged": sorted(self._acknowledged(command)),
                "pending": sorted(self._pending(command)),
            }
            for command in list(self._given.values())[-_MOST_SHOWN:]
        ]

    def _log(self, command: Command) -> None:
        if self._logged.get(command.id) != (state := (command.is_open, len(command.receipts))):
            self._logged[command.id] = state
            request = command.id, command.service, command.subject, command.label
            outcome = command.failure, command.receipts, command.remarks
            given_id = command.order.id if command.order else ""
            self._flight.logbook.write("command", *request, given_id, *outcome)

    def _alert(self, command: Command, now_s: float) -> None:
        """An order that was not carried out must not scroll out of sight, nor a new danger."""
        for remark in command.remarks if command.service == "keep_out" else ():
            self._flight.history.alert(f"remark {command.id} {remark}", "notice", remark, now_s)
        if command.order and command.failure not in ("", _REPLACED):
            name, history = f"command {command.id}", self._flight.history
            if self._failure(command):
                history.alert(name, "bad", f"{command.label}: {command.failure}", now_s)
            else:
                history.withdraw(name, now_s)

    def _receipts(self, command: Command) -> set[str]:
        """An order that is among the facts was taken, even if its answer was lost."""
        given_ids = {command.order.id} if command.order else set()
        heard = given_ids & self._flight.obedience.given.by_receipt.keys()
        return heard.union(command.receipts.values())

    def _failure(self, command: Command) -> str:
        return "" if self._receipts(command) else command.failure

    def _is_past(self, command: Command) -> bool:
        """Whether it is an order that later ones have replaced, for every UAV."""
        book = self._flight.obedience.given
        if command.order is None or command.order.id not in book.by_receipt:
            return self._failure(command) == _REPLACED
        obeyed = (book.obeyed_by(uav) for uav in self._addressed(command))
        return not any(given and given.receipt == command.order.id for given in obeyed)

    def _reasons(self, command: Command) -> list[str]:
        """Why a request that was taken does not reach or move some UAVs."""
        refusals = dict.fromkeys(command.refusals.values()) if command.receipts else {}
        return [*command.remarks, *refusals, *map(unmoved_sentence, sorted(self._unmoved(command)))]

    def _addressed(self, command: Command) -> set[str]:
        return {command.addressee} if command.addressee else set(self._flight.uavs)

    def _unmoved(self, command: Command) -> frozenset[str]:
        return self._flight.obedience.given.unmoved_by(command.order.id if command.order else "")

    def _acknowledged(self, command: Command) -> set[str]:
        heard = self._flight.obedience.acknowledged
        have = {uav for receipt in self._receipts(command) for uav in heard.get(receipt, ())}
        return have - self._unmoved(command)

    def _pending(self, command: Command) -> set[str]:
        return self._addressed(command) - self._acknowledged(command) - self._unmoved(command)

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
                command.remarks = () if command.order else answer.remarks  # the facts tell those
                command.taken_at_s = min(command.taken_at_s, now_s)
            else:
                command.refusals[uav] = _SOURCE.sub("", answer.refusal)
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
            command.withdraw(_UNANSWERED)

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
