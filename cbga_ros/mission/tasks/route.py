"""A task along a line: one UAV hovers for the duration, then flies through further points."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from cbga_ros.mission.geometry import distance_to_segment_m
from cbga_ros.mission.model import Point, Progress, Task, Work
from cbga_ros.mission.tasks.hover import Hovering

_CORNER_M = 1.0
_OFF_ROUTE_M = 3.0


@dataclass(frozen=True)
class Route(Task):
    """The kind of a task that has the key `route`."""

    route: tuple[Point, ...] = ()  # after `position`
    speed_m_s: float = 0.0  # 0 until `for_fleet` has filled it in

    @property
    def points(self) -> tuple[Point, ...]:
        return (self.position, *self.route)

    @property
    def least_speed_m_s(self) -> float:
        return self.speed_m_s

    def work_s(self, leg_margin_s: float) -> float:
        """Each stretch counts as a leg."""
        return self.duration_s + self.length_m / self.speed_m_s + leg_margin_s * len(self.route)

    def begin(self, station: Point, reach_m: float, flyable: Callable[[Point], Point]) -> Work:
        points = [station, *map(flyable, self.route)]
        return _Following(Hovering(self, station, reach_m), points, self.speed_m_s)

    def own_keys(self) -> dict[str, Any]:
        return {"route": [list(point) for point in self.route], "speed": self.speed_m_s}

    def for_fleet(self, slowest_m_s: float) -> Task:
        return replace(self, speed_m_s=self.speed_m_s or slowest_m_s)


@dataclass
class _Following:
    hovering: Hovering
    points: list[Point]
    speed_m_s: float
    target: int = 0  # the index of the point that it flies to

    def step(self, here: Point, start_s: float, time_s: float) -> Progress:
        points, end_s, failure = self.points, None, ""
        if self.target == 0:
            hover = self.hovering.step(here, start_s, time_s)
            self.target, failure = int(hover.end_s is not None), hover.failure
        elif math.dist(here, points[self.target]) >= _CORNER_M:
            off_m = distance_to_segment_m(here, points[self.target - 1], points[self.target])
            failure = "it could not keep to the route" if off_m > _OFF_ROUTE_M else ""
        elif self.target + 1 < len(points):
            self.target += 1
        else:
            end_s = time_s
        origin = points[max(self.target - 1, 0)]
        return Progress(origin, points[self.target], self.speed_m_s, end_s, failure)
