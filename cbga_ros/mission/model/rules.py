"""What holds for a whole mission: its origin, fence, terrain, radio and costs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Key, Keyed
from cbga_ros.mission.model.common import HEIGHT, LATITUDE, LONGITUDE
from cbga_ros.mission.model.fence import TERRAIN, Fence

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
