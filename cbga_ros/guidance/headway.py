"""The one clock of being stuck, and the remedies that follow one another as it runs."""

import enum
import math

from cbga_ros.geometry.points import Point


class Remedy(enum.IntEnum):
    """What a UAV does about a lack of headway. Each value is the seconds after which it does."""

    NONE = 0
    CLAIM_THE_WAY = 4  # longer than two UAVs take to pass each other
    CHANGE_HEIGHT = 8  # by when stepping aside has been tried too
    GIVE_UP = 90  # longer than a queue of UAVs takes to land


_FAILSAFE_S = 240.0  # in which PX4 lands an aircraft from 120 m, and so clears the way
_GAIN_M = 1.0  # more than a hover wanders
_ARRIVED_M = 0.7  # as near as a hover in wind stays


class Headway:
    """Notes when the UAV last got nearer to where it is flying."""

    def __init__(self) -> None:
        self.remedy = Remedy.NONE
        self._goal: Point | None = None
        self._least_m = math.inf
        self._gained_at_s = 0.0

    def note(self, goal: Point, left_m: float, now_s: float, *, is_shut_out: bool) -> None:
        """`is_shut_out`: it waits beside a place that an aircraft with no node has taken."""
        is_nearer = left_m < max(self._least_m - _GAIN_M, _ARRIVED_M)
        if self._goal is None or ((is_nearer or goal != self._goal) and not is_shut_out):
            self._goal, self._least_m, self._gained_at_s = goal, left_m, now_s
        held_up_s = now_s - self._gained_at_s
        if is_shut_out:  # nothing but time helps
            self.remedy = Remedy.GIVE_UP if held_up_s > _FAILSAFE_S else Remedy.NONE
        elif held_up_s <= Remedy.CLAIM_THE_WAY:
            self.remedy = Remedy.NONE
        else:
            self.remedy = max(remedy for remedy in Remedy if held_up_s > remedy)

    def forget(self) -> None:
        """Give the UAV its full time again."""
        self._goal, self.remedy = None, Remedy.NONE
