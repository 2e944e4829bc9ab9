"""How a team moves along a route as one body."""

import math
from collections.abc import Sequence
from dataclasses import replace

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ZERO, capped, heading, minus, moved, scaled
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.motion.braking import Braking
from cbga_ros.mission.motion.course import Course

_STEP_S = 0.1
_ACCELERATION_M_S2 = 2.0
_SHARE = 0.9  # of each limit; the rest is for keeping one's place
_ARRIVED_M = 0.15


def formation_slack_m(speed_m_s: float) -> float:
    """By how much members must stand wider, to stop short of one whose node has died.

    PX4 flies on for about 0.4 s longer than the others take to notice, and their stations at rest
    have 1.2 m to spare.
    """
    return max(speed_m_s**2 / (2 * AgentSpec.acceleration_m_s2) - 0.4 * speed_m_s - 1.2, 0.0)


def as_one(team: Sequence[AgentSpec], speed_m_s: float) -> AgentSpec:
    """An aircraft that every member can keep up with, at up to that speed."""
    agility = min(agent.acceleration_m_s2 for agent in team)
    # One that brakes less well than the slack allows for must fly slower.
    speed_m_s *= math.sqrt(min(agility / AgentSpec.acceleration_m_s2, 1.0))
    return replace(
        team[0],
        speed_m_s=min(speed_m_s, _SHARE * min(agent.top_speed_m_s for agent in team)),
        top_speed_m_s=math.inf,
        climb_m_s=_SHARE * min(agent.climb_m_s for agent in team),
        descent_m_s=_SHARE * min(agent.descent_m_s for agent in team),
        acceleration_m_s2=min(_ACCELERATION_M_S2, 0.7 * agility),
    )


class TeamTrajectory:
    """The way of the team's middle, shifted to one member's place. It is worked out as needed."""

    def __init__(
        self, points: Sequence[Point], speed_m_s: float, team: Sequence[AgentSpec], shift_m: Point
    ) -> None:
        self._agent = agent = as_one(team, speed_m_s)
        self._course = Course(points, agent.speed_m_s, agent)
        self._shift_m = shift_m
        self._samples = [(points[0], ZERO)]
        self._is_whole = False

    def at(self, time_s: float) -> tuple[Point, Point]:
        """The position and the velocity."""
        index, share = divmod(time_s / _STEP_S, 1)
        if self.has_ended_by(time_s):
            return moved(self._course.points[-1], self._shift_m, 1.0), ZERO
        (place, velocity_m_s), later = self._samples[int(index) : int(index) + 2]
        place = moved(place, minus(later[0], place), share)
        velocity_m_s = moved(velocity_m_s, minus(later[1], velocity_m_s), share)
        return moved(place, self._shift_m, 1.0), velocity_m_s

    def has_ended_by(self, time_s: float) -> bool:
        """Whether it has come to rest at its end."""
        needed = int(time_s / _STEP_S) + 2
        while len(self._samples) < needed and not self._is_whole:
            self._extend()
        return len(self._samples) < needed

    def _extend(self) -> None:
        agent, (place, velocity_m_s) = self._agent, self._samples[-1]
        stretch = self._course.follow(place)
        direction, left_m = heading(place, stretch.target)
        vertical_m_s = agent.climb_m_s if direction[2] > 0 else agent.descent_m_s
        speed_m_s = min(
            agent.speed_m_s,
            Braking.at_a_goal(agent).speed_m_s(left_m + stretch.carry_on_m),
            vertical_m_s / max(abs(direction[2]), 1e-9),
        )
        # Turning comes before speeding up, or it would swing wide of the next stretch.
        speed_m_s = min(
            speed_m_s, math.hypot(*velocity_m_s) + 2 * agent.acceleration_m_s2 * _STEP_S
        )
        change = minus(scaled(direction, speed_m_s), velocity_m_s)
        later_m_s = moved(velocity_m_s, capped(change, agent.acceleration_m_s2 * _STEP_S), 1.0)
        self._samples.append(
            (moved(place, moved(velocity_m_s, later_m_s, 1.0), _STEP_S / 2), later_m_s)
        )
        self._is_whole = self._course.is_on_last_stretch and left_m < _ARRIVED_M
