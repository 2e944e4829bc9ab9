"""Decides from its envelope whether a message is for us."""

import math
from collections import deque

from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION, Envelope
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import distance

_RANGE_TOLERANCE_M = 0.001  # positions travel as float32
_MAX_REPORTED = 1000  # garbled sender names must not fill the memory or the log
# A restart changes a UAV's boot once, and one late message changes it back. Twins go on doing so.
_TWIN_RETURNS = 3


class Inbox:
    """Counts what must be ignored, and reports each cause once for each sender.

    Our own echo and messages from out of range are normal: they are dropped without a word.
    """

    def __init__(self, me: str, boot: int, fingerprint: int, range_m: float) -> None:
        self.ignored = 0
        self.conflict = ""  # why the swarm should not start; empty if nothing is known against it
        self._me = me
        self._boot = boot
        self._fingerprint = fingerprint
        self._range_m = range_m + _RANGE_TOLERANCE_M
        self._reported: set[tuple[str, str]] = set()
        self._warnings: list[str] = []
        self._boots: dict[str, deque[int]] = {}  # each sender's last few, without repeats in a row

    def admits(self, envelope: Envelope, own_position: Point) -> bool:
        """Whether the message's content should be read."""
        if envelope.sender == self._me and envelope.boot == self._boot:
            return False
        distance_m = distance(envelope.position, own_position)
        if not envelope.sender or not math.isfinite(distance_m):
            self.reject(envelope, "it has no sender or no position")
            return False
        if distance_m > self._range_m:
            return False
        if envelope.protocol != PROTOCOL_VERSION:
            cause = f"speaks protocol {envelope.protocol}, and we speak {PROTOCOL_VERSION}"
        elif envelope.mission != self._fingerprint:
            cause = "has a different mission"
        elif envelope.sender == self._me:
            cause = "is also the id of another UAV"
        else:
            self._look_for_twin(envelope)
            return True
        self.conflict = f"{envelope.sender} {cause}"
        self._ignore(envelope.sender, cause, f"ignoring messages: {self.conflict}")
        return False

    def reject(self, envelope: Envelope, why: str) -> None:
        """Note a message whose content was malformed."""
        warning = f"ignoring a malformed message from {envelope.sender or 'nobody'}: {why}"
        self._ignore(envelope.sender, "malformed", warning)

    def take_warnings(self) -> list[str]:
        """The warnings that have not been taken yet."""
        warnings, self._warnings = self._warnings, []
        return warnings

    def clear_conflict(self) -> None:
        """Forget the conflict, until it is heard again."""
        self.conflict = ""

    def _look_for_twin(self, envelope: Envelope) -> None:
        boots = self._boots.get(envelope.sender)
        if boots is None:
            if len(self._boots) < _MAX_REPORTED:
                self._boots[envelope.sender] = deque([envelope.boot], maxlen=16)
        elif boots[len(boots) - 1] != envelope.boot:
            boots.append(envelope.boot)
            if boots.count(envelope.boot) >= _TWIN_RETURNS:
                self.conflict = f"two UAVs have the id {envelope.sender}"
                self._warn_once(envelope.sender, "twin", self.conflict)

    def _ignore(self, sender: str, cause: str, warning: str) -> None:
        self.ignored += 1
        self._warn_once(sender, cause, warning)

    def _warn_once(self, sender: str, cause: str, warning: str) -> None:
        if (sender, cause) not in self._reported and len(self._reported) < _MAX_REPORTED:
            self._reported.add((sender, cause))
            self._warnings.append(warning)
