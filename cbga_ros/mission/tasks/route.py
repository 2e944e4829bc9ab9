"""A task along a line: the team hovers for the duration, then flies through further points."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m, minus, moved
from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Conflict, Key
from cbga_ros.mission.model import (
    MAX_ID_BYTES,
    AgentSpec,
    Device,
    Fence,
    Kind,
    Progress,
    RouteTiming,
    Rules,
    Shape,
    Task,
    Work,
)
from cbga_ros.mission.motion.course import Course
from cbga_ros.mission.motion.formation import TeamTrajectory, formation_slack_m
from cbga_ros.mission.motion.lines import between, steadied
from cbga_ros.mission.tasks.hover import Hovering
from cbga_ros.mission.tasks.parts import (
    PART_SUFFIX_BYTES,
    PIECE_KEY,
    SPEED_KEY,
    WHOLE_SHARE,
    as_budgeted,
    as_parts,
    camera_speed_m_s,
    fitting_piece_m,
    part_id,
    piece_for_m,
    reach_on_a_battery_m,
)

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

    kind = Kind(key="route", label="Route", shape=Shape.LINE)
    travels = True

    route: tuple[Point, ...] = Key(
        "route",
        keys.ListOf(keys.Position(), most=limits.MAX_ROUTE_POINTS),
        label="Route",
        help="Further positions, which are flown in order after `duration`. A team flies them in "
        "formation.",
        default=(),
        see="#routes",
    ).field()
    # 0 is each UAV's own, as in the passes of an area. For a route, `for_fleet` fills it in.
    speed_m_s: float = replace(SPEED_KEY, always_written=True).field()
    reversible: bool = Key(
        "reversible",
        keys.Flag(),
        label="Either direction",
        help="The route may be flown from either end, whichever suits the plan.",
        default=False,
        misplaced="lets a route be flown backwards; add a route, or remove it",
    ).field()
    piece_m: float | None = PIECE_KEY.field()
    photo_interval_s: float = limits.PHOTO_INTERVAL_S  # an area's camera may need longer

    @property
    def points(self) -> tuple[Point, ...]:
        return (self.position, *self.route)

    @property
    def least_speed_m_s(self) -> float:
        return self.speed_m_s

    @property
    def is_at_own_speed(self) -> bool:
        return not self.speed_m_s

    @property
    def why_indivisible(self) -> str:
        """Why it must be flown in one go; empty if it need not."""
        if self.team_size != 1:
            return "a team flies its route in one go"
        if self.action and self.action.device is Device.GRIPPER:
            return "a load is carried in one go"
        most = MAX_ID_BYTES - PART_SUFFIX_BYTES
        return f"its id is over {most} bytes" if len(self.id.encode()) > most else ""

    def parts(self, fence: Fence) -> tuple[Task, ...]:
        count = self.part_count or self._count_of(self.piece_m)
        return _pieces(self, count) if count else (self,)

    @property
    def formation_slack_m(self) -> float:
        return formation_slack_m(self.speed_m_s)

    def work_s(self, timing: RouteTiming) -> float:
        speed_m_s = self._flown_speed_m_s(0.0)
        return self.duration_s + timing.route_s(self._line, speed_m_s, self.least_team_size)

    def begin(
        self,
        team: Sequence[AgentSpec],
        station: Point,
        reach_m: float,
        flyable: Callable[[Point], Point],
    ) -> Work:
        hovering, points = Hovering(self, station, reach_m), list(map(flyable, self._line))
        speed_m_s = self._flown_speed_m_s(team[0].cruise_m_s)
        if len(team) > 1:
            trajectory = TeamTrajectory(points, speed_m_s, team, minus(station, points[0]))
            return _InFormation(hovering, trajectory)
        return _Following(hovering, Course([station, *points[1:]], speed_m_s, team[0]))

    @property
    def usual_team_size(self) -> int | None:
        return 1 if len(set(self.equipment)) == len(self.equipment) else None

    def on(self, terrain: Terrain | None) -> Task:
        if terrain is None or not self.corners_agl:
            return self
        first, *rest = following(terrain, self.corners_agl)
        return replace(self, position=first, route=tuple(rest))

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        yield from super().conflicts(stated)
        if self.piece_m and self.why_indivisible:
            yield "piece", f"cannot cut this task, since {self.why_indivisible}; remove it"

    def why_too_large(self, *, in_flight: bool) -> str:
        count = self.part_count or self._count_of(self.piece_m)
        most = limits.MAX_ADDED_PARTS if in_flight else limits.MAX_TASKS
        if count > most:
            return f"would be cut into {count:,} pieces, over the limit of {most:,}; shorten it"
        return ""

    def rest(self, first_m: float, last_m: float) -> Task:
        first, *others = between(self.points, first_m, last_m)
        left = replace(self, position=first, route=tuple(others), corners_agl=(), duration_s=0.0)
        return replace(left, action=None) if _is_once(self) else left

    def backwards(self) -> Task | None:
        return self._turned if self.reversible else None

    @functools.cached_property
    def _turned(self) -> Task:
        """Kept, since every forecast asks for it."""
        turned = replace(self, position=self.exit, route=self.points[-2::-1])
        return replace(turned, corners_agl=self.corners_agl[::-1])

    def at_most(self, speed_m_s: float) -> Task:
        return replace(self, speed_m_s=speed_m_s) if speed_m_s < self.speed_m_s else self

    def for_fleet(self, agents: Sequence[AgentSpec], rules: Rules) -> Task:
        slowest_m_s = min((agent.speed_m_s for agent in agents), default=AgentSpec.speed_m_s)
        route = replace(self, speed_m_s=self.speed_m_s or slowest_m_s)
        if self.why_indivisible:
            return route
        swapping = [agent for agent in agents if agent.swaps and route.admits(agent)]
        if not self.piece_m and any(map(route._outlasts, swapping)):
            route = replace(route, piece_m=piece_for_m(route, swapping))
        # The reserve, the wind and its camera may call for more pieces than that.
        piece_m, budgeted = route.piece_m or math.inf, as_budgeted(swapping, rules)
        as_flown = replace(route, speed_m_s=route._flown_speed_m_s(0.0))
        if any(map(as_flown._outlasts, budgeted)):
            piece_m = fitting_piece_m(as_flown, budgeted, min(piece_m, route.length_m))
        return replace(route, part_count=route._count_of(piece_m))

    def _count_of(self, piece_m: float | None) -> int:
        """How many pieces of at most that length it takes; 0 if it stays whole."""
        if piece_m and self.length_m > piece_m:
            return math.ceil(round(self.length_m) / piece_m)
        return 0

    def _flown_speed_m_s(self, own_m_s: float) -> float:
        """For a UAV with that speed of its own, or with 0 for any. It waits for its camera."""
        speed_m_s = self.speed_m_s or own_m_s or math.inf
        most_m_s = min(speed_m_s, camera_speed_m_s(self, self.photo_interval_s))
        return most_m_s if most_m_s < math.inf else 0.0

    @functools.cached_property
    def _line(self) -> tuple[Point, ...]:
        return steadied(self.points)

    def _outlasts(self, agent: AgentSpec) -> bool:
        ways_m = sum(ground_distance_m(agent.position, end) for end in (self.position, self.exit))
        return self.length_m > WHOLE_SHARE * reach_on_a_battery_m(self, agent, ways_m)


def route_through(points: Sequence[Point], like: Task) -> Route:
    """A route that has, apart from its points, all that every task has from `like`."""
    route = Route(**like.common_attributes())
    return replace(route, position=points[0], route=tuple(points[1:]), corners_agl=())


@functools.lru_cache(maxsize=1024)
def _pieces(route: Route, count: int) -> tuple[Task, ...]:
    """The pieces of a route. Each waits for the one before, unless order does not matter."""
    lines = _cut(route.points, count)
    is_free = route.reversible and not route.duration_s
    return as_parts(
        route,
        [
            replace(
                route,
                position=line[0],
                route=tuple(line[1:]),
                corners_agl=(),
                piece_m=None,
                reversible=is_free,
                duration_s=0.0 if k else route.duration_s,
                action=None if k and _is_once(route) else route.action,
                after=(part_id(route.id, k - 1, len(lines)),) if k and not is_free else route.after,
            )
            for k, line in enumerate(lines)
        ],
        0,
    )


def _is_once(route: Route) -> bool:
    """Whether its action is done before its line is flown, and not again further on."""
    return route.action is not None and route.action.name == "photo"


def _cut(points: Sequence[Point], count: int) -> list[list[Point]]:
    """Cut a line into that many of equal length."""
    each_m = sum(itertools.starmap(math.dist, itertools.pairwise(points))) / count
    lines, flown_m = [[points[0]]], 0.0
    for start, end in itertools.pairwise(points):
        length_m = math.dist(start, end)
        while len(lines) < count and (at_m := len(lines) * each_m - flown_m) < length_m:
            cut = moved(start, minus(end, start), at_m / length_m)
            lines[-1].append(cut)
            lines.append([cut])
        lines[-1].append(end)
        flown_m += length_m
    return lines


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
        if course.distance_m(here) > _OFF_ROUTE_M:
            return Progress(stretch, failure="it could not keep to the route")
        return Progress(stretch, flown_m=course.length_m - course.left_m(here))
