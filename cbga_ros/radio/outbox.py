"""Decides what goes first when the radio cannot take everything."""

import math
from collections import deque
from collections.abc import Callable

from cbga_ros.radio.packing import Labelled

_BATCH_BYTES = 1200  # between two looks at the radio
_KEEP_S = 1.0  # whoever sent it repeats what still matters
_TRICKLE_S = 0.25


class Outbox:
    """Queues messages by priority. `rank` gives each label its queue, and queue 0 never waits."""

    def __init__(self, rank: Callable[[str], int], is_full: Callable[[], bool]) -> None:
        self._rank, self._is_full = rank, is_full
        self._queues: dict[int, deque[tuple[float, Labelled]]] = {}
        self._served_s = -math.inf

    def put(self, message: Labelled, now_s: float) -> None:
        """Queue a message for sending."""
        self._queues.setdefault(self._rank(message[0]), deque()).append((now_s, message))

    def take(self, now_s: float) -> list[Labelled]:
        """The messages to send now. Call it again after sending them, until it gives none."""
        batch: list[Labelled] = []
        size_bytes, may_send = 0, None
        for rank, queue in sorted(self._queues.items()):
            while queue and now_s - queue[0][0] > _KEEP_S:
                queue.popleft()
            if queue and rank and may_send is None:
                # A radio that only seems full must not silence the rest for good.
                may_send = now_s - self._served_s >= _TRICKLE_S or not self._is_full()
                self._served_s = now_s if may_send else self._served_s
            while queue and (may_send or not rank):
                size_bytes += len(queue[0][1][1])
                if rank and batch and size_bytes > _BATCH_BYTES and self._rank(batch[-1][0]):
                    return batch
                batch.append(queue.popleft()[1])
        return batch
