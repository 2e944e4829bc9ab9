"""Asks the UAVs, slowly and in turn, for what their beacons and news do not carry."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cbga_ros.allocation.schedule import Booking
from cbga_ros.station.watch.flight import WatchedFlight
from cbga_ros.station.watch.link import Call, Link, StatusReport
from cbga_ros.station.watch.uav import WatchedUav
from cbga_ros.swarm.catching_up import Page

_EVERY_S = 1.0  # one question for the whole swarm, whatever its size
_PATIENCE_S = 4.0
_TIMETABLE_EVERY_S = 2.5  # at the least
_BOOKINGS_PER_S = 30  # so that a long timetable comes more rarely
_BEHIND_S = 2.0  # until then, a fact that the station lacks may yet be pushed again
_PAGE_EVERY_S = 0.5
_CAUGHT_UP_S = 10.0  # after a UAV has given all that it has, and may itself lack something


@dataclass(frozen=True)
class _Question:
    call: Call[Any]
    asked_at_s: float
    hear: Callable[[Any, float], None]


class Questions:
    """Asks the UAVs of one flight, and gives their answers to that flight."""

    def __init__(self, link: Link, flight: WatchedFlight) -> None:
        self._link, self._flight = link, flight
        self._open: list[_Question] = []
        self._next_at_s = self._timetable_at_s = self._page_at_s = -math.inf
        self._facts_at_s: dict[str, float] = {}  # when to ask each UAV whose digest differs
        self._places: dict[str, int] = {}  # each UAV has the facts in an order of its own

    def step(self, now_s: float, receipt: str) -> None:
        """Take in the answers, and ask the next UAV if that is due.

        `receipt` is that of a request that some have yet to acknowledge, or "".
        """
        for question in list(self._open):
            answer = question.call.answer()
            if answer is not None or now_s > question.asked_at_s + _PATIENCE_S:
                self._open.remove(question)
                question.call.withdraw()
            if answer is not None:
                question.hear(answer, now_s)
        uavs = self._flight.in_reach(now_s)
        # Each connection costs the radio something, so all but the status stay with the first UAV.
        own = [uav for uav in uavs if not uav.is_foreign] if self._flight.board else []
        self._ask_facts(own, now_s)
        if now_s >= self._next_at_s and (
            self._ask_timetable(own, now_s) or self._ask_status(uavs, receipt, now_s)
        ):
            self._next_at_s = now_s + _EVERY_S

    def close(self) -> None:
        """Ignore the answers that have yet to come."""
        for question in self._open:
            question.call.withdraw()

    def _ask_status(self, uavs: Sequence[WatchedUav], receipt: str, now_s: float) -> bool:
        in_turn = sorted(uavs, key=lambda uav: uav.asked_at_s)
        uav = next((uav for uav in in_turn if self._link.connect(uav.id, "status")), None)
        if uav is None:
            return False
        phase = uav.phase

        def hear(report: StatusReport, now_s: float) -> None:
            uav.path = report.path
            if uav.phase is phase:  # or the answer is of a state that it has left
                uav.problem, uav.is_finished = report.problem, report.is_finished
            self._flight.obedience.hear_acknowledged(receipt, report.acknowledged)
            if not uav.is_foreign:
                self._flight.hear_losses(report.lost, now_s)

        uav.asked_at_s = now_s
        self._open.append(_Question(self._link.status(uav.id, receipt), now_s, hear))
        return True

    def _ask_timetable(self, uavs: Sequence[WatchedUav], now_s: float) -> bool:
        # One that has landed for good no longer looks ahead.
        uav = min(uavs, key=lambda uav: uav.is_done(now_s), default=None)
        if not (uav and now_s >= self._timetable_at_s and self._link.connect(uav.id, "timetable")):
            return False
        asked_at_s, self._timetable_at_s = now_s, now_s + _PATIENCE_S

        def hear(bookings: Sequence[Booking], now_s: float) -> None:
            self._flight.hear_timetable(bookings, now_s)
            pause_s = max(_TIMETABLE_EVERY_S, len(bookings) / _BOOKINGS_PER_S)
            self._timetable_at_s = asked_at_s + pause_s

        self._open.append(_Question(self._link.timetable(uav.id), now_s, hear))
        return True

    def _ask_facts(self, uavs: Sequence[WatchedUav], now_s: float) -> None:
        """Ask for the next page of the first UAV whose facts have differed for a while."""
        for uav in uavs:
            if not (buckets := self._buckets_in_dispute(uav)):
                self._facts_at_s.pop(uav.id, None)
                self._places.pop(uav.id, None)
                continue
            due_s = max(self._facts_at_s.setdefault(uav.id, now_s + _BEHIND_S), self._page_at_s)
            if now_s >= due_s and self._link.connect(uav.id, "facts"):
                self._ask_page(uav.id, buckets, now_s)

    def _buckets_in_dispute(self, uav: WatchedUav) -> list[int]:
        ours = self._flight.board.facts.digest if self._flight.board else ()
        pairs = enumerate(zip(ours, uav.digest, strict=False))
        return [bucket for bucket, (own, theirs) in pairs if own != theirs]

    def _ask_page(self, uav: str, buckets: Sequence[int], now_s: float) -> None:
        def hear(page: Page, now_s: float) -> None:
            for fact in reversed(page.facts):
                self._flight.learn(fact, now_s, is_fresh=False)
            self._places[uav], self._page_at_s = page.place, now_s + _PAGE_EVERY_S
            self._facts_at_s[uav] = now_s if page.place else now_s + _CAUGHT_UP_S

        # If it does not answer, another is asked before it is again.
        self._page_at_s, self._facts_at_s[uav] = now_s + _PATIENCE_S, now_s + 1.5 * _PATIENCE_S
        call = self._link.facts(uav, buckets, self._places.get(uav, 0))
        self._open.append(_Question(call, now_s, hear))
