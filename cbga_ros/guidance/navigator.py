"""Finds the way to a goal: at the transit height, round keep-outs, and aside for others' claims."""

import math
from collections.abc import Callable

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import at_height, distance, ground_distance_m
from cbga_ros.guidance.headway import Headway, Remedy
from cbga_ros.guidance.neighbour import Neighbour
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.guidance.passing import clear_height_m, hovers
from cbga_ros.guidance.setpoints import Leg
from cbga_ros.mission.airspace.crossings import crossings_of, transit_way
from cbga_ros.mission.airspace.places import LEVEL_M, OVERHEAD_M, TOUCHING_M, Places
from cbga_ros.mission.model import Stretch
from cbga_ros.mission.motion.course import Course

_OFF_COURSE_M = 2.0  # more than a gust or a turn puts it off its line
_ASIDE_M = 40.0  # as far as a free spot is ever looked for
_SAG_M = 0.3  # by which it may leave its band of heights, so that noise does not fight the limit
_CREST_M = 0.7  # by which a way over terrain may cut a bend
_OVERPASS_S = 20.0  # to climb over a hovering team, and cross it


class Navigator:
    """Keeps the current route, and changes it when the UAV makes no headway."""

    def __init__(self, own: Ownship, places: Places) -> None:
        self._own, self._places = own, places
        crossings_of(places)  # too slow to work out in flight
        self._course: Course | None = None
        self._climb_at: Point | None = None
        self._climbs_round = False  # a UAV that stays in the way up
        self._has_strayed = False  # from the vertical on which it began to climb
        self._aside: Point | None = None
        self._overpass: tuple[float, float] | None = None  # its height, and when it was chosen
        self._overpass_ended_s = -math.inf
        self.headway = Headway()

    def transit_m(self, point: Point) -> float:
        """The least height for travel there."""
        return self._places.transit_height_m(point, self._own.pad_m)

    @property
    def is_held_down(self) -> bool:
        """Whether it cannot get up to its transit height."""
        return self._climbs_round and self._climb_at is not None

    def give_way(self, wanted: Point, here: Point, is_claimed: Callable[[Point], bool]) -> Point:
        """`wanted`, or a spot beside it for as long as another UAV has the right to it."""
        if not is_claimed(wanted):
            self._aside = None
            return wanted
        aside = self._aside
        if aside is None or is_claimed(aside) or ground_distance_m(aside, wanted) > _ASIDE_M:
            over = self._places.in_transit(wanted, self._own.pad_m)
            aside = self._places.free_spot(over, here, is_claimed, level=False)
        self._aside = aside
        return aside

    def towards(
        self,
        goal: Point,
        here: Point,
        neighbours: list[Neighbour],
        now_s: float,
        *,
        is_shut_out: bool,
    ) -> Leg:
        """The next straight part of the way. `is_shut_out` is as for `Headway.note`."""
        places, speed_m_s = self._places, self._own.spec.speed_m_s
        floor_m, destination = self.transit_m(here), places.in_transit(goal, self._own.pad_m)
        is_overhead = ground_distance_m(here, goal) < self._overhead_m(goal, neighbours)
        if is_overhead:
            floor_m, destination = min(floor_m, goal[2]), goal
        start = at_height(here, max(here[2], floor_m))
        course = self._course_between(start, destination, is_overhead)
        stretch = course.follow(start)
        left_m = start[2] - here[2] + course.left_m(start) + destination[2] - goal[2]
        self.headway.note(goal, left_m, now_s, is_shut_out=is_shut_out)
        target, carry_on_m = stretch.target, stretch.carry_on_m
        if here[2] > floor_m - LEVEL_M:
            self._climb_at, self._climbs_round = None, False
        else:
            if self._climb_at is None or ground_distance_m(here, self._climb_at) > _OFF_COURSE_M:
                self._climb_at, self._has_strayed = start, self._climb_at is not None
            self._climbs_round |= self.headway.remedy >= Remedy.CLAIM_THE_WAY
            target, carry_on_m = at_height(self._climb_at, floor_m), 0.0
        up_m = self._overpass_m(goal, here, neighbours, now_s)
        if up_m is not None:
            target = at_height(target if abs(here[2] - up_m) < LEVEL_M else here, up_m)
        floor_m, least_m = max(floor_m, places.floor_m), None
        if places.is_uneven:
            least_m = self._least_at_work_m if is_overhead else self._least_in_transit_m
            floor_m = floor_m if is_overhead else places.floor_m
        leg = Leg(target, speed_m_s)
        if self._climb_at is not None and up_m is None and not self._climbs_round:
            leg.line_from = at_height(target, here[2])  # the air beside it may not be empty
        if leg.line_from is not None and self._has_strayed:
            # A floor above it squeezes it out sideways, from under those that climb ahead.
            floor_m, least_m = max(min(floor_m, here[2]), places.floor_m), None
        leg.floor_m, leg.ceiling_m = floor_m - _SAG_M, places.ceiling_m + _SAG_M
        leg.carry_on_m, leg.least_m = carry_on_m, least_m
        return leg

    def along(self, stretch: Stretch) -> Leg:
        """A stretch of a task's own route, or holding station."""
        self.forget_progress()
        leg, places = Leg(stretch.target, stretch.speed_m_s, stretch.origin), self._places
        leg.floor_m, leg.ceiling_m = places.floor_m - _SAG_M, places.ceiling_m + _SAG_M
        leg.carry_on_m, leg.velocity_m_s = stretch.carry_on_m, stretch.velocity_m_s
        leg.least_m = self._least_at_work_m if places.is_uneven else None
        return leg

    def forget_progress(self) -> None:
        """Give the UAV its full time again."""
        self.headway.forget()
        self._overpass = self._course = self._climb_at = None

    def take_stall(self) -> bool:
        """Whether it has given up on its goal. If so, the next gets its full time."""
        has_given_up = self.headway.remedy is Remedy.GIVE_UP
        if has_given_up:
            self.forget_progress()
        return has_given_up

    def _least_in_transit_m(self, point: Point) -> float:
        return self.transit_m(point) - _CREST_M

    def _least_at_work_m(self, point: Point) -> float:
        """With no terrain, work may be lower than the pad. Walls keep it from higher tops."""
        ground_m = self._places.ground_m(point, -math.inf)
        top_m = self._places.airspace.top_m(point, below_m=point[2] + LEVEL_M)
        return max(ground_m, top_m) + TOUCHING_M

    def _overhead_m(self, goal: Point, neighbours: list[Neighbour]) -> float:
        """A UAV that hovers over a low goal can only be passed by descending beside it."""
        rooms_m = [
            n.room_m
            for n in neighbours
            if hovers(n)
            and n.gives_way
            and n.position[2] > goal[2] + LEVEL_M
            and ground_distance_m(n.position, goal) < n.room_m
        ]
        return OVERHEAD_M + (max(rooms_m) if rooms_m else 0.0)

    def _course_between(self, start: Point, destination: Point, is_overhead: bool) -> Course:
        course = self._course
        if (
            course is None
            or distance(course.end, destination) > 0
            or course.distance_m(start) > _OFF_COURSE_M
        ):
            places, spec = self._places, self._own.spec
            if is_overhead:
                way = [start, *(places.airspace.route(start, destination) or [destination])]
            else:
                way = transit_way(places, spec, start, destination) or [start, destination]
            course = self._course = Course(way, spec.cruise_m_s, spec)
        return course

    def _overpass_m(
        self, goal: Point, here: Point, neighbours: list[Neighbour], now_s: float
    ) -> float | None:
        """The height at which to cross hovering UAVs, once walls have left no way round them."""
        places, off_goal_m = self._places, ground_distance_m(here, goal)
        is_rested = now_s - self._overpass_ended_s > Remedy.CHANGE_HEIGHT
        if self._overpass is not None:
            if off_goal_m < 1.0 or now_s - self._overpass[1] > _OVERPASS_S:
                self._overpass, self._overpass_ended_s = None, now_s
        elif off_goal_m > LEVEL_M and is_rested and self.headway.remedy >= Remedy.CHANGE_HEIGHT:
            up_m = clear_height_m(here, neighbours, self.transit_m(here), places.ceiling_m)
            self._overpass = None if up_m is None else (up_m, now_s)
        return None if self._overpass is None else self._overpass[0]
