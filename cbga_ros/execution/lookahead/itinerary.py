"""The part of the forecast that follows one UAV from task to task."""

import math

from cbga_ros.allocation.schedule import Booking, Departure
from cbga_ros.execution.lookahead.sorties import SortieForecast
from cbga_ros.geometry.points import Point
from cbga_ros.mission.energy import Budget
from cbga_ros.mission.model import Task


class Stay:
    """A place where a UAV is expected to stay for a while."""

    def __init__(self, position: Point, set_out_s: float, due_s: float, leave_s: float) -> None:
        self.position, self.set_out_s, self.leave_s = position, set_out_s, leave_s
        self.due_s = due_s  # it has no reason to be anywhere else from then on
        self.arrival_s = math.inf  # at a task; it may then await a window or news


class Itinerary:
    """One UAV's bookings and stays so far, and where and when they leave it."""

    def __init__(
        self,
        uav: str,
        budget: Budget,
        departure: Departure,
        end: Point | None,
        deadline_s: float,
        sorties: SortieForecast | None,
    ) -> None:
        self.uav, self._sorties = uav, sorties
        self._budget, self._timing = budget, budget.timing
        self._end, self._deadline_s = end, deadline_s
        self.place, self.time_s, self._land_by_s = departure
        self.bookings: list[Booking] = []
        self.stays: list[Stay] = []
        self.is_fresh = False  # it has finished no task on this battery
        # Of the last task that was timed:
        self.stops_first = False  # on its pad, for a battery
        self.is_short = False  # its battery would not bring it back
        self._set_out_s = self._arrival_s = self._then_land_by_s = 0.0

    def finish(self, booking: Booking, exit_: Point, due_s: float, end_s: float) -> None:
        """Add work that has begun, at whose exit it is from `due_s` on."""
        self.bookings.append(booking)
        self.stays.append(Stay(exit_, -math.inf, due_s, end_s))
        self.place, self.time_s = exit_, end_s

    def is_late_home(self) -> bool:
        """Whether it would miss its deadline, if it went to its end now."""
        if self._deadline_s == math.inf:
            return False
        return self._budget.spare_s(self._deadline_s - self.time_s, self.place, self._end) < 0

    def stay_for_good(self, place: Point) -> Stay:
        """After its last task."""
        leg_s: float = self._timing.leg(self.place, place).seconds
        return Stay(place, self.time_s, self.time_s + leg_s, math.inf)

    def _departure(self) -> Departure:
        return Departure(self.place, self.time_s, self._land_by_s)

    def _may_stop(self) -> bool:
        return self._sorties is not None and self._sorties.may_stop(self._departure())

    def _set_out(self, task: Task, stops_first: bool) -> None:
        place, self._set_out_s, self.stops_first = self.place, self.time_s, stops_first
        if stops_first and self._sorties is not None:
            place, self._set_out_s, _ = self._sorties.after_a_stop(self._departure())
        leg_s: float = self._timing.leg(place, task.position)[0]
        self._arrival_s = self._set_out_s + leg_s + self._timing.settling_s(task)

    def _must_stop_after_all(self, exit_: Point, start_s: float, end_s: float) -> bool:
        sorties = self._sorties
        if sorties is None:
            return False
        leaving = self._departure()
        if self.stops_first:
            leaving = sorties.after_a_stop(leaving)
        self._then_land_by_s = sorties.land_by_s(leaving, start_s - self._arrival_s)
        self.is_short = sorties.is_short(Departure(exit_, end_s, self._then_land_by_s))
        return self.is_short and not self.stops_first and self._may_stop()

    def _work(self, task: Task, exit_: Point, ready_s: float, end_s: float) -> None:
        sorties = self._sorties
        if sorties is not None:
            if self.stops_first:
                pad = sorties.after_a_stop(self._departure()).place
                down_s = sorties.on_its_pad_s(self._departure())
                self.stays.append(Stay(pad, self.time_s, down_s, self._set_out_s))
            self._land_by_s = self._then_land_by_s
            sorties.note(Departure(exit_, end_s, self._land_by_s), stops_first=self.stops_first)
        stay = Stay(task.position, self._set_out_s, max(ready_s, self._arrival_s), end_s)
        stay.arrival_s = self._arrival_s
        self.stays.append(stay)
        self.place, self.time_s = exit_, end_s


def add_booking(
    team: list[Itinerary], booking: Booking, task: Task, ready_s: float, soonest_s: float
) -> tuple[Booking, float, float]:
    """After the stops that it needs. Returns the booking with those, its start and its end."""
    exit_, work_s = task.exit, 0.0
    for member in team:
        work_s = max(work_s, task.work_s(member._timing))
        # A plan still names the stop that a UAV has just made.
        is_due = member.uav in booking.stopping and (bool(member.stays) or not member.is_fresh)
        member._set_out(task, is_due and member._may_stop())
    start_s, has_changed = soonest_s, True
    while has_changed:
        start_s, has_changed = soonest_s, False
        for member in team:
            start_s = max(start_s, member._arrival_s)
        for member in team:
            if member._must_stop_after_all(exit_, start_s, start_s + work_s):
                member._set_out(task, True)
                has_changed = True
    stopping = tuple([member.uav for member in team if member.stops_first])
    if stopping != booking.stopping:
        booking = booking._replace(stopping=stopping)
    for member in team:
        member._work(task, exit_, ready_s, start_s + work_s)
        member.bookings.append(booking)
    return booking, start_s, start_s + work_s
