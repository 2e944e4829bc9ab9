"""The latest message from each UAV, and from the operator, during a loading."""

from collections.abc import Iterable

from cbga_ros.mission.limits import MAX_AGENTS
from cbga_ros.swarm.loading.messages import Edition, Load

FRESH_S = 8.0
ASK_EVERY_S = 0.4


class Heard:
    """Keeps each sender's latest message for a few seconds."""

    def __init__(self) -> None:
        self._words: dict[str, tuple[Load, float]] = {}

    def hear(self, load: Load, now_s: float) -> None:
        """Take in a message that holds no piece of a mission."""
        if len(self._words) > MAX_AGENTS:
            self._words = {k: word for k, word in self._words.items() if now_s - word[1] < FRESH_S}
        if load.sender in self._words or len(self._words) <= MAX_AGENTS:
            self._words[load.sender] = load, now_s

    def fresh(self, now_s: float) -> dict[str, Load]:
        """Each sender's latest message, if that is recent."""
        return {k: load for k, (load, at_s) in self._words.items() if now_s - at_s < FRESH_S}

    def source_of(self, edition: Edition, now_s: float) -> str | None:
        """The sender to ask for an edition.

        It is the first by name that has it, so that neighbours ask one and share its pieces.
        """
        words = self.fresh(now_s).items()
        return min((k for k, load in words if load.running == edition), default=None)

    def airborne(self, suspected: Iterable[str], now_s: float) -> list[str]:
        """The suspected UAVs, less those that have themselves said that they are on the ground."""
        words = self.fresh(now_s)
        return sorted({uav for uav in suspected if uav not in words or uav in words[uav].airborne})
