"""What the plan asks of this UAV next: to work, to wait for news, or to land."""

from typing import NamedTuple

from cbga_ros.allocation.schedule import Booking
from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.lookahead.forecast import Forecast
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.model import AgentSpec
from cbga_ros.swarm.facts import FactLog, checksum

_AT_ITS_END_M = 2.0  # a landing is as exact as that, so it would not take off for less


class Duty(NamedTuple):
    """With no booking, it lands at `place` or waits there. With no place, where it is."""

    booking: Booking | None = None
    job: int | None = None  # of that booking
    place: Point | None = None
    lands: bool = False
    is_needed: bool = True  # it has tasks, or one could yet fall to it


NO_DUTY = Duty()  # until the first forecast


def job_of(booking: Booking, facts: FactLog) -> int:
    """A checksum that is equal only for the same task, team, direction and attempt."""
    direction = [""] * booking.is_backwards
    return checksum(booking.task, *booking.team, *direction, *facts.edition(booking.task))


def duty_of(
    me: AgentSpec,
    aircraft: VehicleState,
    forecast: Forecast,
    places: Places,
    *,
    may_be_needed: bool,
    has_dock: bool,
) -> Duty:
    """`may_be_needed` says whether a task that it has not booked could still fall to it."""
    path, here, rally = forecast.path(me.id), aircraft.position, forecast.rally
    if here is None:
        return Duty(is_needed=bool(path))
    if path and me.id not in path[0].stopping:
        return Duty(path[0], job_of(path[0], forecast.facts))
    end = me.end or here
    # Others wait for its news at the rally point, and would not hear it from its end.
    is_awaited = bool(forecast.absent) and not places.hears_rally(end, rally)
    is_needed = may_be_needed or is_awaited or bool(path)
    # A dock costs nobody a walk, and a full battery serves the swarm better than hovering.
    may_rest = has_dock and me.swaps and end == me.position and not is_awaited
    if path or may_rest:
        pad = me.position if aircraft.armed else None
        return Duty(place=pad, lands=aircraft.armed, is_needed=is_needed)
    if not is_needed:
        must_move = aircraft.armed or ground_distance_m(here, end) > _AT_ITS_END_M
        return Duty(place=me.end if must_move else None, lands=must_move, is_needed=False)
    hears_rally = places.hears_rally(here, rally)
    if aircraft.armed and me.end is None and hears_rally:
        return Duty()
    if not aircraft.armed and (hears_rally or not is_awaited):
        return Duty()
    return Duty(place=places.waiting_place(me, rally))
