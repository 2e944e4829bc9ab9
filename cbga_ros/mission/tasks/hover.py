"""A task at one place: the team holds its stations for the duration."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import AgentSpec, Kind, Progress, RouteTiming, Stretch, Task, Work

_HOLDING_M_S = 3.0


@dataclass(frozen=True)
class Hover(Task):
    """The kind of a task that has no key of another kind."""

    kind = Kind(key="", label="Task")

    @property
    def points(self) -> tuple[Point, ...]:
        return (self.position,)

    def work_s(self, timing: RouteTiming) -> float:
        return self.duration_s

    def begin(
        self,
        team: Sequence[AgentSpec],
        station: Point,
        reach_m: float,
        flyable: Callable[[Point], Point],
    ) -> Work:
        return Hovering(self, station, reach_m)


@dataclass(frozen=True)
class Hovering:
    """Holds one station until the whole team has been at work for the task's duration."""

    task: Task
    station: Point
    reach_m: float

    def step(self, here: Point, start_s: float, time_s: float) -> Progress:
        hold = Stretch(self.station, self.station, _HOLDING_M_S)
        if math.dist(here, self.task.position) > self.reach_m:
            return Progress(hold, failure="it could not hold its station")
        end_s = start_s + self.task.duration_s
        return Progress(hold, end_s=end_s if time_s >= end_s else None)
