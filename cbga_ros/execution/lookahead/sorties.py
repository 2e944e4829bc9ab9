"""The part of the forecast that follows one UAV from battery to battery."""

import math

from cbga_ros.allocation.schedule import Departure
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.motion.timing import Timing

TURN_MARGIN_S = 1.0  # beyond the seconds that PX4 takes to disarm, which a landing includes
_TOLERANCE_S = 1e-3  # so that rounding does not put it over a limit that it just meets


class SortieForecast:
    """For a UAV that states a battery. One that is out of contact stops only where planned."""

    def __init__(self, spec: AgentSpec, timing: Timing, *, is_limited: bool) -> None:
        self._spec, self._timing, self._is_limited = spec, timing, is_limited
        self._is_in_first = True
        self._landing_s = -math.inf  # after the first sortie
        self.spare_s = math.inf  # of the first sortie's battery

    def may_stop(self, cursor: Departure) -> bool:
        """Whether a stop from there brings a fuller battery."""
        return self._spec.swaps and cursor.land_by_s < math.inf

    def on_its_pad_s(self, cursor: Departure) -> float:
        """When a stop from there begins."""
        way_s: float = self._timing.landing(cursor.place, self._spec.position).seconds
        return cursor.time_s + way_s

    def after_a_stop(self, cursor: Departure) -> Departure:
        """Where and when it sets out again."""
        pause_s = self._spec.turnaround_s + self._timing.take_off_s
        return Departure(self._spec.position, self.on_its_pad_s(cursor) + pause_s)

    def land_by_s(self, cursor: Departure, wait_s: float) -> float:
        """For a task that it would reach that much too early. It waits on the ground if it can."""
        if cursor.land_by_s < math.inf:
            return cursor.land_by_s
        return cursor.time_s + wait_s - self._timing.take_off_s + self._spec.battery_s

    def is_short(self, after_work: Departure) -> bool:
        """Whether the battery would not bring it back from there."""
        return self._is_limited and self._down_s(after_work) > after_work.land_by_s - TURN_MARGIN_S

    def note(self, after_work: Departure, *, stops_first: bool) -> None:
        """Call for each task of its path, in order."""
        self._is_in_first &= not (stops_first or self.is_short(after_work))
        if self._is_in_first:
            self._landing_s = max(self._landing_s, self._down_s(after_work))
            self.spare_s = after_work.land_by_s - self._landing_s

    def to_plan_from(self, departure: Departure) -> Departure:
        """A sortie that has used up its margin, and no more, is not to be cut short."""
        needed_s = self._landing_s + self._timing.endurance_margin_s + _TOLERANCE_S
        return departure._replace(land_by_s=max(departure.land_by_s, needed_s))

    def _down_s(self, cursor: Departure) -> float:
        at_end_s: float = cursor.time_s + self._timing.landing(cursor.place, self._spec.end).seconds
        return max(at_end_s, self.on_its_pad_s(cursor)) if self._spec.swaps else at_end_s
