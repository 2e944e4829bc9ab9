"""Finds the way to a goal: above the ground, around keep-outs, and aside for others' claims."""

import math
from collections.abc import Callable, Sequence

from cbga_ros.guidance.neighbours import Neighbour
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.guidance.passing import clear_height_m
from cbga_ros.guidance.setpoints import Leg
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.geometry import at_height, ground_distance_m
from cbga_ros.mission.model import Point

_REROUTE_S = 1.0
_NEAR_M = 4.0  # only this near to a low goal does a UAV go below its transit height
_CORNER_M = 1.5
_SAG_M = 0.3
_HELD_UP_S = 8.0  # with no headway for this long, it tries another height
_OVERPASS_S = 20.0
_STALLED_S = 90.0
_BLOCKED_S = 240.0  # long enough for a failsafe to land from 120 m


class Navigator:
    """Keeps the current route, and notices when the UAV gets no nearer to its goal."""

    def __init__(self, own: Ownship, places: Places) -> None:
        self._own, self._places = own, places
        self._route: tuple[Point, ...] = ()
        self._routed_at_s = -math.inf
        self._aside: Point | None = None
        self._best: tuple[Point, float, float] | None = None  # goal, metres left, and when
        self._overpass: tuple[float, float] | None = None  # its height, and when it was chosen
        self._overpass_ended_s = -math.inf
        self._blocked_at_s = math.inf
        self.stalled = False  # it will not get to its goal

    def give_way(self, wanted: Point, here: Point, is_claimed: Callable[[Point], bool]) -> Point:
        """`wanted`, or a spot beside it for as long as another UAV has the right to it."""
        if not is_claimed(wanted):
            self._aside = None
            return wanted
        aside = self._aside
        if aside is None or is_claimed(aside) or math.dist(aside, wanted) > 10 * _NEAR_M:
            aside = self._places.free_spot(wanted, here, is_claimed, level=False)
        self._aside = aside
        return aside

    def towards(
        self, goal: Point, here: Point, neighbours: Sequence[Neighbour], now_s: float
    ) -> Leg:
        """The next straight part of the way."""
        floor_m = self._places.transit_height_m(self._own.ground_m)
        if ground_distance_m(here, goal) < _NEAR_M:
            floor_m = min(floor_m, goal[2])
        destination = at_height(goal, max(goal[2], floor_m))
        if self._route[-1:] != (destination,) or now_s - self._routed_at_s > _REROUTE_S:
            self._route = self._places.airspace.route(here, destination) or (destination,)
            self._routed_at_s = now_s
            self._note_progress(goal, here, now_s)
        while len(self._route) > 1 and ground_distance_m(here, self._route[0]) < _CORNER_M:
            self._route = self._route[1:]
        target = at_height(self._route[0], max(self._route[0][2], floor_m))
        if (up_m := self._overpass_m(goal, here, neighbours, now_s)) is not None:
            target = at_height(target if abs(here[2] - up_m) < _CORNER_M else here, up_m)
        return Leg(
            target,
            self._own.spec.speed_m_s,
            max(floor_m, self._places.floor_m) - _SAG_M,
            self._places.ceiling_m + _SAG_M,
            carry_on_m=2 * _CORNER_M if len(self._route) > 1 else 0.0,
        )

    def along(self, origin: Point, goal: Point, speed_m_s: float | None) -> Leg:
        """A stretch of a task's own route, or holding station."""
        places = self._places
        self.forget_progress()
        speed_m_s = speed_m_s or self._own.spec.speed_m_s
        return Leg(goal, speed_m_s, places.floor_m - _SAG_M, places.ceiling_m + _SAG_M, origin)

    def forget_progress(self) -> None:
        """Give the UAV its full time again."""
        self.stalled, self._best, self._blocked_at_s = False, None, math.inf
        self._overpass = None

    def note_blocked(self, blocked: bool, now_s: float) -> None:
        """Whether its goal is taken by an aircraft that will not give way, and may never leave."""
        self._blocked_at_s = min(self._blocked_at_s, now_s) if blocked else math.inf
        self.stalled |= now_s - self._blocked_at_s > _BLOCKED_S

    def _overpass_m(
        self, goal: Point, here: Point, neighbours: Sequence[Neighbour], now_s: float
    ) -> float | None:
        """The height at which to cross hovering UAVs, once walls have left no way round them."""
        places, off_goal_m = self._places, ground_distance_m(here, goal)
        gained_at_s = max(self._best[2] if self._best else now_s, self._overpass_ended_s)
        if self._overpass is not None:
            if off_goal_m < 1.0 or now_s - self._overpass[1] > _OVERPASS_S:
                self._overpass, self._overpass_ended_s = None, now_s
        elif off_goal_m > _CORNER_M and now_s - gained_at_s > _HELD_UP_S:
            floor_m = places.transit_height_m(self._own.ground_m)
            up_m = clear_height_m(here, neighbours, floor_m, places.ceiling_m)
            self._overpass = None if up_m is None else (up_m, now_s)
        return None if self._overpass is None else self._overpass[0]

    def _note_progress(self, goal: Point, here: Point, now_s: float) -> None:
        left_m = sum(map(math.dist, (here, *self._route), self._route))
        best = self._best
        if best is None or best[0] != goal or left_m < max(best[1] - 1.0, 0.7):
            self._best = best = (goal, left_m, now_s)
        self.stalled |= now_s - best[2] > _STALLED_S
