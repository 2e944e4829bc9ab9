"""Where flight is allowed: the keys of the fence and of the terrain."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from cbga_ros.geometry.points import Polygon
from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Conflict, Key, Keyed
from cbga_ros.mission.model.common import ANY_NUMBER, HEIGHT


@dataclass(frozen=True)
class KeepOut(Keyed):
    """A polygon to stay out of, from the ground up to its top."""

    boundary: Polygon = Key(
        "boundary",
        keys.Outline(),
        label="Outline",
        help="A list of `[east, north]` or `{lat, lon}`.",
        example="[[40, 50], [80, 50], [80, 80]]",
    ).field()
    id: str = Key(
        "id",
        keys.Name(),
        label="Name",
        help="What messages and maps call it.",
        default="",
        omitted="none",
    ).field()
    top_m: float = Key(
        "top",
        keys.Number(HEIGHT),
        label="Top",
        help="Its height above the origin. It may be overflown above this, as the ground is.",
        unit="m",
        default=math.inf,
        omitted="at any height",
        usual_words=("height", "ceiling", "roof", "alt", "altitude"),
    ).field()

    @property
    def name(self) -> str:
        """How a sentence refers to it."""
        return f"the keep-out {self.id}" if self.id else "a keep-out"

    @property
    def label(self) -> str:
        """What maps write on it; perhaps nothing."""
        top = f"up to {self.top_m:g} m" if self.top_m < math.inf else ""
        return ", ".join(filter(None, (self.id, top)))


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
    zones: tuple[KeepOut, ...] = Key(
        "keep_out",
        keys.ListOf(keys.Section(KeepOut, shorthand="boundary"), most=limits.MAX_FENCE_POINTS // 3),
        label="Keep-outs",
        help="What to stay out of: each a polygon, at any height, or `{id, boundary, top}`.",
        default=(),
        omitted="none",
        see="#the-fence",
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

    @cached_property
    def keep_out(self) -> tuple[Polygon, ...]:
        """The outlines of the keep-outs that bind at any height."""
        return tuple(zone.boundary for zone in self.zones if zone.top_m == math.inf)

    @cached_property
    def topped(self) -> tuple[KeepOut, ...]:
        """The keep-outs that have a top."""
        return tuple(zone for zone in self.zones if zone.top_m < math.inf)

    def walled_above(self, level_m: float) -> Fence:
        """The fence in which each keep-out that is higher than that binds at any height."""
        zones = (replace(z, top_m=math.inf) if z.top_m > level_m else z for z in self.zones)
        return replace(self, zones=tuple(zones))

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        ids = [zone.id for zone in self.zones if zone.id]
        for repeated in sorted({name for name in ids if ids.count(name) > 1}):
            yield "keep_out", f"has more than one with the id {repeated}; rename the others"
        corners = len(self.boundary) + sum(len(zone.boundary) for zone in self.zones)
        most = limits.MAX_FENCE_POINTS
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
            keys.Text(choices=("m", "dm", "cm", "mm", "ft")),
            label="Terrain's unit",
            help="`m`, `dm`, `cm`, `mm` or `ft`, if the file does not say, or says wrongly.",
            omitted="the file's own",
        ),
    ),
    one_of=("file", "points", "grid"),
)
