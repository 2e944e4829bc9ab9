"""Spreads statuses and facts: at once when they are new, and again to whoever lacks them."""

import math
import random
from collections.abc import Iterable
from typing import TypeVar

from cbga_ros.allocation.consensus.envelope import MAX_MESSAGE_BYTES, Envelope
from cbga_ros.allocation.consensus.wire import wire_bytes
from cbga_ros.swarm.facts import DIGEST_BUCKETS, FactLog, checksum
from cbga_ros.swarm.messages import Fact, News, Status
from cbga_ros.swarm.peers import Peers

_ROUND_S = 1.1
_RELAY_S = 4.0  # at the least, for a listener that cannot be heard
_PUSH_S = 0.25
_PUSHES = 2  # of each new fact, before it is left to the digests
_GROWTH, _MOST_ROUNDS = 4, 8  # of the facts that are repeated, with each round of a dispute
# Groups that meet may soon part, so what has not been on the air for long may take more packets.
_CATCH_UP_PACKETS, _LONG_UNAIRED_S = 3, 10.0
_PADDING_BYTES = 8  # alignment can add this to an item's own size

_Item = TypeVar("_Item", bound="Status | Fact")


class NewsExchange:
    """Decides which statuses and facts to broadcast, and files those that arrive."""

    def __init__(self, facts: FactLog, peers: Peers, rng: random.Random) -> None:
        self._facts = facts
        self._peers = peers
        self._rng = rng
        self._pushes_left: dict[Fact, int] = {}
        self._aired_at_s: dict[Fact, float] = {}  # when each was last sent or heard
        self._disputed_buckets: set[int] = set()
        self._disputed_rounds = [0] * DIGEST_BUCKETS  # of late
        self.disputed_at_s = -math.inf  # when a neighbour's digest last differed
        self._neighbours = 0  # as last published
        self._relay_at_s = -math.inf
        self._round_at_s = -math.inf
        self._push_at_s = -math.inf

    def announce(self, fact: Fact) -> None:
        """Pass on a fact that has just been learnt."""
        self._pushes_left[fact] = _PUSHES

    def receive(self, news: News, now_s: float) -> None:
        """Raises ValueError if the message makes no sense."""
        if len(news.digest) != DIGEST_BUCKETS:
            raise ValueError("its digest has the wrong length")
        for status in news.statuses:
            self._peers.hear(status, now_s)
        for fact in news.facts:
            self._facts.learn(fact)
            self._aired_at_s[fact] = now_s
        if news.neighbours != self._neighbours:
            self._relay_at_s = -math.inf
        ours = self._facts.digest
        if list(news.digest) != ours:
            self.disputed_at_s = now_s
            self._disputed_buckets.update(k for k, v in enumerate(news.digest) if v != ours[k])

    def is_due(self, now_s: float) -> bool:
        """Whether `publish` has anything to say."""
        return now_s >= self._round_at_s or (bool(self._pushes_left) and now_s >= self._push_at_s)

    def publish(self, envelope: Envelope, own: Status | None, now_s: float) -> list[News]:
        """Statuses once a round, and one packet of facts, or a few for one that is far behind."""
        statuses: list[Status] = []
        # By kind, so that a finished task never queues behind a burst of new ones.
        facts = sorted(self._pushes_left, key=lambda fact: fact.kind)
        if now_s >= self._round_at_s:
            self._round_at_s = now_s + _ROUND_S
            statuses = self._statuses_to_relay(now_s) + ([own] if own else [])
            facts += self._disputed_facts()
        self._push_at_s = now_s + _PUSH_S

        empty = News(envelope, tuple(self._facts.digest), self._neighbours, (), ())
        room_bytes = MAX_MESSAGE_BYTES - wire_bytes(empty)
        first, *others = _packets(facts, room_bytes)[: 1 + _CATCH_UP_PACKETS] or [[]]
        facts = first + [
            fact
            for packet in others
            for fact in packet
            if self._aired_at_s.get(fact, now_s) < now_s - _LONG_UNAIRED_S
        ]
        for fact in facts:
            self._aired_at_s[fact] = now_s
            if (left := self._pushes_left.pop(fact, 0)) > 1:
                self._pushes_left[fact] = left - 1
        items: list[Status | Fact] = [*statuses, *facts]
        return [
            News(
                envelope,
                empty.digest,
                empty.neighbours,
                tuple(item for item in packet if isinstance(item, Status)),
                tuple(item for item in packet if isinstance(item, Fact)),
            )
            for packet in _packets(items, room_bytes) or [[]]
        ]

    def _statuses_to_relay(self, now_s: float) -> list[Status]:
        """While all its neighbours hear the same beacons, they need no word of each other."""
        neighbours = self._peers.neighbours(now_s)
        before, self._neighbours = self._neighbours, checksum(*sorted(neighbours))
        if before == self._neighbours and now_s < self._relay_at_s:
            return self._peers.statuses(now_s, but=neighbours)
        self._relay_at_s = now_s + _RELAY_S
        return self._peers.statuses(now_s)

    def _disputed_facts(self) -> list[Fact]:
        """What is missing is mostly new, so older facts go only if a dispute lasts."""
        buckets, self._disputed_buckets = self._disputed_buckets, set()
        self._disputed_rounds = [
            min(rounds + 1, _MOST_ROUNDS) if bucket in buckets else max(rounds - 1, 0)
            for bucket, rounds in enumerate(self._disputed_rounds)
        ]
        if not buckets:
            return []
        left = {bucket: _GROWTH ** self._disputed_rounds[bucket] for bucket in buckets}
        facts = []
        for fact, bucket in reversed(self._facts.buckets.items()):
            if left.get(bucket) and fact not in self._pushes_left:
                left[bucket] -= 1
                facts.append(fact)
        self._rng.shuffle(facts)  # so that neighbours send different ones
        return sorted(facts, key=lambda fact: self._aired_at_s.get(fact, -math.inf))


def _packets(items: Iterable[_Item], room_bytes: int) -> list[list[_Item]]:
    packets: list[list[_Item]] = []
    free_bytes = 0
    for item in items:
        size_bytes = wire_bytes(item) + _PADDING_BYTES
        if size_bytes > free_bytes:
            packets.append([])
            free_bytes = room_bytes
        packets[-1].append(item)
        free_bytes -= size_bytes
    return packets
