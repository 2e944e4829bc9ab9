"""One UAV's whole part in the allocation, as a state machine with no I/O."""

import dataclasses
import math
import random
from collections.abc import Sequence

from cbga_ros.allocation.auction.bidder import Bidder
from cbga_ros.allocation.consensus.envelope import Envelope
from cbga_ros.allocation.consensus.gossip import Gossip
from cbga_ros.allocation.consensus.messages import Bids, Column, Offer, Profile, Record
from cbga_ros.allocation.consensus.records import (
    agent_of,
    hash32,
    offer_of,
    profile_of,
    schedule_of,
    sealed,
)
from cbga_ros.allocation.consensus.store import OFFER, key_of
from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.refinement.rounds import best_by_round, is_worth_another_round, round_work
from cbga_ros.allocation.refinement.search import Search
from cbga_ros.allocation.schedule import Schedule
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import task_table
from cbga_ros.allocation.timetable import Timetable
from cbga_ros.mission.model import AgentSpec, Rules, Task

_LISTEN_S = 0.45  # after the roster has grown, before the next bid
_ALONE_S = 3.0  # how long to listen before concluding that there is nobody else
_TURN_S = 0.095
_BACKLOG_TURN_S = 0.6  # bids made faster than the radio can carry them would be wasted
_BIDS_PER_TURN = 2
_QUIET_S = 0.25  # without a new bid, before saying that we have nothing to add
_DEFAULTS = AllocationSettings()


class Allocator:
    """Bids, then refines, then only spreads the best offer.

    Each UAV's profile says to which state of the auction it has nothing to add (its basis), and
    which rounds of refinement it has finished since. A stage has ended when all say the same, so
    no observer is needed. A new bid or a newcomer changes the basis, and reopens everything.
    """

    def __init__(
        self,
        spec: AgentSpec,
        tasks: Sequence[Task],
        rules: Rules,
        *,
        seed: int,
        settings: AllocationSettings = _DEFAULTS,
        first_version: int = 0,
    ) -> None:
        self.version = first_version  # the highest counter used
        self._id = spec.id
        self._seed = seed
        self._settings = settings
        self._table = task_table(tuple(tasks), rules)
        self.task_ids = frozenset(self._table.number)
        self.restart(spec)

    def restart(self, spec: AgentSpec) -> None:
        """Forget all bids and plans, and begin again with a corrected `spec`."""
        self.schedule: Schedule = ()  # the best known, for the whole swarm
        self.agreed = False  # bidding and refinement have ended, among those in reach
        self._bidder = Bidder(spec, self._table, self._settings)
        rng = random.Random(f"gossip {self._seed} {spec.id}")
        self._gossip = Gossip(self._table.rules.range_m, rng)
        self.roster: dict[str, AgentSpec] = {}  # every UAV that has been heard of, and this one
        self._profiles: dict[str, Profile] = {}
        self._columns: dict[str, Column] = {}
        self._unposted: set[str] = set()
        self._offer: Offer | None = None
        self._fleet: Fleet | None = None
        self._search: Search | None = None
        self._found: Timetable | None = None
        self._given_up_on: set[str] = set()
        self._is_enrolled = False
        self.planned_for: frozenset[str] = frozenset()  # the roster, when refinement ended
        self._basis: int | None = None  # None while the auction goes on
        self._now_s = self._turn_at_s = self._bid_at_s = self._news_at_s = -math.inf
        self._roster_at_s: float | None = None
        self._publish(profile_of(spec))
        self._publish(self._bidder.column)

    @property
    def revision(self) -> int:
        """How often `schedule` has been replaced in flight."""
        return self._offer.version if self._offer else 0

    @property
    def score(self) -> float:
        """What the author of `schedule` expected of it."""
        return self._offer.score if self._offer else 0.0

    @property
    def rounds(self) -> int:
        """How many rounds of refinement this UAV has begun."""
        return len(self._profile.scores) - (self._search is None) if self._profile.scores else 0

    def receive(self, message: Bids, now_s: float) -> None:
        """Take in a message. Raises `MalformedMessage`, and changes nothing, if it is bad."""
        store, known_tasks = self._gossip.store, None if self._profile.closed else self.task_ids
        pages_filed = store.pages_filed
        news = store.read(message, known_tasks)
        self._now_s = now_s
        self._gossip.hear(message, now_s)
        if news or store.pages_filed != pages_filed:
            self._news_at_s = now_s
        for key, record in news:
            if key[1] == self._id:
                # It is from before a restart, so ours must outrank it.
                self.version = max(self.version, record.version)
                self._publish(store.records[key])
            else:
                self._gossip.pass_on(key, record, message.envelope.sender, now_s)
                self._note(record)

    def step(self, envelope: Envelope, now_s: float) -> list[Bids]:
        """Think for one bounded slice, and return what to broadcast."""
        self._now_s = now_s
        if not self.agreed and not self._profile.closed:
            self._think()
        return self._gossip.messages(envelope, now_s, calm=self.agreed or self._profile.closed)

    def close(self) -> None:
        """The flight has begun: from now on, only spread profiles and the best offer."""
        if not self._profile.closed and self._offer is None and self._is_enrolled:
            self._post_columns()
            plan = self._auction_result()
            if plan.booked():
                self._make_offer(offer_of(plan.schedule(), plan.score(), self._id, 0, 0))
        self._stop()

    def offer(self, schedule: Schedule, score: float) -> None:
        """Publish a replan, which outranks all that this UAV has heard."""
        self._make_offer(offer_of(schedule, score, self._id, self.revision + 1, 0))

    @property
    def _profile(self) -> Profile:
        return self._profiles[self._id]

    def _publish(self, record: Record) -> None:
        self.version += 1
        record = sealed(record, self.version)
        self._gossip.publish(key_of(record), record, self._now_s)
        self._news_at_s = self._now_s
        self._note(record)

    def _report(self, basis: int, scores: tuple[float, ...]) -> None:
        self._publish(dataclasses.replace(self._profile, basis=basis, scores=scores))

    def _make_offer(self, offer: Offer) -> None:
        if self._gossip.store.is_news(OFFER, offer):
            self._gossip.publish(OFFER, offer, self._now_s, quietly=not offer.uav)
            self._note(offer)

    def _stop(self) -> None:
        self._search = None
        self.agreed = self._offer is not None
        if not self._profile.closed:
            self._publish(dataclasses.replace(self._profile, closed=True))

    def _note(self, record: Record) -> None:
        """Act on a record that has just entered the store."""
        if isinstance(record, Column):
            self._columns[record.uav] = record
            self._unposted.add(record.uav)
            self._reopen()
        elif isinstance(record, Profile):
            self._profiles[record.uav] = record
            self._given_up_on.discard(record.uav)
            if (agent := agent_of(record)) != self.roster.get(record.uav):
                self.roster[record.uav] = agent
                self._fleet, self._is_enrolled, self._roster_at_s = None, False, None
                self._reopen()
            if record.closed:
                self._stop()
        elif isinstance(record, Offer):
            self._offer = record
            if (schedule := schedule_of(record)) != self.schedule:
                self.schedule = schedule
            if record.version or self._profile.closed:
                self._stop()

    def _reopen(self) -> None:
        if not self._profile.closed:
            self._bid_at_s, self._basis = self._now_s, None
            self._search = self._found = None
            self.agreed = self._bidder.is_idle = False

    def _think(self) -> None:
        if self._roster_at_s is None:
            self._roster_at_s = self._news_at_s = self._now_s
        if self._now_s < self._roster_at_s + (_LISTEN_S if len(self.roster) > 1 else _ALONE_S):
            return
        if not self._bidder.is_idle:
            self._bid()
        elif self._basis is None:
            if self._now_s >= self._bid_at_s + _QUIET_S:
                self._end_bidding()
        elif self._search is not None:
            if self._search.advance():
                self._found, self._search = self._search.best, None
                self._report(self._basis, (*self._profile.scores, self._found.score()))
        elif self._have_all_finished():
            self._end_stage()

    def _bid(self) -> None:
        if self._now_s < self._turn_at_s + (
            _BACKLOG_TURN_S if self._gossip.has_backlog else _TURN_S
        ):
            return
        self._turn_at_s = self._now_s
        if not self._is_enrolled:
            self._bidder.enrol(list(self.roster.values()))
            self._is_enrolled = True
        self._post_columns()
        if self._bidder.turn(_BIDS_PER_TURN, len(self._gossip.neighbours)):
            self._publish(self._bidder.column)

    def _post_columns(self) -> None:
        for name in self._unposted - {self._id}:
            self._bidder.matrix.post(self._columns[name])
        self._unposted.clear()

    def _end_bidding(self) -> None:
        profiles = [profile_of(self.roster[name]) for name in sorted(self.roster)]
        self._basis = hash32((profiles, sorted(c.checksum for c in self._columns.values())))
        self._report(self._basis, (0.0,))

    def _have_all_finished(self) -> bool:
        """Whether nobody is left to wait for, in the stage that this UAV has finished."""
        stages = len(self._profile.scores)
        heard = self._profiles.keys() | self._columns.keys() | self._gossip.neighbours.keys()
        awaited = {
            name
            for name in heard - self._given_up_on
            if (profile := self._profiles.get(name)) is None
            or profile.basis != self._basis
            or len(profile.scores) < stages
        }
        if self._is_out_of_patience():
            self._given_up_on |= awaited
        return awaited <= self._given_up_on

    def _is_out_of_patience(self) -> bool:
        return self._now_s > self._news_at_s + self._settings.patience_s

    def _end_stage(self) -> None:
        """Get hold of the stage's best plan, and then begin another round or agree."""
        # Later auctions have more agents, or else later columns.
        epoch = (len(self.roster) << 48) + sum(c.version for c in self._columns.values())
        stages = len(self._profile.scores)
        peers = [profile for profile in self._profiles.values() if profile.basis == self._basis]
        best = best_by_round(peers, stages)
        if self._found is None:
            plan = self._auction_result()
            self._make_offer(offer_of(plan.schedule(), plan.score(), "", 0, epoch))
        elif self.score < best[-1][0]:
            if best[-1][1] != self._id and not self._is_out_of_patience():
                return
            if self._found.score() > self.score:
                found = self._found
                self._make_offer(offer_of(found.schedule(), found.score(), self._id, 0, epoch))
        scores = [-math.inf, *(score for score, _ in best[1:])]
        if self._settings.refines and is_worth_another_round(scores):
            rng = random.Random(f"refine {self._seed} {self._id} {stages}")
            work = round_work(len(self._table), len(self.roster), self._settings.effort)
            self._search = Search(self._timetable(self.schedule), rng, work=work, fill=stages == 1)
        else:
            self.agreed = True
            self.planned_for = frozenset(self.roster if self._settings.refines else ())

    def _auction_result(self) -> Timetable:
        self._bidder.matrix.settle()
        return self._timetable(self._bidder.matrix.schedule())

    def _timetable(self, schedule: Schedule) -> Timetable:
        self._fleet = self._fleet or Fleet(self._table, self.roster.values())
        return Timetable(self._fleet, schedule)
