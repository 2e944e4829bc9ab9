"""A UAV's displays over a radio with a key, where DDS neither sees subscribers nor repeats.

The bridge says which topics it wants, and the number of the next message that it lacks. A message
travels under its topic, its stream, its number, and the number of the oldest that is still kept.
"""

import json
import math
import secrets
from collections import deque
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile

from cbga_ros.radio.packing import Labelled

WANT_EVERY_S = 1.0
_WANTED_S = 8 * WANT_EVERY_S
_MOST_REPEATS = 50  # for each wish


class DisplaySource:
    """The UAV's end of one display topic. It numbers the messages, and keeps the latest."""

    def __init__(self, topic: str, qos: QoSProfile) -> None:
        self._topic, self._stream = topic, secrets.token_hex(4)
        self._kept: deque[bytes] = deque(maxlen=_kept(qos))
        self._count = 0
        self._wanted_s = -math.inf

    def offer(self, cdr: bytes, now_s: float) -> list[Labelled]:
        """Take a new message, and return it for sending if a bridge wants the topic."""
        self._kept.append(cdr)
        self._count += 1
        return [self._labelled(self._count - 1, cdr)] if now_s - self._wanted_s < _WANTED_S else []

    def want(self, stream: str, number: int, now_s: float) -> list[Labelled]:
        """The kept messages to send again to a bridge that lacks them from `number` on."""
        self._wanted_s, oldest = now_s, self._count - len(self._kept)
        first = max(number, oldest) if stream == self._stream else oldest
        numbers = range(first, self._count)[:_MOST_REPEATS]
        return [self._labelled(k, self._kept[k - oldest]) for k in numbers]

    def _labelled(self, number: int, cdr: bytes) -> Labelled:
        oldest = min(self._count - len(self._kept), number)
        return f"{self._topic} {self._stream} {number} {oldest}", cdr


class DisplaySink:
    """The bridge's end of one display topic. It publishes each message once, and in order."""

    def __init__(self, publisher: Any) -> None:
        self.publisher = publisher
        self._next: dict[str, int] = {}  # by stream: all UAVs share /diagnostics
        self._early: dict[tuple[str, int], bytes] = {}
        self._stream = ""

    @property
    def wish(self) -> tuple[str, int]:
        """The stream that the sink follows, and the number of the next message that it needs."""
        return self._stream, self._next.get(self._stream, 0)

    def hear(self, numbering: str, cdr: bytes) -> None:
        """Take in a message. `numbering` is what follows the topic in its label."""
        stream, number, oldest = numbering.split()
        self._stream, due = stream, max(self._next.get(stream, 0), int(oldest))
        self._early[stream, int(number)] = cdr
        while (stream, due) in self._early:
            self.publisher.publish(self._early.pop((stream, due)))
            due += 1
        self._next[stream] = due
        self._early = {k: v for k, v in self._early.items() if k[0] == stream and k[1] > due}


def write_wishes(sinks: dict[str, DisplaySink]) -> bytes:
    """The packet that asks a UAV for the topics that have subscribers. Empty if none has."""
    wishes = {t: sink.wish for t, sink in sinks.items() if sink.publisher.get_subscription_count()}
    return json.dumps(wishes, separators=(",", ":")).encode() if wishes else b""


def _kept(qos: QoSProfile) -> int:
    return int(qos.depth) if qos.durability == DurabilityPolicy.TRANSIENT_LOCAL else 0
