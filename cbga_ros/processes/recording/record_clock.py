"""One mission time for the record, although groups that start apart each count their own."""

import math
from dataclasses import replace

from cbga_ros.swarm.events import Event


class RecordClock:
    """Converts each UAV's mission time to the record's.

    It does so only if the stamps are simulated time, since a wall clock may jump.
    """

    def __init__(self, stamps_are_simulated: bool) -> None:
        self.latest_s = 0.0
        self._corrects = stamps_are_simulated
        self._zero_stamp_s: float | None = None
        self._lags_s: dict[str, float] = {}

    def time_of(self, uav: str, mission_time_s: float, stamp_s: float) -> float:
        """The record's time for a UAV's state that bears this mission time and this stamp."""
        if self._zero_stamp_s is None:
            self._zero_stamp_s = stamp_s - mission_time_s
        time_s = max(stamp_s - self._zero_stamp_s, 0.0) if self._corrects else mission_time_s
        self._lags_s[uav] = time_s - mission_time_s
        self.latest_s = max(self.latest_s, time_s)
        return time_s

    @property
    def has_started(self) -> bool:
        """Whether any UAV has told its mission time."""
        return self._zero_stamp_s is not None

    def time_at(self, stamp_s: float) -> float:
        """The record's time at a moment of simulated time. It is negative before the start."""
        return -math.inf if self._zero_stamp_s is None else stamp_s - self._zero_stamp_s

    def corrected(self, event: Event) -> Event:
        """The event in the record's time, shifted as its UAV's latest state was."""
        lag_s = self._lags_s.get(event.uav, 0.0)
        if event.end_s:
            event = replace(event, start_s=event.start_s + lag_s, end_s=event.end_s + lag_s)
        return replace(event, time_s=max(event.time_s + lag_s, 0.0))
