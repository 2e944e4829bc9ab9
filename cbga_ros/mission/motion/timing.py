"""How long flying takes. Checks, bids, timetables, forecasts and the turn for home all ask here."""

import abc
import functools
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import at_height, minus, norm
from cbga_ros.mission.airspace.crossings import Crossing, carrying_way, crossings_of, quickest
from cbga_ros.mission.airspace.places import (
    LANDING_M_S,
    LEVEL_M,
    OVERHEAD_M,
    SLOW_BELOW_M,
    Places,
)
from cbga_ros.mission.model import CALM, AgentSpec, Ring, Rules, Task, Wind
from cbga_ros.mission.motion.climbs import over_the_ground
from cbga_ros.mission.motion.formation import as_one
from cbga_ros.mission.motion.kinematics import Number, SpeedProfile, Vector
from cbga_ros.mission.motion.wind import can_fly_in, ground_speed_m_s
from cbga_ros.mission.terrain.ways import Surface

# Fitted to flights: see docs/timing.md.
_TAKE_OFF_S = 4.0  # from the decision until it climbs
_SETTLING_S = 0.2  # beyond an even stop
_GATHERING_S = 6.0  # teammates close on each other gently, and part again
_OVERLAP_S = 1.5  # a descent begins while the UAV still brakes
_TOUCHDOWN_S = 8.5  # PX4 takes over, notices the ground and disarms
_SETTING_OFF_S, _IN_STEP = 2.0, 1.04  # a formation waits for word from all, and for its slowest
WINDOW_MARGIN_S = 2.5  # that a plan keeps in hand


class Cost(NamedTuple):
    """The time and length of one leg, or of an array of them; infinite where there is no way."""

    seconds: Number
    metres: Number


class _Arithmetic(NamedTuple):
    """The functions that differ between single numbers and arrays of them."""

    hypot: Callable[[Number, Number], Number]
    least: Callable[[Number, Number], Number]
    most: Callable[[Number, Number], Number]


_ON_NUMBERS = _Arithmetic(math.hypot, min, max)
_ON_ARRAYS = _Arithmetic(np.hypot, np.minimum, np.maximum)


class Timing(abc.ABC):
    """The legs of one kind of aircraft. A leg and its reverse may differ."""

    take_off_s = window_margin_s = 0.0

    def __init__(self, agent: AgentSpec, places: Places, wind: Wind) -> None:
        self._agent, self._places, self._wind = agent, places, wind
        self.leg = functools.lru_cache(maxsize=4096)(self._leg)
        self.landing = functools.lru_cache(maxsize=1024)(self._landing)

    @abc.abstractmethod
    def legs(self, starts: Sequence[Point], ends: Sequence[Point]) -> Cost:
        """The cost of the leg from rest at each start (rows) to each end (columns)."""

    @abc.abstractmethod
    def landings(self, starts: Sequence[Point], end: Point | None) -> Cost:
        """The cost from each start to a landing at the end, or with None where it is."""

    @abc.abstractmethod
    def route_s(self, points: Sequence[Point], speed_m_s: float, team_size: int) -> float:
        """The seconds from rest at the first point through the others. Speed 0 is its own."""

    def carry_s(self, start: Point, end: Point, speed_m_s: float, team: Ring) -> float:
        """The seconds from rest to rest at the transit height; infinite if there is no way."""
        seconds, metres = self.leg(start, end)
        return float(
            max(seconds, metres / (speed_m_s or math.inf)) if seconds < math.inf else seconds
        )

    def settling_s(self, task: Task) -> float:
        """The seconds from the end of a leg until the work can begin."""
        return 0.0

    def approach_s(self, task: Task) -> float:
        """What a plan adds to a leg to this task. It holds the margin that a short window lacks."""
        spare_s = max(task.latest_s - task.earliest_s, 0.0)
        return self.settling_s(task) + max(self.window_margin_s - spare_s, 0.0)

    def last_start_s(self, task: Task) -> float:
        """The latest start that a plan may count on."""
        return max(task.latest_s - self.window_margin_s, min(task.earliest_s, task.latest_s))

    def _leg(self, start: Point, end: Point) -> Cost:
        seconds, metres = self.legs([start], [end])
        return Cost(float(seconds[0, 0]), float(metres[0, 0]))

    def _landing(self, start: Point, end: Point | None) -> Cost:
        seconds, metres = self.landings([start], end)
        return Cost(float(seconds[0]), float(metres[0]))


class IdealTiming(Timing):
    """The timing with a stated `leg_margin`: a leg takes its length over the speed, plus that."""

    def __init__(self, agent: AgentSpec, places: Places, wind: Wind) -> None:
        super().__init__(agent, places, wind)
        self._margin_s = places.rules.leg_margin_s or 0.0

    def legs(self, starts: Sequence[Point], ends: Sequence[Point]) -> Cost:
        metres = self._places.airspace.distances_m(starts, ends)
        speed_m_s = self._agent.speed_m_s
        if self._wind.speed_m_s:
            froms, tos = (np.array(each, dtype=float).reshape(-1, 3).T for each in (starts, ends))
            speed_m_s = self._speed_m_s(tos[:, None, :] - froms[:, :, None], speed_m_s)
        return Cost(metres * (1 / speed_m_s) + self._margin_s, metres)

    def landings(self, starts: Sequence[Point], end: Point | None) -> Cost:
        if end is None:
            return Cost(seconds=np.zeros(len(starts)), metres=np.zeros(len(starts)))
        seconds, metres = self.legs(starts, [end])
        return Cost(seconds[:, 0], metres[:, 0])

    def route_s(self, points: Sequence[Point], speed_m_s: float, team_size: int) -> float:
        speed_m_s, margins_s = (
            min(speed_m_s or math.inf, self._agent.speed_m_s),
            self._margin_s * (len(points) - 1),
        )
        runs = [minus(end, start) for start, end in itertools.pairwise(points)]
        if self._wind.speed_m_s:
            return (
                float(sum(norm(run) / self._speed_m_s(run, speed_m_s) for run in runs)) + margins_s
            )
        length_m: float = sum(itertools.starmap(math.dist, itertools.pairwise(points)))
        return length_m / speed_m_s + margins_s

    def _speed_m_s(self, run: Number, wanted_m_s: float) -> Number:
        """In the wind, along the straight line. The first axis of `run` is east, north and up."""
        length_m = np.sqrt(run[0] ** 2 + run[1] ** 2 + run[2] ** 2) + 1e-9
        airspeed_m_s = max(self._agent.top_speed_m_s, wanted_m_s)
        held_m_s = ground_speed_m_s(airspeed_m_s, self._wind, run[0] / length_m, run[1] / length_m)
        return np.minimum(held_m_s, wanted_m_s)


class GroundedTiming(Timing):
    """The timing of an aircraft for which the wind is too strong: it has no way to anywhere."""

    def legs(self, starts: Sequence[Point], ends: Sequence[Point]) -> Cost:
        return Cost(*np.full((2, len(starts), len(ends)), math.inf))

    def landings(self, starts: Sequence[Point], end: Point | None) -> Cost:
        return Cost(*np.full((2, len(starts)), 0.0 if end is None else math.inf))

    def route_s(self, points: Sequence[Point], speed_m_s: float, team_size: int) -> float:
        return 0.0  # it never gets there, and must not slow a team of others down

    def carry_s(self, start: Point, end: Point, speed_m_s: float, team: Ring) -> float:
        return 0.0


class FlownTiming(Timing):
    """What guidance flies: up to the transit height, across and round the fence, and down.

    `transit_m` is that height where the ground is level.
    """

    take_off_s = _TAKE_OFF_S
    window_margin_s = WINDOW_MARGIN_S

    def __init__(self, agent: AgentSpec, places: Places, wind: Wind, transit_m: float) -> None:
        super().__init__(agent, places, wind)
        self._transit_m, self._crossings = transit_m, crossings_of(places)
        self._route_s = functools.lru_cache(maxsize=4096)(self._time_route_s)
        self._carry_s = functools.lru_cache(maxsize=4096)(self._time_carry_s)

    def legs(self, starts: Sequence[Point], ends: Sequence[Point]) -> Cost:
        costs = [self._legs_by(crossing, starts, ends) for crossing in self._crossings]
        return Cost(*quickest(self._crossings, costs, starts, ends))

    def _legs_by(self, crossing: Crossing, starts: Sequence[Point], ends: Sequence[Point]) -> Cost:
        froms, tos = (np.array(points, dtype=float).reshape(-1, 3).T for points in (starts, ends))
        fly = functools.partial(self._fly, crossing.ground)
        seconds, metres = fly(froms[:, :, None], [], tos[:, None, :])
        for rows, columns, corners in crossing.airspace.detours(starts, ends):
            cost = fly(froms[:, rows], corners, tos[:, columns]) if corners else _NO_WAY
            seconds[rows, columns], metres[rows, columns] = cost
        return Cost(seconds, metres)

    def landings(self, starts: Sequence[Point], end: Point | None) -> Cost:
        if end is None:
            costs = [self._landing(start, None) for start in starts]
            return Cost(
                seconds=np.array([cost.seconds for cost in costs], dtype=float),
                metres=np.array([cost.metres for cost in costs], dtype=float),
            )
        over_end = self._over(end)
        way, down = self.legs(starts, [over_end]), self._touchdown(max(over_end[2] - end[2], 0.0))
        return Cost(way.seconds[:, 0] + down.seconds, way.metres[:, 0] + down.metres)

    def route_s(self, points: Sequence[Point], speed_m_s: float, team_size: int) -> float:
        return self._route_s(tuple(points), speed_m_s or math.inf, team_size > 1)

    def carry_s(self, start: Point, end: Point, speed_m_s: float, team: Ring) -> float:
        return self._carry_s(start, end, speed_m_s, team)

    def settling_s(self, task: Task) -> float:
        return _SETTLING_S + _GATHERING_S * (task.least_team_size > 1)

    def _leg(self, start: Point, end: Point) -> Cost:
        """The cost of one leg. A straight and level one avoids NumPy, which is ten times slower."""
        if self._places.is_uneven or not self._places.airspace.is_straight(start, end):
            return super()._leg(start, end)
        return self._fly(None, start, [], end, _ON_NUMBERS)

    def _landing(self, start: Point, end: Point | None) -> Cost:
        if end is None:
            spot = self._places.landing_place(start)
            ground_m = self._places.ground_m(spot, self._agent.position[2])
            if spot != start:  # it must first leave the keep-out that it is above
                return self._landing(start, at_height(spot, ground_m))
            below_m = start[2] - ground_m
            return self._touchdown(max(below_m, 0.0))
        over_end = self._over(end)
        way, down = self._leg(start, over_end), self._touchdown(max(over_end[2] - end[2], 0.0))
        return Cost(way.seconds + down.seconds, way.metres + down.metres)

    def _over(self, end: Point) -> Point:
        return at_height(end, self._places.approach_height_m(end[2]))

    def _time_carry_s(self, start: Point, end: Point, speed_m_s: float, team: Ring) -> float:
        if team.size == 1 and not speed_m_s:
            return float(self.leg(start, end).seconds) + _SETTLING_S
        places, width_m = self._places, self._places.radius_m(team)
        least_m = -math.inf if places.rules.terrain else self._transit_m
        way = carrying_way(places, self._agent, (start, end), width_m, least_m)
        return self.route_s(way, speed_m_s, team.size) if way else math.inf

    def _time_route_s(
        self, points: tuple[Point, ...], speed_m_s: float, in_formation: bool
    ) -> float:
        agent = as_one([self._agent], speed_m_s) if in_formation else self._agent
        runs = [minus(b, a) for a, b in itertools.pairwise(points) if a != b]
        profile = SpeedProfile(runs, min(speed_m_s, agent.cruise_m_s), agent, wind=self._wind)
        seconds: float = profile.seconds()
        return seconds * _IN_STEP + _SETTING_OFF_S if in_formation else seconds

    def _fly(
        self,
        surface: Surface | None,
        start: Number,
        corners: Sequence[Array],
        end: Number,
        on: _Arithmetic = _ON_ARRAYS,
    ) -> Cost:
        """The first axis of each argument is east, north and, except for corners, up."""
        agent, ground = self._agent, [start, *corners, end]
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in itertools.pairwise(ground)]
        steps_m = [on.hypot(*step) + 1e-9 for step in steps]
        across_m = sum(steps_m)
        is_overhead = across_m < OVERHEAD_M
        climb_m = on.most(self._transit_at_m(surface, start) - start[2], 0.0) * (1 - is_overhead)
        descent_m = on.most(self._transit_at_m(surface, end) - end[2], 0.0) * (1 - is_overhead)
        slope = (end[2] + descent_m - start[2] - climb_m) / across_m
        runs: list[Vector] = [(*step, slope * m) for step, m in zip(steps, steps_m, strict=True)]
        profile = SpeedProfile(runs, agent.cruise_m_s, agent, on.least, wind=self._wind)
        climb_s = on.most(climb_m - LEVEL_M, 0.0) / agent.climb_m_s
        descent_s = on.most(descent_m / agent.descent_m_s - _OVERLAP_S, 0.0)
        seconds = climb_s + profile.seconds() + descent_s
        metres = climb_m + sum(profile.lengths_m) + descent_m
        if surface:
            ends_m = np.array([start[2] + climb_m, end[2] + descent_m])
            added = over_the_ground(surface, self._places.transit_agl_m, agent, ground, ends_m)
            added[:, is_overhead] = 0.0
            seconds, metres = seconds + added[0], metres + added[1]
        return Cost(seconds, metres)

    def _transit_at_m(self, surface: Surface | None, points: Number) -> Number:
        if surface is None:
            return self._transit_m
        places = self._places
        least_m = places.floor_m if places.rules.terrain else self._transit_m
        transit_m = surface.heights_m(points[0], points[1]) + places.transit_agl_m
        return np.minimum(np.maximum(transit_m, least_m), places.ceiling_m)

    def _touchdown(self, height_m: float) -> Cost:
        descent_m_s, slow_m = self._agent.descent_m_s, min(height_m, SLOW_BELOW_M)
        slow_s = slow_m / min(LANDING_M_S, descent_m_s)
        return Cost((height_m - slow_m) / descent_m_s + slow_s + _TOUCHDOWN_S, height_m)


_NO_WAY = Cost(math.inf, math.inf)


@functools.lru_cache(maxsize=4096)
def timing_of(agent: AgentSpec, rules: Rules) -> Timing:
    """An agent's timing. All that fly alike get one object, so that its caches are shared."""
    places, ground_m, transit_m = _places_of(replace(rules, wind=CALM)), 0.0, 0.0
    if rules.leg_margin_s is None and rules.terrain is None:
        # Surveyed pads all differ a little in height, which must not make each UAV a kind.
        transit_m = places.level_transit_m(round(agent.position[2]))
        ground_m = 0.0 if agent.end else round(agent.position[2])
    pad = (0.0, 0.0, ground_m)
    alike = replace(agent, id="", position=pad, end=None, equipment=frozenset(), endurance_s=0)
    alike = replace(alike, battery_s=math.inf, turnaround_s=math.inf, capacity_kg=math.inf)
    alike = alike.on_its_own()
    timing = _IN_USE.get((alike, rules, transit_m))
    if timing is None:
        if not can_fly_in(rules.wind, agent):
            timing = GroundedTiming(alike, places, rules.wind)
        elif rules.leg_margin_s is None:
            timing = FlownTiming(alike, places, rules.wind, transit_m)
        else:
            timing = IdealTiming(alike, places, rules.wind)
        _IN_USE[alike, rules, transit_m] = timing
    return timing


_places_of = functools.lru_cache(maxsize=8)(Places)
# A cache could forget one that is in use. Its twin would cost a replan more slices, and so a flight
# would depend on what the process had flown before.
_IN_USE: WeakValueDictionary[tuple[AgentSpec, Rules, float], Timing] = WeakValueDictionary()


def as_flown(rules: Rules) -> Rules:
    """The rules without a stated `leg_margin`, of which the aircraft knows nothing."""
    return rules if rules.leg_margin_s is None else replace(rules, leg_margin_s=None)
