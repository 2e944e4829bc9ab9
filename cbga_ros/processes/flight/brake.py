"""Keeps simulators from running ahead of the nodes, so that a slow computer only slows a flight.

PX4 waits for nobody: its failsafe starts after a second of its own time with no setpoint, and each
SIH has a clock of its own. So a simulator that is ahead is stopped, by a signal, until the nodes
have caught up. They follow /clock, which is the time of the PX4 that is furthest behind.
"""

import contextlib
from collections.abc import Collection

import psutil

MOST_LEAD_S = 0.4  # well within COM_OF_LOSS_T, and more than the age of a node's usual state


class Brake:
    """Holds one simulator, with any children that it has when it is first held."""

    def __init__(self, pid: int, uavs: Collection[str]) -> None:
        """`uavs` are those whose PX4s tell how far it has run."""
        self.uavs = uavs
        self._process = psutil.Process(pid)
        self._children: list[psutil.Process] | None = None
        self._is_held = False

    def apply(self, lead_s: float) -> None:
        """Hold it or let it run, given how far it is ahead of the slowest node."""
        self._set(is_held=lead_s > MOST_LEAD_S)

    def release(self) -> None:
        """Let it run, as it must to act on any other signal."""
        self._set(is_held=False)

    def _set(self, *, is_held: bool) -> None:
        if is_held == self._is_held:
            return
        self._is_held = is_held
        if self._children is None:
            self._children = []
            with contextlib.suppress(psutil.NoSuchProcess):
                self._children = self._process.children(recursive=True)
        for process in (self._process, *self._children):
            with contextlib.suppress(psutil.NoSuchProcess):
                if is_held:
                    process.suspend()
                else:
                    process.resume()
