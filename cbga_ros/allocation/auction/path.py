"""One agent's own path in the auction, and what each task would add to it (the paper's Eq. 1)."""

import math
from typing import NamedTuple

import numpy as np

from cbga_ros.allocation.auction.terms import Terms
from cbga_ros.allocation.task_table import Floats, TaskTable, deadline_s
from cbga_ros.mission.energy import budget_of
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.motion.timing import Cost

# A task that opens a second later is bid for as if it lay this much further off. So paths fill up
# from their beginnings, and teams form about the same tasks at the same time.
_URGENCY_M_S = 1.0


class Gains(NamedTuple):
    """What each task would add to the path. The tables are by place (rows) and way (columns)."""

    value: Floats  # by task, at its best place. It is -inf if the task does not fit or pay
    values: Floats
    surpluses: Floats  # as in a `Bid`
    starts_s: Floats
    spare_s: Floats  # by which it could start later, and the rest of the path still hold


class Path:
    """Tasks in the order of flight. `ready_s` is when the agent itself could start each."""

    def __init__(self, table: TaskTable, agent: AgentSpec, terms: Terms, fleet_size: int) -> None:
        self.tasks: list[int] = []
        self.ready_s: dict[int, float] = {}
        self.ways = list(range(len(table)))  # in which each task would be flown
        self._task_of = table.task_of if table.backwards else slice(None)
        self._table = table
        self._terms = terms
        self._fleet_size = fleet_size
        budget = budget_of(agent, table.rules)
        timing = budget.timing
        self._first_climb_s, self._deadline_s = budget.first_climb_s, deadline_s(agent, budget)
        self._between_s, self._between_m = table.legs(timing).matrix
        self._out_s, self._out_m = table.outward(timing, agent.position)
        self._home_s, self._home_m = table.homeward(budget, agent.end)
        self._work_by_way_s = table.legs(timing).work_s
        self._work_s = np.array(self._work_by_way_s)
        self._opens_s, self._discount_per_s, self._route_m = np.array(
            [table.opens_s, table.discount_per_s, table.route_m]
        )[:, self._task_of]

    def work_s(self, task: int) -> float:
        """How long the task takes, in the direction in which it would be flown."""
        return self._work_by_way_s[self.ways[task]]

    def start_s(self, task: int) -> float:
        """When the task's whole team is ready (the paper's Eq. 8)."""
        return max(self.ready_s[task], float(self._terms.mates_ready_s[task]))

    def insert(self, task: int, gains: Gains) -> float:
        """Put the task where it adds most, and in its better direction. Returns its surplus."""
        place, way = self.best_place(task, gains)
        self.ways[task] = way
        self.tasks.insert(place, task)
        return float(gains.surpluses[place, way])

    def remove(self, task: int) -> None:
        """`retime` must follow."""
        self.tasks.remove(task)
        self.ready_s.pop(task, None)

    def rule_out(self, task: int, gains: Gains) -> None:
        """Strike the task's best place from the gains, which leaves its next best."""
        best = self.best_place(task, gains)
        value, gains.values[best] = gains.values[best], -np.inf
        gains.value[task] += gains.values[self.best_place(task, gains)] - value

    def follow_common_order(self) -> None:
        """Sort by the teams' starts, so that teammates never wait for each other in a circle."""
        release_s = self._terms.release_s
        self.tasks.sort(key=lambda task: (max(self.start_s(task), release_s[task]), task))

    def retime(self) -> int | None:
        """Set `ready_s`, as far as the first task that cannot be kept, which is returned."""
        table = self._table
        free_s, from_s = self._first_climb_s, self._out_s
        for task in self.tasks:
            way = self.ways[task]
            self.ready_s[task] = float(max(free_s + from_s[way], self._terms.release_s[task]))
            start_s = self.start_s(task)
            free_s, from_s = start_s + self.work_s(task), self._between_s[way]
            if start_s > table.closes_s[task] or free_s + self._home_s[way] > self._deadline_s:
                return task
        return None

    def latest_starts_s(self) -> dict[int, float]:
        """For each task, the last start that leaves the later ones in time for their teams."""
        latest_s: dict[int, float] = {}
        if self.tasks:
            end_by_s = self._deadline_s - self._home_s[self.ways[self.tasks[-1]]]
            for place, task in reversed(list(enumerate(self.tasks))):
                latest_s[task] = float(
                    min(self._table.closes_s[task], end_by_s - self.work_s(task))
                )
                start_by_s = min(latest_s[task], self._terms.last_start_s[task])
                end_by_s = start_by_s - self._leg_to(place)[0]
        return latest_s

    def gains(self) -> Gains:
        """Eq. 1: tries every way (columns) at every place (rows), and takes the best of each."""
        table, rules, terms, of_way = self._table, self._table.rules, self._terms, self._task_of
        free_s, due_s, limit_s, slack_s, direct_m, reward, decay = self._places()
        ready_s = np.maximum(terms.release_s, terms.mates_ready_s)[of_way]
        (in_s, in_m), (out_s, out_m) = self._ways_in_and_out(free_s, ready_s)
        start_s = np.maximum(in_s + free_s, ready_s)  # Eq. 8
        onward_s = start_s + self._work_s + out_s
        delay_s = np.maximum(onward_s - due_s, 0.0)
        # Eq. 7, with the mission's own rewards and costs.
        gain = np.full(start_s.shape, terms.share[of_way], dtype=float)
        if table.is_discounted:
            gain *= np.exp(self._discount_per_s * (self._opens_s - start_s))
            gain += reward * (np.exp(-decay * delay_s) - 1)
        if rules.distance_cost_per_m:
            gain -= rules.distance_cost_per_m * (in_m + self._route_m + out_m - direct_m)
        surplus = gain
        if rules.makespan_cost_per_s:
            # A task must pay for its share of the makespan. The bid bears all of the agent's own
            # finishing time, so that work goes to those who have least.
            longer_s = np.maximum(delay_s - slack_s, 0.0)
            surplus = gain - rules.makespan_cost_per_s / self._fleet_size * longer_s
            gain = gain - rules.makespan_cost_per_s * (due_s[-1] + longer_s)
        spare_s = np.minimum(terms.last_start_s[of_way] - start_s, limit_s - onward_s)
        pays = surplus > -terms.team_reward[of_way]
        value = np.where((spare_s >= 0) & pays, gain, -np.inf)
        urgency = _URGENCY_M_S * rules.distance_cost_per_m * terms.release_s[of_way]
        best = value.max(axis=0) - urgency
        best, backwards = best[: len(table)], best[len(table) :]
        if turned := list(table.backwards):
            best[turned] = np.maximum(best[turned], backwards)
        best[self.tasks] = -np.inf
        return Gains(best, value, surplus, start_s, spare_s)

    def best_place(self, task: int, gains: Gains) -> tuple[int, int]:
        """Where in the path the task adds most, and in which of its ways."""
        way = task
        backwards = self._table.backwards.get(task)
        if backwards is not None and gains.values[:, backwards].max() > gains.values[:, way].max():
            way = backwards
        return int(gains.values[:, way].argmax()), way

    def _ways_in_and_out(self, free_s: Floats, ready_s: Floats) -> tuple[Cost, Cost]:
        """From each place (rows) to each way (columns), and from there back to the path."""
        ways = [self.ways[task] for task in self.tasks]
        in_s, out_s = _legs_beside(ways, self._out_s, self._between_s, self._home_s)
        if not self._table.rules.distance_cost_per_m:
            return Cost(in_s, np.zeros(in_s.shape)), Cost(out_s, np.zeros(out_s.shape))
        in_m, out_m = _legs_beside(ways, self._out_m, self._between_m, self._home_m)
        return Cost(in_s, in_m), Cost(out_s, out_m)

    def _leg_to(self, place: int) -> tuple[float, float]:
        """The seconds and the metres of the leg to the task at that place."""
        way = self.ways[self.tasks[place]]
        if not place:
            return self._out_s[way], self._out_m[way]
        last = self.ways[self.tasks[place - 1]]
        return self._between_s[last, way], self._between_m[last, way]

    def _places(self) -> Floats:
        """Seven column vectors, with a row for each place in the path.

        They hold: when the agent is free; when it is due at the next stop; when it must be there;
        the waiting that absorbs a delay after that; the metres of the leg that is replaced; and
        the discounted rewards still to come, with their mean discount.
        """
        table, terms, tasks = self._table, self._terms, self.tasks
        ways = [self.ways[task] for task in tasks]
        free_s = [self._first_climb_s, *(self.start_s(task) + self.work_s(task) for task in tasks)]
        leg_m = self._home_m[ways[-1]] if tasks else 0.0
        due_s = arrival_s = free_s[-1] + self._home_s[ways[-1]] if tasks else 0.0
        limit_s, slack_s, reward, decay = self._deadline_s, 0.0, 0.0, 0.0
        places = [(free_s[-1], due_s, limit_s, slack_s, leg_m, reward, decay)]
        for place in reversed(range(len(tasks))):
            task, start_s = tasks[place], self.start_s(tasks[place])
            slack_s += due_s - arrival_s
            limit_s = max(start_s, min(terms.last_start_s[task], start_s + limit_s - arrival_s))
            if rate := table.discount_per_s[task]:
                worth = terms.share[task] * math.exp(rate * (table.opens_s[task] - start_s))
                reward, decay = reward + worth, decay + rate * worth
            leg_s, leg_m = self._leg_to(place)
            due_s, arrival_s = start_s, free_s[place] + leg_s
            mean_decay = decay / reward if reward > 0 else 0.0
            places.append((free_s[place], due_s, limit_s, slack_s, leg_m, reward, mean_decay))
        return np.array(places[::-1]).T[:, :, None]


def _legs_beside(
    ways: list[int], outward: Floats, between: Floats, homeward: Floats
) -> tuple[Floats, Floats]:
    into, onward = np.empty((2, len(ways) + 1, len(outward)))
    into[0], onward[-1] = outward, homeward
    for place, way in enumerate(ways):
        into[place + 1], onward[place] = between[way], between[:, way]
    return into, onward
