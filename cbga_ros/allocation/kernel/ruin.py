"""Chooses what one step of a search takes out of the timetable, and which open tasks it tries."""

import numpy as np

from cbga_ros.allocation.kernel.dice import Dice
from cbga_ros.allocation.kernel.graph import Seat, TimedTask
from cbga_ros.allocation.kernel.timetable import Timetable

_NEIGHBOURS = 100
_MOST_REMOVED = 10
_MOST_NEWCOMERS = 60


class Ruin:
    """After each `strike`, `removed` and `newcomers` hold tasks around one that was drawn."""

    def __init__(self, plan: Timetable, tasks: list[TimedTask], dice: Dice) -> None:
        """`tasks` are all that may be booked or unbooked."""
        self.removed: list[TimedTask] = []
        self.newcomers: list[TimedTask] = []
        self._plan, self._tasks, self._dice = plan, tasks, dice
        self._numbers = np.array([task.number for task in tasks], dtype=np.intp)
        self._near: list[list[TimedTask] | None] = [None] * len(tasks)
        self._keeps_stops = True

    def strike(self) -> None:
        """Leaves the timetable settled."""
        dice, plan = self._dice, self._plan
        centre, way = dice.below(len(self._tasks)), dice.share()
        if way > 0.85 and plan.per_s != 0:
            centre = self._critical_from(centre)
        near = self._around(centre)
        self.removed, self.newcomers = [], []
        self._keeps_stops = dice.share() < 0.7
        booked, most = [], 1 + dice.below(_MOST_NEWCOMERS)
        for task in near:
            if task.is_booked:
                booked.append(task)
            elif len(self.newcomers) < most and dice.share() < 0.9:
                self.newcomers.append(task)
        plan.times.work += 40 + len(near)
        if not booked:
            return
        count = 1 + dice.below(min(_MOST_REMOVED, len(booked), 3 + len(booked) // 4))
        if way < 0.1:
            self._take(booked, count)
        elif way < 0.15:
            self._take([booked[dice.below(len(booked))] for _ in range(count)], count)
        elif way < 0.3:
            self._take_of_one_time(booked, count)
        else:
            self._take_stretches(booked, count)
        plan.settle()
        plan.add_stops()

    def _critical_from(self, first: int) -> int:
        """The next task that sets the makespan."""
        for step in range(len(self._tasks)):
            place = (first + step) % len(self._tasks)
            task = self._tasks[place]
            if task.is_booked and task.start_s + task.tail_s >= self._plan.makespan_s - 1e-6:
                return place
        return first

    def _around(self, centre: int) -> list[TimedTask]:
        """Nearest first, in place and in time."""
        near = self._near[centre]
        if near is None:
            apart_s = self._plan.fleet.apart_s(self._numbers[centre], self._numbers)
            places = np.argsort(apart_s, kind="stable")[:_NEIGHBOURS].tolist()
            near = self._near[centre] = [self._tasks[place] for place in places]
            self._plan.times.work += 2000 + 4 * len(self._tasks)
        return near

    def _take(self, tasks: list[TimedTask], count: int) -> None:
        for place in range(count):
            self._plan.remove(tasks[place], self._keeps_stops, self.removed)

    def _take_of_one_time(self, booked: list[TimedTask], count: int) -> None:
        """Of the nearer tasks, those that start nearest to the first."""
        chosen = booked[0]
        time_s, choices = chosen.start_s, min(4 * count, len(booked))
        for _ in range(count):
            least_s = -1.0
            for place in range(choices):
                task = booked[place]
                if task.is_booked and (least_s < 0 or abs(task.start_s - time_s) < least_s):
                    chosen, least_s = task, abs(task.start_s - time_s)
            self._plan.remove(chosen, self._keeps_stops, self.removed)

    def _take_stretches(self, booked: list[TimedTask], count: int) -> None:
        """Runs of consecutive tasks, from the paths that pass through the nearest."""
        dice = self._dice
        for task in booked:
            if len(self.removed) >= count:
                return
            if task.is_booked:
                length = 1 + dice.below(count - len(self.removed))
                self._take_stretch(task.seats[dice.below(len(task.seats))], length)

    def _take_stretch(self, seat: Seat, length: int) -> None:
        path = seat.path
        stretch: list[TimedTask] = []
        for _ in range(self._dice.below(length)):
            if seat.previous is not path.departure:
                seat = seat.previous
        while len(stretch) < length and seat is not path.end:
            stretch.append(seat.task)
            seat = seat.following
        self._take(stretch, len(stretch))
