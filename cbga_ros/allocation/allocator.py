"""One UAV's whole part in the allocation, as a state machine with no I/O."""

import dataclasses
import math
import random
from collections.abc import Sequence

from cbga_ros import compiled
from cbga_ros.allocation.algorithms import algorithm_named
from cbga_ros.allocation.auction.cbga import Cbaa, Cbba, Cbga
from cbga_ros.allocation.consensus.envelope import Envelope
from cbga_ros.allocation.consensus.ledger import Ledger
from cbga_ros.allocation.consensus.messages import Bids, Ending, Note, Offer, Profile, Progress
from cbga_ros.allocation.consensus.records import (
    agent_of,
    hash32,
    offer_of,
    profile_of,
    schedule_of,
)
from cbga_ros.allocation.deliberation import Deliberation, Outcome
from cbga_ros.allocation.interface import Algorithm
from cbga_ros.allocation.problem import Problem
from cbga_ros.allocation.schedule import Schedule, Situation
from cbga_ros.allocation.search.exchange import RoundExchange
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import TaskTable, task_table
from cbga_ros.mission.model import MAX_ID_BYTES, AgentSpec, Rules, Task

_LISTEN_S = 0.25  # and the radio's delay: after the roster has grown, before the first bid
_ALONE_S = 3.0  # how long to wait for an answer, before concluding that none will come
_DEFAULTS = AllocationSettings()


class Allocator:
    """Learns the fleet, deliberates with it, and in flight only spreads the best offer."""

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
        self.settings = settings
        self.kind = algorithm_named(settings.algorithm)
        self.complaints: dict[str, str] = {}  # what the algorithm has done wrong, by kind of fault
        self._id = spec.id
        self._seed = seed
        self._table = task_table(tuple(tasks), rules)
        self.task_ids = frozenset(self._table.number)
        self._begin(spec, first_version)

    def restart(self, spec: AgentSpec) -> None:
        """Forget all bids and plans, and begin again with a corrected `spec`."""
        self._begin(spec, self.version)

    def replace_tasks(self, tasks: Sequence[Task]) -> None:
        """Begin again with these tasks, unless the flight has begun. Then replans take them up."""
        if not self._is_closed:
            self._table = task_table(tuple(tasks), self._table.rules)
            self.task_ids = frozenset(self._table.number)
            self.restart(self.roster[self._id])

    def _begin(self, spec: AgentSpec, version: int) -> None:
        self.schedule: Schedule = ()  # the best known, for the whole swarm
        self.roster: dict[str, AgentSpec] = {}  # every UAV that has been heard of, and this one
        self.deliberation: Deliberation | None = None  # for the present roster
        rng = random.Random(f"gossip {self._seed} {spec.id}")
        self._ledger = Ledger(spec.id, self._table.rules.range_m, rng, version)
        self._exchange = RoundExchange(spec.id, self._ledger.gossip.store)
        self._is_closed = False  # the flight has begun
        self._roster_at_s: float | None = None
        self._now_s = -math.inf
        name = self.kind.__name__.encode()[:MAX_ID_BYTES].decode(errors="ignore")
        self._ledger.publish(profile_of(spec, name), self._now_s)
        self._ledger.publish(Note(uav=spec.id, version=0), self._now_s)
        self._read_ledger()

    @property
    def agreed(self) -> bool:
        """Whether the bidding and the search have ended, among those in reach."""
        if self._is_closed:
            return self._ledger.offer is not None
        return self.deliberation is not None and self.deliberation.is_over

    @property
    def outcome(self) -> Outcome | None:
        """What the algorithm alone gave, once this UAV has seen the bidding end."""
        return self.deliberation.outcome if self.deliberation else None

    @property
    def version(self) -> int:
        """The highest counter that its records have used."""
        return self._ledger.version

    @property
    def revision(self) -> int:
        """How often `schedule` has been replaced in flight."""
        return self._ledger.offer.version if self._ledger.offer else 0

    @property
    def score(self) -> float:
        """What the author of `schedule` expected of it."""
        return self._ledger.offer.score if self._ledger.offer else 0.0

    @property
    def keeps_its_plan(self) -> bool:
        """Whether the plan is somebody's own work, to be flown as it is until there is trouble."""
        deliberation = self.deliberation
        if deliberation is None or deliberation.is_refined or self.kind in (Cbga, Cbba, Cbaa):
            return False
        return deliberation.outcome is None or deliberation.outcome.ending is not Ending.FAULT

    @property
    def planned_for(self) -> frozenset[str]:
        """The fleet for which it has been decided what to leave out. Empty if that is open."""
        deliberation = self.deliberation
        if (
            deliberation
            and deliberation.is_over
            and (deliberation.is_refined or self.keeps_its_plan)
        ):
            return frozenset(agent.id for agent in deliberation.bidding.problem.fleet)
        return frozenset()

    def replan(self, situation: Situation, table: TaskTable) -> Schedule | None:
        """The algorithm's own schedule for what is left, if it makes one."""
        if self.kind.replan is Algorithm.replan:
            return None
        present = {
            agent.id: agent for agent in situation.agents if agent.id not in situation.absent
        }
        problem = Problem(
            present[self._id],
            present.values(),
            table,
            seed=self._seed,
            settings=self.settings,
            situation=situation,
        )
        self.deliberation = self.deliberation or self._deliberate(self._now_s)  # of a latecomer
        return self.deliberation.bidding.replan(problem)

    def receive(self, message: Bids, now_s: float) -> None:
        """Take in a message. Raises `MalformedMessage`, and changes nothing, if it is bad."""
        self._ledger.receive(message, None if self._is_closed else self.task_ids, now_s)
        self._now_s = now_s
        if self._ledger.unread:
            self._read_ledger()
        if message.direct and self.deliberation and not self.agreed:
            for direct in message.direct:
                self.deliberation.bidding.hear_direct(message.envelope.sender, direct)

    def step(self, envelope: Envelope, now_s: float, *, may_bid: bool = True) -> list[Bids]:
        """Think for one bounded slice, and return what to broadcast."""
        self._now_s = now_s
        if may_bid and not (self._is_closed or self.agreed):
            self._think(now_s)
            self._read_ledger()
        return self._ledger.messages(envelope, now_s, calm=self._is_closed or self.agreed)

    def close(self) -> None:
        """The flight has begun: from now on, only spread profiles and the best offer."""
        if self.deliberation and not (self._is_closed or self.agreed):
            schedule, score = self.deliberation.best_so_far()
            if schedule:
                self._ledger.propose(offer_of(schedule, score, self._id, 0, 0), self._now_s)
        self._stop()
        self._read_ledger()

    def offer(self, schedule: Schedule, score: float) -> None:
        """Publish a replan, which outranks all that this UAV has heard."""
        offer = offer_of(schedule, score, self._id, self.revision + 1, 0)
        self._ledger.propose(offer, self._now_s)
        self._read_ledger()

    def _think(self, now_s: float) -> None:
        if self._roster_at_s is None:
            self._roster_at_s = self._ledger.news_at_s = now_s
        if self.deliberation is None:
            delay_s = self._ledger.gossip.link.one_way_s
            if now_s < self._roster_at_s + (_ALONE_S if delay_s is None else _LISTEN_S + delay_s):
                return
            self.deliberation = self._deliberate(now_s)
        self.deliberation.think(now_s)

    def _deliberate(self, now_s: float) -> Deliberation:
        problem = Problem(
            self.roster[self._id],
            self.roster.values(),
            self._table,
            seed=self._seed,
            settings=self.settings,
        )
        profiles = [profile_of(agent, "") for agent in problem.fleet]
        return Deliberation(
            self.kind,
            problem,
            hash32((profiles, list(self._table.number))),  # bids name the tasks by their numbers
            ledger=self._ledger,
            exchange=self._exchange,
            complain=self._complain,
            now_s=now_s,
        )

    def _complain(self, kind: str, sentence: str) -> None:
        self.complaints.setdefault(kind, sentence)

    def _stop(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            profile = dataclasses.replace(self._ledger.profiles[self._id], closed=True)
            self._ledger.publish(profile, self._now_s)

    def _read_ledger(self) -> None:
        while unread := self._ledger.unread:
            self._ledger.unread = []
            for record in unread:
                if type(record) is Note:
                    if self.deliberation and not self._is_closed:
                        self.deliberation.hear_note(record, self._now_s)
                elif type(record) is Progress:
                    self._exchange.note(record.uav, record)
                elif type(record) is Profile:
                    self._read_profile(record)
                elif type(record) is Offer:
                    self._read_offer(record)

    def _read_profile(self, profile: Profile) -> None:
        self._exchange.note(profile.uav)
        if profile.algorithm != (own := self._ledger.profiles[self._id].algorithm):
            sentence = f"{profile.uav} runs {profile.algorithm}, and {self._id} runs {own}"
            self._complain("mixed", sentence)
        if profile.closed:
            self._stop()
        if (agent := agent_of(profile)) != self.roster.get(profile.uav):
            self.roster[profile.uav] = agent
            if not self._is_closed:
                self.deliberation = self._roster_at_s = None

    def _read_offer(self, offer: Offer) -> None:
        if (schedule := schedule_of(offer)) != self.schedule:
            self.schedule = schedule
        deliberation = self.deliberation
        if offer.version:
            self._stop()
        elif deliberation and deliberation.outcome and offer.epoch == deliberation.epoch():
            deliberation.end()
