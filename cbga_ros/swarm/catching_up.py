"""How a listener that takes no part in the news, such as the station, gets the facts it missed."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from cbga_ros.allocation.consensus.wire import wire_bytes
from cbga_ros.swarm.messages import Fact

_PAGE_BYTES = 2500  # a few packets, of which a lossy radio must deliver all


@dataclass(frozen=True)
class Page:
    """Some of a UAV's facts. `place` asks for the next page, and is 0 after the last."""

    facts: Sequence[Fact]
    place: int


def page_of(known: Mapping[Fact, int], buckets: Collection[int], place: int) -> Page:
    """The facts in those buckets of the digest, newest first from `place` on.

    `known` has each fact with its bucket, in the order in which they were learnt.
    """
    older = list(itertools.islice(known.items(), place or None))
    facts, room_bytes = [], _PAGE_BYTES
    while older and room_bytes > 0:
        fact, bucket = older.pop()
        if bucket in buckets:
            facts.append(fact)
            room_bytes -= wire_bytes(fact)
    return Page(facts, len(older))
