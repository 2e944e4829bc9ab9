"""A task that covers ground. It is cut into passes, which are bid for and flown as routes."""

from __future__ import annotations

import functools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Conflict, Key
from cbga_ros.mission.model import (
    BEARING,
    MAX_ID_BYTES,
    VISIT_SUFFIX_BYTES,
    AgentSpec,
    Fence,
    Kind,
    Shape,
    Task,
)
from cbga_ros.mission.tasks.parts import (
    PART_SUFFIX_BYTES,
    PIECE_KEY,
    SPEED_KEY,
    as_parts,
    piece_for_m,
)
from cbga_ros.mission.tasks.route import following, route_through

if TYPE_CHECKING:
    from cbga_ros.mission.terrain.grid import Terrain

SPACING = Bounds(1, 1000)


@dataclass(frozen=True)
class Area(Task):
    """The kind of a task that has the key `area`. Its `position` is its first corner."""

    kind = Kind(
        key="area",
        label="Area",
        shape=Shape.OUTLINE,
        refuses={
            "position": "its boundary says where it is",
            "route": "its lines follow from its spacing",
            "reversible": "each line is flown from the end that suits",
            "duration": "it takes as long as its lines",
            "agents": "every UAV that has the equipment may fly a part",
        },
    )
    groups: ClassVar = {"area": "Ground to cover, in place of `position`."}
    travels = True

    boundary: Polygon = Key(
        "area.boundary",
        keys.Outline(),
        label="Boundary",
        help="A polygon, which may be concave.",
        default=(),
        example="[[0, 50], [400, 50], [400, 300], [0, 300]]",
    ).field()
    holes: tuple[Polygon, ...] = Key(
        "area.holes",
        keys.ListOf(keys.Outline(), most=limits.MAX_FENCE_POINTS // 3),
        label="Holes",
        help="Polygons that need not be covered. They may be overflown: to forbid that, make them "
        "keep-outs.",
        default=(),
        omitted="none",
    ).field()
    height_m: float = Key(
        "area.height",
        keys.Number(Bounds(0, limits.MAX_HEIGHT_M, above_low=True)),
        label="Height",
        help="How high above the ground it is flown.",
        unit="m",
        default=0.0,
        example="40",
    ).field()
    terrain: Terrain | None = None
    spacing_m: float = Key(
        "area.spacing",
        keys.Number(SPACING),
        label="Line spacing",
        help="The greatest distance between its lines.",
        unit="m",
        default=0.0,
        example="20 (metres between its lines)",
        see="large-jobs.md#areas",
    ).field()
    angle_deg: float | None = Key(
        "area.angle",
        keys.Number(BEARING),
        label="Direction of lines",
        help="The direction of its lines, clockwise from north.",
        unit="°",
        default=None,
        omitted="the quickest",
    ).field()
    speed_m_s: float = replace(SPEED_KEY, omitted="each UAV's own").field()
    piece_m: float | None = PIECE_KEY.field()

    @property
    def points(self) -> tuple[Point, ...]:
        corners_agl = ((*corner, self.height_m) for corner in self.boundary)
        return tuple(following(self.terrain, [corner])[0] for corner in corners_agl)

    @property
    def least_speed_m_s(self) -> float:
        return self.speed_m_s

    def parts(self, fence: Fence) -> tuple[Task, ...]:
        return _passes(self, fence)

    @property
    def outline(self) -> tuple[Polygon, ...]:
        return (self.boundary, *self.holes)

    @property
    def swath_m(self) -> float:
        return self.spacing_m

    @property
    def usual_team_size(self) -> int | None:
        return 1

    def on(self, terrain: Terrain | None) -> Task:
        area = replace(self, terrain=terrain)
        return replace(area, position=area.points[0]) if self.boundary else area

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        yield from super().conflicts(stated)
        if len(set(self.equipment)) < len(self.equipment):
            yield "equipment", "lists an item twice, but each part of an area is for one UAV"
        most = MAX_ID_BYTES - PART_SUFFIX_BYTES - VISIT_SUFFIX_BYTES * bool(self.repeat)
        if len(self.id.encode()) > most:
            yield "id", f"is over the {most} bytes that an area's may have; shorten it"

    def why_too_large(self, *, in_flight: bool) -> str:
        most_corners, most_lines, most_km = limits.MAX_ADDED_AREA if in_flight else limits.MAX_AREA
        corners = sum(map(len, self.outline))
        if corners > most_corners:
            return f"has {corners:,} corners, over the limit of {most_corners}; simplify it"
        advice = "widen its spacing, or split it"
        across_m = max(math.dist(a, b) for a in self.boundary for b in self.boundary)
        if (lines := across_m / self.spacing_m) > most_lines:
            return f"is {lines:,.0f} lines across, over the limit of {most_lines:,}; {advice}"
        lines_km = abs(polygons.signed_area_m2(self.boundary)) / self.spacing_m / 1000
        if lines_km > most_km:
            return f"has {lines_km:,.0f} km of lines, over the limit of {most_km:,}; {advice}"
        return ""

    def as_added(self) -> Task:
        """In flight there is no time to try angles, so the lines run along the area's length."""
        if self.angle_deg is not None:
            return self
        return replace(self, angle_deg=_lengthwise_deg(self.boundary))

    def for_fleet(self, agents: Sequence[AgentSpec]) -> Task:
        return replace(self, piece_m=self.piece_m or piece_for_m(self, agents))


def _lengthwise_deg(boundary: Polygon) -> float:
    def width_m(angle_rad: float) -> float:
        across_m = [e * math.cos(angle_rad) - n * math.sin(angle_rad) for e, n in boundary]
        return round(max(across_m) - min(across_m), 2)

    sides = polygons.edges(boundary)
    angle_rad = min((math.atan2(b[0] - a[0], b[1] - a[1]) for a, b in sides), key=width_m)
    return round(math.degrees(angle_rad), 2)


@functools.lru_cache(maxsize=1024)
def _passes(area: Area, fence: Fence) -> tuple[Task, ...]:
    # Shapely is slow to import, and most missions do not need it.
    from cbga_ros.mission.airspace.sweeps import passes_over

    passes = passes_over(
        boundary=area.boundary,
        holes=area.holes,
        fence=fence,
        spacing_m=area.spacing_m,
        angle_deg=area.angle_deg,
        longest_m=area.piece_m or math.inf,
    )
    routes = []
    for corners in passes:
        corners_agl = tuple((*corner, area.height_m) for corner in corners)
        route = route_through(following(area.terrain, corners_agl), like=area)
        routes.append(
            replace(
                route,
                corners_agl=corners_agl if area.terrain else (),
                speed_m_s=area.speed_m_s,
                reversible=True,
            )
        )
    from_origin_m = [round(min(math.hypot(*ends[0]), math.hypot(*ends[-1]))) for ends in passes]
    return as_parts(area, routes, from_origin_m.index(min(from_origin_m))) if routes else ()
