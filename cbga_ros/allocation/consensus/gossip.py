"""Decides what to broadcast, so that every record reaches everyone within a budget of bytes."""

import math
import random
from collections.abc import Iterable

from cbga_ros.allocation.consensus.envelope import MAX_MESSAGE_BYTES, Envelope
from cbga_ros.allocation.consensus.link_quality import LinkQuality
from cbga_ros.allocation.consensus.messages import (
    Bids,
    Direct,
    Improvement,
    Note,
    Offer,
    Profile,
    Progress,
    Record,
)
from cbga_ros.allocation.consensus.records import page_bytes, paginate
from cbga_ros.allocation.consensus.store import BUCKET_COUNT, Key, Store
from cbga_ros.allocation.consensus.wire import wire_bytes
from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import MAX_ID_BYTES

_BUSY_BYTES_PER_S = 8000.0
_CALM_BYTES_PER_S = 1200.0  # for repeats, once there is agreement
_BUSY_HEARTBEAT_S = 0.19
_CALM_HEARTBEAT_S = 1.0
_REPAIR_PERIOD_S = 0.09
_IN_FLIGHT_S = 0.19  # how long digests may differ with nothing lost
_REPAIRERS = 4  # about this many of its neighbours answer a digest that differs
_HOPS = 5  # for which a long bucket may be on its way, page by page
_DIGEST_MEMORY_S = 0.8  # so that repairs go on through a run of lost heartbeats
_NEIGHBOUR_MEMORY_S = 3.0
_LONGEST_HEADER = Bids(Envelope(0, 0, 0, (0, 0, 0), "x" * MAX_ID_BYTES), (0,) * BUCKET_COUNT)
PAGE_BYTES = MAX_MESSAGE_BYTES - wire_bytes(_LONGEST_HEADER)


class _Allowance:
    """A token bucket that holds one full message."""

    def __init__(self, bytes_per_s: float) -> None:
        self._bytes_per_s = bytes_per_s
        self._even_at_s = -math.inf

    def allows(self, now_s: float) -> bool:
        return now_s >= self._even_at_s

    def spend(self, size: int, now_s: float) -> None:
        self._even_at_s = max(self._even_at_s, now_s - 0.05) + size / self._bytes_per_s


class _Queue(dict[Key, int]):
    """Records waiting to be sent, each once, with the number of the next page of each."""

    def add(self, keys: Iterable[Key]) -> None:
        for key in keys:
            self.setdefault(key, 0)


class Gossip:
    """Queues records for broadcast in three ways, in order of urgency.

    News goes out once, unless all the neighbours were in range of whoever brought it. A bucket is
    repeated while a neighbour's digest of it differs. And each heartbeat carries the next records
    in turn, for a listener that we cannot hear.
    """

    def __init__(self, me: str, range_m: float, rng: random.Random) -> None:
        self.store = Store()
        self.link = LinkQuality(me)
        self.neighbours: dict[str, tuple[Point, float]] = {}  # where and when each was heard
        self._range_m = range_m
        self._rng = rng
        self._own, self._news, self._repairs, self._turns = _Queue(), _Queue(), _Queue(), _Queue()
        self._pages: dict[Key, list[tuple[Record, int]]] = {}
        self._busy, self._calm = _Allowance(_BUSY_BYTES_PER_S), _Allowance(_CALM_BYTES_PER_S)
        self._stirred_at_s = [-math.inf] * BUCKET_COUNT  # when each changed, or was repeated
        self._digests: dict[str, tuple[int, ...]] = {}
        self._may_differ = False  # from any of those
        self._brought_by: dict[Key, str] = {}  # news since the last step
        self._sent_at_s = self._repaired_at_s = self._turned_at_s = -math.inf

    @property
    def has_backlog(self) -> bool:
        """Whether there is news that has not been sent yet."""
        return bool(self._own or self._news)

    def publish(self, key: Key, record: Record, now_s: float, *, quietly: bool = False) -> None:
        """Hold a record of our own. `quietly` is for one that everybody makes for themselves."""
        self._hold(key, record, now_s)
        if not quietly:
            self._own[key] = 0

    def pass_on(self, key: Key, record: Record, sender: str, now_s: float) -> None:
        """Hold a record that was heard."""
        self._hold(key, record, now_s)
        self._brought_by[key] = sender

    def hear(self, message: Bids, now_s: float) -> None:
        """Note who is near, and what they hold."""
        sender = message.envelope.sender
        self.neighbours[sender] = message.envelope.position, now_s
        self.link.hear(sender, message.echo, now_s)
        self._digests[sender] = message.digest
        self._may_differ = self._may_differ or list(message.digest) != self.store.digest

    def carry(self, envelope: Envelope, direct: tuple[Direct, ...], now_s: float) -> Bids:
        """A message of those alone. It goes at once, and the records wait the longer for it."""
        echo = self.link.echo(now_s)
        message = Bids(envelope, tuple(self.store.digest), direct=direct, echo=echo)
        self._busy.spend(wire_bytes(message), now_s)
        return message

    def messages(self, envelope: Envelope, now_s: float, *, calm: bool) -> list[Bids]:
        """What to broadcast now."""
        if self._brought_by:
            self._plan_relays()
        if now_s >= self._repaired_at_s + _REPAIR_PERIOD_S:
            self._plan_repairs(now_s)
        heartbeat_s = _CALM_HEARTBEAT_S if calm else _BUSY_HEARTBEAT_S
        is_waiting = self._own or self._news or self._repairs
        if not (is_waiting or now_s >= self._sent_at_s + heartbeat_s):
            return []
        if not self._busy.allows(now_s):
            return []
        queues = [self._own, self._news]
        may_repeat = not calm or self._calm.allows(now_s)
        # Repairs for a neighbour that cannot hear us never end, so they must give way.
        is_turn_due = bool(self._repairs) and now_s >= self._turned_at_s + _CALM_HEARTBEAT_S
        if may_repeat and not is_turn_due:
            queues.append(self._repairs)
        pages = self._take(queues, PAGE_BYTES)
        if not pages:
            if not may_repeat or not (is_turn_due or now_s >= self._sent_at_s + heartbeat_s):
                return []
            self._turned_at_s = now_s
            if not self._turns:
                self._turns.add(self.store.records)
            pages = self._take([self._turns], PAGE_BYTES // 4)
        message = Bids(
            envelope,
            tuple(self.store.digest),
            tuple(page for page, _ in pages if isinstance(page, Profile)),
            tuple(page for page, _ in pages if isinstance(page, Note)),
            tuple(page for page, _ in pages if isinstance(page, Offer)),
            tuple(page for page, _ in pages if isinstance(page, Progress)),
            tuple(page for page, _ in pages if isinstance(page, Improvement)),
            echo=self.link.echo(now_s),
        )
        size = MAX_MESSAGE_BYTES - PAGE_BYTES + sum(size for _, size in pages)
        self._busy.spend(size, now_s)
        if calm and may_repeat:
            self._calm.spend(size, now_s)
        self._sent_at_s = now_s
        return [message]

    def _hold(self, key: Key, record: Record, now_s: float) -> None:
        self._stirred_at_s[self.store.put(key, record)] = now_s
        self._may_differ = True
        if self._pages.pop(key, None):
            for queue in self._own, self._news, self._repairs, self._turns:
                queue.pop(key, None)

    def _plan_relays(self) -> None:
        brought_by, self._brought_by = self._brought_by, {}
        if self._range_m == math.inf:
            return
        places = {name: position for name, (position, _) in self.neighbours.items()}
        missed_some = {
            sender
            for sender in set(brought_by.values())
            if any(math.dist(places[sender], place) > self._range_m for place in places.values())
        }
        self._news.add(key for key, sender in brought_by.items() if sender in missed_some)

    def _plan_repairs(self, now_s: float) -> None:
        self._repaired_at_s = now_s
        if not self._may_differ:
            return
        since_s = now_s - _DIGEST_MEMORY_S
        self._digests = {n: d for n, d in self._digests.items() if self.neighbours[n][1] >= since_s}
        heard = set(self._digests.values())
        heard.discard(tuple(self.store.digest))
        if not heard:
            self._may_differ = False
            return
        since_s = now_s - _NEIGHBOUR_MEMORY_S
        self.neighbours = {name: at for name, at in self.neighbours.items() if at[1] >= since_s}
        if self._rng.random() * len(self.neighbours) > _REPAIRERS:
            return
        for bucket, own in enumerate(self.store.digest):
            keys, calm_s = self.store.buckets[bucket], now_s - self._stirred_at_s[bucket]
            if calm_s >= _IN_FLIGHT_S and any(digest[bucket] != own for digest in heard):
                size = sum(size for key in keys for _, size in self._pages_of(key))
                if calm_s >= _IN_FLIGHT_S + _HOPS * max(size - PAGE_BYTES, 0) / _BUSY_BYTES_PER_S:
                    self._repairs.add(keys)
                    self._stirred_at_s[bucket] = now_s - _IN_FLIGHT_S

    def _pages_of(self, key: Key) -> list[tuple[Record, int]]:
        if key not in self._pages:
            pages = paginate(self.store.records[key], PAGE_BYTES)
            self._pages[key] = [(page, page_bytes(page)) for page in pages]
        return self._pages[key]

    def _take(self, queues: Iterable[_Queue], room: int) -> list[tuple[Record, int]]:
        """Pages from the fronts of the queues, with their sizes. The first need not fit."""
        taken: list[tuple[Record, int]] = []
        for queue in queues:
            while queue:
                key, number = next(iter(queue.items()))
                pages = self._pages_of(key)
                if taken and pages[number][1] > room:
                    return taken
                taken.append(pages[number])
                room -= pages[number][1]
                queue[key] += 1
                if number + 1 == len(pages):
                    del queue[key]
                    self._repairs.pop(key, None)
        return taken
