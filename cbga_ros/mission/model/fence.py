"""Where flight is allowed: the keys of the fence and of the terrain."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from cbga_ros.geometry.points import Polygon
from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Conflict, Key, Keyed
from cbga_ros.mission.model.common import ANY_NUMBER


@dataclass(frozen=True)
class Fence(Keyed):
    """Where flight is allowed. The floor does not bind a take-off or a landing."""

    boundary: Polygon = Key(
        "boundary",
        keys.Outline(may_be_empty=True),
        label="Boundary",
        help="A polygon to stay inside: a list of `[east, north]` or `{lat, lon}`.",
        default=(),
        omitted="none",
    ).field()
    keep_out: tuple[Polygon, ...] = Key(
        "keep_out",
        keys.ListOf(keys.Outline(), most=limits.MAX_FENCE_POINTS // 3),
        label="Keep-outs",
        help="A list of polygons to stay out of, at any height.",
        default=(),
        omitted="none",
    ).field()
    floor_m: float = Key(
        "floor",
        keys.Number(ANY_NUMBER),
        label="Floor",
        help="The least height above the origin. Take-off and landing pass through it.",
        unit="m",
        default=-math.inf,
        omitted="none",
    ).field()
    ceiling_m: float = Key(
        "ceiling",
        keys.Number(ANY_NUMBER),
        label="Ceiling",
        help="The greatest height above the origin.",
        unit="m",
        default=math.inf,
        omitted="none",
    ).field()

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        corners, most = len(self.boundary) + sum(map(len, self.keep_out)), limits.MAX_FENCE_POINTS
        if corners > most:
            yield "", f"has {corners:,} corners, over the limit of {most}; simplify it"
        if self.ceiling_m <= self.floor_m:
            yield "ceiling", f"must be above the floor, which is {self.floor_m:g}"


# These say where the heights come from. `reading/terrain.py` makes the ground of them.
TERRAIN = keys.Group(
    keys=(
        Key(
            "file",
            keys.Text(most_letters=limits.MAX_PATH),
            label="Terrain file",
            help="A GeoTIFF or an SRTM tile such as `N46E007.hgt`, from the mission's folder. Its "
            "heights are above the sea, and the mission needs an `origin`. An origin with no "
            "`alt` stands on the file's ground.",
        ),
        Key(
            "points",
            keys.ListOf(keys.Position(may_be_flat=False), least=1, most=limits.MAX_TERRAIN_POINTS),
            label="Points on the ground",
            help="Positions on the ground: a grid, scattered, or along a line. Scattered ones are "
            "trusted for 100 m beyond their outline.",
        ),
        Key(
            "grid",
            keys.FreeKeys(required=("corner", "step", "size", "heights")),
            label="Packed heights",
            help="What `cbga` writes in place of a file or of many points, so that a mission or a "
            "record needs no other file.",
        ),
        Key(
            "unit",
            keys.Text(choices=("m", "ft")),
            label="Terrain's unit",
            help="`m` or `ft`, if the file does not say, or says wrongly.",
            omitted="the file's own",
        ),
    ),
    one_of=("file", "points", "grid"),
)
