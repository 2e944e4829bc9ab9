"""One UAV's whole part in the allocation, as a state machine with no I/O."""

import dataclasses
import math
import random
from collections.abc import Iterator, Sequence

from cbga_ros import compiled
from cbga_ros.allocation.auction.bidder import Bidder
from cbga_ros.allocation.auction.closing import close_auction
from cbga_ros.allocation.consensus.envelope import Envelope
from cbga_ros.allocation.consensus.gossip import Gossip
from cbga_ros.allocation.consensus.messages import (
    Bids,
    Column,
    Improvement,
    Offer,
    Profile,
    Progress,
    Record,
)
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
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.schedule import Schedule
from cbga_ros.allocation.search.exchange import RoundExchange
from cbga_ros.allocation.search.rounds import Found, Rounds
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import task_table
from cbga_ros.mission.model import AgentSpec, Rules, Task

_LISTEN_S = 0.25  # after the roster has grown, before the next bid
_ALONE_S = 3.0  # how long to listen before concluding that there is nobody else
_TURN_S = 0.095
_BACKLOG_TURN_S = 0.6  # bids made faster than the radio can carry them would be wasted
_BIDS_PER_TURN = 2  # and one more if they alone decide. Of many at once, most are outbid
_QUIET_S = 0.25  # without a new bid, before saying that we have nothing to add
_DEFAULTS = AllocationSettings()


class Allocator:
    """Bids, then refines, then only spreads the best offer.

    Each UAV's progress says to which state of the auction it has nothing to add (its basis), and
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
        compiled.slowdown()
        self.version = first_version  # the highest counter used
        self._id = spec.id
        self._seed = seed
        self.settings = settings
        self._table = task_table(tuple(tasks), rules)
        self.task_ids = frozenset(self._table.number)
        self.restart(spec)

    def restart(self, spec: AgentSpec) -> None:
        """Forget all bids and plans, and begin again with a corrected `spec`."""
        self.schedule: Schedule = ()  # the best known, for the whole swarm
        self.agreed = False  # bidding and refinement have ended, among those in reach
        self._bidder = Bidder(spec, self._table, self.settings)
        rng = random.Random(f"gossip {self._seed} {spec.id}")
        self._gossip = Gossip(self._table.rules.range_m, rng)
        self.roster: dict[str, AgentSpec] = {}  # every UAV that has been heard of, and this one
        self._profiles: dict[str, Profile] = {}
        self._exchange = RoundExchange(spec.id, self._gossip.store)
        self._columns: dict[str, Column] = {}
        self._unposted: set[str] = set()
        self._offer: Offer | None = None
        self._fleet: Fleet | None = None
        self._closing: Iterator[Rounds | None] | None = None
        self.rounds: Rounds | None = None  # of refinement, once the auction has ended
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
    def tasks_bid_for(self) -> int:
        """By anyone that it has heard of."""
        return len({task for column in self._columns.values() for task in column.tasks})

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
            if key[1] == self._id and key[0] is not Improvement:
                # It is from before a restart, so ours must outrank it.
                self.version = max(self.version, record.version)
                if key in store.records:
                    self._publish(store.records[key])
                else:
                    self._publish(self._exchange.progress(0, 0, 0.0))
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
        if self.rounds is not None and not self._profile.closed:
            self._offer_plan(self.rounds)
        elif not self._profile.closed and self._offer is None and self._is_enrolled:
            plan = self._auction_result()
            if schedule := plan.schedule():
                self._make_offer(offer_of(schedule, plan.score(), self._id, 0, 0))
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

    def _make_offer(self, offer: Offer) -> None:
        if self._gossip.store.is_news(OFFER, offer):
            self._gossip.publish(OFFER, offer, self._now_s, quietly=not offer.uav)
            self._note(offer)

    def _stop(self) -> None:
        self.rounds = None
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
            self._exchange.note(record.uav)
            if (agent := agent_of(record)) != self.roster.get(record.uav):
                self.roster[record.uav] = agent
                self._fleet, self._is_enrolled, self._roster_at_s = None, False, None
                self._reopen()
            if record.closed:
                self._stop()
        elif isinstance(record, Progress):
            self._exchange.note(record.uav, record)
        elif isinstance(record, Offer):
            self._offer = record
            if (schedule := schedule_of(record)) != self.schedule:
                self.schedule = schedule
            if record.version or self._profile.closed:
                self._stop()
            elif self.rounds is not None and record.epoch == self._epoch():
                self._agree()

    def _reopen(self) -> None:
        if not self._profile.closed:
            self._bid_at_s, self._basis = self._now_s, None
            self.rounds = self._closing = None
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
        elif self.rounds is not None and self.rounds.is_searching:
            if found := self.rounds.advance(self.settings.slice_work):
                self._end_search(self._basis, self.rounds, found)
        # The first round need not wait: should a bid yet come, it is begun again.
        elif (self.rounds is None and self.settings.refines) or self._have_all_finished(
            self._basis
        ):
            self._end_stage(self._basis)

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
        if self._bidder.turn(_BIDS_PER_TURN + (not self._bidder.needs_closing)):
            self._publish(self._bidder.column)

    def _post_columns(self) -> None:
        for name in self._unposted - {self._id}:
            self._bidder.matrix.post(self._columns[name])
        self._unposted.clear()

    def _end_bidding(self) -> None:
        profiles = [profile_of(self.roster[name]) for name in sorted(self.roster)]
        self._basis = hash32((profiles, sorted(c.checksum for c in self._columns.values())))
        if not self.settings.refines:
            self._publish(self._exchange.progress(self._basis, 0, 0.0))

    def _have_all_finished(self, basis: int) -> bool:
        heard = self._profiles.keys() | self._columns.keys() | self._gossip.neighbours.keys()
        return self._exchange.have_all_finished(heard, basis, gives_up=self._is_out_of_patience())

    def _is_out_of_patience(self) -> bool:
        return self._now_s > self._news_at_s + self.settings.patience_s

    def _epoch(self) -> int:
        """Later auctions have more agents, or else later columns."""
        return (len(self.roster) << 48) + sum(c.version for c in self._columns.values())

    def _end_search(self, basis: int, rounds: Rounds, found: Found) -> None:
        record = self._exchange.improvement(rounds, found, self._epoch())
        self._publish(self._exchange.progress(basis, rounds.number, record.gain))
        if self._gossip.store.is_news(key_of(record), record):
            self._gossip.publish(key_of(record), record, self._now_s)

    def _end_stage(self, basis: int) -> None:
        """Merge the round's improvements once they have all come. Then begin another, or agree."""
        if self.rounds is None:
            self._closing = self._closing or self._close_auction()
            self.rounds = next(self._closing)
            if self.rounds is None:
                return
            self._closing = None
        else:
            found = self._exchange.best_found(
                self.rounds, self.roster, basis, self._epoch(), gives_up=self._is_out_of_patience()
            )
            if found is None:
                return
            self.rounds.merge(found)
        if not self.rounds.begin(self._id):
            self._offer_plan(self.rounds)

    def _close_auction(self) -> Iterator[Rounds | None]:
        plan, settings = self._auction_result(), self.settings
        if self._bidder.needs_closing:
            yield from close_auction(plan, self._bidder.withheld(), settings.slice_work)
        yield Rounds(plan, self._seed, settings.effort * settings.refines)

    def _offer_plan(self, rounds: Rounds) -> None:
        """Every UAV makes this offer for itself, so it is sent only to one that differs."""
        self._make_offer(offer_of(rounds.schedule(), rounds.score, "", 0, self._epoch()))
        self._agree()

    def _agree(self) -> None:
        self.rounds, self.agreed = None, True
        self.planned_for = frozenset(self.roster if self.settings.refines else ())

    def _auction_result(self) -> Timetable:
        self._post_columns()
        self._bidder.matrix.settle()
        self._fleet = self._fleet or Fleet(self._table, self.roster.values())
        return Timetable(self._fleet, self._bidder.matrix.schedule())
