"""A task that covers ground. It is cut into passes, which are bid for and flown as routes."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.mission.model import AgentSpec, Fence, RouteTiming, Task, Work
from cbga_ros.mission.tasks.parts import as_parts, piece_for_m
from cbga_ros.mission.tasks.route import Route, following

if TYPE_CHECKING:
    from cbga_ros.mission.terrain.grid import Terrain


@dataclass(frozen=True)
class Area(Task):
    """The kind of a task that has the key `area`. Its `position` is its first corner."""

    travels = True

    boundary: Polygon = ()
    holes: tuple[Polygon, ...] = ()
    height_m: float = 0.0  # above the ground
    terrain: Terrain | None = None
    spacing_m: float = 0.0
    angle_deg: float | None = None  # of the lines, clockwise from north; None: the quickest
    speed_m_s: float = 0.0  # 0: each UAV's own
    piece_m: float | None = None  # the longest pass, if shorter than usual

    @property
    def points(self) -> tuple[Point, ...]:
        corners_agl = ((*corner, self.height_m) for corner in self.boundary)
        return tuple(following(self.terrain, [corner])[0] for corner in corners_agl)

    @property
    def least_speed_m_s(self) -> float:
        return self.speed_m_s

    def parts(self, fence: Fence) -> tuple[Task, ...]:
        return _passes(self, fence)

    def work_s(self, timing: RouteTiming) -> float:
        raise TypeError("an area is timed by its parts")

    def begin(
        self,
        team: Sequence[AgentSpec],
        station: Point,
        reach_m: float,
        flyable: Callable[[Point], Point],
    ) -> Work:
        raise TypeError("an area is flown by its parts")

    def own_keys(self) -> dict[str, Any]:
        area: dict[str, Any] = {"boundary": _listed(self.boundary)}
        area |= {"holes": list(map(_listed, self.holes))} if self.holes else {}
        area |= {"height": self.height_m, "spacing": self.spacing_m}
        area |= {} if self.angle_deg is None else {"angle": self.angle_deg}
        unused = dict.fromkeys(("position", "duration", "agents"))
        return unused | {"area": area, "speed": self.speed_m_s or None, "piece": self.piece_m}

    def for_fleet(self, agents: Sequence[AgentSpec]) -> Task:
        return replace(self, piece_m=self.piece_m or piece_for_m(self, agents))


def _listed(polygon: Polygon) -> list[list[float]]:
    return [list(corner) for corner in polygon]


@functools.lru_cache(maxsize=1024)
def _passes(area: Area, fence: Fence) -> tuple[Task, ...]:
    # Shapely is slow to import, and most missions do not need it.
    from cbga_ros.mission.airspace.sweeps import passes_over

    shape = area.boundary, area.holes, fence
    passes = passes_over(*shape, area.spacing_m, area.angle_deg, area.piece_m or math.inf)
    shared = {field.name: getattr(area, field.name) for field in fields(Task)}
    routes = []
    for corners in passes:
        corners_agl = tuple((*corner, area.height_m) for corner in corners)
        first, *rest = following(area.terrain, corners_agl)
        keys: dict[str, Any] = shared | {
            "position": first,
            "corners_agl": corners_agl if area.terrain else (),
        }
        routes.append(Route(**keys, route=tuple(rest), speed_m_s=area.speed_m_s, reversible=True))
    from_origin_m = [round(min(math.hypot(*ends[0]), math.hypot(*ends[-1]))) for ends in passes]
    return as_parts(area, routes, from_origin_m.index(min(from_origin_m))) if routes else ()
