"""What holds for a whole mission: its origin, fence, terrain, radio and costs."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from cbga_ros.geometry.points import Polygon
from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Conflict, Key, Keyed
from cbga_ros.mission.model.common import (
    ANY_NUMBER,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
)

if TYPE_CHECKING:  # it imports NumPy, which is slow
    from cbga_ros.mission.terrain.grid import Terrain


@dataclass(frozen=True)
class GeoPoint(Keyed):
    """A place on the Earth."""

    lat_deg: float = Key(
        "lat",
        keys.Number(LATITUDE),
        label="Latitude",
        help="Degrees north.",
        unit="°",
        example="47.3977",
    ).field()
    lon_deg: float = Key(
        "lon",
        keys.Number(LONGITUDE),
        label="Longitude",
        help="Degrees east.",
        unit="°",
        example="8.5456",
    ).field()
    alt_amsl_m: float | None = Key(
        "alt",
        keys.Number(HEIGHT),
        label="Altitude",
        help="Its height above the sea.",
        unit="m",
        default=None,
    ).field()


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


@dataclass(frozen=True)
class Rules(Keyed):
    """What holds for every agent and task of a mission."""

    groups: ClassVar = {
        "comms": "The radio.",
        "score": "What a plan costs.",
        "flight": "How the UAVs fly.",
    }

    origin: GeoPoint | None = Key(
        "origin", keys.Section(GeoPoint), label="Origin", help="Where `[0, 0, 0]` is.", default=None
    ).field()
    range_m: float = Key(
        "comms.range",
        keys.Number(Bounds(infinite=True)),
        label="Radio range",
        help="How far the radio reaches.",
        unit="m",
        default=math.inf,
        omitted="no limit",
    ).field()
    distance_cost_per_m: float = Key(
        "score.distance_cost",
        keys.Number(),
        label="Cost of distance",
        help="What each metre flown costs.",
        unit="per m",
        default=1.0,
        always_written=True,
    ).field()
    makespan_cost_per_s: float = Key(
        "score.makespan_cost",
        keys.Number(),
        label="Cost of time",
        help="What each second costs until the last UAV is at its end.",
        unit="per s",
        default=100.0,  # high enough to keep the whole fleet busy
        always_written=True,
    ).field()
    separation_m: float = Key(
        "flight.separation",
        keys.Number(),
        label="Separation",
        help="The least distance between UAVs.",
        unit="m",
        default=2.0,
        always_written=True,
    ).field()
    leg_margin_s: float | None = Key(
        "flight.leg_margin",
        keys.Number(),
        label="Margin of a leg",
        help="Plan with ideal legs: each takes its length over the speed, and this on top.",
        unit="s",
        default=None,
        omitted="as flown",
        see="timing.md#ideal-legs",
    ).field()
    fence: Fence = Key(
        "fence",
        keys.Section(Fence),
        label="Fence",
        help="Where flight is allowed.",
        default=Fence(),
        omitted="none",
        see="#the-fence",
        usual_words=("geofence",),
    ).field()
    transit_height_m: float | None = Key(
        "flight.transit_height",
        keys.Number(Bounds(0, limits.MAX_HEIGHT_M)),
        label="Transit height",
        help="The least height between tasks, above the ground.",
        unit="m",
        default=None,
        omitted="the lowest task's",
        see="timing.md",
        usual_words=("altitude", "height", "transit_altitude", "cruise_altitude", "min_height"),
    ).field()
    # The mission fills this in, and later tasks do not count. Over terrain it is above the ground.
    lowest_task_m: float = -math.inf
    terrain: Terrain | None = Key(
        "terrain",
        TERRAIN,
        label="Terrain",
        help="The ground, from a file or from points.",
        default=None,
        omitted="level",
        see="large-jobs.md#terrain",
        usual_words=("dem", "dtm", "elevation", "ground"),
    ).field()
