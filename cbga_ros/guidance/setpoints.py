"""Turns a place to go into a smooth setpoint that keeps clear of neighbours and the fence.

Each UAV closes on another no faster than lets it stop within its own half of the gap. That is
safe whatever the other intends, so long as the other does the same. Stepping aside and random
escapes only change what the UAV wishes for, before the limits apply, so they cost no safety.
"""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cbga_ros.autopilot.interface import Setpoint, VehicleState
from cbga_ros.guidance.limits import (
    ACCELERATION_M_S2,
    APPROACH_PER_S,
    CLIMB_M_S,
    DESCENT_M_S,
    Limit,
    braking_first,
    deflected,
    slowed,
    stopping_distance_m,
    stopping_speed_m_s,
)
from cbga_ros.guidance.neighbours import Neighbour
from cbga_ros.guidance.passing import round_a_group, step_aside
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.airspace.places import WALL_MARGIN_M
from cbga_ros.mission.geometry import (
    DOWN,
    UP,
    ZERO,
    capped,
    dot,
    heading,
    minus,
    moved,
    nearest_on_segment,
    scaled,
)
from cbga_ros.mission.model import Point

_WALL_SHARE = 0.75  # of the way to a wall; PX4 overruns a stop after flying at its top speed
_LEASH_M = 3.0  # how far the setpoint may lead an aircraft that lags
_VERTICAL_LEASH_M = 1.0
_STUCK_S = 4.0
_STUCK_ON_A_LINE_S = 30.0
_ESCAPE_S = 3.0
_RETREAT_PER_S = 1.2
_LOOK_AHEAD_S = 1.0
_SAME_BEARING = math.cos(math.radians(5))
_DRIFT_S = 0.7
_DRIFT_GAIN = 0.7
_VERTICAL_LIMITS: tuple[Limit, Limit] = ((UP, CLIMB_M_S), (DOWN, DESCENT_M_S))


@dataclass(slots=True)
class Leg:
    """Where to fly next, and how."""

    target: Point
    speed_m_s: float
    floor_m: float = -math.inf
    ceiling_m: float = math.inf
    line_from: Point | None = None  # slow down rather than leave the line from here
    carry_on_m: float = 0.0  # how far past the target it may plan to stop


class SetpointGenerator:
    """Keeps the last setpoint, and moves it on within the limits at each step."""

    def __init__(self, airspace: Airspace, rng: random.Random) -> None:
        self._airspace = airspace
        self._rng = rng
        self._position: Point | None = None
        self._velocity = ZERO
        self._was_at = ZERO
        self._drift_m_s = ZERO  # how the aircraft moves beyond what it is told: wind, drag, bias
        self._resets = 0
        self._stepped_at_s = 0.0
        self._progress: tuple[Point, float] = (ZERO, 0.0)  # where and when it last got on
        self._escape: tuple[Point, float] = (ZERO, -math.inf)  # which way, and until when
        self.pace = 1.0  # the share of its commanded speed that the aircraft achieves

    def reset(self) -> None:
        """The next setpoint starts from wherever the aircraft is then."""
        self._position = None

    def step(
        self, leg: Leg, state: VehicleState, neighbours: Sequence[Neighbour], now_s: float
    ) -> Setpoint:
        """The setpoint for this instant. The state must have a position."""
        here = state.position
        assert here is not None
        if self._position is None:
            self._position, self._velocity = here, state.velocity_m_s
            self._stepped_at_s, self._progress = now_s, (here, now_s)
            self._was_at, self._drift_m_s = here, ZERO
        if state.resets != self._resets:
            self._position, self._was_at, self._resets = here, here, state.resets
        self._measure_drift(here, now_s - self._stepped_at_s)
        dt_s = min(now_s - self._stepped_at_s, 0.25)
        self._stepped_at_s = now_s

        wanted, limits = self._choose(leg, here, minus(self._position, here), neighbours, now_s)
        wanted = capped(moved(wanted, self._drift_m_s, -_DRIFT_GAIN), max(leg.speed_m_s, 1.5) * 1.1)
        over_ground = moved(self._velocity, self._drift_m_s, _DRIFT_GAIN)
        braking = minus(deflected(over_ground, limits), over_ground)
        change = braking_first(braking, minus(wanted, self._velocity), ACCELERATION_M_S2 * dt_s)
        self._velocity = moved(self._velocity, change, 1.0)
        lead = minus(moved(self._position, self._velocity, dt_s), here)
        east_m, north_m, _ = capped((lead[0], lead[1], 0.0), _LEASH_M)
        up_m = min(max(lead[2], -_VERTICAL_LEASH_M), _VERTICAL_LEASH_M)
        self._position = (here[0] + east_m, here[1] + north_m, here[2] + up_m)
        self._measure_pace(leg, state, dt_s)
        acceleration = scaled(change, 1 / dt_s) if dt_s > 0 else ZERO
        return Setpoint(self._position, self._velocity, acceleration)

    def _choose(
        self, leg: Leg, here: Point, lead: Point, neighbours: Sequence[Neighbour], now_s: float
    ) -> tuple[Point, list[Limit]]:
        """The velocity to fly, and the limits that it obeys."""
        traffic = [_limit_towards(neighbour, here, lead) for neighbour in neighbours]
        sides = [
            limit
            for neighbour in neighbours
            for limit in _limits_to_keep_sides(neighbour, here, self._velocity, lead)
        ]
        if leg.line_from is None:
            wish = _towards(here, leg.target, leg)
            if way_round := round_a_group(wish, here, leg.target, neighbours, self._airspace):
                wish = way_round
            else:
                for neighbour, limit in zip(neighbours, traffic, strict=True):
                    wish = step_aside(wish, limit, neighbour, here, leg.target)
        else:
            on_line = nearest_on_segment(here, leg.line_from, leg.target)
            along = slowed(_towards(on_line, leg.target, leg), traffic + sides)
            wish = moved(along, minus(on_line, here), APPROACH_PER_S)
        if self._is_escaping(leg, here, bool(neighbours), now_s):
            wish = self._escape[0]
        # The fence has the least margin, so it comes last, where `deflected` is exact.
        limits = traffic + sides + self._fence_limits(leg, here, lead)
        return deflected(capped(wish, max(leg.speed_m_s, 1.0)), limits), limits

    def _fence_limits(self, leg: Leg, here: Point, lead: Point) -> list[Limit]:
        above = stopping_speed_m_s(leg.ceiling_m - here[2] - max(lead[2], 0.0))
        below = stopping_speed_m_s(here[2] + min(lead[2], 0.0) - leg.floor_m)
        limits: list[Limit] = [
            (UP, max(min(above, CLIMB_M_S), -DESCENT_M_S)),
            (DOWN, max(min(below, DESCENT_M_S), -CLIMB_M_S)),
        ]
        speed_m_s = max(leg.speed_m_s, math.hypot(*self._velocity))
        reach_m = stopping_distance_m(speed_m_s) / _WALL_SHARE + WALL_MARGIN_M + _LEASH_M
        walls = self._airspace.walls_within(here, reach_m)
        # Blown across a wall, the UAV must be free to cross back.
        if walls and self._airspace.contains_ground(here):
            margin_m = 0.0 if leg.line_from else WALL_MARGIN_M
            for distance_m, east, north in walls:
                direction = (east, north, 0.0)
                gap_m = distance_m - margin_m - max(dot(lead, direction), 0.0)
                limits.append((direction, stopping_speed_m_s(min(gap_m, _WALL_SHARE * gap_m))))
        return limits

    def _is_escaping(self, leg: Leg, here: Point, in_traffic: bool, now_s: float) -> bool:
        """Symmetry and walls of hovering UAVs defeat stepping aside; chance breaks them."""
        place, since_s = self._progress
        if not in_traffic or math.dist(here, place) > 1.5 or math.dist(here, leg.target) < 1.0:
            self._progress = (here, now_s)
        elif now_s - since_s > (_STUCK_ON_A_LINE_S if leg.line_from else _STUCK_S):
            bearing_rad = self._rng.uniform(0, math.tau)
            way = (math.cos(bearing_rad), math.sin(bearing_rad), self._rng.uniform(0.0, 1.5))
            self._escape = (scaled(way, 2.0), now_s + _ESCAPE_S * self._rng.uniform(0.5, 1.5))
            self._progress = (here, now_s)
        return now_s < self._escape[1]

    def _measure_drift(self, here: Point, elapsed_s: float) -> None:
        """From positions, as PX4's velocity estimate can be off by 0.8 m/s for seconds on end."""
        east_m, north_m, _ = moved(minus(here, self._was_at), self._velocity, -elapsed_s)
        unexplained = moved((east_m, north_m, 0.0), self._drift_m_s, -elapsed_s)
        self._drift_m_s = capped(
            moved(self._drift_m_s, unexplained, 1 / (_DRIFT_S + elapsed_s)), 2.0
        )
        self._was_at = here

    def _measure_pace(self, leg: Leg, state: VehicleState, dt_s: float) -> None:
        commanded_m_s = math.hypot(self._velocity[0], self._velocity[1])
        if commanded_m_s > 0.9 * leg.speed_m_s:
            achieved = math.hypot(state.velocity_m_s[0], state.velocity_m_s[1]) / commanded_m_s
            self.pace += (min(achieved, 1.0) - self.pace) * dt_s / 5.0


def _towards(here: Point, target: Point, leg: Leg) -> Point:
    direction, distance_m = heading(here, target)
    speed_m_s = min(leg.speed_m_s, stopping_speed_m_s(distance_m + leg.carry_on_m))
    return slowed(scaled(direction, speed_m_s), _VERTICAL_LIMITS)


def _limit_towards(neighbour: Neighbour, here: Point, lead: Point) -> Limit:
    direction, distance_m = heading(here, neighbour.nearest_to(here))
    gap_m = distance_m - neighbour.room_m
    if gap_m < 0:
        speed_m_s = max(_RETREAT_PER_S * gap_m, -2.0)
    else:
        speed_m_s = _closing_speed_m_s(neighbour, gap_m, dot(lead, direction))
    if not neighbour.gives_way:
        speed_m_s += min(dot(neighbour.velocity_m_s, direction), 0.0)
    return direction, speed_m_s


def _limits_to_keep_sides(
    neighbour: Neighbour, here: Point, velocity_m_s: Point, lead: Point
) -> Iterator[Limit]:
    """Limits along the bearings that a neighbour had when last heard, and will have soon.

    Without them, a UAV cuts in on one that it takes to be behind and that is drawing level.
    """
    if neighbour.last_offset is None:
        return
    offset = minus(neighbour.nearest_to(here), here)
    bearing, _ = heading(ZERO, offset)
    soon = moved(offset, minus(neighbour.velocity_m_s, velocity_m_s), _LOOK_AHEAD_S)
    for other in (neighbour.last_offset, soon):
        direction, _ = heading(ZERO, other)
        if dot(direction, bearing) < _SAME_BEARING:
            gap_m = dot(offset, direction) - neighbour.room_m
            yield direction, _closing_speed_m_s(neighbour, gap_m, dot(lead, direction))


def _closing_speed_m_s(neighbour: Neighbour, gap_m: float, lead_m: float) -> float:
    share = 1.0 if neighbour.parked else 0.5
    doubt_m = neighbour.doubt_m + max(lead_m, 0.0)  # PX4 will fly the setpoint's lead too
    return stopping_speed_m_s(share * max(gap_m - doubt_m, 0.0))
