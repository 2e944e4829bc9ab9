"""What a timetable is made of: tasks, and each agent's path as a chain of seats in them."""

import math
from array import array
from typing import Any

from cbga_ros.allocation.partial_team import PartialTeam
from cbga_ros.allocation.sorties import DEPARTURE, Sorties, Visit

_NONE: list[Any] = []  # for lists that are replaced, never changed, and mostly stay empty


class Crew:
    """Who may do one kind of task."""

    def __init__(self, nobody: PartialTeam, is_solo: bool) -> None:
        self.nobody, self.is_solo = nobody, is_solo
        self.candidates: list[Candidate] = []


class Candidate:
    """An agent, with what it carries of a task's equipment."""

    def __init__(self, path: "AgentPath", kit: int) -> None:
        self.path, self.kit = path, kit


class Rival:
    """Another task at the same place, with the time that a team needs to make room."""

    def __init__(self, task: "TimedTask", if_it_leads_s: float, if_it_follows_s: float) -> None:
        self.task, self.if_it_leads_s, self.if_it_follows_s = task, if_it_leads_s, if_it_follows_s


class Turn:
    """The order of two booked rivals, and the least time between their starts."""

    def __init__(self, first: "TimedTask", second: "TimedTask", gap_s: float) -> None:
        self.first, self.second, self.gap_s = first, second, gap_s


class TimedTask:
    """A task and its booking. The two ends of each path are such tasks too, with no number."""

    crew: Crew

    def __init__(self, number: int) -> None:
        self.number = number  # also that of its own way
        self.backward_way = DEPARTURE
        self.opens_s = self.closes_s = self.due_s = 0.0
        self.reward = self.discount_per_s = self.route_m = 0.0
        self.before: list[TimedTask] = _NONE
        self.dependants: list[TimedTask] = _NONE
        self.rivals: list[Rival] = _NONE
        self.is_linked = False  # it has any of those three
        self.is_pinned = False  # someone who is not asked counts on it, or on its staying open
        self.is_booked = False
        self.seats: list[Seat] = _NONE
        self.turns: list[Turn] = []
        self.way = number
        self.work_s = self.start_s = self.value = 0.0
        self.latest_s = 0.0  # the last start that breaks nothing further on
        self.tail_s = 0.0  # from its start to the end of all that must follow it
        self.is_late = False

    def reward_at(self, start_s: float) -> float:
        """What it pays if it starts then."""
        if self.discount_per_s == 0:
            return self.reward
        return self.reward * math.exp(self.discount_per_s * (self.due_s - start_s))


class Seat(Visit):
    """One agent's place in a task's team, with the leg that leads to it."""

    previous: "Seat"
    following: "Seat"

    def __init__(self, task: TimedTask, path: "AgentPath") -> None:
        self.task, self.path, self.stops_first = task, path, False
        self.leg_s = self.leg_m = 0.0


class AgentPath:
    """One agent's seats, between a `departure` and an `end`, and what its legs take."""

    between_s: "memoryview[float]"
    between_m: "memoryview[float]"
    out_s: "memoryview[float]"
    out_m: "memoryview[float]"
    home_s: "memoryview[float]"
    home_m: "memoryview[float]"
    work_s: "memoryview[float]"  # by way

    def __init__(self, number: int, sorties: "Sorties | None") -> None:
        self.number, self.has_battery = number, sorties is not None
        self.idle_s = self.idle_m = self.idle_finish_s = 0.0
        self.changed_in = 0  # the last step of a search that took a task out of it
        self.is_stale = False  # its seats' figures for the battery are out of date
        self.short: Visit | None = None  # the first seat that outlasts its battery
        self.departure = Seat(TimedTask(DEPARTURE), self)
        self.end = Seat(TimedTask(DEPARTURE), self)
        self.departure.task.start_s = -1.0  # before any task
        self.end.land_by_s, self.end.landing_s, self.end.rest_s = math.inf, -math.inf, -math.inf
        if sorties is not None:
            self.sorties, self.departure.land_by_s = sorties, sorties.land_by_s

    def leg_s(self, last: int, way: int, stops_first: bool) -> float:
        """Between two ways, where the departure and the end stand for themselves."""
        if stops_first:
            return self.sorties.by_the_pad_s(last, way)
        if way < 0:
            return self.idle_s if last < 0 else self.home_s[last]
        return self.out_s[way] if last < 0 else self.between_s[last, way]

    def leg_m(self, last: int, way: int, stops_first: bool) -> float:
        """The same in metres."""
        if stops_first:
            return self.sorties.by_the_pad_m(last, way)
        if way < 0:
            return self.idle_m if last < 0 else self.home_m[last]
        return self.out_m[way] if last < 0 else self.between_m[last, way]

    def finish_s(self) -> float:
        """When the agent is at its end."""
        return self.idle_finish_s if self.end.previous is self.departure else self.end.task.start_s

    def follow_battery(self) -> int:
        """Brings `short` and the seats up to date. Returns the work."""
        if not self.is_stale:
            return 0
        visits: list[Visit] = []
        seat = self.departure.following
        while seat is not self.end:
            seat.way, seat.start_s, seat.work_s = seat.task.way, seat.task.start_s, seat.task.work_s
            visits.append(seat)
            seat = seat.following
        self.short, self.is_stale = self.sorties.follow(visits), False
        return 5 + 2 * len(visits)


class TaskQueue:
    """Tasks, lowest key first and each once. It is quick while few wait."""

    def __init__(self, tasks: int) -> None:
        self.count = 0
        self._tasks = [TimedTask(DEPARTURE)] * tasks
        self._keys = array("d", [0.0]) * tasks
        self._is_queued = array("b", [0]) * tasks

    def push(self, task: TimedTask, key: float) -> None:
        """Unless it waits already."""
        if self._is_queued[task.number]:
            return
        self._is_queued[task.number] = 1
        place = self.count
        while place > 0 and self._keys[place - 1] < key:
            self._keys[place], self._tasks[place] = self._keys[place - 1], self._tasks[place - 1]
            place -= 1
        self._keys[place], self._tasks[place] = key, task
        self.count += 1

    def push_first(self, task: TimedTask) -> None:
        """Ahead of all that wait, even if it is one of them."""
        if self._is_queued[task.number]:
            place = self._tasks.index(task)
            self.count -= 1
            for later in range(place, self.count):
                self._keys[later], self._tasks[later] = (
                    self._keys[later + 1],
                    self._tasks[later + 1],
                )
        self._is_queued[task.number] = 1
        self._keys[self.count], self._tasks[self.count] = -math.inf, task
        self.count += 1

    def pop(self) -> TimedTask:
        """The task with the lowest key."""
        self.count -= 1
        task = self._tasks[self.count]
        self._is_queued[task.number] = 0
        return task
