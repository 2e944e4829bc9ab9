"""A seeded broadcast radio that loses, delays, repeats and reorders."""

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
    """Any swarm message."""

    @property
    def envelope(self) -> Envelope: ...


Message = TypeVar("Message", bound=Enveloped)


@dataclass(frozen=True)
class RadioFaults:
    """What goes wrong. Each delivery, to each receiver, has its own luck."""

    loss: float = 0.0  # probability
    repeat: float = 0.0  # probability that it arrives twice
    max_delay_s: float = 0.0  # delays are uniform up to this, so messages overtake each other
    cut_links: frozenset[tuple[str, str]] = frozenset()  # (sender, receiver), in that direction

    def __post_init__(self) -> None:
        for name, probability in (("loss", self.loss), ("repeat", self.repeat)):
            if not isinstance(probability, Real) or not 0 <= probability <= 1:
                raise InputError(f"{name} must be from 0 to 1, not {probability!r}")


class Radio(Generic[Message]):
    """Carries each message to those in range of where it was sent, and counts the traffic."""

    def __init__(self, range_m: float, faults: RadioFaults | None = None, *, seed: int = 0) -> None:
        self.faults = faults or RadioFaults()
        self.messages = 0
        self.bytes_by_sender: Counter[str] = Counter()
        self.largest_bytes = 0
        self._range_m = range_m
        self._random = random.Random(f"radio {seed}")
        self._serial = itertools.count()
        self._prompt: list[tuple[str, Message]] = []
        self._delayed: list[tuple[float, int, str, Message]] = []

    @property
    def bytes(self) -> int:
        """All that was sent, each broadcast counted once."""
        return sum(self.bytes_by_sender.values())

    def hearers(self, sender: str, origin: Point, positions: Mapping[str, Point]) -> list[str]:
        """Who can hear a sender at `origin`, with luck."""
        cut, range_m = self.faults.cut_links, self._range_m
        return [
            receiver
            for receiver, position in positions.items()
            if math.dist(origin, position) <= range_m
            and receiver != sender
            and not (cut and (sender, receiver) in cut)
        ]

    def broadcast(self, message: Message, positions: Mapping[str, Point], now_s: float) -> None:
        """Send to the listeners at `positions`. The sender is where they, or else it, say."""
        sender, size = message.envelope.sender, wire_bytes(message)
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
        if not faults.max_delay_s:
            self._prompt += [(receiver, message) for receiver in receivers]
            return
        for receiver in receivers:
            due_s = now_s + chance() * faults.max_delay_s
            heapq.heappush(self._delayed, (due_s, next(self._serial), receiver, message))

    def deliver(self, now_s: float) -> list[tuple[str, Message]]:
        """Each receiver and message that has arrived since the last call."""
        arrived, self._prompt = self._prompt, []
        while self._delayed and self._delayed[0][0] <= now_s:
            arrived.append(heapq.heappop(self._delayed)[2:])
        return arrived
