"""A feasible plan for a fleet, which can be changed in place and changed back."""

from collections.abc import Iterable

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.building import enlist, paths_of, reset, tasks_of
from cbga_ros.allocation.kernel.graph import Seat, TimedTask, Turn
from cbga_ros.allocation.kernel.times import Times
from cbga_ros.allocation.schedule import Row, Schedule
from cbga_ros.allocation.task_table import HORIZON_S, TOLERANCE_S

_MOST_COUNTED = 1e8  # of one leg, so that a leg with no way cannot blur the sums


class Change:
    """A task's booking as it was, or else a seat whose stop was turned on or off."""

    seat: Seat

    def __init__(self, task: TimedTask, is_of_a_stop: bool) -> None:
        self.task, self.is_of_a_stop, self.was_booked = task, is_of_a_stop, task.is_booked
        self.seats, self.turns, self.way = task.seats, task.turns, task.way
        self.work_s = task.work_s


class Timetable:
    """Every task starts as early as it can, and a booked task's prerequisites are booked too.

    Rivals, which need the same place, take turns.
    """

    def __init__(self, fleet: Fleet, schedule: Schedule = ()) -> None:
        """Take over the schedule's teams and order, leaving out what is not feasible."""
        self.fleet = fleet
        self.per_m = fleet.table.rules.distance_cost_per_m
        self.tasks, self.paths = tasks_of(fleet), paths_of(fleet)
        self._with_batteries = [self.paths[agent] for agent in fleet.sorties]
        self.load(fleet.rows(schedule))

    @property
    def work(self) -> int:
        """All that has been spent on it since the last `load`."""
        return self.times.work

    def load(self, rows: Iterable[Row]) -> None:
        """Begin anew with these bookings, as far as they are feasible in that order."""
        reset(self.fleet, self.tasks, self.paths)
        self.per_s = self.fleet.table.rules.makespan_cost_per_s
        self.times = Times(len(self.tasks), self.per_s != 0)
        self.metres = 0.0
        self._changes: list[Change] = []
        self.free_paths = self.paths
        enlist(self.fleet, self.tasks, self.paths)
        for path in self.paths:
            self._measure(path.end)
        for _, way, members in rows:
            self._append(way, members)
        self._pin_prerequisites()
        self.settle()
        self.keep()

    def confine(self, agents: Iterable[int], tasks: Iterable[int]) -> None:
        """Until the next `load`, let only these change, and nothing else notice.

        The score then counts the makespan of these agents alone, at their share of its cost.
        """
        self.free_paths = [self.paths[agent] for agent in agents]
        self.per_s *= len(self.free_paths) / len(self.paths)
        enlist(self.fleet, self.tasks, self.free_paths)
        free = set(tasks)
        for task in self.tasks:
            task.is_pinned |= task.number not in free
        self._pin_prerequisites()
        for task in self.tasks:
            if task.is_pinned and task.is_booked:
                task.opens_s = task.start_s
                task.closes_s = min(task.closes_s, task.start_s + TOLERANCE_S)
                self.times.note_task(task)
        self.settle()

    def rows(self) -> list[Row]:
        """The bookings, in order of their starts."""
        rows = []
        for task in self.tasks:
            if task.is_booked:
                members = sorted([2 * seat.path.number + seat.stops_first for seat in task.seats])
                rows.append((task.start_s, task.way, tuple(members)))
        self.times.work += 2 * len(self.tasks) + 25 * len(rows)
        rows.sort()
        return rows

    def schedule(self) -> Schedule:
        """The same plan, by id."""
        return self.fleet.schedule(self.rows())

    def score(self) -> float:
        """The mission's score."""
        return self.times.rewards - self.per_m * self.metres - self.per_s * self.makespan_s

    def is_feasible(self) -> bool:
        """False only if a removal lengthened a way, as it can beside a fence, or a sortie."""
        for path in self._with_batteries:
            self.times.work += path.follow_battery()
            if path.short is not None:
                return False
        return self.times.late == 0

    def book(self, task: TimedTask, way: int, seats: list[Seat], cut_s: float) -> None:
        """Each seat goes before its `following`. The task follows the rivals up to `cut_s`."""
        self._changes.append(Change(task, False))
        task.way, task.seats, task.turns = way, seats, []
        for seat in seats:
            seat.previous, task.work_s = seat.following.previous, seat.path.work_s[way]
        for rival in task.rivals:
            other = rival.task
            if other.is_booked:
                hands_over = not _is_one_team(task, other)
                if other.start_s <= cut_s:
                    turn = Turn(other, task, other.work_s + hands_over * rival.if_it_leads_s)
                else:
                    turn = Turn(task, other, task.work_s + hands_over * rival.if_it_follows_s)
                task.turns.append(turn)
        self._link(task)

    def remove(self, task: TimedTask, keep_stops: bool, removed: list[TimedTask]) -> None:
        """Unbook it and all that depends on it, and add them to `removed`. Pinned ones stay.

        Without `keep_stops`, a stop beside one of them is put off until the battery needs it.
        """
        place = len(removed)
        self._remove(task, keep_stops, removed)
        while place < len(removed):
            task = removed[place]
            for after in task.dependants:
                self._remove(after, keep_stops, removed)
            place += 1

    def set_stop(self, seat: Seat, stops_first: bool) -> None:
        """Whether the agent stops for a battery on its way to that seat."""
        if seat.stops_first != stops_first:
            change = Change(seat.task, True)
            change.seat = seat
            self._changes.append(change)
            self._turn_stop(seat)

    def settle(self) -> None:
        """Bring all times up to date. Call it after changes, before anything is read."""
        self.times.settle()
        self.makespan_s = 0.0
        if self.per_s != 0:
            for path in self.free_paths:
                self.makespan_s = max(self.makespan_s, path.finish_s())
            self.times.work += len(self.free_paths)

    def add_stops(self) -> None:
        """Stop before each task that a battery would not last through, where that can be done."""
        is_changing = True
        while is_changing:
            is_changing = False
            for path in self._with_batteries:
                self.times.work += path.follow_battery()
                seat = path.departure.following
                while path.short is not None and seat is not path.short:
                    seat = seat.following
                if seat is path.short and self._could_stop(seat):
                    self.set_stop(seat, True)
                    self.settle()
                    is_changing = True

    def mark(self) -> int:
        """For `undo`."""
        return len(self._changes)

    def undo(self, mark: int) -> None:
        """Take back the changes since the mark. 0 is that of the last `keep`."""
        while len(self._changes) > mark:
            change = self._changes.pop()
            task = change.task
            if change.is_of_a_stop:
                self._turn_stop(change.seat)
            elif change.was_booked:
                task.seats, task.turns, task.way = change.seats, change.turns, change.way
                task.work_s = change.work_s
                self._link(task)
            else:
                self._unlink(task)
        self.settle()

    def keep(self) -> None:
        """The changes so far will not be taken back."""
        self._changes = []

    def _pin_prerequisites(self) -> None:
        for task in reversed(self.tasks):
            if task.is_pinned and task.is_booked:
                for before in task.before:
                    before.is_pinned = True

    def _remove(self, task: TimedTask, keep_stops: bool, removed: list[TimedTask]) -> None:
        if task.is_pinned or not task.is_booked:
            return
        for seat in task.seats:
            after = seat.following
            if seat.path.has_battery and after is not seat.path.end:
                may_stop = seat.path.sorties.may_stop_after(seat.previous.task.way)
                has_stop = seat.stops_first or after.stops_first
                self.set_stop(after, keep_stops and has_stop and may_stop)
        self._changes.append(Change(task, False))
        self._unlink(task)
        removed.append(task)

    def _link(self, task: TimedTask) -> None:
        task.is_booked = True
        for seat in task.seats:
            seat.previous.following = seat.following.previous = seat
            self._measure(seat)
        task.start_s = self.times.earliest_s(task)
        for seat in task.seats:
            self._measure(seat.following)
        for turn in task.turns:
            (turn.second if turn.first is task else turn.first).turns.append(turn)
        self._count(task, 1)

    def _unlink(self, task: TimedTask) -> None:
        task.is_booked = False
        for seat in task.seats:
            seat.previous.following, seat.following.previous = seat.following, seat.previous
            self._set_leg(seat, 0.0, 0.0)
            self._measure(seat.following)
        for turn in task.turns:
            (turn.second if turn.first is task else turn.first).turns.remove(turn)
        self._count(task, -1)

    def _count(self, task: TimedTask, sign: int) -> None:
        self.metres += sign * len(task.seats) * task.route_m
        self.times.note_task(task)
        self.times.work += 10 + 12 * len(task.seats) + 4 * len(task.turns)

    def _turn_stop(self, seat: Seat) -> None:
        seat.stops_first = not seat.stops_first
        self._measure(seat)

    def _measure(self, seat: Seat) -> None:
        path, last, way = seat.path, seat.previous.task.way, seat.task.way
        stops = seat.stops_first
        self._set_leg(seat, path.leg_s(last, way, stops), path.leg_m(last, way, stops))
        self.times.note_leg(seat)

    def _set_leg(self, seat: Seat, leg_s: float, leg_m: float) -> None:
        self.metres += min(leg_m, _MOST_COUNTED) - min(seat.leg_m, _MOST_COUNTED)
        seat.leg_s, seat.leg_m = leg_s, leg_m

    def _could_stop(self, seat: Seat) -> bool:
        return not seat.stops_first and seat.path.sorties.may_stop_after(seat.previous.task.way)

    def _append(self, way: int, members: tuple[int, ...]) -> None:
        task = self.tasks[self.fleet.table.task_of[way]]
        if task.is_booked or self.times.release_s(task) > HORIZON_S:
            return
        seats, is_pinned = [], False
        for member in members:
            seat = Seat(task, self.paths[member >> 1])
            seat.following, seat.previous = seat.path.end, seat.path.end.previous
            seat.stops_first = bool(member & 1) and seat.path.has_battery and self._could_stop(seat)
            is_pinned |= member >> 1 in self.fleet.absent
            seats.append(seat)
        self.keep()
        self.book(task, way, seats, HORIZON_S)
        self.times.settle_starts()
        if self._with_batteries:
            self._stop_for(task)
        if is_pinned and task.start_s <= HORIZON_S:
            task.closes_s = max(task.closes_s, task.start_s + TOLERANCE_S)
            self.times.note_task(task)
        if self.times.late or not self._do_batteries_last(task):
            self.undo(0)
        else:
            task.is_pinned = is_pinned

    def _stop_for(self, task: TimedTask) -> None:
        """The task is the last of each path. One member's stop can make another need one."""
        for _ in range(len(task.seats)):
            for seat in task.seats:
                if not self._does_battery_last(seat) and self._could_stop(seat):
                    self.set_stop(seat, True)
            self.times.settle_starts()

    def _do_batteries_last(self, task: TimedTask) -> bool:
        lasts = True
        for seat in task.seats:
            lasts &= self._does_battery_last(seat)
        return lasts

    def _does_battery_last(self, seat: Seat) -> bool:
        if not seat.path.has_battery:
            return True
        seat.way, seat.start_s, seat.work_s = seat.task.way, seat.task.start_s, seat.task.work_s
        seat.land_by_s = seat.path.sorties.land_by_during_s(seat, seat.previous.land_by_s)
        return seat.path.sorties.down_s(seat) <= seat.land_by_s


def _is_one_team(task: TimedTask, other: TimedTask) -> bool:
    shared = 0
    for seat in task.seats:
        for theirs in other.seats:
            shared += seat.path is theirs.path
    return shared == len(task.seats) == len(other.seats)
