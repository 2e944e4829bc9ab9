"""A task that circles a place, facing it. It is bid for and flown as a route."""

from __future__ import annotations

import functools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Conflict, Key
from cbga_ros.mission.model import HEIGHT, AgentSpec, Fence, Kind, Rules, Task
from cbga_ros.mission.tasks.parts import PIECE_KEY, SPEED_KEY
from cbga_ros.mission.tasks.route import Route, route_through

_LEAST_RADIUS_M = 3.0  # any nearer, errors of position swing the heading about
_STRAY_M = 0.1  # by which the sides that are flown may lie inside the true circle
_LEAST_SIDES = 16


@dataclass(frozen=True)
class Orbit(Task):
    """The kind of a task that has the key `orbit`. Its `position` is the lowest ring's middle."""

    kind = Kind(
        key="orbit",
        label="Orbit",
        first_value={"radius": 10},
        refuses={
            "route": "its circles are its route",
            "reversible": "its rings are flown from the lowest up",
            "heading": "it faces its middle",
            "look_at": "it faces its middle",
        },
    )
    groups: ClassVar = {"orbit": "Level circles around `position`, which are flown facing it."}
    travels = True

    radius_m: float = Key(
        "orbit.radius",
        keys.Number(Bounds(_LEAST_RADIUS_M, 1000)),
        label="Radius",
        help="The distance from the middle.",
        unit="m",
        default=0.0,
        example="12 (metres from its position)",
        see="#orbits",
    ).field()
    top_m: float | None = Key(
        "orbit.top",
        keys.Number(HEIGHT),
        label="Top ring's height",
        help="The height of the last ring. It counts from where the height of `position` does.",
        unit="m",
        default=None,
        omitted="that of its position",
    ).field()
    rings: int = Key(
        "orbit.rings",
        keys.Number(Bounds(1, 50), whole=True),
        label="Rings",
        help="How many circles, evenly spaced from the height of `position` up to `top`.",
        default=1,
        usual_words=("circles", "layers", "levels"),
    ).field()
    speed_m_s: float = SPEED_KEY.field()
    piece_m: float | None = PIECE_KEY.field()

    @property
    def points(self) -> tuple[Point, ...]:
        """Each ring whole, with a straight climb from its end to the next."""
        circle = self._circle
        return tuple((*corner, up_m) for up_m in self._heights_m for corner in (*circle, circle[0]))

    @property
    def outline(self) -> tuple[Polygon, ...]:
        return (self._circle,)

    @property
    def least_speed_m_s(self) -> float:
        return self.speed_m_s

    @property
    def formation_slack_m(self) -> float:
        return self._route.formation_slack_m

    @property
    def usual_team_size(self) -> int | None:
        return self._route.usual_team_size

    def parts(self, fence: Fence) -> tuple[Task, ...]:
        return self._route.parts(fence)

    def for_fleet(self, agents: Sequence[AgentSpec], rules: Rules) -> Task:
        route = self._route.for_fleet(agents, rules)
        assert isinstance(route, Route)
        return replace(
            self, speed_m_s=route.speed_m_s, piece_m=route.piece_m, part_count=route.part_count
        )

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        yield from self._route.conflicts(stated)
        if self.top_m is None and self.rings > 1:
            yield "orbit.rings", "needs top, the height of the last ring; add that"
        if self.top_m is not None and self.top_m < self._stated_height_m:
            yield "orbit.top", f"is below its position, which is {self._stated_height_m:g} m high"

    def why_too_large(self, *, in_flight: bool) -> str:
        count, most = len(self.points), limits.MAX_ROUTE_POINTS
        if in_flight and count > most:
            return f"has {count:,} points, over the limit of {most:,}; split its rings among tasks"
        return self._route.why_too_large(in_flight=in_flight)

    @functools.cached_property
    def _route(self) -> Route:
        route = route_through(self.points, like=self)
        return replace(route, look_at=self.position, speed_m_s=self.speed_m_s, piece_m=self.piece_m)

    @functools.cached_property
    def _circle(self) -> Polygon:
        """The corners of a ring, clockwise.

        It begins on the origin's side, so that the way from the pads seldom crosses the middle.
        """
        if not self.radius_m >= _LEAST_RADIUS_M:  # a mistake, which the reader reports
            return (self.position[:2],)
        east_m, north_m, _ = self.position
        sides = max(math.ceil(math.pi / math.acos(1 - _STRAY_M / self.radius_m)), _LEAST_SIDES)
        first_rad = math.atan2(-east_m, -north_m)
        bearings_rad = (first_rad + k * math.tau / sides for k in range(sides))
        # To the millimetre, since computers differ in the last digits of a sine.
        return tuple(
            (
                east_m + round(self.radius_m * math.sin(bearing_rad), 3),
                north_m + round(self.radius_m * math.cos(bearing_rad), 3),
            )
            for bearing_rad in bearings_rad
        )

    @property
    def _stated_height_m(self) -> float:
        """The height of `position` as the file gives it, which may count from the ground."""
        return (self.corners_agl[0] if self.corners_agl else self.position)[2]

    @property
    def _heights_m(self) -> list[float]:
        rise_m = 0.0 if self.top_m is None else self.top_m - self._stated_height_m
        return [self.position[2] + rise_m * k / max(self.rings - 1, 1) for k in range(self.rings)]
