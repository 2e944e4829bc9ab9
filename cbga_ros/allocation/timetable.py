"""A feasible plan for a fleet, with enough bookkeeping to price an insertion in constant time."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.schedule import Booking, Schedule
from cbga_ros.allocation.task_table import HORIZON_S, TOLERANCE_S


class Timetable:
    """Paths and teams, by number. Every task starts as early as it can.

    A booked task's prerequisites are booked too.
    """

    def __init__(self, fleet: Fleet, schedule: Schedule = ()) -> None:
        """Take over the schedule's teams and order, leaving out what is not feasible."""
        count = len(fleet.table)
        self.fleet = fleet
        self.paths: list[list[int]] = [[] for _ in fleet.agents]
        self.teams: list[tuple[int, ...]] = [()] * count  # empty: not booked
        self.start_s = [0.0] * count
        self.latest_s = [0.0] * count  # the last start that breaks nothing further on
        self.tail_s = [0.0] * count  # from the start to the end of all that must follow it
        self.pinned: set[int] = set()  # an absent agent counts on these
        self.metres = self.makespan_s = 0.0
        self.effort = 0  # steps of bookkeeping, for whoever meters work
        self._closes_s = list(fleet.table.closes_s)
        for booking in schedule:
            self._append(booking)
        for task in reversed(range(count)):
            if task in self.pinned:
                self.pinned.update(fleet.table.before[task])
        self._retime()

    def copy(self) -> Timetable:
        """One that can be changed without changing this one."""
        other = copy.copy(self)
        other.paths = [path[:] for path in self.paths]
        other.teams, other.start_s = self.teams[:], self.start_s[:]
        other.latest_s, other.tail_s = self.latest_s[:], self.tail_s[:]
        other.effort = 0
        return other

    def booked(self) -> list[int]:
        """The booked tasks, by number."""
        return [task for task, team in enumerate(self.teams) if team]

    def schedule(self) -> Schedule:
        """The same plan, by id."""
        tasks, agents = self.fleet.table.tasks, self.fleet.agents
        return tuple(
            Booking(tasks[n].id, tuple(agents[a].id for a in self.teams[n]), self.start_s[n])
            for n in sorted(self.booked(), key=self.start_s.__getitem__)
        )

    def score(self) -> float:
        """The mission's score."""
        table = self.fleet.table
        if table.is_discounted:
            rewards = sum(self.reward_at(task, self.start_s[task]) for task in self.booked())
        else:
            rewards = sum([reward for reward, t in zip(table.reward, self.teams, strict=True) if t])
        flying = table.rules.distance_cost_per_m * self.metres
        return rewards - flying - table.rules.makespan_cost_per_s * self.makespan_s

    def reward_at(self, task: int, start_s: float) -> float:
        """What the task pays if it starts then."""
        table = self.fleet.table
        delay_s = start_s - table.opens_s[task]
        return table.reward[task] * math.exp(-table.discount_per_s[task] * delay_s)

    def release_s(self, task: int) -> float:
        """When the window and the prerequisites allow a start; infinite if one is not booked."""
        table = self.fleet.table
        release_s = table.opens_s[task]
        for before in table.before[task]:
            end_s = self.start_s[before] + table.work_s[before] if self.teams[before] else math.inf
            release_s = max(release_s, end_s)
        return release_s

    def finish_s(self, agent: int) -> float:
        """When the agent is at its end."""
        if not self.paths[agent]:
            return self.fleet.idle_finish_s[agent]
        last = self.paths[agent][-1]
        return self.start_s[last] + self._to_end_s(agent, last)

    def remove(self, tasks: Iterable[int]) -> list[int]:
        """Unbook the tasks and all that depends on them, and return them. Pinned ones stay."""
        removed, waiting = [], list(tasks)
        for task in waiting:
            if self.teams[task] and task not in self.pinned:
                for agent in self.teams[task]:
                    self.paths[agent].remove(task)
                self.teams[task] = ()
                removed.append(task)
                waiting += self.fleet.table.dependants[task]
        self._retime()
        return removed

    def is_feasible(self) -> bool:
        """False only if a removal lengthened a way, as it can beside a fence."""
        return all(self.start_s[n] <= self.latest_s[n] + TOLERANCE_S for n in self.booked())

    def insert(
        self, task: int, places: Sequence[tuple[int, int]], start_s: float, detour_m: float
    ) -> None:
        """Book the task at each (agent, place in its path). The caller has checked that it fits."""
        for agent, place in places:
            self.paths[agent].insert(place, task)
        self.teams[task] = tuple(sorted([agent for agent, _ in places]))
        self.start_s[task] = start_s
        self.metres += detour_m
        self._delay_followers(task)
        self._hurry_forerunners(task)
        self.makespan_s = max(self.makespan_s, start_s + self.tail_s[task])

    def _append(self, booking: Booking) -> None:
        fleet, table = self.fleet, self.fleet.table
        task = table.number.get(booking.task)
        if task is None or self.teams[task] or not (team := fleet.team_for(task, booking.team)):
            return
        start_s = self.release_s(task)
        for agent in team:
            start_s = max(start_s, self._arrival_s(agent, task))
        is_pinned = not fleet.absent.isdisjoint(team)
        if start_s > (HORIZON_S if is_pinned else table.closes_s[task]):
            return
        for agent in team:
            if start_s + self._to_end_s(agent, task) > fleet.deadline_s[agent]:
                return
        if is_pinned:
            self.pinned.add(task)
            self._closes_s[task] = max(self._closes_s[task], start_s + TOLERANCE_S)
        self.teams[task], self.start_s[task] = team, start_s
        for agent in team:
            self.paths[agent].append(task)

    def _arrival_s(self, agent: int, task: int) -> float:
        fleet, table = self.fleet, self.fleet.table
        free_s, from_m = fleet.free_at_s[agent], fleet.out_m[agent]
        if self.paths[agent]:
            last = self.paths[agent][-1]
            free_s, from_m = self.start_s[last] + table.work_s[last], table.between_m[last]
        return free_s + from_m[task] * fleet.pace_s_m[agent] + table.rules.leg_margin_s

    def _to_end_s(self, agent: int, last: int) -> float:
        """From the start of the agent's last task until it is at its end."""
        fleet = self.fleet
        leg_s = fleet.home_m[agent][last] * fleet.pace_s_m[agent] + fleet.home_margin_s[agent]
        return fleet.table.work_s[last] + leg_s

    # The loops below are where refinement spends its time. Hence the local names, and the
    # comparisons in place of calls to min and max.

    def _retime(self) -> None:
        order = sorted(self.booked(), key=self.start_s.__getitem__)
        self._time_forwards(order)
        self._time_backwards(order)
        self.makespan_s = max(map(self.finish_s, range(len(self.paths))), default=0.0)
        self.effort += len(order) + len(self.paths) + sum(map(len, self.paths))

    def _time_forwards(self, order: Sequence[int]) -> None:
        fleet, table, start_s = self.fleet, self.fleet.table, self.start_s
        pace, margin_s = fleet.pace_s_m, table.rules.leg_margin_s
        free_s, from_m, metres = fleet.free_at_s[:], fleet.out_m[:], 0.0
        for task in order:
            team = self.teams[task]
            begin_s = self.release_s(task) if table.before[task] else table.opens_s[task]
            for agent in team:
                leg_m = from_m[agent][task]
                metres += leg_m
                arrival_s = free_s[agent] + leg_m * pace[agent] + margin_s
                if arrival_s > begin_s:
                    begin_s = arrival_s
            start_s[task] = begin_s
            metres += table.route_m[task] * len(team)
            for agent in team:
                free_s[agent], from_m[agent] = begin_s + table.work_s[task], table.between_m[task]
        for agent, path in enumerate(self.paths):
            metres += fleet.home_m[agent][path[-1]] if path else fleet.idle_m[agent]
        self.metres = metres

    def _time_backwards(self, order: Sequence[int]) -> None:
        following = [-1] * len(self.paths)
        for task in reversed(order):
            self._bound(task, following)
            for agent in self.teams[task]:
                following[agent] = task

    def _bound(self, task: int, following: Sequence[int] | dict[int, int]) -> None:
        """Set the latest start and the tail, from each member's next task (-1: none)."""
        fleet, table, latest_s, tail_s = self.fleet, self.fleet.table, self.latest_s, self.tail_s
        work_s, onward_m = table.work_s[task], table.between_m[task]
        latest, tail = self._closes_s[task], 0.0
        for agent in self.teams[task]:
            after = following[agent]
            if after < 0:
                gap_s = self._to_end_s(agent, task)
                limit, rest = fleet.deadline_s[agent] - gap_s, gap_s
            else:
                gap_s = work_s + onward_m[after] * fleet.pace_s_m[agent] + table.rules.leg_margin_s
                limit, rest = latest_s[after] - gap_s, tail_s[after] + gap_s
            if limit < latest:
                latest = limit
            if rest > tail:
                tail = rest
        for after in table.dependants[task]:
            if self.teams[after]:
                latest, tail = (
                    min(latest, latest_s[after] - work_s),
                    max(tail, tail_s[after] + work_s),
                )
        latest_s[task], tail_s[task] = latest, tail

    def _delay_followers(self, inserted: int) -> None:
        table, start_s, pace = self.fleet.table, self.start_s, self.fleet.pace_s_m
        margin_s, waiting = table.rules.leg_margin_s, [(0.0, inserted)]
        queued = set()
        while waiting:
            task = heappop(waiting)[1]
            end_s, onward_m = start_s[task] + table.work_s[task], table.between_m[task]
            pushes = [(after, end_s) for after in table.dependants[task] if self.teams[after]]
            for agent in self.teams[task]:
                path = self.paths[agent]
                if path[-1] != task:
                    after = path[path.index(task) + 1]
                    pushes.append((after, end_s + onward_m[after] * pace[agent] + margin_s))
            for after, arrival_s in pushes:
                if arrival_s > start_s[after]:
                    if after not in queued:
                        queued.add(after)
                        heappush(waiting, (start_s[after], after))
                    start_s[after] = arrival_s
            self.effort += 1 + len(pushes)

    def _hurry_forerunners(self, inserted: int) -> None:
        table, start_s = self.fleet.table, self.start_s
        waiting, queued = [(0.0, inserted)], set()
        while waiting:
            task = heappop(waiting)[1]
            following, earlier = {}, table.before[task][:]
            for agent in self.teams[task]:
                path = self.paths[agent]
                place = path.index(task)
                following[agent] = path[place + 1] if path[-1] != task else -1
                if place:
                    earlier.append(path[place - 1])
            old = self.latest_s[task], self.tail_s[task]
            self._bound(task, following)
            if task == inserted or old != (self.latest_s[task], self.tail_s[task]):
                for before in earlier:
                    if before not in queued:
                        queued.add(before)
                        heappush(waiting, (-start_s[before], before))
            self.effort += 2 + len(following)
