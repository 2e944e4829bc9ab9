"""Tells a new packet from a recording, with no wall clock and nothing kept on disk.

An epoch is a random name for a time that counts from some radio's start. Each packet carries its
sender's epoch and time. A radio believes an epoch once a packet of it has answered a question that
this radio has just asked. One answer, from anyone, vouches for all who share that epoch, and radios
that meet move to the oldest.
"""

import math
import secrets
from dataclasses import dataclass
from typing import NamedTuple

# An older packet is refused. A radio's time lags by the delay with which it has heard that time,
# so its packets seem to be a whole round trip old. This allows one of 3 s, with some jitter.
WINDOW_S = 4.0
NO_EPOCH = 0
_MAX_EPOCHS = 256
_KEPT_COUNTERS = 1024
_IN_USE_S = 1.0  # a visitor leaves an epoch that it has not heard for this long


class Counters:
    """The counters that have been taken from one sender. Each is taken once, in any order."""

    def __init__(self) -> None:
        self._highest = 0
        self._taken = 0  # bit k stands for the counter k below the highest

    def is_new(self, counter: int) -> bool:
        """Whether it has surely not been taken."""
        below = self._highest - counter
        return below < 0 or (below < _KEPT_COUNTERS and not self._taken >> below & 1)

    def take(self, counter: int) -> None:
        """Note a counter that is new."""
        if counter > self._highest:
            step = min(counter - self._highest, _KEPT_COUNTERS)
            self._taken = (self._taken << step) % 2**_KEPT_COUNTERS
            self._highest = counter
        self._taken |= 1 << (self._highest - counter)


class Stamp(NamedTuple):
    """When a packet was sealed."""

    epoch: int
    time_s: float


@dataclass
class _Epoch:
    zero_s: float  # on the local clock
    proven_s: float  # its own time then: an earlier packet may have been taken before a restart
    heard_s: float


class Epochs:
    """The epochs that this radio believes.

    `now_s` never steps, and runs on while the computer sleeps. A visitor has no epoch of its own,
    so a laptop never makes a flying swarm change its epoch.
    """

    def __init__(self, now_s: float, *, visitor: bool) -> None:
        self._visitor = visitor
        self._own = NO_EPOCH if visitor else 1 + secrets.randbelow(2**64 - 1)
        self._known = {} if visitor else {self._own: _Epoch(now_s, 0.0, -math.inf)}

    def __contains__(self, epoch: int) -> bool:
        return epoch in self._known

    def stamp(self, now_s: float) -> Stamp:
        """The stamp for a packet that is sent now."""
        known = self._known.get(self._own)
        return Stamp(self._own, now_s - known.zero_s if known else 0.0)

    def believe(self, stamp: Stamp, now_s: float) -> None:
        """Believe the epoch of a packet that has just answered this radio's question."""
        if len(self._known) >= _MAX_EPOCHS:
            others = self._known.keys() - {self._own}
            del self._known[min(others, key=lambda epoch: self._known[epoch].heard_s)]
        self._known[stamp.epoch] = _Epoch(now_s - stamp.time_s, stamp.time_s, now_s)

    def is_fresh(self, stamp: Stamp, now_s: float) -> bool:
        """Whether a stamp of a believed epoch is recent, and no older than that epoch's proof."""
        return stamp.time_s >= self._known[stamp.epoch].proven_s and not self.is_late(stamp, now_s)

    def is_late(self, stamp: Stamp, now_s: float) -> bool:
        """Whether a stamp of a believed epoch is older than any delay on a radio."""
        return now_s - self._known[stamp.epoch].zero_s - stamp.time_s > WINDOW_S

    def hear(self, stamp: Stamp, now_s: float) -> None:
        """Take in a fresh stamp. All follow the fastest clock, so that none drifts away."""
        known, own = self._known[stamp.epoch], self._known.get(self._own)
        known.zero_s, known.heard_s = min(known.zero_s, now_s - stamp.time_s), now_s
        is_left = own is not None and self._visitor and now_s - own.heard_s > _IN_USE_S
        if own is None or is_left or known.zero_s < own.zero_s:
            self._own = stamp.epoch
