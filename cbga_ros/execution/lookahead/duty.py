"""What the plan asks of this UAV next: to work, to wait for news, or to land."""

import math
from typing import NamedTuple

from cbga_ros.allocation.schedule import Booking
from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.lookahead.forecast import Forecast
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.model import AgentSpec
from cbga_ros.swarm.facts import FactLog, checksum

# On its pad. It is well over the lead with which a UAV sets out for a task that is near.
_WORTH_A_LANDING_S = 30.0
_AT_ITS_END_M = 2.0  # a landing is as exact as that, so it would not take off for less


class Duty(NamedTuple):
    """With no booking, it lands at `place` or waits there. With no place, where it is."""

    booking: Booking | None = None
    job: int | None = None  # of that booking
    place: Point | None = None
    lands: bool = False
    is_needed: bool = True  # it has tasks, or one could yet fall to it
    is_on_call: bool = False  # so could one that a keep-out or a missing load now keeps back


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
    is_landing: bool,
) -> Duty:
    """`may_be_needed` says whether a task that it has not booked could still fall to it."""
    path, here, rally = forecast.path(me.id), aircraft.position, forecast.rally
    if here is None:
        return Duty(is_needed=bool(path))
    if path and me.id not in path[0].stopping:
        may_rest = has_dock and aircraft.armed and places.hears_rally(me.position, rally)
        if may_rest and _rest_s(me, here, path[0], forecast) > _WORTH_A_LANDING_S * (
            not is_landing
        ):
            return Duty(place=me.position, lands=True)
        return Duty(path[0], job_of(path[0], forecast.facts))
    end = me.end or here
    # Others wait for its news at the rally point, and would not hear it from its end.
    is_awaited = not places.hears_rally(end, rally) and any(
        map(forecast.may_lack_news, forecast.absent)
    )
    is_needed = may_be_needed or is_awaited or bool(path)
    if path:  # it stops for a battery first
        return Duty(place=me.position if aircraft.armed else None, lands=aircraft.armed)
    if not is_needed:
        must_move = aircraft.armed or ground_distance_m(here, end) > _AT_ITS_END_M
        return Duty(place=me.end if must_move else None, lands=must_move, is_needed=False)
    if aircraft.armed and places.hears_rally(end, rally):  # it hears as much on the ground
        return Duty(place=me.end, lands=True)
    if not aircraft.armed and (places.hears_rally(here, rally) or not is_awaited):
        return Duty()
    return Duty(place=places.waiting_place(me, rally))


def _rest_s(me: AgentSpec, here: Point, booking: Booking, forecast: Forecast) -> float:
    """How long it could stand on its pad, beyond any swap, and still be in time for its task."""
    budget, start_s = forecast.budgets[me.id], forecast.start_s[booking.task]
    if start_s - forecast.time_s < _WORTH_A_LANDING_S:
        return -math.inf
    task, timing = forecast.open[booking.task], budget.timing
    out_s: float = timing.leg(me.position, task.position).seconds + timing.approach_s(task)
    away_s = budget.way_home_s(here, me.position) + budget.first_climb_s + out_s
    return start_s - forecast.time_s - away_s - (me.turnaround_s if me.swaps else 0.0)
