"""A feasible plan for a fleet, with enough bookkeeping to price an insertion in constant time."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.schedule import Booking, Schedule
from cbga_ros.allocation.sorties import DEPARTURE, Visit
from cbga_ros.allocation.task_table import HORIZON_S, TOLERANCE_S

Turns = tuple[tuple[int, float], ...]


class Insertion(NamedTuple):
    """Where a task goes, and about what the score gains by it."""

    places: list[tuple[int, int]]  # (agent, place in its path)
    way: int
    cut_s: float  # it follows the rivals that start no later than this, and precedes the rest
    detour_m: float
    gain: float
    stops: Sequence[tuple[int, bool, bool]] = ()  # (agent, a stop before it, a stop after it)


class Timetable:
    """Paths and teams, by number. Every task starts as early as it can.

    A booked task's prerequisites are booked too. Rivals, which need the same place, take turns.
    An agent stops for a battery before each of its tasks that is in its `stops`.
    """

    def __init__(self, fleet: Fleet, schedule: Schedule = ()) -> None:
        """Take over the schedule's teams and order, leaving out what is not feasible."""
        count = len(fleet.table)
        self.fleet = fleet
        self.paths: list[list[int]] = [[] for _ in fleet.agents]
        self.teams: list[tuple[int, ...]] = [()] * count  # empty: not booked
        self.ways = list(range(count))  # in which each task is flown
        self.stops: dict[int, frozenset[int]] = dict.fromkeys(fleet.sorties, frozenset())
        self.work_s = fleet.work_s[:]  # by the team that has it
        self.start_s = [0.0] * count
        self.latest_s = [0.0] * count  # the last start that breaks nothing further on
        self.tail_s = [0.0] * count  # from the start to the end of all that must follow it
        self.pinned: set[int] = set()  # an absent agent counts on these
        # The booked rivals that go first and that follow, with the least time between the starts.
        self.ahead: dict[int, Turns] = {}
        self.behind: dict[int, Turns] = {}
        self.metres = self.makespan_s = 0.0
        self.effort = 0  # steps of bookkeeping, for whoever meters work
        self._closes_s = list(fleet.table.closes_s)
        land_by_s = {agent: sorties.land_by_s for agent, sorties in fleet.sorties.items()}
        for booking in schedule:
            self._append(booking, land_by_s)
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
        if self.fleet.table.backwards:
            other.ways = self.ways[:]
        other.ahead, other.behind = self.ahead.copy(), self.behind.copy()
        other.stops, other.work_s = self.stops.copy(), self.work_s[:]
        other.effort = 0
        return other

    def booked(self) -> list[int]:
        """The booked tasks, by number."""
        return [task for task, team in enumerate(self.teams) if team]

    def schedule(self) -> Schedule:
        """The same plan, by id."""
        tasks, agents = self.fleet.table.tasks, self.fleet.agents
        return tuple(
            Booking(
                tasks[n].id,
                tuple(agents[a].id for a in self.teams[n]),
                self.start_s[n],
                self.ways[n] != n,
                tuple(agents[a].id for a in self.teams[n] if n in self.stops.get(a, ())),
            )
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
        table, work_s = self.fleet.table, self.work_s
        release_s = table.opens_s[task]
        for before in table.before[task]:
            end_s = self.start_s[before] + work_s[before] if self.teams[before] else math.inf
            release_s = max(release_s, end_s)
        return release_s

    def turn_s(self, first: int, second: int, hands_over: bool) -> float:
        """The least time between the starts of two rivals, if their teams differ or not."""
        return self.work_s[first] + hands_over * self.fleet.table.rivals[second][first]

    def finish_s(self, agent: int) -> float:
        """When the agent is at its end."""
        if not self.paths[agent]:
            return self.fleet.idle_finish_s[agent]
        last = self.paths[agent][-1]
        return self.start_s[last] + self._to_end_s(agent, last)

    def visits(self, agent: int) -> list[Visit]:
        """The path of an agent that states a battery."""
        ways, start_s, work_s, stops = self.ways, self.start_s, self.work_s, self.stops[agent]
        self.effort += len(self.paths[agent])
        return [Visit(ways[n], start_s[n], work_s[n], n in stops) for n in self.paths[agent]]

    def remove(self, tasks: Iterable[int], *, keep_stops: bool = True) -> list[int]:
        """Unbook the tasks and all that depends on them, and return them. Pinned ones stay.

        Without `keep_stops`, a stop beside one of them is put off until the battery needs it.
        """
        removed, waiting = [], list(tasks)
        for task in waiting:
            if self.teams[task] and task not in self.pinned:
                for agent in self.teams[task]:
                    if agent in self.stops:
                        self._pass_stop_on(agent, task, keep_stops)
                    self.paths[agent].remove(task)
                self._unbook(task)
                removed.append(task)
                waiting += self.fleet.table.dependants[task]
        self._retime()
        return removed

    def is_feasible(self) -> bool:
        """False only if a removal lengthened a way, as it can beside a fence, or a sortie."""
        in_time = all(self.start_s[n] <= self.latest_s[n] + TOLERANCE_S for n in self.booked())
        return in_time and self._batteries_hold()

    def insert(self, task: int, insertion: Insertion) -> bool:
        """Book the task, which the caller has found to fit.

        False, with nothing changed, if the delay leaves another agent waiting beyond its battery.
        """
        before = self.copy() if self.stops and self.fleet.are_paths_linked else None
        self._insert(task, insertion)
        if before is None or self._batteries_hold():
            return True
        before.effort = self.effort
        vars(self).update(vars(before))
        return False

    def _insert(self, task: int, insertion: Insertion) -> None:
        start_s, self.ways[task] = self.release_s(task), insertion.way
        for agent, stops_first, stops_after in insertion.stops:
            place = dict(insertion.places)[agent]
            following = self.paths[agent][place : place + 1]
            added = [task] * stops_first + following * stops_after
            self.stops[agent] = self.stops[agent].difference(following).union(added)
        for agent, place in insertion.places:
            start_s = max(start_s, self._arrival_s(agent, place, task))
            self.paths[agent].insert(place, task)
        self._book(task, tuple(sorted([agent for agent, _ in insertion.places])))
        self.start_s[task] = start_s = self._take_turn(task, start_s, insertion.cut_s)
        self.metres += insertion.detour_m
        self._delay_followers(task)
        self._hurry_forerunners(task)
        self.makespan_s = max(self.makespan_s, start_s + self.tail_s[task])

    def _book(self, task: int, team: tuple[int, ...]) -> None:
        self.teams[task], self.work_s[task] = team, self.fleet.own_work_s[team[0]][task]

    def _unbook(self, task: int) -> None:
        for agent in self.stops.keys() & self.teams[task]:
            self.stops[agent] -= {task}
        self.teams[task], self.work_s[task] = (), self.fleet.work_s[task]
        self._drop_turns(task)

    def _append(self, booking: Booking, land_by_s: dict[int, float]) -> None:
        fleet, table = self.fleet, self.fleet.table
        task = table.number.get(booking.task)
        if task is None or self.teams[task] or not (team := fleet.team_for(task, booking.team)):
            return
        self.ways[task] = table.backwards.get(task, task) if booking.is_backwards else task
        for agent in self.stops.keys() & map(fleet.number.get, booking.stopping):
            self.stops[agent] |= {task}
        self._book(task, team)
        ready_s = self._take_turn(task, self.release_s(task), math.inf)
        places = [(agent, len(self.paths[agent])) for agent in team]
        start_s, limits_s = self._start_with_stops(task, places, ready_s, land_by_s)
        is_pinned = not fleet.absent.isdisjoint(team)
        if (
            limits_s is None
            or start_s > (HORIZON_S if is_pinned else table.closes_s[task])
            or any(start_s + self._to_end_s(a, task) > fleet.deadline_s[a] for a in team)
        ):
            self._unbook(task)
            return
        if is_pinned:
            self.pinned.add(task)
            self._closes_s[task] = max(self._closes_s[task], start_s + TOLERANCE_S)
        self.start_s[task] = start_s
        land_by_s.update(limits_s)
        for agent in team:
            self.paths[agent].append(task)

    def _start_with_stops(
        self,
        task: int,
        places: Sequence[tuple[int, int]],
        ready_s: float,
        land_by_s: Mapping[int, float],
    ) -> tuple[float, dict[int, float] | None]:
        """Add a stop for each member whose battery would not last through the task.

        Returns the start, and by when each must then land: None if a battery is still too small.
        """
        all_sorties, stops, way = self.fleet.sorties, self.stops, self.ways[task]
        limited = [(agent, all_sorties[agent]) for agent, _ in places if agent in stops]
        fixed = {a for a, place in places if a in stops and not self._may_stop(a, place)}
        for agent in fixed:
            stops[agent] -= {task}
        while True:
            start_s = max(ready_s, *[self._arrival_s(*place, task) for place in places])
            limits_s, short = {}, set()
            for agent, sorties in limited:
                visit = Visit(way, start_s, self.work_s[task], task in stops[agent])
                limits_s[agent] = sorties.land_by_during_s(visit, land_by_s[agent])
                if sorties.landing_s(visit) > limits_s[agent]:
                    short.add(agent)
            if not short:
                return start_s, limits_s
            if any(agent in fixed or task in stops[agent] for agent in short):
                return start_s, None
            for agent in short:
                stops[agent] |= {task}

    def _may_stop(self, agent: int, place: int) -> bool:
        last = self.ways[self.paths[agent][place - 1]] if place else DEPARTURE
        return self.fleet.sorties[agent].may_stop_after(last)

    def _pass_stop_on(self, agent: int, leaving: int, keep_stops: bool) -> None:
        path, stops = self.paths[agent], self.stops[agent]
        following = path[path.index(leaving) + 1 :][:1]
        if not keep_stops:
            self.stops[agent] = stops.difference(following)
        elif leaving in stops:
            self.stops[agent] = stops.union(following)

    def _batteries_hold(self) -> bool:
        return all(own.hold(self.visits(agent)) for agent, own in self.fleet.sorties.items())

    def _take_turn(self, task: int, start_s: float, cut_s: float) -> float:
        """Order the task among its booked rivals. Returns its start, delayed by those ahead."""
        teams, ahead, behind = self.teams, self.ahead, self.behind
        for rival in self.fleet.table.rivals[task]:
            if teams[rival]:
                first, second = (rival, task) if self.start_s[rival] <= cut_s else (task, rival)
                gap_s = self.turn_s(first, second, teams[second] != teams[first])
                ahead[second] = (*ahead.get(second, ()), (first, gap_s))
                behind[first] = (*behind.get(first, ()), (second, gap_s))
        return self._after_rivals_s(task, start_s)

    def _after_rivals_s(self, task: int, start_s: float) -> float:
        for rival, gap_s in self.ahead.get(task, ()):
            start_s = max(start_s, self.start_s[rival] + gap_s)
        return start_s

    def _drop_turns(self, task: int) -> None:
        for own, theirs in (self.ahead, self.behind), (self.behind, self.ahead):
            for rival, _ in own.pop(task, ()):
                theirs[rival] = tuple([turn for turn in theirs[rival] if turn[0] != task])

    def _arrival_s(self, agent: int, place: int, task: int) -> float:
        if not place:
            return self.fleet.free_at_s[agent] + self._leg_s(agent, DEPARTURE, task)
        last = self.paths[agent][place - 1]
        return self.start_s[last] + self.work_s[last] + self._leg_s(agent, self.ways[last], task)

    def _leg_s(self, agent: int, last_way: int, task: int) -> float:
        fleet, way = self.fleet, self.ways[task]
        if self.stops and task in self.stops.get(agent, ()):
            sorties = fleet.sorties[agent]
            return sorties.stop_s[last_way] + sorties.from_pad_s[way]
        if last_way == DEPARTURE:
            return fleet.out_s[agent][way]
        return fleet.between_s[agent][last_way][way]

    def _to_end_s(self, agent: int, last: int) -> float:
        """From the start of the agent's last task until it is at its end."""
        return self.work_s[last] + self.fleet.home_s[agent][self.ways[last]]

    # The loops below are where refinement spends its time. Hence the local names, and the
    # comparisons in place of calls to min and max.

    def _retime(self) -> None:
        order = sorted(self.booked(), key=self.start_s.__getitem__)
        (self._time_forwards_with_stops if self.stops else self._time_forwards)(order)
        self._time_backwards(order)
        self.makespan_s = max(map(self.finish_s, range(len(self.paths))), default=0.0)
        self.effort += len(order) + len(self.paths) + sum(map(len, self.paths))

    def _time_forwards(self, order: Sequence[int]) -> None:
        fleet, table, start_s = self.fleet, self.fleet.table, self.start_s
        between_s, between_m, work_s = fleet.between_s, fleet.between_m, self.work_s
        free_s, from_s, from_m, metres = fleet.free_at_s[:], fleet.out_s[:], fleet.out_m[:], 0.0
        for task in order:
            team, way = self.teams[task], self.ways[task]
            begin_s = self.release_s(task) if table.before[task] else table.opens_s[task]
            if task in self.ahead:
                begin_s = self._after_rivals_s(task, begin_s)
            for agent in team:
                metres += from_m[agent][way]
                arrival_s = free_s[agent] + from_s[agent][way]
                if arrival_s > begin_s:
                    begin_s = arrival_s
            start_s[task] = begin_s
            metres += table.route_m[task] * len(team)
            for agent in team:
                free_s[agent] = begin_s + work_s[task]
                from_s[agent], from_m[agent] = between_s[agent][way], between_m[agent][way]
        for agent, path in enumerate(self.paths):
            metres += fleet.home_m[agent][self.ways[path[-1]]] if path else fleet.idle_m[agent]
        self.metres = metres

    def _time_forwards_with_stops(self, order: Sequence[int]) -> None:
        fleet, ways, counts = self.fleet, self.ways, [0] * len(self.paths)
        land_by_s = {agent: sorties.land_by_s for agent, sorties in fleet.sorties.items()}
        for task in order:
            places = [(agent, counts[agent]) for agent in self.teams[task]]
            ready_s = self._after_rivals_s(task, self.release_s(task))
            self.start_s[task], limits_s = self._start_with_stops(task, places, ready_s, land_by_s)
            land_by_s.update(limits_s or {})
            for agent in self.teams[task]:
                counts[agent] += 1
        self.metres = 0.0
        for agent, path in enumerate(self.paths):
            last, from_m = DEPARTURE, fleet.out_m[agent]
            for task in path:
                leg_m = from_m[ways[task]]
                if task in self.stops.get(agent, ()):
                    sorties = fleet.sorties[agent]
                    leg_m = sorties.stop_m[last] + sorties.from_pad_m[ways[task]]
                self.metres += leg_m + fleet.table.route_m[task]
                last, from_m = ways[task], fleet.between_m[agent][ways[task]]
            self.metres += fleet.home_m[agent][last] if path else fleet.idle_m[agent]
        self.effort += 5 * len(order)

    def _time_backwards(self, order: Sequence[int]) -> None:
        following = [-1] * len(self.paths)
        for task in reversed(order):
            self._bound(task, following)
            for agent in self.teams[task]:
                following[agent] = task

    def _bound(self, task: int, following: Sequence[int] | dict[int, int]) -> None:
        """Set the latest start and the tail, from each member's next task (-1: none)."""
        fleet, table, latest_s, tail_s = self.fleet, self.fleet.table, self.latest_s, self.tail_s
        work_s, latest, tail, ways = self.work_s[task], self._closes_s[task], 0.0, self.ways
        for agent in self.teams[task]:
            after = following[agent]
            if after < 0:
                gap_s = self._to_end_s(agent, task)
                limit, rest = fleet.deadline_s[agent] - gap_s, gap_s
            else:
                gap_s = work_s + self._leg_s(agent, ways[task], after)
                limit, rest = latest_s[after] - gap_s, tail_s[after] + gap_s
            if limit < latest:
                latest = limit
            if rest > tail:
                tail = rest
        if table.dependants[task] or task in self.behind:
            for after, gap_s in self._waiting_for(task):
                latest = min(latest, latest_s[after] - gap_s)
                tail = max(tail, tail_s[after] + gap_s)
        latest_s[task], tail_s[task] = latest, tail

    def _waiting_for(self, task: int) -> list[tuple[int, float]]:
        """Its booked dependants and later rivals, each with the least time between the starts."""
        work_s = self.work_s[task]
        waiting = [(n, work_s) for n in self.fleet.table.dependants[task] if self.teams[n]]
        return [*waiting, *self.behind.get(task, ())]

    def _delay_followers(self, inserted: int) -> None:
        fleet, start_s, ways, waiting = self.fleet, self.start_s, self.ways, [(0.0, inserted)]
        queued = set()
        while waiting:
            task = heappop(waiting)[1]
            end_s, pushes = start_s[task] + self.work_s[task], []
            if fleet.table.dependants[task] or task in self.behind:
                pushes = [(n, start_s[task] + gap_s) for n, gap_s in self._waiting_for(task)]
            for agent in self.teams[task]:
                path = self.paths[agent]
                if path[-1] != task:
                    after = path[path.index(task) + 1]
                    pushes.append((after, end_s + self._leg_s(agent, ways[task], after)))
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
            if task in self.ahead:
                earlier += [rival for rival, _ in self.ahead[task]]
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
