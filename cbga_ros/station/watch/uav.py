"""What the station knows of one UAV."""

import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cbga_ros.geometry.points import Point
from cbga_ros.report.timeline import Span
from cbga_ros.station.watch.trail import TrailThinner
from cbga_ros.swarm.messages import Beacon, Phase, Status

IN_REACH_S = 4.0
_OVERTAKEN_S = 1.0  # a lower counter after a longer silence comes from a node that has restarted
_FIX_EVERY_S = 0.35  # as fine as a replay shows a track


class Fix(NamedTuple):
    """One row of a UAV's track."""

    time_s: float
    position: Point
    heading_rad: float
    battery_fraction: float


class Track:
    """Where a UAV has been. The rows are packed, since an hour has ten thousand."""

    def __init__(self, numbers: Sequence[float] = ()) -> None:
        self._numbers = array("d", numbers)

    def add(self, fix: Fix, *, is_needed: bool) -> None:
        """Add a row, unless it adds little to the last and `is_needed` is false."""
        if is_needed or not self._numbers or fix.time_s >= self._numbers[-6] + _FIX_EVERY_S:
            self._numbers.extend((fix.time_s, *fix.position, *fix[2:]))

    def copy(self) -> "Track":
        """The rows so far, which another thread may read."""
        return Track(self._numbers)

    def __iter__(self) -> Iterator[Fix]:
        for first in range(0, len(self._numbers), 6):
            time_s, east_m, north_m, up_m, heading_rad, charge = self._numbers[first : first + 6]
            yield Fix(time_s, (east_m, north_m, up_m), heading_rad, charge)


@dataclass
class WatchedUav:
    """One UAV. Times that end in `_at_s` are on the station's clock, and others in mission time."""

    id: str
    status: Status | None = None
    beacon: Beacon | None = None
    heading_rad: float = math.nan
    is_flying: bool = False  # when it was last heard
    written_s: float = 0.0  # when it wrote the status, which may have been relayed
    heard_at_s: float = -math.inf  # the same
    reached_at_s: float = -math.inf  # when a message of its own last came
    logged_at_s: float = -math.inf
    mission_id: int | None = None  # of its last message
    is_foreign: bool = False  # it is not part of the flight that is being watched
    has_started: bool = False
    lost_at_s: float | None = None  # when the station learnt that the swarm presumes it lost
    digest: Sequence[int] = ()  # of the facts that it knows
    path: Sequence[str] = ()
    problem: str = ""
    is_finished: bool = False
    asked_at_s: float = -math.inf  # for those three
    spans: list[Span] = field(default_factory=list)
    spans_at_s: float = -math.inf
    trail: TrailThinner = field(default_factory=TrailThinner)
    track: Track = field(default_factory=Track)

    @property
    def phase(self) -> Phase | None:
        """The UAV's latest phase, or None if it has never been heard."""
        return None if self.status is None else Phase(self.status.phase)

    @property
    def is_lost(self) -> bool:
        """Whether the swarm has given it up."""
        return self.lost_at_s is not None

    def is_done(self, now_s: float) -> bool:
        """Whether its part in the flight is over, unless the operator or the radio changes that."""
        has_work_left = self.phase is Phase.SWAPPING or (self.phase is Phase.READY and self.path)
        is_switched_off = now_s - self.heard_at_s > IN_REACH_S and not has_work_left
        stays_down = self.is_finished or self.phase is Phase.LANDED or is_switched_off
        return self.is_lost or (stays_down and not self.is_flying)

    def is_news(self, status: Status, now_s: float) -> bool:
        """Whether a status was written after the one that is held."""
        if self.status is None or status.counter > self.status.counter:
            return True
        is_later = now_s - status.age_s > self.heard_at_s + _OVERTAKEN_S
        return is_later and status.counter != self.status.counter and status.age_s < _OVERTAKEN_S

    def follow_spans(self, now_s: float) -> None:
        """Update the UAV's timeline, so that its open spans are what it last said that it does."""
        wanted = [] if self.is_lost else self._activities()
        doing = {(span.kind, span.task) for span in wanted}
        for index, span in enumerate(self.spans):
            if span.end_s == math.inf and (span.kind, span.task) in doing:
                doing.remove((span.kind, span.task))
            elif span.end_s == math.inf:
                self.spans[index], self.spans_at_s = replace(span, end_s=self.written_s), now_s
        if doing:
            self.spans += [span for span in wanted if (span.kind, span.task) in doing]
            self.spans_at_s = now_s

    def _activities(self) -> list[Span]:
        task, time_s = self.status.task if self.status else "", self.written_s
        own = {
            Phase.WORKING: Span(
                kind="work", start_s=time_s, end_s=math.inf, task=task, team=(self.id,)
            ),
            Phase.WAITING: Span("wait", time_s, math.inf, task, text="its team"),
            Phase.SWAPPING: Span("wait", time_s, math.inf, text="a battery"),
            Phase.RELEASED: Span("released", time_s, math.inf, text="taken over"),
        }
        spans = [Span("flight", time_s, math.inf)] * self.is_flying
        return spans + [span for phase, span in own.items() if phase is self.phase]
