"""What the mission asks of the pilot at one instant."""

from __future__ import annotations

import enum
from dataclasses import dataclass

from cbga_ros.flight.messages import Phase
from cbga_ros.mission.model import Point


class Right(enum.IntEnum):
    """Who gets a place that two UAVs want: the lower."""

    TOUCHING_DOWN = 0  # PX4 is landing it, and it cannot give way
    WORKING = 1 << 16
    OVER_A_PAD = 2 << 16
    # Plus the task's place in the common order, so that giving way cannot deadlock either.
    BOUND_FOR_A_TASK = 3 << 16
    NONE = 4 << 16


@dataclass(frozen=True, slots=True)
class Errand:
    """A place to be. With no goal, a UAV holds or lands where it is, or stays on the ground."""

    phase: Phase
    goal: Point | None = None
    precedence: int = Right.NONE
    land: bool = False
    line_from: Point | None = None  # keep to the straight line from here to the goal
    speed_m_s: float | None = None  # None: the UAV's own
