"""What guidance is asked to do at one instant."""

import enum
import math
from typing import NamedTuple

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import Stretch


class RightOfWay(enum.IntEnum):
    """Decides who gets a place that two UAVs want. The lower value wins."""

    TOUCHING_DOWN = 0  # PX4 is landing it, and it cannot give way
    UNLOADING = 1 << 15  # it sinks with a load, which its team may share
    WORKING = 1 << 16
    OVER_A_PAD = 2 << 16  # plus the distance, so that the nearest lands first
    WITH_TIME_TO_LAND = 5 << 15  # the same, for one that is high and could wait
    # Plus its wave. It can wait, and one that lands beside it may have no battery left.
    ON_A_PAD = 11 << 14
    # Plus the task's place in the common order, so that giving way cannot deadlock either.
    BOUND_FOR_A_TASK = 3 << 16
    BOUND_FOR_A_PAD = 4 << 16  # plus the distance
    NONE = 5 << 16


class Goal(NamedTuple):
    """A place to be. With no position, a UAV holds or lands where it is, or stays down."""

    position: Point | None = None
    precedence: int = RightOfWay.NONE
    land: bool = False
    stretch: Stretch | None = None  # keep to this line, which ends at `position`
    heading_rad: float | None = None  # None: it faces where it flies
    mates: tuple[str, ...] = ()  # its team, who settle beside it or fly in formation with it
    most_m_s: float = math.inf  # such as a load allows
    may_wait: bool = True  # for its pad; if not, it lands before others
    most_wait_s: float = math.inf  # for a pad that is taken; then it lands elsewhere
