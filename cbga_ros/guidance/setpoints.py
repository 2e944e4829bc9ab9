"""Turns a place to go into a smooth setpoint that keeps clear of neighbours and the fence.

Each UAV closes on another no faster than lets it stop within its own half of the gap. That is
safe whatever the other intends, so long as the other does the same. Stepping aside and random
escapes only change what the UAV wishes for, before the limits apply, so they cost no safety.
"""

import math
import random

from cbga_ros.autopilot.interface import Setpoint, VehicleState
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import (
    DOWN,
    UP,
    ZERO,
    at_height,
    capped,
    distance,
    dot,
    ground_distance_m,
    ground_norm,
    heading,
    minus,
    moved,
    nearest_on_segment,
    norm,
    scaled,
)
from cbga_ros.guidance.limits import Limit, braking_first, deflected, slowed
from cbga_ros.guidance.neighbour import Neighbour
from cbga_ros.guidance.passing import round_a_group, step_aside
from cbga_ros.guidance.rising_ground import LeastHeight, limits_ahead
from cbga_ros.guidance.walls import Walls
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.airspace.places import OVERHEAD_M, WALL_MARGIN_M
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.motion.braking import Braking

_LEASH_M = 3.0  # how far the setpoint may lead an aircraft that lags
_VERTICAL_LEASH_M = 1.0  # less, or it would be far in the ground before contact is felt
_USUAL_LEAD_M = 1.7  # which wind and a biased velocity explain; with more, it is held back
_HELD_BACK_M_S = 0.7  # a drift against its way beyond this is no bias of the estimate
_PACE_S, _FORMATION_PACE_S = 5.0, 12.0  # a gust also gives a lead, for a few seconds
_STUCK_S = 4.0  # longer than two UAVs take to pass each other
_STUCK_ON_A_LINE_S = 30.0  # far longer, since to leave its line spoils its work
_ESCAPE_S = 3.0  # long enough to get out of a neighbour's room
_RETREAT_PER_S = 1.2  # of the overlap; a little quicker than PX4's own position loop
_LOOK_AHEAD_S = 1.0  # about the time that PX4 takes to follow a change
_SAME_BEARING = math.cos(math.radians(5))  # a second limit this alike would add nothing
_ALONG = math.cos(math.radians(30))  # at a finer angle it passes sooner by stepping aside
_DRIFT_S = 0.7  # over which the noise of positions evens out, and a gust does not
_DRIFT_GAIN = 0.7  # below 1, since PX4's own integrator takes up the rest
_MOST_DRIFT_M_S = 2.0  # more is a jump of the estimate, or an aircraft that cannot keep up
_TO_THE_LINE_PER_S = 0.8  # below PX4's own position gain, so that it does not overshoot
_TO_THE_PLACE_PER_S = 1.2  # stiffer, since a formation has little room
_RETREAT_M_S, _FLIGHT_M_S = 2.0, 4.0  # from one that also retreats, and from one that does not
_SPEED_UP_M_S = 1.0  # of a change along its way, the most that competes with steering
_LEVEL_CHANGE_M_S = 1.5  # of a level change, the most that competes with climbing
_CREEP_M_S = 1.0  # at which it rather slides along a wall than slows further on its line
_OUTRUN_M_S = 0.8  # by which it asks for more than it gets, so that it still speeds up


class Leg:
    """Where to fly next, and how."""

    def __init__(self, target: Point, speed_m_s: float, line_from: Point | None = None) -> None:
        self.target, self.speed_m_s = target, speed_m_s
        self.line_from = line_from  # slow down rather than leave the line from here
        self.floor_m, self.ceiling_m = -math.inf, math.inf
        self.carry_on_m = 0.0  # how far past the target it may plan to stop
        self.velocity_m_s: Point | None = None  # of a target that moves
        self.is_work = False  # so that it brakes along its line, and never swerves
        self.least_m: LeastHeight | None = None  # over terrain, a floor that follows it


class SetpointGenerator:
    """Keeps the last setpoint, and moves it on within the limits at each step."""

    def __init__(self, agent: AgentSpec, airspace: Airspace, rng: random.Random) -> None:
        self._airspace = airspace
        self._cruise_m_s, self._acceleration_m_s2 = agent.cruise_m_s, agent.acceleration_m_s2
        self._climb_m_s, self._descent_m_s = agent.climb_m_s, agent.descent_m_s
        self._stop, self.safe_stop = Braking.at_a_goal(agent), Braking.for_safety(agent)
        self._vertical = [Limit(UP, agent.climb_m_s), Limit(DOWN, agent.descent_m_s)]
        self._walls = Walls(airspace, self.safe_stop)
        self._traffic: list[Limit] = []  # of this step
        self._rng = rng
        self._has_begun = False
        self._position = self._velocity = self._was_at = ZERO
        self._drift_m_s = ZERO  # how the aircraft moves beyond what it is told: wind, drag, bias
        self._achieved_m_s = 0.0  # over the ground
        self._resets = 0
        self._stepped_at_s = 0.0
        self._progress_at, self._progress_at_s = ZERO, 0.0  # where and when it last got on
        self._escape_m_s, self._escape_until_s = ZERO, -math.inf
        self.pace = 1.0  # the share of its expected speed that the aircraft achieves
        self.lead = ZERO  # from the aircraft to its setpoint

    def reset(self) -> None:
        """The next setpoint starts from wherever the aircraft is then."""
        self._has_begun = False

    def keep_inside(self, airspace: Airspace) -> None:
        """In place of the airspace that it had."""
        self._airspace, self._walls = airspace, Walls(airspace, self.safe_stop)

    def step(
        self, leg: Leg, state: VehicleState, neighbours: list[Neighbour], now_s: float
    ) -> Setpoint:
        """The setpoint for this instant. The state must have a position."""
        assert state.position is not None
        here, velocity_m_s = state.position, state.velocity_m_s
        if not self._has_begun:
            self._has_begun, self._position, self._velocity = True, here, velocity_m_s
            self._stepped_at_s, self._progress_at, self._progress_at_s = now_s, here, now_s
            self._was_at, self._drift_m_s = here, ZERO
        if state.resets != self._resets:
            self._position, self._was_at, self._resets = here, here, state.resets
        self._measure_drift(here, now_s - self._stepped_at_s)
        dt_s = min(now_s - self._stepped_at_s, 0.25)
        self._stepped_at_s, self._achieved_m_s = now_s, ground_norm(velocity_m_s)

        limits: list[Limit] = []
        wanted = self._choose(leg, here, neighbours, limits, now_s)
        # Asking for far more speed than the aircraft has would only delay its braking.
        held_m_s = max(norm(velocity_m_s), self._cruise_m_s)
        most_m_s = min(max(leg.speed_m_s, 1.5) * 1.1, held_m_s + _OUTRUN_M_S)
        wanted = capped(moved(wanted, self._drift_m_s, -_DRIFT_GAIN), most_m_s)
        over_ground = self._over_ground_m_s()
        kept = slowed(over_ground, self._traffic) if leg.is_work else over_ground
        braking = minus(deflected(kept, limits), over_ground)
        most_m_s = self._acceleration_m_s2 * dt_s
        change = braking_first(braking, _steering_first(self._velocity, wanted), most_m_s)
        self._velocity = moved(self._velocity, change, 1.0)
        lead = minus(moved(self._position, self._velocity, dt_s), here)
        up_m = min(max(lead[2], -_VERTICAL_LEASH_M), _VERTICAL_LEASH_M)
        self.lead = at_height(capped(at_height(lead, 0.0), _LEASH_M), up_m)
        self._position = moved(here, self.lead, 1.0)
        ahead = heading(ZERO, at_height(self._velocity, 0.0))[0]
        self._measure_pace(leg, ahead, dt_s)
        if leg.velocity_m_s is not None and dot(self._drift_m_s, ahead) < -_HELD_BACK_M_S:
            # It never had the speed that its team now sheds, so to brake would leave it behind.
            change = moved(change, ahead, -min(dot(change, ahead), 0.0))
        acceleration = scaled(change, 1 / dt_s if dt_s > 0 else 0.0)
        return Setpoint(self._position, self._velocity, acceleration)

    def _choose(
        self, leg: Leg, here: Point, neighbours: list[Neighbour], limits: list[Limit], now_s: float
    ) -> Point:
        """The velocity to fly. The limits that it obeys are added to `limits`."""
        stop, lead = self.safe_stop, minus(self._position, here)
        for neighbour in neighbours:
            limits.append(_limit_towards(neighbour, here, lead, stop))
        for neighbour in neighbours:
            limits += _limits_to_keep_sides(neighbour, here, self._velocity, lead, stop)
        if leg.is_work:
            _brake_along(heading(leg.line_from or here, leg.target)[0], limits)
        self._traffic = limits[:]
        wish = self._wish(leg, here, neighbours, limits)
        if self._is_escaping(leg, here, bool(neighbours), now_s):
            wish = self._escape_m_s
        # The fence has the least margin, so it comes last, where `deflected` is exact.
        fence = self._fence_limits(leg, here, lead, wish)
        wish = capped(wish, max(leg.speed_m_s, 1.0))
        if leg.line_from is not None and leg.velocity_m_s is None:
            wish = _kept_to_its_line(wish, leg, fence)
        chosen = deflected(wish, limits + fence)
        ground = self._ground_limits(leg, here, chosen)
        limits += ground + fence
        return deflected(wish, limits) if ground else chosen

    def _wish(
        self, leg: Leg, here: Point, neighbours: list[Neighbour], traffic: list[Limit]
    ) -> Point:
        """`traffic` begins with the limit towards each neighbour."""
        if leg.velocity_m_s is not None:
            # One that is held back would overshoot by its lead when its team stops.
            bound_for = moved(here, minus(self.lead, capped(self.lead, _USUAL_LEAD_M)), 1.0)
            wish = moved(leg.velocity_m_s, minus(leg.target, bound_for), _TO_THE_PLACE_PER_S)
            return slowed(wish, traffic)
        if leg.line_from is not None:
            on_line = nearest_on_segment(here, leg.line_from, leg.target)
            along = slowed(self._towards(on_line, leg.target, leg), traffic)
            if ground_norm(along) > self._achieved_m_s + _OUTRUN_M_S:
                # One that is held back must climb or sink as much less, or it leaves a slope.
                share = (self._achieved_m_s + _OUTRUN_M_S) / ground_norm(along)
                along = at_height(along, along[2] * share)
            return moved(along, minus(on_line, here), _TO_THE_LINE_PER_S)
        wish, offset = self._towards(here, leg.target, leg), minus(leg.target, here)
        if ground_norm(offset) < min(OVERHEAD_M, abs(offset[2])):
            # It closes on the vertical first, since teammates have theirs beside it.
            across = self._towards(here, at_height(leg.target, here[2]), leg)
            wish = moved(across, self._towards(here, at_height(here, leg.target[2]), leg), 1.0)
        way_round = round_a_group(wish, here, leg.target, neighbours, self._airspace)
        if way_round is not None:
            return way_round
        for index, neighbour in enumerate(neighbours):
            if neighbour.is_work_space and _crosses(wish, neighbour.velocity_m_s):
                wish = slowed(wish, [traffic[index]])  # to go round would be to race it
            else:
                wish = step_aside(wish, traffic[index], neighbour, here, leg.target)
        return wish

    def _ground_limits(self, leg: Leg, here: Point, chosen_m_s: Point) -> list[Limit]:
        """For where it is going, and for where it is about to."""
        if leg.least_m is None:
            return []
        target = moved(leg.target, leg.velocity_m_s or ZERO, _LOOK_AHEAD_S)
        return [
            *limits_ahead(leg.least_m, here, target, self._over_ground_m_s(), self.safe_stop),
            *limits_ahead(leg.least_m, here, target, chosen_m_s, self.safe_stop),
        ]

    def _over_ground_m_s(self) -> Point:
        return moved(self._velocity, self._drift_m_s, _DRIFT_GAIN)

    def _towards(self, here: Point, target: Point, leg: Leg) -> Point:
        direction, distance_m = heading(here, target)
        # It is the setpoint that must stop in time, or a lagging aircraft follows it too far.
        distance_m = max(distance_m - max(dot(self.lead, direction), 0.0), distance_m / 2)
        speed_m_s = min(leg.speed_m_s, self._stop.speed_m_s(distance_m + leg.carry_on_m))
        return slowed(scaled(direction, speed_m_s), self._vertical)

    def _fence_limits(self, leg: Leg, here: Point, lead: Point, wish: Point) -> list[Limit]:
        above = self.safe_stop.speed_m_s(leg.ceiling_m - here[2] - max(lead[2], 0.0))
        floor_m = max(leg.floor_m, leg.least_m(here)) if leg.least_m else leg.floor_m
        below = self.safe_stop.speed_m_s(here[2] + min(lead[2], 0.0) - floor_m)
        reach_m = self._walls.reach_m(max(leg.speed_m_s, norm(self._velocity)))
        reach_m += WALL_MARGIN_M + _LEASH_M
        margin_m = 0.0 if leg.line_from else WALL_MARGIN_M
        return [
            Limit(UP, max(min(above, self._climb_m_s), -self._descent_m_s)),
            Limit(DOWN, max(min(below, self._descent_m_s), -self._climb_m_s)),
            *self._walls.limits(here, lead, self._over_ground_m_s(), wish, reach_m, margin_m),
        ]

    def _is_escaping(self, leg: Leg, here: Point, in_traffic: bool, now_s: float) -> bool:
        """Symmetry and walls of hovering UAVs defeat stepping aside; chance breaks them."""
        place, since_s = self._progress_at, self._progress_at_s
        if not in_traffic or distance(here, place) > 1.5 or distance(here, leg.target) < 1.0:
            self._progress_at, self._progress_at_s = here, now_s
        elif now_s - since_s > (_STUCK_ON_A_LINE_S if leg.line_from else _STUCK_S):
            bearing_rad = self._rng.uniform(0, math.tau)
            way = (math.cos(bearing_rad), math.sin(bearing_rad), self._rng.uniform(0.0, 1.5))
            self._escape_m_s = scaled(way, 2.0)
            self._escape_until_s = now_s + _ESCAPE_S * self._rng.uniform(0.5, 1.5)
            self._progress_at, self._progress_at_s = here, now_s
        return now_s < self._escape_until_s

    def _measure_drift(self, here: Point, elapsed_s: float) -> None:
        """From positions, as PX4's velocity estimate can be off by 0.8 m/s for seconds on end."""
        drifted = at_height(moved(minus(here, self._was_at), self._velocity, -elapsed_s), 0.0)
        unexplained = moved(drifted, self._drift_m_s, -elapsed_s)
        self._drift_m_s = capped(
            moved(self._drift_m_s, unexplained, 1 / (_DRIFT_S + elapsed_s)), _MOST_DRIFT_M_S
        )
        self._was_at = here

    def _measure_pace(self, leg: Leg, ahead: Point, dt_s: float) -> None:
        """Only an aircraft that is asked for its all shows what it cannot do."""
        cruise_m_s = min(leg.speed_m_s, self._cruise_m_s)
        asked_m_s = min(ground_norm(self._velocity), cruise_m_s)
        lag_s = _PACE_S
        if leg.velocity_m_s is not None:  # its team slows down for it, so only its lead tells
            is_slow = 1.0 < self._achieved_m_s < leg.speed_m_s / 2
            is_held_back = is_slow and dot(self.lead, ahead) > _USUAL_LEAD_M
            asked_m_s, lag_s = self._cruise_m_s * is_held_back, _FORMATION_PACE_S
        elif leg.line_from is not None and ground_distance_m(leg.line_from, leg.target) < 1.0:
            return  # to keep to a vertical says nothing of its speed
        if asked_m_s > 0.9 * cruise_m_s:
            self.pace += (min(self._achieved_m_s / asked_m_s, 1.0) - self.pace) * dt_s / lag_s


def _kept_to_its_line(wish_m_s: Point, leg: Leg, fence: list[Limit]) -> Point:
    """The wish, slowed along its line for the walls, which would otherwise turn it off that."""
    assert leg.line_from is not None
    ahead = heading(leg.line_from, leg.target)[0]
    along = scaled(ahead, dot(wish_m_s, ahead))
    walls = []
    for limit in fence:
        if not limit.direction[2]:
            walls.append(limit)
    speed_m_s = max(norm(slowed(along, walls)), _CREEP_M_S)
    return moved(minus(wish_m_s, along), capped(along, speed_m_s), 1.0)


def _steering_first(velocity_m_s: Point, wanted_m_s: Point) -> Point:
    """The change to make. A great one of speed must not keep it from turning or levelling off."""
    change = minus(wanted_m_s, velocity_m_s)
    ahead = heading(ZERO, at_height(wanted_m_s, 0.0))[0]
    level = moved(at_height(change, 0.0), ahead, -max(dot(change, ahead) - _SPEED_UP_M_S, 0.0))
    return at_height(capped(level, _LEVEL_CHANGE_M_S), change[2])


def _crosses(wish: Point, velocity_m_s: Point) -> bool:
    """Whether the UAV is bound across that motion, rather than with it or against it."""
    return abs(dot(wish, velocity_m_s)) < _ALONG * norm(wish) * norm(velocity_m_s)


def _brake_along(line: Point, limits: list[Limit]) -> None:
    """Tighten the limits for a UAV that may brake only along its line, and so less towards them."""
    for limit in limits:
        cosine = dot(line, limit.direction)
        if cosine > 0 and limit.most_m_s > 0:
            limit.most_m_s *= math.sqrt(cosine)


def _limit_towards(neighbour: Neighbour, here: Point, lead: Point, stop: Braking) -> Limit:
    direction, distance_m = heading(here, neighbour.nearest_to(here))
    gap_m = distance_m - neighbour.room_m
    if neighbour.is_mate:  # it stops when we do, so only the difference in speed counts
        return Limit(direction, dot(neighbour.velocity_m_s, direction) + _RETREAT_PER_S * gap_m)
    if gap_m < 0:
        most_m_s = _RETREAT_M_S if neighbour.gives_way else _FLIGHT_M_S
        speed_m_s = max(_RETREAT_PER_S * gap_m, -most_m_s)
    else:
        speed_m_s = _closing_speed_m_s(neighbour, gap_m, dot(lead, direction), stop)
    if not neighbour.gives_way:
        speed_m_s += min(dot(neighbour.velocity_m_s, direction), 0.0)
    return Limit(direction, speed_m_s)


def _limits_to_keep_sides(
    neighbour: Neighbour, here: Point, velocity_m_s: Point, lead: Point, stop: Braking
) -> list[Limit]:
    """Limits along the bearings that a neighbour had when last heard, and will have soon.

    Without them, a UAV cuts in on one that it takes to be behind and that is drawing level.
    """
    if neighbour.last_offset is None or neighbour.is_mate:
        return []
    offset, limits = minus(neighbour.nearest_to(here), here), []
    bearing = heading(ZERO, offset)[0]
    soon = moved(offset, minus(neighbour.velocity_m_s, velocity_m_s), _LOOK_AHEAD_S)
    for other in [neighbour.last_offset, soon]:
        direction = heading(ZERO, other)[0]
        if dot(direction, bearing) < _SAME_BEARING:
            gap_m = dot(offset, direction) - neighbour.room_m
            speed_m_s = _closing_speed_m_s(neighbour, gap_m, dot(lead, direction), stop)
            limits.append(Limit(direction, speed_m_s))
    return limits


def _closing_speed_m_s(neighbour: Neighbour, gap_m: float, lead_m: float, stop: Braking) -> float:
    share = 1.0 if neighbour.parked else 0.5
    doubt_m = neighbour.doubt_m + max(lead_m, 0.0)  # PX4 will fly the setpoint's lead too
    return stop.speed_m_s(share * max(gap_m - doubt_m, 0.0))
