"""Follows a line with corners, turning at the speeds for which it was timed."""

import itertools
from collections.abc import Sequence

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import distance, distance_to_segment_m, dot, minus
from cbga_ros.mission.model import AgentSpec, Stretch
from cbga_ros.mission.motion.braking import Braking
from cbga_ros.mission.motion.kinematics import SpeedProfile

_LEAST_TURN_M = 1.2  # more than a fast UAV flies in one tick
_LOOK_BACK_M = 6.0  # of the line, which a UAV that turns among close corners may still be beside


class Course:
    """Keeps track of the stretch that a UAV is on."""

    def __init__(self, points: Sequence[Point], speed_m_s: float, agent: AgentSpec) -> None:
        self.points = distinct = [point for point, _ in itertools.groupby(points)]
        if len(distinct) == 1:
            distinct.append(distinct[0])
        runs = [minus(end, start) for start, end in itertools.pairwise(distinct)]
        self._profile = SpeedProfile(runs, speed_m_s, agent)
        self._speed_m_s, self._braking = speed_m_s, Braking.at_a_goal(agent)
        self.end = distinct[len(distinct) - 1]
        self.length_m: float = sum(self._profile.lengths_m)
        self._take_up(0)

    @property
    def is_on_last_stretch(self) -> bool:
        """Whether no corner is left."""
        return self._run == len(self.points) - 2

    def follow(self, here: Point) -> Stretch:
        """What to fly from here."""
        while not self.is_on_last_stretch and self._is_at_the_turn(here):
            self._take_up(self._run + 1)
        return self._stretch

    def distance_m(self, here: Point) -> float:
        """How far the UAV is off its stretch, or off those that it is turning from."""
        off_m = distance_to_segment_m(here, self._origin, self._corner)
        run, back_m = self._run, 0.0
        while run > 0 and back_m < _LOOK_BACK_M:
            run -= 1
            back_m += self._profile.lengths_m[run]
            off_m = min(off_m, distance_to_segment_m(here, self.points[run], self.points[run + 1]))
        return off_m

    def left_m(self, here: Point) -> float:
        """The distance that is left to the end of the line."""
        return distance(here, self._corner) + self._beyond_m

    def _take_up(self, run: int) -> None:
        profile = self._profile
        self._run, self._origin, self._corner = run, self.points[run], self.points[run + 1]
        self._beyond_m: float = sum(profile.lengths_m[run + 1 :])
        carry_on_m = self._braking.distance_m(profile.ends_m_s[run]) - profile.turns_m[run]
        self._stretch = Stretch(self._origin, self._corner, self._speed_m_s, max(carry_on_m, 0.0))

    def _is_at_the_turn(self, here: Point) -> bool:
        is_past = dot(minus(here, self._corner), minus(self._corner, self._origin)) >= 0
        turn_m: float = max(self._profile.turns_m[self._run], _LEAST_TURN_M)
        return distance(here, self._corner) < turn_m * (2 if is_past else 1)
