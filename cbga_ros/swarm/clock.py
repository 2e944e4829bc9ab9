"""Mission time, agreed by message."""

_TOLERANCE_S = 0.02
_MAX_DELAY_S = 2.0  # any more, and the sender's clock has not caught up yet


class MissionClock:
    """Seconds since the first UAV started.

    Each UAV follows the most advanced clock that it hears. Delay can only make a heard clock
    seem behind, so the swarm converges without ever stepping back, whatever its own clocks read.
    """

    def __init__(self) -> None:
        self._zero_at_s: float | None = None

    @property
    def running(self) -> bool:
        """Whether the mission has started."""
        return self._zero_at_s is not None

    def advance_to(self, mission_time_s: float, now_s: float) -> None:
        """Start the clock, or catch up with one that is ahead."""
        zero_at_s = now_s - mission_time_s
        if self._zero_at_s is None or zero_at_s < self._zero_at_s - _TOLERANCE_S:
            self._zero_at_s = zero_at_s

    def delay_s(self, stamp_s: float, now_s: float) -> float:
        """How long a message with this mission time was on its way, or 0 if that is unknown."""
        delay_s = self.at(now_s) - stamp_s
        return delay_s if stamp_s >= 0 and 0 < delay_s < _MAX_DELAY_S else 0.0

    def at(self, local_s: float) -> float:
        """The mission time of an instant on the local clock; 0 until the mission starts."""
        return 0.0 if self._zero_at_s is None else local_s - self._zero_at_s
