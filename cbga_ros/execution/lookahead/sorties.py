"""The part of the forecast that follows one UAV from battery to battery."""

import math
from collections.abc import Iterable, Mapping

from cbga_ros.allocation.schedule import Booking, Departure
from cbga_ros.mission.energy import Budget
from cbga_ros.mission.model import AgentSpec, Task

_TOLERANCE_S = 1e-3  # so that rounding does not put it over a limit that it just meets


class SortieForecast:
    """For a UAV that states a battery. One that is out of contact stops only where planned."""

    def __init__(self, spec: AgentSpec, budget: Budget, *, is_limited: bool) -> None:
        self._spec, self._budget, self._is_limited = spec, budget, is_limited
        self._take_off_s = budget.timing.take_off_s
        self._is_in_first = True
        self._landing_s = -math.inf  # after the first sortie
        self.spare_s = math.inf  # of the first sortie's battery

    def may_stop(self, cursor: Departure) -> bool:
        """Whether a stop from there brings a fuller battery."""
        return self._spec.swaps and cursor.land_by_s < math.inf

    def on_its_pad_s(self, cursor: Departure) -> float:
        """When a stop from there begins."""
        return cursor.time_s + self._budget.way_home_s(cursor.place, self._spec.position)

    def after_a_stop(self, cursor: Departure) -> Departure:
        """Where and when it sets out again."""
        pause_s = self._spec.turnaround_s + self._take_off_s
        return Departure(self._spec.position, self.on_its_pad_s(cursor) + pause_s)

    def land_by_s(self, cursor: Departure, wait_s: float) -> float:
        """For a task that it would reach that much too early. It waits on the ground if it can."""
        if cursor.land_by_s < math.inf:
            return cursor.land_by_s
        return (
            cursor.time_s + wait_s - self._take_off_s + self._budget.flight_s(self._spec.battery_s)
        )

    def is_short(self, after_work: Departure) -> bool:
        """Whether the battery would not bring it back from there."""
        place, time_s, land_by_s = after_work
        ends = (self._spec.end, self._spec.position) if self._spec.swaps else (self._spec.end,)
        spare_s = min(self._budget.spare_s(land_by_s - time_s, place, end) for end in ends)
        return self._is_limited and spare_s < 0

    def note(self, after_work: Departure, *, stops_first: bool) -> None:
        """Call for each task of its path, in order."""
        self._is_in_first &= not (stops_first or self.is_short(after_work))
        if self._is_in_first:
            self._landing_s = max(self._landing_s, self._down_s(after_work))
            self.spare_s = after_work.land_by_s - self._landing_s

    def to_plan_from(self, departure: Departure) -> Departure:
        """A sortie that has used up its margin, and no more, is not to be cut short."""
        needed_s = self._landing_s + self._budget.plan_margin_s + _TOLERANCE_S
        return departure._replace(land_by_s=max(departure.land_by_s, needed_s))

    def _down_s(self, cursor: Departure) -> float:
        at_end_s = cursor.time_s + self._budget.way_home_s(cursor.place, self._spec.end)
        return max(at_end_s, self.on_its_pad_s(cursor)) if self._spec.swaps else at_end_s


def starts_to_keep(
    bookings: Iterable[Booking],
    tasks: Mapping[str, Task],
    departures: Mapping[str, Departure],
    time_s: float,
) -> dict[str, float]:
    """The planned start of each task that begins a sortie in which the UAV may have to wait.

    To take off sooner would spend the battery on waiting for a team, a window or a prerequisite.
    `departures` are those of the UAVs with batteries.
    """
    starts_s: dict[str, float] = {}
    grounded = {uav for uav, departure in departures.items() if departure.land_by_s == math.inf}
    firsts: dict[str, Booking] = {}  # by UAV, of the sortie that it has yet to set out on
    for booking in bookings if departures else ():
        task = tasks[booking.task]
        may_wait = len(booking.team) > 1 or bool(task.after) or task.earliest_s > time_s
        for uav in booking.team:
            if uav in booking.stopping or uav in grounded:
                grounded.discard(uav)
                firsts[uav] = booking
            elif may_wait and (first := firsts.get(uav)):
                starts_s[first.task] = first.start_s
    return starts_s
