"""What an algorithm is asked to share out, and the means to time and score a schedule. Public."""

import functools
import math
from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.schedule import Booking, Schedule, Situation
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import TaskTable
from cbga_ros.mission.model import AgentSpec


class Leg(NamedTuple):
    """A flight from rest to rest, around the fence and over the terrain."""

    seconds: float
    metres: float


class Problem:
    """The tasks, and the fleet as one UAV has heard of it. Only the package makes one."""

    def __init__(
        self,
        me: AgentSpec,
        fleet: Iterable[AgentSpec],
        table: TaskTable,
        *,
        seed: int,
        settings: AllocationSettings,
        situation: Situation | None = None,
    ) -> None:
        self.me = me
        self.fleet = tuple(sorted(fleet, key=attrgetter("id")))  # those in contact, with `me`
        self.tasks = tuple(table.tasks)  # prerequisites first, and alike in every UAV
        self.seed = seed
        self.schedule: Schedule = situation.schedule if situation else ()  # being flown
        # The rest is internal.
        self.table = table
        self.settings = settings
        self._situation = situation
        self._timed: Schedule | None = None  # what the timetable holds

    def leg(self, uav: str, origin: str | None, target: str | None) -> Leg:
        """Between two tasks, by id. None is where the UAV sets out from, or where it lands."""
        fleet, number = self.numbered_fleet, self.table.number
        ways = fleet.ways[fleet.number[uav]]
        if origin is None and target is None:
            return Leg(ways.idle_s, ways.idle_m)
        costs = ways.out if origin is None else ways.home if target is None else ways.between
        place = tuple(number[task] for task in (origin, target) if task is not None)
        return Leg(float(costs.seconds[place]), float(costs.metres[place]))

    def work_s(self, uav: str, task: str) -> float:
        """How long the task takes from its start, with its route, forwards, if it has one."""
        fleet = self.numbered_fleet
        return float(fleet.work_s[fleet.number[uav]][self.table.number[task]])

    def timed(self, bookings: Iterable[Booking]) -> Schedule:
        """The bookings at their earliest starts, less each that breaks a rule in that order."""
        if self._timed is None or bookings is not self._timed:
            in_order = tuple(sorted(map(well_formed, bookings), key=attrgetter("start_s")))
            self._timetable.load(self.numbered_fleet.rows(in_order))
            self._timed = self._timetable.schedule()
        return self._timed

    def score(self, bookings: Iterable[Booking]) -> float:
        """The mission's score of `timed(bookings)`."""
        self.timed(bookings)
        return self._timetable.score()

    def is_timed(self, schedule: Schedule) -> bool:
        """Whether `timed` has just given it, so that it needs no check. Internal."""
        return schedule is self._timed

    def timetable(self, bookings: Iterable[Booking]) -> Timetable:
        """One that holds `timed(bookings)`, for a search to change. Internal."""
        self.timed(bookings)
        timetable, self._timed = self._timetable, None
        del self._timetable
        return timetable

    @functools.cached_property
    def _timetable(self) -> Timetable:
        return Timetable(self.numbered_fleet)

    @functools.cached_property
    def numbered_fleet(self) -> Fleet:
        """The fleet with the times of all its legs. Internal."""
        if (now := self._situation) is None:
            return Fleet(self.table, self.fleet)
        return Fleet(self.table, now.agents, now.departures, now.absent)


def well_formed(booking: Booking) -> Booking:
    """Raises for a slip of the hand, which would otherwise pass for a broken rule. Internal."""
    if not isinstance(booking, Booking):
        raise TypeError(f"a schedule holds cbga_ros.Booking, not {type(booking).__name__}")
    if isinstance(booking.team, str):
        raise TypeError(f"a team is a tuple of ids, such as ({booking.team!r},)")
    for name in (booking.task, *booking.team):
        if not isinstance(name, str):
            raise TypeError(f"a booking holds ids, not {type(name).__name__}")
    if math.isnan(booking.start_s):
        raise ValueError(f"the start of {booking.task} is not a number")
    return booking
