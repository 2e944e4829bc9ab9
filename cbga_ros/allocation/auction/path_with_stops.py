"""The path of an agent that states a battery, so that a bid includes the stop that it needs."""

import math

import numpy as np

from cbga_ros.allocation.auction.path import Path
from cbga_ros.allocation.auction.terms import Terms
from cbga_ros.allocation.schedule import Departure
from cbga_ros.allocation.sorties import DEPARTURE, Sorties, Visit
from cbga_ros.allocation.task_table import NO_WAY, Floats, TaskTable
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.motion.timing import Cost, timing_of


class PathWithStops(Path):
    """It stops only before a task that the battery would not last through."""

    def __init__(self, table: TaskTable, agent: AgentSpec, terms: Terms, fleet_size: int) -> None:
        super().__init__(table, agent, terms, fleet_size)
        self._take_off_s = timing_of(agent, table.rules).take_off_s
        self._sorties = sorties = Sorties(table, agent, Departure(agent.position, 0.0))
        self._stops: set[int] = set()
        self._stop = Cost(np.array(sorties.stop_s[1:]), np.array(sorties.stop_m[1:]))
        self._back_s = self._work_s + np.array(sorties.back_s)

    def retime(self) -> int | None:
        sorties, land_by_s, free_s, last = self._sorties, math.inf, self._first_climb_s, DEPARTURE
        self._stops.clear()
        for place, task in enumerate(self.tasks):
            visit = self._time(place, free_s)
            is_short = sorties.down_s(visit) > sorties.land_by_during_s(visit, land_by_s)
            if is_short and sorties.may_stop_after(last):
                self._stops.add(task)
                visit = self._time(place, free_s)
            land_by_s = sorties.land_by_during_s(visit, land_by_s)
            free_s, last = visit.start_s + visit.work_s, visit.way
            if (
                sorties.down_s(visit) > land_by_s
                or visit.start_s > self._table.closes_s[task]
                or free_s + self._home_s[last] > self._deadline_s
            ):
                return task
        return None

    def _time(self, place: int, free_s: float) -> Visit:
        task = self.tasks[place]
        arrival_s = free_s + self._leg_to(place)[0]
        self.ready_s[task] = float(max(arrival_s, self._terms.release_s[task]))
        return self._visit(task)

    def _visit(self, task: int) -> Visit:
        return Visit(self.ways[task], self.start_s(task), self.work_s(task), task in self._stops)

    def _leg_to(self, place: int) -> tuple[float, float]:
        if not place or self.tasks[place] not in self._stops:
            return super()._leg_to(place)
        last, way = self.ways[self.tasks[place - 1]], self.ways[self.tasks[place]]
        stop_s, stop_m = self._stop
        return stop_s[last] + self._out_s[way], stop_m[last] + self._out_m[way]

    def _ways_in_and_out(self, free_s: Floats, ready_s: Floats) -> tuple[Cost, Cost]:
        """A task joins a sortie that has room for it, or begins one more after the last."""
        (in_s, in_m), (out_s, out_m) = legs = super()._ways_in_and_out(free_s, ready_s)
        sorties, visits = self._sorties, list(map(self._visit, self.tasks))
        start_s, (stop_s, stop_m) = np.maximum(in_s + free_s, ready_s), self._stop
        charge_s = sorties.charge_s - self._take_off_s - self._out_s  # left on arrival
        sorties.follow(visits)
        for place in range(len(visits) + 1):
            by_s = visits[place - 1].land_by_s if place else start_s[0] + charge_s
            fits = start_s[place] + self._back_s <= by_s
            if place < len(visits) and visits[place].stops_first:
                out_s[place] = stop_s + self._out_s[visits[place].way]
                out_m[place] = stop_m + self._out_m[visits[place].way]
            elif place < len(visits):
                onward_s = start_s[place] + self._work_s + out_s[place] + visits[place].rest_s
                fits &= np.maximum(onward_s, visits[place].landing_s) <= by_s
            in_s[place, ~fits] = NO_WAY
        if visits and sorties.swaps:
            anew, last = ~fits & (self._back_s <= charge_s), visits[-1].way
            in_s[-1, anew] = stop_s[last] + self._out_s[anew]
            in_m[-1, anew] = stop_m[last] + self._out_m[anew]
        return legs
