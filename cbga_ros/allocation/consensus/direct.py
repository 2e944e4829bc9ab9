"""Carries an algorithm's own broadcasts, within a budget of bytes."""

import math
from collections.abc import Iterable

from cbga_ros.allocation.consensus.gossip import PAGE_BYTES
from cbga_ros.allocation.consensus.messages import Direct

MOST_DIRECT_BYTES = 1000
TAG_BYTES = 4  # before those, to say for which fleet they are meant
_BYTES_PER_S = 5000.0  # of the gossip's 8 kB/s, so that profiles and progress still get through
_OVERHEAD_BYTES = 12  # its round, its length and its padding
_BURST_S = 1.0  # of the budget, which may be spent at once


class DirectLink:
    """What exceeds the budget is dropped, so that no algorithm can crowd out the beacons."""

    def __init__(self) -> None:
        self._waiting: list[Direct] = []
        self._even_at_s = -math.inf

    def queue(self, messages: Iterable[Direct], now_s: float) -> str:
        """Take as many as fit. Returns why some did not, or else nothing."""
        for message in messages:
            size = len(message.data)
            if (own_size := size - TAG_BYTES) > MOST_DIRECT_BYTES:
                return f"it sends {own_size:,} bytes at once, of {MOST_DIRECT_BYTES:,} at most"
            busy_until_s = max(self._even_at_s, now_s) + (size + _OVERHEAD_BYTES) / _BYTES_PER_S
            if busy_until_s > now_s + _BURST_S:
                return f"it sends over {_BYTES_PER_S:,.0f} bytes a second; the rest is dropped"
            self._even_at_s = busy_until_s
            self._waiting.append(message)
        return ""

    def packets(self) -> list[tuple[Direct, ...]]:
        """All that waits, in as few packets as its order allows."""
        packets: list[list[Direct]] = []
        room = 0
        for message in self._waiting:
            size = len(message.data) + _OVERHEAD_BYTES
            if size > room:
                packets.append([])
                room = PAGE_BYTES
            packets[-1].append(message)
            room -= size
        self._waiting = []
        return [tuple(packet) for packet in packets]
