"""A seeded broadcast radio that queues, loses, delays, repeats and reorders."""

import heapq
import itertools
import math
import random
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Generic, Protocol, TypeVar

from cbga_ros.allocation.consensus.envelope import Envelope
from cbga_ros.allocation.consensus.wire import wire_bytes
from cbga_ros.geometry.points import Point
from cbga_ros.mission.errors import InputError


class Enveloped(Protocol):
    """Any message that says who sent it, and from where."""

    @property
    def envelope(self) -> Envelope: ...


Message = TypeVar("Message", bound=Enveloped)

# A sender's queue holds this much air time, whatever the bandwidth. A message that would wait
# longer is dropped: by then its sender has usually said something newer.
QUEUE_S = 1.0
_ROUNDING_S = 1e-9  # virtual time is a sum of steps, and so is not exact


@dataclass(frozen=True)
class RadioFaults:
    """How a radio falls short. Each delivery, to each receiver, has its own luck."""

    loss: float = 0.0  # probability
    repeat: float = 0.0  # probability that it arrives twice
    max_delay_s: float = 0.0  # delays are uniform up to this, so messages overtake each other
    cut_links: frozenset[tuple[str, str]] = frozenset()  # (sender, receiver), in that direction
    delay_s: float = 0.0  # of every delivery, on top of any other
    bandwidth_bytes_s: float | None = None  # of each sender; None: no limit

    def __post_init__(self) -> None:
        for name, probability in (("loss", self.loss), ("repeat", self.repeat)):
            if not isinstance(probability, Real) or not 0 <= probability <= 1:
                raise InputError(f"{name} must be from 0 to 1, not {probability!r}")
        if not _is_finite(self.delay_s) or self.delay_s < 0:
            raise InputError(f"delay must be 0 or more seconds, not {self.delay_s!r}")
        bandwidth = self.bandwidth_bytes_s
        if bandwidth is not None and (not _is_finite(bandwidth) or bandwidth <= 0):
            raise InputError(f"bandwidth must be more than 0 bytes a second, not {bandwidth!r}")


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


class Radio(Generic[Message]):
    """Carries each message to those in range of where it was sent, and counts the traffic."""

    def __init__(self, range_m: float, faults: RadioFaults | None = None, *, seed: int = 0) -> None:
        self.faults = faults or RadioFaults()
        self.messages = 0
        self.bytes_by_sender: Counter[str] = Counter()
        self.largest_bytes = 0
        self.dropped = 0  # messages that found their sender's queue full, and were never sent
        self._range_m = range_m
        self._random = random.Random(f"radio {seed}")
        self._serial = itertools.count()
        self._busy_until_s: dict[str, float] = {}  # by sender
        self._prompt: list[tuple[str, Message]] = []
        self._delayed: list[tuple[float, int, str, Message]] = []

    @property
    def bytes(self) -> int:
        """The bytes that were sent, with each broadcast counted once."""
        return sum(self.bytes_by_sender.values())

    def hearers(self, sender: str, origin: Point, positions: Mapping[str, Point]) -> list[str]:
        """The listeners that are in range of a sender at `origin`, and not cut off from it."""
        cut, range_m = self.faults.cut_links, self._range_m
        return [
            receiver
            for receiver, position in positions.items()
            if math.dist(origin, position) <= range_m
            and receiver != sender
            and not (cut and (sender, receiver) in cut)
        ]

    def broadcast(self, message: Message, positions: Mapping[str, Point], now_s: float) -> None:
        """Send a message to those of the listeners at `positions` that can hear it.

        A sender that is not in `positions` is taken to be where its envelope says.
        """
        sender, size = message.envelope.sender, wire_bytes(message)
        sent_s = self._enqueue(sender, size, now_s)
        if sent_s is None:
            self.dropped += 1
            return
        self.messages += 1
        self.bytes_by_sender[sender] += size
        self.largest_bytes = max(self.largest_bytes, size)
        faults, chance = self.faults, self._random.random
        receivers = self.hearers(
            sender, positions.get(sender, message.envelope.position), positions
        )
        if faults.loss:
            receivers = [receiver for receiver in receivers if chance() >= faults.loss]
        if faults.repeat:
            receivers += [receiver for receiver in receivers if chance() < faults.repeat]
        arrival_s = sent_s + faults.delay_s
        if arrival_s == now_s and not faults.max_delay_s:
            self._prompt += [(receiver, message) for receiver in receivers]
            return
        for receiver in receivers:
            # No luck is drawn for a fixed delay, so a seed loses the same deliveries without it.
            due_s = arrival_s + (chance() * faults.max_delay_s if faults.max_delay_s else 0.0)
            heapq.heappush(self._delayed, (due_s, next(self._serial), receiver, message))

    def deliver(self, now_s: float) -> list[tuple[str, Message]]:
        """Each receiver and message that has arrived since the last call."""
        arrived, self._prompt = self._prompt, []
        while self._delayed and self._delayed[0][0] <= now_s + _ROUNDING_S:
            arrived.append(heapq.heappop(self._delayed)[2:])
        return arrived

    def _enqueue(self, sender: str, size: int, now_s: float) -> float | None:
        """When the last byte of a message leaves its sender, or None if the queue is full."""
        bandwidth = self.faults.bandwidth_bytes_s
        if bandwidth is None:
            return now_s
        begins_s = max(now_s, self._busy_until_s.get(sender, now_s))
        if begins_s > now_s + QUEUE_S:
            return None
        self._busy_until_s[sender] = begins_s + size / bandwidth
        return self._busy_until_s[sender]
