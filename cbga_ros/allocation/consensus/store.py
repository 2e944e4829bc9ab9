"""The newest record of each kind from each UAV."""

import zlib
from collections.abc import Sequence

from cbga_ros.allocation.consensus.messages import (
    Bids,
    Improvement,
    Note,
    Offer,
    Profile,
    Progress,
    Record,
)
from cbga_ros.allocation.consensus.records import assemble, check_page, check_record
from cbga_ros.allocation.consensus.wire import MalformedMessage

Key = tuple[type[Record], str]
OFFER: Key = (Offer, "")  # only the best offer is kept, whoever made it

_BUCKETS = {
    Profile: range(3),
    Note: range(3, 9),
    Progress: range(9, 12),
    Improvement: range(12, 15),
    Offer: range(15, 16),
}
BUCKET_COUNT = 16


def key_of(record: Record) -> Key:
    """The place for which the record competes."""
    if type(record) is Improvement:
        return improvement_key(record.version, record.share)
    return OFFER if type(record) is Offer else (type(record), record.uav)


def improvement_key(round_number: int, share: int) -> Key:
    """Two rounds are kept, since no UAV that is waited for can be further behind."""
    return Improvement, f"{round_number % 2}/{share}"


def bucket_of(key: Key) -> int:
    """The part of the digest that covers the place."""
    buckets = _BUCKETS[key[0]]
    return buckets[zlib.crc32(key[1].encode()) % len(buckets)]


class Store:
    """The records that a UAV holds, with a digest by which two stores are compared."""

    def __init__(self) -> None:
        self.records: dict[Key, Record] = {}
        self.digest = [0] * BUCKET_COUNT
        self.buckets: list[list[Key]] = [[] for _ in range(BUCKET_COUNT)]
        self.pages_filed = 0  # of records that were not yet whole
        self._partial: dict[Key, dict[int, Record]] = {}

    def put(self, key: Key, record: Record) -> int:
        """Hold the record, whatever its rank. Returns its bucket."""
        bucket, old = bucket_of(key), self.records.get(key)
        if old is None:
            self.buckets[bucket].append(key)
        change = record.checksum - (old.checksum if old else 0)
        self.digest[bucket] = (self.digest[bucket] + change) % 2**32
        self.records[key] = record
        return bucket

    def is_news(self, key: Key, record: Record) -> bool:
        """Whether the record, or the one of which it is a page, outranks what is held."""
        held = self.records.get(key)
        return held is None or (held.checksum != record.checksum and record.rank() > held.rank())

    def read(self, message: Bids, known_tasks: frozenset[str] | None) -> list[tuple[Key, Record]]:
        """The whole new records that the message brings. If it is malformed, nothing changes."""
        if len(message.digest) != BUCKET_COUNT:
            raise MalformedMessage("its digest has the wrong length")
        news: dict[Key, Record] = {}
        partial: dict[Key, dict[int, Record]] = {}
        for page in (
            message.profiles
            + message.notes
            + message.offers
            + message.progress
            + message.improvements
        ):
            key = key_of(page)
            if not self.is_news(key, page):
                continue
            check_page(page)
            record = page if page.pages == 1 else self._file(key, page, partial)
            if record is not None and (key not in news or record.rank() > news[key].rank()):
                check_record(record, known_tasks)
                news[key] = record
        for key, pages in partial.items():
            self.pages_filed += pages.keys() != self._partial.get(key, {}).keys()
            self._partial[key] = pages
            if key in news:
                del self._partial[key]
        return list(news.items())

    def _file(self, key: Key, page: Record, partial: dict[Key, dict[int, Record]]) -> Record | None:
        """Adds the page to a copy of those of its record, and returns the record once whole."""
        pages = partial.get(key) or dict(self._partial.get(key, {}))
        other = next(iter(pages.values()), page)
        if page.rank() < other.rank():
            return None
        if page.rank() > other.rank() or page.pages != other.pages:
            pages = {}
        pages[page.page] = page
        partial[key] = pages
        if len(pages) < page.pages:
            return None
        ordered: Sequence[Record] = [pages[number] for number in range(page.pages)]
        return assemble(ordered)
