"""Spreads statuses and facts: at once when they are new, and again to whoever lacks them."""

import math
import random
from collections.abc import Iterable
from typing import TypeVar

from cbga_ros.allocation.consensus.envelope import MAX_MESSAGE_BYTES, Envelope
from cbga_ros.allocation.consensus.wire import wire_bytes
from cbga_ros.swarm.facts import DIGEST_BUCKETS, FactLog
from cbga_ros.swarm.messages import Fact, News, Status
from cbga_ros.swarm.peers import Peers

_ROUND_S = 1.1
_PUSH_S = 0.25
_PUSHES = 2  # of each new fact, before it is left to the digests
_PADDING_BYTES = 8  # alignment can add this to an item's own size

_Item = TypeVar("_Item", bound="Status | Fact")


class NewsExchange:
    """Decides which statuses and facts to broadcast, and files those that arrive."""

    def __init__(self, facts: FactLog, peers: Peers, rng: random.Random) -> None:
        self._facts = facts
        self._peers = peers
        self._rng = rng
        self._pushes_left: dict[Fact, int] = {}
        self._disputed_buckets: set[int] = set()
        self.disputed_at_s = -math.inf  # when a neighbour's digest last differed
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
        ours = self._facts.digest
        if list(news.digest) != ours:
            self.disputed_at_s = now_s
            self._disputed_buckets.update(k for k, v in enumerate(news.digest) if v != ours[k])

    def is_due(self, now_s: float) -> bool:
        """Whether `publish` has anything to say."""
        return now_s >= self._round_at_s or (bool(self._pushes_left) and now_s >= self._push_at_s)

    def publish(self, envelope: Envelope, own: Status | None, now_s: float) -> list[News]:
        """Every status once a round, and at most one packet of facts."""
        statuses: list[Status] = []
        # By kind, so that a finished task never queues behind a burst of new ones.
        facts = sorted(self._pushes_left, key=lambda fact: fact.kind)
        if now_s >= self._round_at_s:
            self._round_at_s = now_s + _ROUND_S
            statuses = self._peers.statuses(now_s) + ([own] if own else [])
            facts += self._disputed_facts()
        self._push_at_s = now_s + _PUSH_S

        empty = News(envelope, tuple(self._facts.digest), (), ())
        room_bytes = MAX_MESSAGE_BYTES - wire_bytes(empty)
        facts = next(iter(_packets(facts, room_bytes)), [])
        for fact in facts:
            if (left := self._pushes_left.pop(fact, 0)) > 1:
                self._pushes_left[fact] = left - 1
        items: list[Status | Fact] = [*statuses, *facts]
        return [
            News(
                envelope,
                empty.digest,
                tuple(item for item in packet if isinstance(item, Status)),
                tuple(item for item in packet if isinstance(item, Fact)),
            )
            for packet in _packets(items, room_bytes) or [[]]
        ]

    def _disputed_facts(self) -> list[Fact]:
        buckets, self._disputed_buckets = self._disputed_buckets, set()
        if not buckets:
            return []
        facts = [
            fact
            for fact, bucket in self._facts.buckets.items()
            if bucket in buckets and fact not in self._pushes_left
        ]
        self._rng.shuffle(facts)  # so that each gets its turn when they do not all fit
        return facts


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
