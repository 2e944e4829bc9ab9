"""Simulation time: how it advances, with no ROS."""

import math
from collections.abc import Hashable

MAX_STEP_S = 0.1
LATE_AFTER_S = 0.3  # without a heartbeat
REPORT_DUE_S = 0.15  # any sooner, and we could wait for a node whose timer waits for us
MAX_OVERDUE_S = 0.05  # so that a track has five rows a second
MAX_WAIT_WALL_S = 2.0
STALLED_WALL_S = 10.0  # after which a PX4 whose time stands still no longer holds up the others


class Pacer:
    """The built-in vehicles' clock, which slows down on a busy machine.

    It waits for a node that is starved of CPU, but not for long, so a dead one meets its failsafe.
    """

    def __init__(self, speed: float, wall_s: float) -> None:
        self.time_s = 0.0
        self._speed = speed
        self._wall_s = self._advanced_wall_s = wall_s
        self._due_s: dict[Hashable, float] = {}
        self._in_real_time: set[Hashable] = set()

    def hear(self, node: Hashable) -> None:
        """Note a node's heartbeat."""
        if node not in self._in_real_time:
            self._due_s[node] = self.time_s + LATE_AFTER_S

    def hear_report(self, node: Hashable, stamp_s: float) -> None:
        """Note a node's state, which it also reports on the ground."""
        if stamp_s > self.time_s + MAX_STEP_S:  # it does not follow us, so waiting would starve it
            self._in_real_time.add(node)
            self._due_s.pop(node, None)
        else:
            self._due_s["report", node] = stamp_s + REPORT_DUE_S

    def advance(self, wall_s: float) -> bool:
        """Move `time_s` on, or return False to wait."""
        elapsed_wall_s, self._wall_s = wall_s - self._wall_s, wall_s
        late = [node for node, due_s in self._due_s.items() if self.time_s > due_s]
        if late and wall_s - self._advanced_wall_s < MAX_WAIT_WALL_S:
            return False
        for node in late:
            del self._due_s[node]
        self._advanced_wall_s = wall_s
        latest_s = min(self._due_s.values(), default=math.inf) + MAX_OVERDUE_S
        self.time_s = min(self.time_s + min(elapsed_wall_s * self._speed, MAX_STEP_S), latest_s)
        return True


class SharedClock:
    """The time of the PX4 that is furthest behind, so that no node runs ahead of its vehicle.

    In Gazebo they all read the same. SIH instances start apart and run at their own pace, and
    whoever started them holds those that are ahead.
    """

    def __init__(self) -> None:
        self._time_s = 0.0
        self._stamps_s: dict[Hashable, float] = {}
        self._heard_wall_s: dict[Hashable, float] = {}

    def hear(self, source: Hashable, stamp_s: float, wall_s: float) -> None:
        """Take in one PX4's timestamp."""
        self._stamps_s[source], self._heard_wall_s[source] = stamp_s, wall_s

    def time_s(self, wall_s: float) -> float:
        """The time, which never runs backwards."""
        slowest = min(self._stamps_s, key=self._stamps_s.__getitem__)
        self._time_s = max(self._time_s, self._stamps_s[slowest])
        if wall_s - self._heard_wall_s[slowest] > STALLED_WALL_S and len(self._stamps_s) > 1:
            del self._stamps_s[slowest]
            # The others were silent because they were held for it.
            self._heard_wall_s = dict.fromkeys(self._stamps_s, wall_s)
        return self._time_s
