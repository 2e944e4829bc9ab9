"""A task that covers ground. It is cut into passes, which are bid for and flown as routes."""

from __future__ import annotations

import functools
import json
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.geometry.polygons import Ground
from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Conflict, Key
from cbga_ros.mission.model import (
    BEARING,
    CALM,
    MAX_ID_BYTES,
    VISIT_SUFFIX_BYTES,
    AgentSpec,
    Fence,
    Kind,
    PayloadAction,
    Rules,
    Shape,
    Task,
    Wind,
)
from cbga_ros.mission.tasks.camera import MOST_OVERLAP, Camera, Overlap
from cbga_ros.mission.tasks.parts import (
    PART_SUFFIX_BYTES,
    PIECE_KEY,
    SHORTEST_PIECE_M,
    SPEED_KEY,
    as_parts,
    camera_speed_m_s,
    piece_for_m,
)
from cbga_ros.mission.tasks.route import following, route_through

if TYPE_CHECKING:
    from cbga_ros.mission.coverage.passes import Passes
    from cbga_ros.mission.terrain.grid import Terrain

SPACING = Bounds(1, 1000)
_USUAL_SPEED_M_S = 8.0  # of a survey
_CLOSEST_PHOTOS_M = 0.1  # as for a stated `every`
_HIGHEST_SURVEY_M = 2000.0  # no multicopter maps from higher, so the unit was mistaken
_PLACE = keys.ListOf(
    keys.Number(Bounds(-limits.MAX_DISTANCE_M, limits.MAX_DISTANCE_M)), least=2, most=2
)
_MOST_LINE_POINTS = 10_000  # of all the lines that an area states
_HIDDEN_SHARE = 0.005  # less is a fence that was drawn along the area's edge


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
        omitted="required, without a `camera`",
    ).field()
    terrain: Terrain | None = None
    spacing_m: float = Key(
        "area.spacing",
        keys.Number(SPACING),
        label="Line spacing",
        help="The greatest distance between its lines.",
        unit="m",
        default=0.0,
        omitted="required, without a `camera`",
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
    lines: tuple[tuple[Ground, ...], ...] = Key(
        "area.lines",
        keys.ListOf(keys.ListOf(_PLACE, least=2, most=_MOST_LINE_POINTS), most=limits.MAX_TASKS),
        label="Lines",
        help="Lines to fly, each a list of `[east, north]`, as `cbga remaining` writes them. "
        "Ground that they do not reach gets further lines.",
        unit="m",
        default=(),
        omitted="all are laid for you",
        see="results.md#carrying-on-tomorrow",
    ).field()
    camera: Camera | None = Key(
        "area.camera",
        keys.Section(Camera),
        label="Camera",
        help="Makes a survey of it, whose height, spacing and photos follow from `gsd`.",
        default=None,
        omitted="none",
        see="large-jobs.md#surveys-by-camera",
        excludes=("spacing", "both say how far apart the lines are"),
    ).field()
    gsd_m: float | None = Key(
        "area.gsd",
        keys.Number(Bounds(0, 100, above_low=True)),
        label="Ground resolution",
        help="The ground that one pixel of the `camera` shows.",
        unit="m",
        default=None,
        omitted="none",
        usual_words=("resolution",),
        excludes=("height", "both say how high to fly"),
    ).field()
    overlap: Overlap | None = Key(
        "area.overlap",
        keys.Section(Overlap),
        label="Overlap",
        help="How much the photos of the `camera` have in common.",
        default=None,
        omitted="as below",
    ).field()
    wind: Wind = CALM  # the forecast, for which its lines are laid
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
        return _as_routes(self, fence)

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
        area = replace(self._by_its_camera(), terrain=terrain)
        return replace(area, position=area.points[0]) if self.boundary else area

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        yield from super().conflicts(stated)
        yield from self._survey_conflicts()
        if any(len(set(line)) < 2 or set(map(len, line)) != {2} for line in self.lines):
            yield "area.lines", "must each be two or more different places, as [east, north]"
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
        most_points = most_corners if in_flight else _MOST_LINE_POINTS
        if (points := sum(map(len, self.lines))) > most_points:
            return f"has {points:,} points in its lines, over the limit of {most_points:,}"
        advice = f"{'lessen its overlap' if self.camera else 'widen its spacing'}, or split it"
        if SPACING.objection(self.spacing_m):  # a mistake, which the reader reports
            return ""
        angle_deg = _lengthwise_deg(self.boundary) if self.angle_deg is None else self.angle_deg
        if (
            lines := _width_m(self.boundary, math.radians(angle_deg)) / self.spacing_m
        ) > most_lines:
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

    def for_fleet(self, agents: Sequence[AgentSpec], rules: Rules) -> Task:
        able = [agent for agent in agents if self.admits(agent)]
        piece_m = self.piece_m or piece_for_m(self, [agent for agent in able if agent.swaps])
        area = replace(self, piece_m=piece_m, wind=rules.wind)
        passes, most_m_s = area._passes(rules.fence), self._most_speed_m_s
        longest_m = min(piece_m or math.inf, area._suited_to_batteries_m(able, rules))
        if self.action and self.action.timeout_s:  # it may have been chosen for those passes
            longest_m = min(longest_m, max(passes.released_longest_m, SHORTEST_PIECE_M))
        speeds_m_s = [min(agent.cruise_m_s, most_m_s) for agent in able]
        return replace(area, part_count=passes.count_for(speeds_m_s, longest_m))

    def as_stated(self) -> Task:
        return replace(self, height_m=0.0, spacing_m=0.0) if self.camera else self

    def remarks(self, fence: Fence) -> Iterator[str]:
        if self.camera is None:
            return
        text = f"is flown {self.height_m:.0f} m high, with lines {self.spacing_m:.3g} m apart"
        action = self.action
        if action and action.name == "photos" and "every" in json.loads(action.parameters):
            every_m = json.loads(action.parameters)["every"]
            # Each pass begins with one, and its last covers its end.
            photos = sum(round(part.length_m / every_m) + 1 for part in self.parts(fence))
            text += f" and a photo every {every_m:.3g} m: about {photos:,} photos,"
            text += f" at up to {self._most_speed_m_s:.3g} m/s"
        yield text

    def warnings(self, fence: Fence) -> Iterator[str]:
        share = self._passes(fence).hidden_share
        if share >= _HIDDEN_SHARE:
            yield (
                f"has {100 * share:.0f} % of its ground outside the fence or in a keep-out, where "
                "it will not be covered; if that is meant, redraw it or make that a hole"
            )

    @property
    def _photo_interval_s(self) -> float:
        return self.camera.interval_s if self.camera else limits.PHOTO_INTERVAL_S

    @property
    def _most_speed_m_s(self) -> float:
        return min(self.speed_m_s or math.inf, camera_speed_m_s(self, self._photo_interval_s))

    def _suited_to_batteries_m(self, agents: Sequence[AgentSpec], rules: Rules) -> float:
        from cbga_ros.mission.coverage.batteries import longest_pass_m  # slow to import

        if rules.lowest_task_m == -math.inf:  # the mission is still being read
            rules = replace(rules, lowest_task_m=self.height_m)
        runs = self._passes(rules.fence).runs
        longest_m = longest_pass_m(runs, self.height_m, self._most_speed_m_s, agents, rules)
        return max(longest_m, SHORTEST_PIECE_M)

    def _by_its_camera(self) -> Area:
        """With the height, the spacing and the action that follow from any camera."""
        if not (self.camera and self.camera.is_whole and self.gsd_m):
            return self
        overlap, (across_m, along_m) = (
            self.overlap or Overlap(),
            self.camera.footprint_m(self.gsd_m),
        )
        if not max(overlap.front, overlap.side) <= MOST_OVERLAP:
            return self
        every = {"every": max(round(along_m * (1 - overlap.front), 2), _CLOSEST_PHOTOS_M)}
        return replace(
            self,
            height_m=round(self.camera.height_m(self.gsd_m), 2),
            spacing_m=round(across_m * (1 - overlap.side), 2),
            action=self.action or PayloadAction("photos", json.dumps(every, separators=(",", ":"))),
        )

    def _survey_conflicts(self) -> Iterator[Conflict]:
        """Either a camera with its keys says where the lines are, or a height and a spacing do."""
        if self.camera is None and (self.gsd_m is not None or self.overlap):
            example = "{sensor: [13.2, 8.8], focal_length: 8.8, pixels: [5472, 3648]}"
            yield "area.camera", f"is missing, and gsd and overlap need it; add camera: {example}"
        elif self.camera is None:
            if not self.height_m:
                yield "area.height", "is missing; add it, such as height: 40"
            if not self.spacing_m:
                example = "20 (metres between its lines)"
                yield "area.spacing", f"is missing; add it, such as spacing: {example}"
        elif self.gsd_m is None:
            yield "area.gsd", "is missing; add it, such as gsd: 0.02 (metres a pixel)"
        elif self.height_m > _HIGHEST_SURVEY_M or (
            self.spacing_m and SPACING.objection(self.spacing_m)
        ):
            found = f"lines {self.spacing_m:,.4g} m apart and {self.height_m:,.0f} m high"
            yield "area.gsd", f"gives {found}; it is in metres a pixel, so 2 cm is 0.02"

    def _passes(self, fence: Fence) -> Passes:
        # Shapely is slow to import, and most missions do not need it.
        from cbga_ros.mission.airspace.tops import fence_for_work
        from cbga_ros.mission.coverage.pace import Pace
        from cbga_ros.mission.coverage.passes import Passes, shared

        speed_m_s = min(self.speed_m_s or _USUAL_SPEED_M_S, self._most_speed_m_s)
        passes = Passes(
            boundary=self.boundary,
            holes=self.holes,
            fence=fence_for_work(fence, self.terrain, self.height_m),
            spacing_m=self.spacing_m,
            angle_deg=self.angle_deg,
            lines=self.lines,
            piece_m=self.piece_m or math.inf,
            pace=Pace(speed_m_s, self.terrain, self.wind),
            stays_inside=self.action is not None,
        )
        return shared(passes)


def _width_m(boundary: Polygon, angle_rad: float) -> float:
    """Across lines that run in that direction."""
    across_m = [e * math.cos(angle_rad) - n * math.sin(angle_rad) for e, n in boundary]
    return round(max(across_m) - min(across_m), 2)


def _lengthwise_deg(boundary: Polygon) -> float:
    angles_rad = (math.atan2(b[0] - a[0], b[1] - a[1]) for a, b in polygons.edges(boundary))
    return round(math.degrees(min(angles_rad, key=functools.partial(_width_m, boundary))), 2)


@functools.lru_cache(maxsize=1024)
def _as_routes(area: Area, fence: Fence) -> tuple[Task, ...]:
    passes, routes = area._passes(fence).cut_into(area.part_count), []
    for corners in passes:
        corners_agl = tuple((*corner, area.height_m) for corner in corners)
        route = route_through(following(area.terrain, corners_agl), like=area)
        routes.append(
            replace(
                route,
                corners_agl=corners_agl if area.terrain else (),
                speed_m_s=area.speed_m_s,
                reversible=True,
                photo_interval_s=area._photo_interval_s,
            )
        )
    from_origin_m = [round(min(math.hypot(*ends[0]), math.hypot(*ends[-1]))) for ends in passes]
    return as_parts(area, routes, from_origin_m.index(min(from_origin_m))) if routes else ()
