"""Measures how long the radio takes to reach a neighbour and how much it loses."""

import zlib

from cbga_ros.allocation.consensus.messages import Echo

_WRAP_MS = 1 << 16
_WRAP_NUMBER = 1 << 8
_DELAY_WEIGHT = 0.25  # of each new measurement
_LOSS_WEIGHT = 0.03  # of each message, so that a few dozen make the estimate
_LONGEST_GAP = 10  # more messages than that in a row are an absence or a restart, and no loss


class LinkQuality:
    """Each message bears a number and its sender's time, and returns the time of one it heard.

    So no common clock is needed.
    """

    def __init__(self, me: str) -> None:
        self.one_way_s: float | None = None  # until a message has come back
        self.loss = 0.0  # the share of the neighbours' messages
        self._me = _short(me)
        self._answered = me
        self._number = 0
        self._numbers: dict[str, int] = {}  # of each sender's last message
        self._owed: dict[str, tuple[int, float]] = {}  # each sender's time, and when it was heard

    def hear(self, sender: str, echo: Echo, now_s: float) -> None:
        """Take the echo of any message."""
        self._owed[sender] = echo.sent_ms, now_s
        missed = (echo.number - self._numbers.get(sender, echo.number - 1) - 1) % _WRAP_NUMBER
        if missed <= _LONGEST_GAP:
            self.loss = (1 - (1 - self.loss) * (1 - _LOSS_WEIGHT) ** missed) * (1 - _LOSS_WEIGHT)
        self._numbers[sender] = echo.number
        if echo.to == self._me:
            round_trip_ms = (_stamp_ms(now_s) - echo.returned_ms) % _WRAP_MS
            if round_trip_ms < _WRAP_MS // 2:  # otherwise it is below zero, by rounding
                sample_s = round_trip_ms / 2000
                known_s = sample_s if self.one_way_s is None else self.one_way_s
                self.one_way_s = known_s + _DELAY_WEIGHT * (sample_s - known_s)

    def rounds_in(self, turn_s: float) -> float:
        """How much of one of the paper's rounds, in which all neighbours hear, a turn makes up."""
        share = min(turn_s / self.one_way_s, 1.0) if self.one_way_s else 1.0
        return share * (1 - self.loss) ** 2  # a bid and its answer must both get through

    def echo(self, now_s: float) -> Echo:
        """For the next message. The neighbours are answered in turn, by id.

        Each UAV begins after its own id. If all began alike, the last would wait long for an
        answer, and its first bid with it.
        """
        self._number = (self._number + 1) % _WRAP_NUMBER
        if not self._owed:
            return Echo(self._number, _stamp_ms(now_s))
        later = [uav for uav in self._owed if uav > self._answered]
        neighbour = self._answered = min(later or self._owed)
        sent_ms, heard_at_s = self._owed.pop(neighbour)
        returned_ms = (sent_ms + round(1000 * (now_s - heard_at_s))) % _WRAP_MS
        return Echo(self._number, _stamp_ms(now_s), _short(neighbour), returned_ms)


def _stamp_ms(time_s: float) -> int:
    return round(1000 * time_s) % _WRAP_MS


def _short(uav: str) -> int:
    """Never 0, which stands for nobody."""
    return zlib.crc32(uav.encode()) or 1
