"""Asks the UAVs, slowly and in turn, for what their beacons and news do not carry."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cbga_ros.station.watch.flight import WatchedFlight
from cbga_ros.station.watch.link import Call, Link, StatusReport
from cbga_ros.station.watch.uav import WatchedUav

_EVERY_S = 1.0  # one question for the whole swarm, whatever its size
_PATIENCE_S = 4.0
_TASKS_EVERY_S = 10.0  # at the least
_TASK_IDS_PER_S = 40  # so that long lists come more rarely
_INCIDENTS_EVERY_S = 30.0
_ADDED_EVERY_S = 10.0  # after a UAV has given all that it has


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
        self._next_at_s = self._tasks_at_s = self._incidents_at_s = self._added_at_s = -math.inf
        self._added_from: tuple[str, int] = ("", 0)  # each UAV has them in an order of its own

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
        if now_s < self._next_at_s:
            return
        uavs = sorted(self._flight.in_reach(now_s), key=lambda uav: uav.asked_at_s)
        if uav := next((uav for uav in uavs if self._link.connect(uav.id, "status")), None):
            self._next_at_s = now_s + _EVERY_S
            self._ask_status(uav, receipt, now_s)
            # Each connection costs the radio something, so these stay with one UAV.
            if own := [uav.id for uav in self._flight.in_reach(now_s) if not uav.is_foreign]:
                self._ask_incidents(own[0], now_s)
                self._ask_added(own[0], now_s)

    def close(self) -> None:
        """Ignore the answers that have yet to come."""
        for question in self._open:
            question.call.withdraw()

    def _ask_status(self, uav: WatchedUav, receipt: str, now_s: float) -> None:
        flight, board = self._flight, self._flight.board

        def hear(report: StatusReport, now_s: float) -> None:
            uav.path, uav.problem = report.path, report.problem
            flight.acknowledged.setdefault(receipt, set()).update(report.acknowledged)
            if not uav.is_foreign:
                flight.hear_losses(report.lost, now_s)
                if board and report.task_states:
                    board.hear_states(report.task_states)
                    pause_s = max(_TASKS_EVERY_S, len(report.task_states) / _TASK_IDS_PER_S)
                    self._tasks_at_s = now_s + pause_s

        uav.asked_at_s = now_s
        if with_tasks := board is not None and now_s >= self._tasks_at_s and not uav.is_foreign:
            self._tasks_at_s = now_s + _PATIENCE_S
        call = self._link.status(uav.id, receipt, with_tasks=with_tasks)
        self._open.append(_Question(call, now_s, hear))

    def _ask_incidents(self, uav: str, now_s: float) -> None:
        if now_s >= self._incidents_at_s and self._link.connect(uav, "incidents"):
            self._incidents_at_s = now_s + _INCIDENTS_EVERY_S
            call = self._link.incidents(uav)
            self._open.append(_Question(call, now_s, self._flight.hear_incidents))

    def _ask_added(self, uav: str, now_s: float) -> None:
        board = self._flight.board
        if not (board and board.lacks_definitions and now_s >= self._added_at_s):
            return
        first = self._added_from[1] if self._added_from[0] == uav else 0

        def hear(texts: Sequence[str], now_s: float) -> None:
            for text in texts:
                board.define(text, now_s)
            self._added_from = uav, first + len(texts)
            self._added_at_s = now_s + (0.0 if texts else _ADDED_EVERY_S)

        if self._link.connect(uav, "added"):
            self._added_at_s = now_s + _PATIENCE_S
            self._open.append(_Question(self._link.added(uav, first), now_s, hear))
