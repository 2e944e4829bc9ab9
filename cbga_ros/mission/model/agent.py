"""A UAV's entry in the mission."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from cbga_ros.geometry.points import Point
from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Conflict, Key, Keyed
from cbga_ros.mission.model.common import (
    POSITIVE_OR_UNLIMITED,
    SPEED,
    WORDS_FOR_EQUIPMENT,
    WORDS_FOR_POSITION,
)

_VERTICAL_SPEED = Bounds(0.2, 20)
TOP_SPEED_SHARE = 0.98  # the last of it comes slowly


@dataclass(frozen=True)
class AgentSpec(Keyed):
    """One UAV: where it stands, what it carries, how long it lasts and how it flies."""

    id: str = Key(
        "id", keys.Name(null_is_a_name=True), label="Name", help="Its name.", example="uav1"
    ).field()
    position: Point = Key(
        "position",
        keys.Position(on_the_ground=True),
        label="Pad",
        help="Its pad.",
        example="[0, 0, 0]",
        usual_words=WORDS_FOR_POSITION,
    ).field()
    end: Point | None = Key(  # None: anywhere
        "end",
        keys.End(),
        label="Landing place",
        help="Where it lands: `home`, `anywhere` or a position.",
        omitted="home",
        listed_after="endurance",
    ).field()
    speed_m_s: float = Key(
        "speed",
        keys.Number(SPEED),
        label="Speed",
        help="How fast it flies.",
        unit="m/s",
        default=5.0,
        usual_words=("velocity",),
        always_written=True,
    ).field()
    equipment: frozenset[str] = Key(
        "equipment",
        keys.Names(limits.MAX_EQUIPMENT, into=frozenset),
        label="Equipment",
        help="What it carries, in names of your choice.",
        default=frozenset(),
        omitted="none",
        usual_words=WORDS_FOR_EQUIPMENT,
        always_written=True,
    ).field()
    endurance_s: float = Key(
        "endurance",
        keys.Number(POSITIVE_OR_UNLIMITED),
        label="Landed by",
        help="It must have landed at its end by this mission time, over all its flights.",
        unit="s",
        default=math.inf,
        omitted="no limit",
    ).field()
    # The next four defaults are what PX4 delivers with its own default parameters.
    climb_m_s: float = Key(
        "climb",
        keys.Number(_VERTICAL_SPEED),
        label="Rate of climb",
        help="How fast it climbs.",
        unit="m/s",
        default=2.8,
        usual_words=("climb_rate", "climb_speed", "ascent", "ascent_rate"),
    ).field()
    descent_m_s: float = Key(
        "descent",
        keys.Number(_VERTICAL_SPEED),
        label="Rate of descent",
        help="How fast it descends.",
        unit="m/s",
        default=1.4,
        usual_words=("descent_rate", "descent_speed", "sink", "sink_rate"),
    ).field()
    acceleration_m_s2: float = Key(
        "acceleration",
        keys.Number(Bounds(0.2, 20)),
        label="Acceleration",
        help="For speeding up, turning and braking.",
        unit="m/s²",
        default=3.5,
        usual_words=("accel", "max_acceleration", "braking"),
    ).field()
    top_speed_m_s: float = Key(
        "top_speed",
        keys.Number(SPEED),
        label="Top speed",
        help="The most that the aircraft can hold through the air. Plans count on no more.",
        unit="m/s",
        default=10.0,
        usual_words=("max_speed",),
    ).field()
    battery_s: float = Key(
        "battery",
        keys.Number(POSITIVE_OR_UNLIMITED),
        label="Battery life",
        help="Its time in the air from full to empty, at its `speed` in calm air.",
        unit="s",
        default=math.inf,
        omitted="no limit",
        see="energy.md",
        usual_words=("flight_time", "battery_life"),
    ).field()
    turnaround_s: float = Key(
        "turnaround",
        keys.Number(Bounds(infinite=True)),
        label="Battery swap",
        help="Its time on the pad for a full battery.",
        unit="s",
        default=math.inf,
        omitted="it flies once",
        usual_words=("swap", "swap_time", "recharge", "charge_time"),
    ).field()
    capacity_kg: float = Key(
        "capacity",
        keys.Number(Bounds(infinite=True)),
        label="Heaviest load",
        help="The most that it can lift.",
        unit="kg",
        default=math.inf,
        omitted="no limit",
        see="deliveries.md",
        usual_words=("max_payload", "payload_kg", "lift"),
    ).field()
    # No file states the rest.
    lacks: int = 0  # the bits of each `Device` that it has found absent
    take_off_turns: int = 0  # that it may have to wait for UAVs on close pads
    landing_turns: int = 0  # the same
    crowd: int = 0  # other UAVs that come and go near its pad, and have no time to give way

    def on_its_own(self) -> AgentSpec:
        """The same aircraft, with the air over its pad to itself."""
        return replace(self, take_off_turns=0, landing_turns=0, crowd=0)

    @property
    def cruise_m_s(self) -> float:
        """The speed that it is expected to hold."""
        return min(self.speed_m_s, TOP_SPEED_SHARE * self.top_speed_m_s)

    @property
    def swaps(self) -> bool:
        """Whether it can stop on its pad for a full battery."""
        return self.turnaround_s < math.inf

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        if "turnaround" in stated and self.battery_s == math.inf:
            yield "turnaround", "needs battery, the seconds in the air on one charge; add that"
