"""What a task that has begun tells a UAV to fly, and what it may ask about that UAV."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from cbga_ros.geometry.points import Point


@dataclass(slots=True)
class Stretch:
    """A straight part of a way."""

    origin: Point
    target: Point
    speed_m_s: float
    carry_on_m: float = 0.0  # it brakes as for a stop this far beyond the target, and then turns
    velocity_m_s: Point | None = None  # of a target that moves


class Trajectory(Protocol):
    """A member's way as a function of time. All of a team's are the same, but for a shift."""

    def at(self, time_s: float) -> tuple[Point, Point]:
        """The position and the velocity at that time."""

    def has_ended_by(self, time_s: float) -> bool:
        """Whether it has come to rest at its end."""


@dataclass(slots=True)
class Progress:
    """What a UAV at work flies now, or how its work ended."""

    stretch: Stretch
    end_s: float | None = None  # set once the work is done
    failure: str = ""
    flown_m: float = 0.0  # of its line, by a UAV that flies alone and is on that now
    trajectory: Trajectory | None = None  # if set, the team now flies this in step, and is done


class Work(Protocol):
    """One UAV's part in a task that has begun."""

    def step(self, here: Point, start_s: float, time_s: float) -> Progress:
        """What to fly now. The team began at `start_s`, and is known to work until `time_s`."""


class Ring(NamedTuple):
    """A team that flies as one: its size, and how much farther apart than at rest it stands."""

    size: int
    slack_m: float


class RouteTiming(Protocol):
    """What a task may ask about the aircraft that will fly it."""

    def route_s(self, points: Sequence[Point], speed_m_s: float, team_size: int) -> float:
        """The seconds from rest at the first point through the others. Speed 0 is its own."""

    def carry_s(self, start: Point, end: Point, speed_m_s: float, team: Ring) -> float:
        """The seconds from rest to rest at the transit height; infinite if there is no way."""
