"""Each time that a UAV was in the air, and what that left in its battery."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cbga_ros.mission.keys import Bounds
from cbga_ros.mission.model import ANY_NUMBER, AgentSpec
from cbga_ros.mission.reading.fields import Fields
from cbga_ros.results.stored_values import are_numbers, entries


@dataclass(frozen=True)
class Flight:
    """From a take-off to the next touchdown, in mission time."""

    take_off_s: float
    landing_s: float  # or when it was last seen, if it has not landed
    battery_left: float | None  # the share at touchdown; None if that is not known
    has_landed: bool = True

    def to_dict(self) -> dict[str, Any]:
        """In the record's format."""
        times = {"take_off": self.take_off_s, "landing": self.landing_s}
        unfinished = {} if self.has_landed else {"landed": False}
        return {**times, "battery_left": self.battery_left, **unfinished}


Flights = Mapping[str, Sequence[Flight]]  # by UAV
ChargeRow = tuple[float, float]  # from that mission time on, this share of a battery was left


def read_flights(top: Fields) -> dict[str, tuple[Flight, ...]]:
    """Another program may mean another thing by `flights`, so only a mapping is read."""
    if not isinstance(top.values.get("flights"), dict):
        return {}
    by_uav = top.section("flights")
    return {uav: tuple(map(_read_flight, entries(by_uav, uav))) for uav in by_uav.values}


def read_charges(top: Fields) -> dict[str, list[ChargeRow]]:
    """What has another form is another program's key, and is left out."""
    by_uav = top.values.get("charges")
    return {
        uav: sorted(map(tuple, rows))
        for uav, rows in (by_uav.items() if isinstance(by_uav, dict) else ())
        if isinstance(rows, list) and all(are_numbers(row, 2) for row in rows)
    }


def _read_flight(fields: Fields) -> Flight:
    fields.require("take_off", "2.1")
    fields.require("landing", "410.5")
    return Flight(
        take_off_s=fields.number("take_off", 0.0, ANY_NUMBER),
        landing_s=fields.number("landing", 0.0, ANY_NUMBER),
        battery_left=fields.optional_number("battery_left", Bounds(0, 1)),
        has_landed=fields.values.get("landed") is not False,
    )


def percent(share: float) -> str:
    """A share for people. It is rounded down, so that what falls short never looks enough."""
    return f"{math.floor(round(100 * share, 6))} %"


def least_charge(flights: Flights) -> tuple[float, str, float] | None:
    """The least share at any touchdown, with the UAV and the time; None if none is known."""
    known = (
        (flight.battery_left, uav, flight.landing_s)
        for uav, own in flights.items()
        for flight in own
        if flight.battery_left is not None
    )
    return min(known, default=None)


def overruns(flights: Flights, agents: Sequence[AgentSpec]) -> Iterator[str]:
    """A sentence for each flight that outlasted its battery, as stated or as it really was."""
    stated_s = {agent.id: agent.battery_s for agent in agents}
    for uav, own in flights.items():
        for flight in own:
            aloft_s = round(flight.landing_s - flight.take_off_s, 2)
            if aloft_s > stated_s.get(uav, math.inf):
                yield (
                    f"{uav} was in the air for {math.ceil(aloft_s)} s, from "
                    f"{flight.take_off_s:.0f} s on, with a battery of {stated_s[uav]:g} s"
                )
            elif flight.battery_left == 0:
                yield f"{uav} ran its battery empty before it landed at {flight.landing_s:.0f} s"


def eaten_reserves(flights: Flights, reserve: float) -> Iterator[tuple[float, str]]:
    """The time of each touchdown with less than the reserve, and a sentence."""
    for uav, own in flights.items():
        for flight in own:
            if flight.battery_left is not None and flight.battery_left < reserve:
                landed = f"landed at {flight.landing_s:.0f} s with {percent(flight.battery_left)}"
                yield flight.landing_s, f"{uav} {landed}, under the reserve of {100 * reserve:g} %"
