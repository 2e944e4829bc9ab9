"""What holds for a whole mission: its origin, fence, terrain, radio and costs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Key, Keyed
from cbga_ros.mission.model.common import BEARING, HEIGHT, LATITUDE, LONGITUDE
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
class Wind(Keyed):
    """A steady wind, the same at every place and height."""

    speed_m_s: float = Key(
        "speed",
        keys.Number(Bounds(0, limits.MAX_SPEED_M_S)),
        label="Wind speed",
        help="How hard it blows, at the height of the flight.",
        unit="m/s",
        example="6",
    ).field()
    from_deg: float = Key(
        "from",
        keys.Number(BEARING),
        label="Wind from",
        help="Where it blows from, clockwise from north.",
        unit="°",
        example="270 (a wind from the west)",
        usual_words=("direction", "bearing", "heading"),
    ).field()

    @property
    def velocity_m_s(self) -> tuple[float, float]:
        """Where the air goes: east and north."""
        from_rad = math.radians(self.from_deg)
        return (-self.speed_m_s * math.sin(from_rad), -self.speed_m_s * math.cos(from_rad))

    @classmethod
    def of(cls, east_m_s: float, north_m_s: float) -> Wind:
        """The wind in which the air moves at that velocity."""
        from_deg = math.degrees(math.atan2(-east_m_s, -north_m_s)) % 360
        return cls(math.hypot(east_m_s, north_m_s), from_deg)


CALM = Wind(0.0, 0.0)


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
        see="terrain.md",
        usual_words=("dem", "dtm", "elevation", "ground"),
    ).field()
    reserve: float = Key(
        "flight.reserve",
        keys.Number(Bounds(0, 0.9)),
        label="Battery reserve",
        help="The share of each `battery` that is left at every touchdown.",
        default=0.2,
        see="energy.md",
        usual_words=("battery_reserve", "margin"),
    ).field()
    wind: Wind = Key(
        "wind",
        keys.Section(Wind),
        label="Wind",
        help="The forecast. Plans count it, and simulations have it.",
        default=CALM,
        omitted="calm",
        see="energy.md#wind",
    ).field()
