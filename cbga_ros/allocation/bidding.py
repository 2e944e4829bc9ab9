"""Runs one UAV's algorithm for one fleet, and contains whatever that algorithm does wrong."""

import contextlib
import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator

from cbga_ros.allocation.algorithms import described
from cbga_ros.allocation.auction.cbga import Cbga
from cbga_ros.allocation.consensus.direct import TAG_BYTES, DirectLink
from cbga_ros.allocation.consensus.messages import Direct, Ending, Note
from cbga_ros.allocation.consensus.records import hash32, profile_of
from cbga_ros.allocation.consensus.wire import MalformedMessage
from cbga_ros.allocation.interface import Algorithm, port_of
from cbga_ros.allocation.problem import Problem, well_formed
from cbga_ros.allocation.schedule import Booking, Schedule

_MOST_SHARED_BYTES = 32_000  # four seconds of a UAV's radio, for each hop
_MOST_UNREAD = 1000  # a turn's worth of direct messages from a large swarm
_MOST_NAMED = 5
_SLOW_S = 0.1  # of one call: two setpoints would be missed
_SLOW_IN_ALL_S = 0.5  # of waiting beyond that. Once, it may be the computer that is busy

SLOW = "slow"  # the one kind of fault that depends on the computer

Complain = Callable[[str, str], None]  # takes the kind of fault, and a sentence


class Bidding:
    """Nothing else calls an algorithm. Once one has raised, it is not called again."""

    def __init__(
        self, kind: type[Algorithm], problem: Problem, link: DirectLink, complain: Complain
    ) -> None:
        self.problem = problem
        self.shared = b""
        self.round = 0  # of the last new thing that it said
        self.ending = Ending.CONSENSUS
        self._name = kind.__name__
        self._tag = _fleet_tag(kind, problem)
        self._link = link
        self._complain = complain
        self._unread_notes: dict[str, Note] = {}
        self._unread_direct: deque[tuple[str, Direct]] = deque(maxlen=_MOST_UNREAD)
        self._round_read = 0
        self._last_sent: list[bytes] = []
        self._has_nothing_to_add = False
        self._is_timed = not kind.__module__.startswith("cbga_ros.")
        self._overrun_s = 0.0
        self._algorithm: Algorithm | None = None
        with self._contained():
            self._algorithm = kind(problem)
            if not hasattr(self._algorithm, "problem"):
                raise TypeError("its __init__ must call super().__init__(problem)")

    @property
    def is_settled(self) -> bool:
        """Whether it has read every note, and has nothing to add."""
        return self._has_nothing_to_add and not self._unread_notes

    def hear_note(self, note: Note) -> None:
        """Keep it for the next turn, in place of an older one of its author."""
        if note.data and note.data.startswith(self._tag):
            self._unread_notes[note.uav] = note

    def hear_direct(self, sender: str, message: Direct) -> None:
        """Keep it for the next turn."""
        if message.data.startswith(self._tag):
            self._unread_direct.append((sender, message))

    def turn(self, now_s: float, rounds_passed: float, *, may_bid: bool) -> bool:
        """Let it read, and then think if it `may_bid`. True if it read a direct message."""
        unread: list[tuple[str, Note | Direct]] = [*self._unread_notes.items()]
        unread += self._unread_direct
        has_read_direct = bool(self._unread_direct)
        self._unread_notes.clear()
        self._unread_direct.clear()
        self._has_nothing_to_add = True
        if (algorithm := self._algorithm) is None:
            return False
        with self._contained():
            for sender, message in unread:
                self._deliver(algorithm, sender, message)
            if may_bid:
                port_of(algorithm).rounds += rounds_passed
                if (has_nothing_to_add := algorithm.step(now_s)) is None:
                    raise TypeError("step must return True if it has nothing to add, or else False")
                self._has_nothing_to_add = bool(has_nothing_to_add)
                self._say(algorithm, now_s)
        return has_read_direct

    def schedule(self) -> tuple[Schedule, str]:
        """The feasible part of the algorithm's schedule, and a sentence on the rest, if any."""
        if self._algorithm is not None:
            with self._contained():
                return self._checked(self.problem, _bookings_of(self._algorithm))
        return (), ""

    def replan(self, problem: Problem) -> Schedule | None:
        """The feasible part of the algorithm's schedule for that problem, if it gives one."""
        if self._algorithm is not None:
            with self._contained():
                if (bookings := self._algorithm.replan(problem)) is not None:
                    schedule, complaint = self._checked(problem, bookings)
                    if complaint:
                        self._complain("infeasible replan", complaint)
                    return schedule
        return None

    def bids(self) -> dict[str, float]:
        """The algorithm's own, for a trace."""
        if self._algorithm is not None:
            with self._contained():
                # By its class, since many an auction has an attribute of that name.
                bids = type(self._algorithm).bids(self._algorithm)
                return {str(task): float(bid) for task, bid in bids.items()}
        return {}

    @property
    def algorithm(self) -> Algorithm | None:
        """For those who only look at it. None if it has failed."""
        return self._algorithm

    def _deliver(self, algorithm: Algorithm, sender: str, message: Note | Direct) -> None:
        try:
            algorithm.receive(sender, message.data.removeprefix(self._tag))
        except MalformedMessage as error:
            self._complain(f"malformed {sender}", f"ignoring the bids of {sender}: {error}")
        self._round_read = max(self._round_read, message.round)

    def _say(self, algorithm: Algorithm, now_s: float) -> None:
        port = port_of(algorithm)
        if (size := len(port.shared)) > _MOST_SHARED_BYTES:
            raise ValueError(f"it shares {size:,} bytes, of {_MOST_SHARED_BYTES:,} at most")
        shared = self._tag + port.shared if port.shared else b""
        sent, port.sent = [self._tag + data for data in port.sent], []
        if shared != self.shared or sent not in ([], self._last_sent):
            self.round = max(self.round, self._round_read) + 1
        self.shared, self._last_sent = shared, sent or self._last_sent
        if why := self._link.queue([Direct(self.round, data) for data in sent], now_s):
            self._complain("flood", f"{self._name} floods the radio: {why}")

    def _checked(self, problem: Problem, bookings: Iterable[Booking]) -> tuple[Schedule, str]:
        given = tuple(bookings)
        if problem.is_timed(given):
            return given, ""
        asked = [well_formed(booking) for booking in given]
        schedule = problem.timed(asked)
        if len(schedule) == len(asked):
            return schedule, ""
        kept = {(booking.task, booking.team) for booking in schedule}
        dropped = [b for b in asked if (b.task, tuple(sorted(b.team))) not in kept]
        named = [f"{b.task} by {'+'.join(b.team) or 'nobody'}" for b in dropped[:_MOST_NAMED]]
        what = ", ".join(named) + " and more" * (len(dropped) > _MOST_NAMED)
        why = f"left out {what}" if dropped else "it repeats a booking"
        return schedule, f"{self._name} gave an infeasible schedule: {why}"

    @contextlib.contextmanager
    def _contained(self) -> Iterator[None]:
        began_s, cpu_began_s = time.perf_counter(), time.thread_time()
        try:
            yield
        except (Exception, SystemExit) as error:
            logging.getLogger(__name__).debug("%s failed", self._name, exc_info=error)
            self._algorithm, self._has_nothing_to_add = None, True
            self.ending = Ending.FAULT
            self._complain("raised", f"{self._name} raised {described(error)}")
        if self._is_timed:
            self._check_pace(time.perf_counter() - began_s, time.thread_time() - cpu_began_s)

    def _check_pace(self, taken_s: float, cpu_s: float) -> None:
        self._overrun_s += max(taken_s - _SLOW_S, 0.0)
        if cpu_s > _SLOW_S or self._overrun_s > _SLOW_IN_ALL_S:
            self._complain(
                SLOW,
                f"{self._name} is too slow to fly: a step took {taken_s:.2f} s, in which the "
                f"UAV sends no setpoint. Keep each under {_SLOW_S} s",
            )


def _fleet_tag(kind: type[Algorithm], problem: Problem) -> bytes:
    """What each message begins with, so that none is read by an object made for another fleet."""
    if issubclass(kind, Cbga):  # its bids hold for any fleet
        return b""
    return hash32([profile_of(agent, "") for agent in problem.fleet]).to_bytes(TAG_BYTES, "big")


def _bookings_of(algorithm: Algorithm) -> Iterable[Booking]:
    if not callable(algorithm.schedule):
        raise TypeError("its attribute `schedule` hides the method of that name: rename it")
    if (bookings := algorithm.schedule()) is None:
        raise TypeError("schedule must return the bookings, not None")
    return bookings
