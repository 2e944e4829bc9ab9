"""Mission time, agreed by message."""

_TOLERANCE_S = 0.02
_MAX_DELAY_S = 2.0  # any more, and the sender's clock has not caught up yet


class MissionClock:
    """Seconds since the first UAV started.

    Each UAV follows the most advanced clock that it hears. Delay can only make a heard clock
    seem behind, so the swarm converges without ever stepping back, whatever its own clocks read.
    """

    def __init__(self) -> None:
        self.running = False  # the mission has started
        self._zero_at_s = 0.0

    def advance_to(self, mission_time_s: float, now_s: float) -> None:
        """Start the clock, or catch up with one that is ahead."""
        zero_at_s = now_s - mission_time_s
        if not self.running or zero_at_s < self._zero_at_s - _TOLERANCE_S:
            self.running, self._zero_at_s = True, zero_at_s

    def delay_s(self, stamp_s: float, now_s: float) -> float:
        """How long a message with this mission time was on its way, or 0 if that is unknown."""
        delay_s = self.at(now_s) - stamp_s
        return delay_s if stamp_s >= 0 and 0 < delay_s < _MAX_DELAY_S else 0.0

    def at(self, local_s: float) -> float:
        """The mission time of an instant on the local clock; 0 until the mission starts."""
        return local_s - self._zero_at_s if self.running else 0.0
