"""How one UAV gets from knowing the fleet to a plan: it bids, waits for consensus, and searches."""

import dataclasses
import math
from collections.abc import Iterator
from typing import NamedTuple

from cbga_ros.allocation.bidding import Bidding, Complain
from cbga_ros.allocation.consensus.ledger import Ledger
from cbga_ros.allocation.consensus.messages import Ending, Note, Progress
from cbga_ros.allocation.consensus.records import hash32, offer_of
from cbga_ros.allocation.interface import Algorithm
from cbga_ros.allocation.problem import Problem
from cbga_ros.allocation.schedule import Schedule
from cbga_ros.allocation.search.exchange import RoundExchange
from cbga_ros.allocation.search.greedy import greedy_pass
from cbga_ros.allocation.search.owed import book_owed, unbooked_owed
from cbga_ros.allocation.search.rounds import Rounds

_TURN_S = 0.095  # just under a tenth, so that ten steps a second give ten turns
_BACKLOG_TURN_S = 0.6  # bids made faster than the radio can carry them would be wasted
_QUIET_S = 0.25  # without a new note, before saying that there is nothing to add


class Outcome(NamedTuple):
    """The algorithm's own result, before any search."""

    schedule: Schedule
    score: float
    rounds: int  # the longest chain of messages in which each answers the one before
    ending: Ending


class Deliberation:
    """Serves for one fleet. It ends by proposing its plan in the ledger.

    Each UAV's progress says to which notes and schedule it has nothing to add (its basis), and
    which rounds of the search it has finished since. A stage has ended when all say the same, so
    no observer is needed. A new note changes the basis, and reopens everything.
    """

    def __init__(
        self,
        kind: type[Algorithm],
        problem: Problem,
        fleet_digest: int,
        *,
        ledger: Ledger,
        exchange: RoundExchange,
        complain: Complain,
        now_s: float,
    ) -> None:
        self.bidding = Bidding(kind, problem, ledger.direct, complain)
        self.outcome: Outcome | None = None  # None while the bidding goes on
        self.rounds: Rounds | None = None
        self.is_over = False
        self._problem = problem
        self._me = problem.me.id
        self._name = kind.__name__
        self._fleet_digest = fleet_digest
        self._ledger = ledger
        self._exchange = exchange
        self._complain = complain
        self._effort = problem.settings.effort if kind.refine else 0.0
        self._allowed_s = problem.settings.bidding_s(
            len(problem.fleet), len(problem.tasks), is_refined=self._effort > 0
        )
        self._bid_until_s = now_s + self._allowed_s
        self._turn_at_s = -math.inf
        self._note_at_s = now_s
        self._ending = Ending.CONSENSUS
        self._basis = self._result = 0
        self._is_confirmed = False  # all have this basis
        self._infeasible = ""
        self._first_step: Iterator[Rounds | None] | None = None
        for note in ledger.notes.values():
            self.hear_note(note, now_s)

    @property
    def is_refined(self) -> bool:
        """Whether the search follows the bidding."""
        return self._effort > 0

    def hear_note(self, note: Note, now_s: float) -> None:
        """Take a note that is new in the ledger, its own too."""
        if note.uav != self._me:
            self.bidding.hear_note(note)
        if note.ending > self._ending and note.fleet == self._fleet_digest:
            self._ending = Ending(note.ending)
        if self._is_confirmed:  # only a UAV that comes back, or is restarted, speaks so late
            self._bid_until_s = now_s + self._allowed_s
        self._reopen(now_s)

    def think(self, now_s: float) -> None:
        """Do one bounded slice."""
        if not self._is_confirmed:
            self._bid(now_s)
        if self.outcome is None:
            if self.bidding.is_settled and now_s >= self._note_at_s + _QUIET_S:
                self._end_bidding(now_s)
            return
        self._is_confirmed = self._is_confirmed or self._is_bidding_over(now_s)
        if self.is_refined:
            self._search(self.outcome, now_s)  # it need not wait: a late bid begins it again
        elif self._is_confirmed:
            self._propose(self.outcome.schedule, self.outcome.score, now_s)

    def best_so_far(self) -> tuple[Schedule, float]:
        """With its score, for a flight that begins before the deliberation is over."""
        if self.rounds is not None:
            return self.rounds.schedule(), self.rounds.score
        schedule, _ = self.bidding.schedule()
        return schedule, self._problem.score(schedule)

    def epoch(self) -> int:
        """Later deliberations have more agents, or else later notes."""
        versions = sum(note.version for note in self._ledger.notes.values())
        return (len(self._problem.fleet) << 48) + versions

    def _reopen(self, now_s: float) -> None:
        self._note_at_s = now_s
        self.outcome = self.rounds = self._first_step = None
        self.is_over = self._is_confirmed = False

    def _bid(self, now_s: float) -> None:
        ledger, bidding = self._ledger, self.bidding
        turn_s = _BACKLOG_TURN_S if ledger.gossip.has_backlog else _TURN_S
        if now_s < self._turn_at_s + turn_s:
            return
        rounds_passed = ledger.gossip.link.rounds_in(now_s - self._turn_at_s)
        self._turn_at_s = now_s
        if not self._ending and now_s >= self._bid_until_s and self._is_undecided():
            bidding.ending = max(bidding.ending, Ending.DEADLINE)
        may_bid = not (self._ending or bidding.ending)
        has_read_direct = bidding.turn(now_s, rounds_passed, may_bid=may_bid)
        own = ledger.notes[self._me]
        ending = own.ending if own.fleet == self._fleet_digest else Ending.CONSENSUS
        if (own.data, ending) != (bidding.shared, bidding.ending):
            note = dataclasses.replace(
                own,
                fleet=self._fleet_digest,
                round=bidding.round,
                ending=bidding.ending,
                data=bidding.shared,
            )
            ledger.publish(note, now_s)
            self._reopen(now_s)
        elif self.outcome is not None and (
            not bidding.is_settled
            or (has_read_direct and bidding.schedule()[0] != self.outcome.schedule)
        ):
            self._reopen(now_s)
            ledger.publish(Progress(uav=self._me, version=0), now_s)

    def _is_undecided(self) -> bool:
        """A radio that is only slow to confirm a result cuts no bidding short."""
        return self.outcome is None or self._exchange.is_disputed(self._basis, self._result)

    def _end_bidding(self, now_s: float) -> None:
        notes = self._ledger.notes.values()
        schedule, self._infeasible = self.bidding.schedule()
        if self.bidding.ending > self._ending:  # it has just failed, and must first say so
            return
        rounds = max(self.bidding.round, *(note.round for note in notes))
        self.outcome = Outcome(schedule, self._problem.score(schedule), rounds, self._ending)
        self._basis = hash32((self._fleet_digest, sorted(note.checksum for note in notes)))
        self._result = hash32(_paths(schedule))
        progress = Progress(uav=self._me, version=0, basis=self._basis, result=self._result)
        self._ledger.publish(progress, now_s)

    def _is_bidding_over(self, now_s: float) -> bool:
        """After a deadline the schedules may differ. Each is then proposed, and the best wins."""
        if not self._have_all_finished(0, now_s):
            return False
        return bool(self._ending) or not self._exchange.is_disputed(self._basis, self._result)

    def _have_all_finished(self, rounds: int, now_s: float) -> bool:
        heard, gives_up = self._ledger.heard_of(), self._is_out_of_patience(now_s)
        return self._exchange.have_all_finished(heard, self._basis, rounds, gives_up=gives_up)

    def _is_out_of_patience(self, now_s: float) -> bool:
        return now_s > self._ledger.news_at_s + self._problem.settings.patience_s

    def _search(self, outcome: Outcome, now_s: float) -> None:
        rounds, exchange = self.rounds, self._exchange
        if rounds is None:
            self._first_step = self._first_step or self._greedy_pass(outcome.schedule)
            if rounds := next(self._first_step):
                self.rounds = rounds
                rounds.begin(self._me)
        elif rounds.is_searching:
            if found := rounds.advance(self._problem.settings.slice_work):
                record = exchange.improvement(rounds, found, self.epoch())
                progress = exchange.progress(rounds.number, record.gain)
                self._ledger.publish(progress, now_s)
                self._ledger.propose(record, now_s)
        elif self._is_confirmed and self._have_all_finished(rounds.number, now_s):
            self._end_round(rounds, now_s)

    def _greedy_pass(self, schedule: Schedule) -> Iterator[Rounds | None]:
        plan = self._problem.timetable(schedule)
        yield from greedy_pass(plan, self._problem.settings.slice_work)
        yield Rounds(plan, self._problem.seed, self._effort)

    def _end_round(self, rounds: Rounds, now_s: float) -> None:
        """Merge the round's improvements once they have all come. Then begin another, or end."""
        found = self._exchange.best_found(
            rounds,
            {agent.id for agent in self._problem.fleet},
            self._basis,
            self.epoch(),
            gives_up=self._is_out_of_patience(now_s),
        )
        if found is not None:
            rounds.merge(found)
            if not rounds.begin(self._me):
                self._propose(*self._with_the_owed(rounds.schedule(), rounds.score), now_s)

    def _with_the_owed(self, schedule: Schedule, score: float) -> tuple[Schedule, float]:
        if not (owed := unbooked_owed(self._problem.table, schedule)):
            return schedule, score
        plan = self._problem.timetable(schedule)
        book_owed(plan, owed)
        return plan.schedule(), plan.score()

    def _propose(self, schedule: Schedule, score: float, now_s: float) -> None:
        """Every UAV makes this offer for itself, so it is sent only to one that differs."""
        self._ledger.propose(offer_of(schedule, score, "", 0, self.epoch()), now_s)
        self.end()

    def end(self) -> None:
        """The plan is made, here or by a UAV that has finished sooner."""
        self.is_over, self.rounds = True, None
        if self._infeasible:
            self._complain("infeasible", self._infeasible)
        if self._ending is Ending.DEADLINE and self._exchange.is_disputed(
            self._basis, self._result
        ):
            sentence = f"{self._name} left the UAVs with different schedules; the best was taken"
            self._complain("disputed", sentence)


def _paths(schedule: Schedule) -> list[tuple[str, str, bool]]:
    """Each UAV's tasks in order. Schedules that differ in nothing else are flown alike."""
    seats = [(uav, b.task, b.is_backwards) for b in schedule for uav in b.team]
    return sorted(seats, key=lambda seat: seat[0])
