"""All the records that one UAV holds: it writes its own, and reads and passes on the others'."""

import math
import random

from cbga_ros.allocation.consensus.direct import DirectLink
from cbga_ros.allocation.consensus.envelope import Envelope
from cbga_ros.allocation.consensus.gossip import Gossip
from cbga_ros.allocation.consensus.messages import (
    Bids,
    Improvement,
    Note,
    Offer,
    Profile,
    Progress,
    Record,
)
from cbga_ros.allocation.consensus.records import sealed
from cbga_ros.allocation.consensus.store import key_of


class Ledger:
    """Each new record, its own or another's, is also added to `unread`."""

    def __init__(self, me: str, range_m: float, rng: random.Random, version: int) -> None:
        self.version = version  # the highest counter used
        self.profiles: dict[str, Profile] = {}
        self.notes: dict[str, Note] = {}
        self.offer: Offer | None = None
        self.unread: list[Record] = []
        self.news_at_s = -math.inf
        self.gossip = Gossip(me, range_m, rng)
        self.direct = DirectLink()
        self._me = me

    def publish(self, record: Record, now_s: float) -> None:
        """Replace this UAV's record of that kind."""
        self.version += 1
        record = sealed(record, self.version)
        self.gossip.publish(key_of(record), record, now_s)
        self.news_at_s = now_s
        self._file(record)

    def propose(self, record: Offer | Improvement, now_s: float) -> None:
        """Publish a sealed record, unless it is outranked. One with no author is made by all."""
        if self.gossip.store.is_news(key_of(record), record):
            self.gossip.publish(key_of(record), record, now_s, quietly=not record.uav)
            self._file(record)

    def receive(self, message: Bids, known_tasks: frozenset[str] | None, now_s: float) -> None:
        """Raises `MalformedMessage`, and changes nothing, if the message is bad."""
        store = self.gossip.store
        pages_filed = store.pages_filed
        news = store.read(message, known_tasks)
        self.gossip.hear(message, now_s)
        if news or message.direct or store.pages_filed != pages_filed:
            self.news_at_s = now_s
        for key, record in news:
            if key[1] == self._me and key[0] is not Improvement:
                # It is from before a restart, so ours must outrank it.
                self.version = max(self.version, record.version)
                self.publish(store.records.get(key) or Progress(uav=self._me, version=0), now_s)
            else:
                self.gossip.pass_on(key, record, message.envelope.sender, now_s)
                self._file(record)

    def messages(self, envelope: Envelope, now_s: float, *, calm: bool) -> list[Bids]:
        """What to broadcast now. When all is `calm`, it repeats itself more slowly."""
        direct = [self.gossip.carry(envelope, packet, now_s) for packet in self.direct.packets()]
        return direct + self.gossip.messages(envelope, now_s, calm=calm)

    def heard_of(self) -> set[str]:
        """Every UAV of which there has been any sign."""
        return self.profiles.keys() | self.notes.keys() | self.gossip.neighbours.keys()

    def _file(self, record: Record) -> None:
        if type(record) is Note:
            self.notes[record.uav] = record
        elif type(record) is Profile:
            self.profiles[record.uav] = record
        elif type(record) is Offer:
            self.offer = record
        self.unread.append(record)
