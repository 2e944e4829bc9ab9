"""What the station knows of one UAV."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cbga_ros.report.timeline import Span
from cbga_ros.station.watch.trail import TrailThinner
from cbga_ros.swarm.messages import ON_THE_GROUND, Beacon, Phase, Status

IN_REACH_S = 4.0
_OVERTAKEN_S = 1.0  # a lower counter after a longer silence comes from a node that has restarted


@dataclass
class WatchedUav:
    """One UAV. Times that end in `_at_s` are on the station's clock, and spans in mission time."""

    id: str
    status: Status | None = None
    beacon: Beacon | None = None
    heard_at_s: float = -math.inf  # when it wrote the status, which may have been relayed
    reached_at_s: float = -math.inf  # when a message of its own last came
    mission_id: int | None = None  # of its last message
    is_foreign: bool = False  # it is not part of the flight that is being watched
    has_started: bool = False
    lost_s: float | None = None  # the mission time at which the swarm presumed it lost
    path: Sequence[str] = ()
    problem: str = ""
    asked_at_s: float = -math.inf  # for the path and the problem
    spans: list[Span] = field(default_factory=list)
    spans_at_s: float = -math.inf
    trail: TrailThinner = field(default_factory=TrailThinner)

    @property
    def phase(self) -> Phase | None:
        """The UAV's latest phase, or None if it has never been heard."""
        return None if self.status is None else Phase(self.status.phase)

    @property
    def is_flying(self) -> bool:
        """Whether the UAV was in the air when it was last heard."""
        return self.phase is not None and self.phase not in ON_THE_GROUND

    def is_news(self, status: Status, now_s: float) -> bool:
        """Whether a status was written after the one that is held."""
        if self.status is None or status.counter > self.status.counter:
            return True
        is_later = now_s - status.age_s > self.heard_at_s + _OVERTAKEN_S
        return is_later and status.counter != self.status.counter and status.age_s < _OVERTAKEN_S

    def follow_spans(self, time_s: float, now_s: float) -> None:
        """Update the UAV's timeline, so that its open spans are what it does now."""
        wanted = [] if self.lost_s is not None else self._activities(time_s)
        doing = {(span.kind, span.task) for span in wanted}
        for index, span in enumerate(self.spans):
            if span.end_s == math.inf and (span.kind, span.task) in doing:
                doing.remove((span.kind, span.task))
            elif span.end_s == math.inf:
                self.spans[index], self.spans_at_s = replace(span, end_s=time_s), now_s
        if doing:
            self.spans += [span for span in wanted if (span.kind, span.task) in doing]
            self.spans_at_s = now_s

    def _activities(self, time_s: float) -> list[Span]:
        task = self.status.task if self.status else ""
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
