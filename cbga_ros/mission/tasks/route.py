"""A task along a line: one UAV hovers for the duration, then flies through further points."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from cbga_ros.mission.model import AgentSpec, Point, Progress, RouteTiming, Stretch, Task, Work
from cbga_ros.mission.motion.course import Course
from cbga_ros.mission.tasks.hover import Hovering

_ARRIVED_M = 1.0
_OFF_ROUTE_M = 3.0


@dataclass(frozen=True)
class Route(Task):
    """The kind of a task that has the key `route`."""

    route: tuple[Point, ...] = ()  # after `position`
    speed_m_s: float = 0.0  # 0 until `for_fleet` has filled it in
    reversible: bool = False

    @property
    def points(self) -> tuple[Point, ...]:
        return (self.position, *self.route)

    @property
    def least_speed_m_s(self) -> float:
        return self.speed_m_s

    def work_s(self, timing: RouteTiming) -> float:
        return self.duration_s + timing.route_s(self.points, self.speed_m_s)

    def begin(
        self, agent: AgentSpec, station: Point, reach_m: float, flyable: Callable[[Point], Point]
    ) -> Work:
        course = Course([station, *map(flyable, self.route)], self.speed_m_s, agent)
        hovering = Hovering(self, Stretch(station, station, self.speed_m_s), reach_m)
        return _Following(hovering, course)

    def own_keys(self) -> dict[str, Any]:
        keys = {"route": [list(point) for point in self.route], "speed": self.speed_m_s}
        return keys | {"reversible": self.reversible or None}

    def backwards(self) -> Task | None:
        if not self.reversible:
            return None
        return replace(self, position=self.exit, route=self.points[-2::-1])

    def for_fleet(self, slowest_m_s: float) -> Task:
        return replace(self, speed_m_s=self.speed_m_s or slowest_m_s)


@dataclass
class _Following:
    hovering: Hovering | None  # None once that is over
    course: Course

    def step(self, here: Point, start_s: float, time_s: float) -> Progress:
        if self.hovering is not None:
            hover = self.hovering.step(here, start_s, time_s)
            if hover.end_s is None:
                return hover
            self.hovering = None
        course = self.course
        stretch = course.follow(here)
        if course.is_on_last_stretch and math.dist(here, stretch.target) < _ARRIVED_M:
            return Progress(stretch, end_s=time_s)
        is_off = course.distance_m(here) > _OFF_ROUTE_M
        return Progress(stretch, failure="it could not keep to the route" if is_off else "")
