"""Tells the swarm how far a UAV has flown a part, so that the next attempt goes on from there."""

import math

from cbga_ros.allocation.schedule import Booking
from cbga_ros.mission.tasks.parts import undivided
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.flown import Flown
from cbga_ros.swarm.messages import FactKind

_EVERY_S = 30.0  # what is flown again after a sudden loss. Each word is kept for good
_OVERLAP_M = 1.0  # by which a UAV may be mistaken about its place on the line
_GOT_ON_M = 20.0  # more than it flies before it finds that it cannot keep to a line


class Milestones:
    """Those of one booking. A task that is flown whole has none, and begins again."""

    def __init__(self, booking: Booking, job: int, facts: FactLog) -> None:
        self._booking, self._job, self._facts = booking, job, facts
        self._left_m = facts.left_m(booking.task)  # when it was taken up
        self._flown_m = self._told_m = 0.0
        self._due_s: float | None = None

    @property
    def has_got_on(self) -> bool:
        """Whether the next attempt will begin well beyond where this one did."""
        return self._left_m is not None and self._flown_m > _GOT_ON_M

    def note(self, flown_m: float, time_s: float) -> None:
        """Call each tick of the work."""
        self._flown_m = max(self._flown_m, flown_m - _OVERLAP_M)
        if self._due_s is None:
            self._due_s = time_s + _EVERY_S
        elif time_s >= self._due_s:
            self.tell(time_s)

    def tell_all(self, time_s: float) -> None:
        """It has got to the end."""
        self._flown_m = math.inf
        self.tell(time_s)

    def tell(self, time_s: float) -> None:
        """Make a fact of what has been flown, if that is news."""
        self._due_s = time_s + _EVERY_S
        if self._left_m is None or self._flown_m <= self._told_m:
            return
        (first_m, last_m), self._told_m = self._left_m, self._flown_m
        if self._booking.is_backwards:
            first_m = max(last_m - self._flown_m, first_m)
        else:
            last_m = min(first_m + self._flown_m, last_m)
        stretch = Flown(self._job, first_m, last_m)
        self._facts.add(FactKind.FLOWN, undivided(self._booking.task), stretch.detail())
