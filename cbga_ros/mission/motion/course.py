"""Follows a line with corners, turning at the speeds for which it was timed."""

import itertools
import math
from collections.abc import Sequence

from cbga_ros.mission.geometry import distance_to_segment_m, minus
from cbga_ros.mission.model import AgentSpec, Point, Stretch
from cbga_ros.mission.motion.kinematics import Braking, SpeedProfile

_LEAST_TURN_M = 1.2  # more than a fast UAV flies in one tick


class Course:
    """Keeps track of the stretch that a UAV is on."""

    def __init__(self, points: Sequence[Point], speed_m_s: float, agent: AgentSpec) -> None:
        self.points = distinct = [point for point, _ in itertools.groupby(points)]
        if len(distinct) == 1:
            distinct.append(distinct[0])
        runs = list(map(minus, distinct[1:], distinct))
        self._profile = SpeedProfile(runs, speed_m_s, agent)
        self._speed_m_s, self._braking = speed_m_s, Braking.at_a_goal(agent)
        self._run = 0

    @property
    def is_on_last_stretch(self) -> bool:
        """Whether no corner is left."""
        return self._run == len(self.points) - 2

    def follow(self, here: Point) -> Stretch:
        """What to fly from here."""
        points, profile = self.points, self._profile
        while not self.is_on_last_stretch and self._is_at_the_turn(here):
            self._run += 1
        run = self._run
        carry_on_m = self._braking.distance_m(profile.ends_m_s[run]) - profile.turns_m[run]
        return Stretch(points[run], points[run + 1], self._speed_m_s, max(carry_on_m, 0.0))

    def distance_m(self, here: Point) -> float:
        """How far the UAV is off its stretch, or off the one that it is turning from."""
        nearby = self.points[max(self._run - 1, 0) : self._run + 2]
        return min(distance_to_segment_m(here, *ends) for ends in itertools.pairwise(nearby))

    def left_m(self, here: Point) -> float:
        """To the end."""
        ahead_m: float = sum(self._profile.lengths_m[self._run + 1 :])
        return math.dist(here, self.points[self._run + 1]) + ahead_m

    def _is_at_the_turn(self, here: Point) -> bool:
        origin, corner = self.points[self._run : self._run + 2]
        is_past = math.dist(here, origin) >= self._profile.lengths_m[self._run]
        turn_m: float = max(self._profile.turns_m[self._run], _LEAST_TURN_M)
        return math.dist(here, corner) < turn_m * (2 if is_past else 1)
