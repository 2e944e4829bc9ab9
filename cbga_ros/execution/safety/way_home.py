"""The plainest way home, which shares no code with the guidance that it stands in for."""

import math

from cbga_ros.autopilot.interface import Setpoint, VehicleState
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import (
    ZERO,
    at_height,
    capped,
    distance,
    heading,
    minus,
    moved,
    norm,
    scaled,
)
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.mission.airspace.crossings import transit_way
from cbga_ros.mission.airspace.places import Places

_GENTLENESS = 0.5  # the share of its acceleration that it plans with, so that it keeps to its line
_LEASH_M = 3.0  # the setpoint waits for an aircraft that is this far behind
_AT_A_CORNER_M = 0.3  # well inside the margin that a way keeps from the fence
_SETTLING_S = 3.0  # above its end, since PX4 lands it wherever its speed carries it
_LONGEST_TICK_S = 0.25  # a longer pause is a stall of the node, and no time flown


class WayHome:
    """Stops, climbs, and flies from corner to corner inside the fence, to above its end.

    It sees no other aircraft. Its beacons tell them to keep clear.
    """

    def __init__(self, own: Ownship, places: Places) -> None:
        self._own = own
        self._places = places
        self._corners: list[Point] | None = None  # None until it has stopped
        self._setpoint: Setpoint | None = None
        self._stepped_at_s = 0.0
        self._settled_s = 0.0

    def step(self, aircraft: VehicleState, now_s: float) -> Setpoint | None:
        """None once it is there, when PX4 is to land it."""
        assert aircraft.position is not None
        if self._setpoint is None:
            self._setpoint = Setpoint(aircraft.position, aircraft.velocity_m_s, ZERO)
            self._stepped_at_s = now_s
        place, velocity_m_s = self._setpoint.position, self._setpoint.velocity_m_s
        if self._corners is None and norm(velocity_m_s) == 0:
            self._corners = self._way_from(place)
        dt_s, self._stepped_at_s = min(now_s - self._stepped_at_s, _LONGEST_TICK_S), now_s
        if self._corners and distance(place, self._corners[0]) < _AT_A_CORNER_M:
            self._corners.pop(0)
        if self._corners == []:
            self._settled_s += dt_s
            if self._settled_s > _SETTLING_S:
                return None
        wanted_m_s = ZERO
        if self._corners and distance(place, aircraft.position) < _LEASH_M:
            wanted_m_s = self._velocity_towards(place, self._corners[0])
        change = capped(minus(wanted_m_s, velocity_m_s), self._own.spec.acceleration_m_s2 * dt_s)
        velocity_m_s = moved(velocity_m_s, change, 1.0)
        acceleration = scaled(change, 1 / dt_s) if dt_s else ZERO
        self._setpoint = Setpoint(moved(place, velocity_m_s, dt_s), velocity_m_s, acceleration)
        return self._setpoint

    def _way_from(self, place: Point) -> list[Point]:
        places, end, pad_m = self._places, self._own.spec.end, self._own.pad_m
        if end is None:
            spot = places.landing_place(place)
            if spot == place:
                return []
            end = at_height(spot, places.ground_m(spot, pad_m))
        over_end = at_height(end, places.approach_height_m(end[2]))
        start, goal = places.in_transit(place, pad_m), places.in_transit(over_end, pad_m)
        way = transit_way(places, self._own.spec, start, goal)
        return [*way, over_end] if way else []  # perhaps no way stays inside the fence

    def _velocity_towards(self, place: Point, corner: Point) -> Point:
        me = self._own.spec
        direction, distance_m = heading(place, corner)
        stoppable_m_s = math.sqrt(2 * _GENTLENESS * me.acceleration_m_s2 * distance_m)
        vertical_m_s = me.climb_m_s if direction[2] > 0 else me.descent_m_s
        steepest_m_s = vertical_m_s / abs(direction[2]) if direction[2] else math.inf
        return scaled(direction, min(me.cruise_m_s, stoppable_m_s, steepest_m_s))
