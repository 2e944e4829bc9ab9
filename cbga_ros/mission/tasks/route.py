"""A task along a line: the team hovers for the duration, then flies through further points."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from cbga_ros.mission.geometry import minus
from cbga_ros.mission.model import AgentSpec, Point, Progress, RouteTiming, Task, Work
from cbga_ros.mission.motion.course import Course
from cbga_ros.mission.motion.formation import TeamTrajectory, formation_slack_m
from cbga_ros.mission.tasks.hover import Hovering

if TYPE_CHECKING:
    from cbga_ros.mission.terrain.grid import Terrain

_ARRIVED_M = 1.0
_OFF_ROUTE_M = 3.0


def following(terrain: Terrain | None, corners_agl: Sequence[Point]) -> tuple[Point, ...]:
    """The points of a route that follows the ground."""
    if terrain is None:
        return tuple(corners_agl)
    from cbga_ros.mission.terrain.ways import draped  # NumPy is slow to import

    return draped(terrain, corners_agl)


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

    @property
    def formation_slack_m(self) -> float:
        return formation_slack_m(self.speed_m_s)

    def work_s(self, timing: RouteTiming) -> float:
        return self.duration_s + timing.route_s(self.points, self.speed_m_s, self.least_team_size)

    def begin(
        self,
        team: Sequence[AgentSpec],
        station: Point,
        reach_m: float,
        flyable: Callable[[Point], Point],
    ) -> Work:
        hovering, points = Hovering(self, station, reach_m), list(map(flyable, self.points))
        if len(team) > 1:
            trajectory = TeamTrajectory(points, self.speed_m_s, team, minus(station, points[0]))
            return _InFormation(hovering, trajectory)
        return _Following(hovering, Course([station, *points[1:]], self.speed_m_s, team[0]))

    def own_keys(self) -> dict[str, Any]:
        keys = {"route": [list(point) for point in self.route], "speed": self.speed_m_s}
        return keys | {"reversible": self.reversible or None}

    def backwards(self) -> Task | None:
        if not self.reversible:
            return None
        turned = replace(self, position=self.exit, route=self.points[-2::-1])
        return replace(turned, corners_agl=self.corners_agl[::-1])

    def for_fleet(self, slowest_m_s: float) -> Task:
        return replace(self, speed_m_s=self.speed_m_s or slowest_m_s)


@dataclass(frozen=True)
class _InFormation:
    hovering: Hovering
    trajectory: TeamTrajectory

    def step(self, here: Point, start_s: float, time_s: float) -> Progress:
        hover = self.hovering.step(here, start_s, time_s)
        return hover if hover.end_s is None else Progress(hover.stretch, trajectory=self.trajectory)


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
