"""Turns a place to go into a smooth setpoint that keeps clear of neighbours and the fence.

Each UAV closes on another no faster than lets it stop within its own half of the gap. That is
safe whatever the other intends, so long as the other does the same. Stepping aside and random
escapes only change what the UAV wishes for, before the limits apply, so they cost no safety.
"""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cbga_ros.autopilot.interface import Setpoint, VehicleState
from cbga_ros.guidance.limits import Limit, braking_first, deflected, slowed
from cbga_ros.guidance.neighbours import Neighbour
from cbga_ros.guidance.passing import round_a_group, step_aside
from cbga_ros.guidance.rising_ground import LeastHeight, limits_ahead
from cbga_ros.guidance.walls import Walls
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.airspace.places import OVERHEAD_M, WALL_MARGIN_M
from cbga_ros.mission.geometry import (
    DOWN,
    UP,
    ZERO,
    at_height,
    capped,
    dot,
    heading,
    minus,
    moved,
    nearest_on_segment,
    scaled,
)
from cbga_ros.mission.model import AgentSpec, Point
from cbga_ros.mission.motion.kinematics import Braking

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
_MOST_DRIFT_M_S = 2.0
_TO_THE_LINE_PER_S = 0.8
_TO_THE_PLACE_PER_S = 1.2
_RETREAT_M_S, _FLIGHT_M_S = 2.0, 4.0  # from one that also retreats, and from one that does not
_SPEED_UP_M_S = 1.0
_LEVEL_CHANGE_M_S = 1.5
_OUTRUN_M_S = 0.8


@dataclass(slots=True)
class Leg:
    """Where to fly next, and how."""

    target: Point
    speed_m_s: float
    floor_m: float = -math.inf
    ceiling_m: float = math.inf
    line_from: Point | None = None  # slow down rather than leave the line from here
    carry_on_m: float = 0.0  # how far past the target it may plan to stop
    velocity_m_s: Point | None = None  # of a target that moves
    least_m: LeastHeight | None = None  # over terrain, a floor that rises and falls with it


class SetpointGenerator:
    """Keeps the last setpoint, and moves it on within the limits at each step."""

    def __init__(self, agent: AgentSpec, airspace: Airspace, rng: random.Random) -> None:
        self._agent, self._airspace = agent, airspace
        self._stop, self.safe_stop = Braking.at_a_goal(agent), Braking.for_safety(agent)
        self._vertical = [(UP, agent.climb_m_s), (DOWN, agent.descent_m_s)]
        self._walls = Walls(airspace, self.safe_stop)
        self._rng = rng
        self._position: Point | None = None
        self._velocity = ZERO
        self._was_at = ZERO
        self._drift_m_s = ZERO  # how the aircraft moves beyond what it is told: wind, drag, bias
        self._resets = 0
        self._stepped_at_s = 0.0
        self._progress: tuple[Point, float] = (ZERO, 0.0)  # where and when it last got on
        self._escape: tuple[Point, float] = (ZERO, -math.inf)  # which way, and until when
        self.pace = 1.0  # the share of its expected speed that the aircraft achieves
        self.lead = ZERO  # from the aircraft to its setpoint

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
        # Asking for far more speed than the aircraft has would only delay its braking.
        held_m_s = max(math.hypot(*state.velocity_m_s), self._agent.cruise_m_s)
        most_m_s = min(max(leg.speed_m_s, 1.5) * 1.1, held_m_s + _OUTRUN_M_S)
        wanted = capped(moved(wanted, self._drift_m_s, -_DRIFT_GAIN), most_m_s)
        over_ground = moved(self._velocity, self._drift_m_s, _DRIFT_GAIN)
        braking = minus(deflected(over_ground, limits), over_ground)
        most_m_s = self._agent.acceleration_m_s2 * dt_s
        change = braking_first(braking, _steering_first(self._velocity, wanted), most_m_s)
        self._velocity = moved(self._velocity, change, 1.0)
        lead = minus(moved(self._position, self._velocity, dt_s), here)
        east_m, north_m, _ = capped((lead[0], lead[1], 0.0), _LEASH_M)
        up_m = min(max(lead[2], -_VERTICAL_LEASH_M), _VERTICAL_LEASH_M)
        self.lead = (east_m, north_m, up_m)
        self._position = moved(here, self.lead, 1.0)
        self._measure_pace(leg, state, dt_s)
        acceleration = scaled(change, 1 / dt_s) if dt_s > 0 else ZERO
        return Setpoint(self._position, self._velocity, acceleration)

    def _choose(
        self, leg: Leg, here: Point, lead: Point, neighbours: Sequence[Neighbour], now_s: float
    ) -> tuple[Point, list[Limit]]:
        """The velocity to fly, and the limits that it obeys."""
        stop = self.safe_stop
        traffic = [_limit_towards(neighbour, here, lead, stop) for neighbour in neighbours]
        sides = [
            limit
            for neighbour in neighbours
            for limit in _limits_to_keep_sides(neighbour, here, self._velocity, lead, stop)
        ]
        if leg.velocity_m_s is not None:
            wish = moved(leg.velocity_m_s, minus(leg.target, here), _TO_THE_PLACE_PER_S)
            wish = slowed(wish, traffic + sides)
        elif leg.line_from is None:
            wish = self._towards(here, leg)
            if way_round := round_a_group(wish, here, leg.target, neighbours, self._airspace):
                wish = way_round
            else:
                for neighbour, limit in zip(neighbours, traffic, strict=True):
                    wish = step_aside(wish, limit, neighbour, here, leg.target)
        else:
            on_line = nearest_on_segment(here, leg.line_from, leg.target)
            along = slowed(self._towards(on_line, leg), traffic + sides)
            wish = moved(along, minus(on_line, here), _TO_THE_LINE_PER_S)
        if self._is_escaping(leg, here, bool(neighbours), now_s):
            wish = self._escape[0]
        # The fence has the least margin, so it comes last, where `deflected` is exact.
        fence = self._fence_limits(leg, here, lead, wish)
        wish, limits = capped(wish, max(leg.speed_m_s, 1.0)), traffic + sides + fence
        chosen = deflected(wish, limits)
        if leg.least_m and (ground := self._ground_limits(leg.least_m, leg, here, chosen)):
            limits = traffic + sides + ground + fence
            chosen = deflected(wish, limits)
        return chosen, limits

    def _ground_limits(
        self, least_m: LeastHeight, leg: Leg, here: Point, chosen_m_s: Point
    ) -> list[Limit]:
        """For where it is going, and for where it is about to."""
        target = moved(leg.target, leg.velocity_m_s or ZERO, _LOOK_AHEAD_S)
        return [
            limit
            for velocity_m_s in (moved(self._velocity, self._drift_m_s, _DRIFT_GAIN), chosen_m_s)
            for limit in limits_ahead(least_m, here, target, velocity_m_s, self.safe_stop)
        ]

    def _towards(self, here: Point, leg: Leg) -> Point:
        direction, distance_m = heading(here, leg.target)
        east_m, north_m, up_m = minus(leg.target, here)
        if leg.line_from is None and math.hypot(east_m, north_m) < min(OVERHEAD_M, abs(up_m)):
            # It closes on the vertical first, since teammates have theirs beside it.
            across = self._towards(here, replace(leg, target=(*leg.target[:2], here[2])))
            vertical = self._towards(
                here, replace(leg, target=(*here[:2], leg.target[2]), line_from=here)
            )
            return moved(across, vertical, 1.0)
        # It is the setpoint that must stop in time, or a lagging aircraft follows it too far.
        distance_m = max(distance_m - max(dot(self.lead, direction), 0.0), distance_m / 2)
        speed_m_s = min(leg.speed_m_s, self._stop.speed_m_s(distance_m + leg.carry_on_m))
        return slowed(scaled(direction, speed_m_s), self._vertical)

    def _fence_limits(self, leg: Leg, here: Point, lead: Point, wish: Point) -> list[Limit]:
        climb_m_s, descent_m_s = self._agent.climb_m_s, self._agent.descent_m_s
        above = self.safe_stop.speed_m_s(leg.ceiling_m - here[2] - max(lead[2], 0.0))
        floor_m = max(leg.floor_m, leg.least_m(here)) if leg.least_m else leg.floor_m
        below = self.safe_stop.speed_m_s(here[2] + min(lead[2], 0.0) - floor_m)
        reach_m = self._walls.reach_m(max(leg.speed_m_s, math.hypot(*self._velocity)))
        return [
            (UP, max(min(above, climb_m_s), -descent_m_s)),
            (DOWN, max(min(below, descent_m_s), -climb_m_s)),
            *self._walls.limits(
                here,
                lead,
                moved(self._velocity, self._drift_m_s, _DRIFT_GAIN),
                wish,
                reach_m=reach_m + WALL_MARGIN_M + _LEASH_M,
                margin_m=0.0 if leg.line_from else WALL_MARGIN_M,
            ),
        ]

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
            moved(self._drift_m_s, unexplained, 1 / (_DRIFT_S + elapsed_s)), _MOST_DRIFT_M_S
        )
        self._was_at = here

    def _measure_pace(self, leg: Leg, state: VehicleState, dt_s: float) -> None:
        cruise_m_s = min(leg.speed_m_s, self._agent.cruise_m_s)
        commanded_m_s = min(math.hypot(self._velocity[0], self._velocity[1]), cruise_m_s)
        if commanded_m_s > 0.9 * cruise_m_s:
            achieved = math.hypot(state.velocity_m_s[0], state.velocity_m_s[1]) / commanded_m_s
            self.pace += (min(achieved, 1.0) - self.pace) * dt_s / 5.0


def _steering_first(velocity_m_s: Point, wanted_m_s: Point) -> Point:
    """The change to make. A great one of speed must not keep it from turning or levelling off."""
    change = minus(wanted_m_s, velocity_m_s)
    ahead, _ = heading(ZERO, at_height(wanted_m_s, 0.0))
    level = moved(at_height(change, 0.0), ahead, -max(dot(change, ahead) - _SPEED_UP_M_S, 0.0))
    return at_height(capped(level, _LEVEL_CHANGE_M_S), change[2])


def _limit_towards(neighbour: Neighbour, here: Point, lead: Point, stop: Braking) -> Limit:
    direction, distance_m = heading(here, neighbour.nearest_to(here))
    gap_m = distance_m - neighbour.room_m
    if neighbour.is_mate:  # it stops when we do, so only the difference in speed counts
        return direction, dot(neighbour.velocity_m_s, direction) + _RETREAT_PER_S * gap_m
    if gap_m < 0:
        most_m_s = _RETREAT_M_S if neighbour.gives_way else _FLIGHT_M_S
        speed_m_s = max(_RETREAT_PER_S * gap_m, -most_m_s)
    else:
        speed_m_s = _closing_speed_m_s(neighbour, gap_m, dot(lead, direction), stop)
    if not neighbour.gives_way:
        speed_m_s += min(dot(neighbour.velocity_m_s, direction), 0.0)
    return direction, speed_m_s


def _limits_to_keep_sides(
    neighbour: Neighbour, here: Point, velocity_m_s: Point, lead: Point, stop: Braking
) -> Iterator[Limit]:
    """Limits along the bearings that a neighbour had when last heard, and will have soon.

    Without them, a UAV cuts in on one that it takes to be behind and that is drawing level.
    """
    if neighbour.last_offset is None or neighbour.is_mate:
        return
    offset = minus(neighbour.nearest_to(here), here)
    bearing, _ = heading(ZERO, offset)
    soon = moved(offset, minus(neighbour.velocity_m_s, velocity_m_s), _LOOK_AHEAD_S)
    for other in (neighbour.last_offset, soon):
        direction, _ = heading(ZERO, other)
        if dot(direction, bearing) < _SAME_BEARING:
            gap_m = dot(offset, direction) - neighbour.room_m
            yield direction, _closing_speed_m_s(neighbour, gap_m, dot(lead, direction), stop)


def _closing_speed_m_s(neighbour: Neighbour, gap_m: float, lead_m: float, stop: Braking) -> float:
    share = 1.0 if neighbour.parked else 0.5
    doubt_m = neighbour.doubt_m + max(lead_m, 0.0)  # PX4 will fly the setpoint's lead too
    return stop.speed_m_s(share * max(gap_m - doubt_m, 0.0))
