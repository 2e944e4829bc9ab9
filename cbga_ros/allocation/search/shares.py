"""Divides a plan into shares that can be improved apart, in a new way for each round."""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.schedule import Row
from cbga_ros.allocation.task_table import Floats

_NEIGHBOURS = 8  # of each task, whose agents could trade work with its own
_TEAMMATE_WEIGHT = 8  # of a shared task, beside that of a neighbouring one


class Share(NamedTuple):
    """Some agents, the tasks that they do among themselves, and open ones that only they try."""

    agents: list[int]
    tasks: frozenset[int]


class Sharing:
    """Makes each round's shares, alike on every agent that holds the same plan and seed."""

    def __init__(self, fleet: Fleet, rng: random.Random) -> None:
        self._fleet, self._rng = fleet, rng
        self._times_together = np.zeros((len(fleet), len(fleet)))
        self._neighbours: list[list[int]] = []

    def divide(self, rows: Sequence[Row], count: int) -> list[Share]:
        """Divide a plan into `count` shares. A task whose team spans two is in neither."""
        fleet, tasks = self._fleet, range(len(self._fleet.table))
        if count == 1:
            return [Share(list(range(len(fleet))), frozenset(tasks))]
        teams = {fleet.table.task_of[way]: [m >> 1 for m in members] for _, way, members in rows}
        groups = self._groups(self._affinity(teams), count)
        group_of = {agent: number for number, group in enumerate(groups) for agent in group}
        owned: list[list[int]] = [[] for _ in groups]
        for task in tasks:
            if task in teams:
                owners = {group_of[agent] for agent in teams[task]}
            else:
                near = [agent for other in self._neighbours[task] for agent in teams.get(other, ())]
                owners = {group_of[self._pick(near or range(len(fleet)))]}
            if len(owners) == 1:
                owned[owners.pop()].append(task)
        return [Share(sorted(g), frozenset(own)) for g, own in zip(groups, owned, strict=True)]

    def _nearest(self, task: int) -> list[int]:
        apart_s = self._fleet.apart_s(task, np.arange(len(self._fleet.table)))
        return list(np.argsort(apart_s, kind="stable")[1 : _NEIGHBOURS + 1].tolist())

    def _pick(self, choices: Sequence[int]) -> int:
        return choices[int(self._rng.random() * len(choices))]

    def _affinity(self, teams: dict[int, list[int]]) -> Floats:
        """How much each two agents work together or nearby, less if they have been grouped."""
        count = len(self._fleet.table)
        self._neighbours = self._neighbours or list(map(self._nearest, range(count)))
        does = np.zeros((count, len(self._fleet)))
        seats = [(task, agent) for task, team in teams.items() for agent in team]
        does[tuple(np.array(seats).T)] = 1.0
        # Whole numbers, so that every computer gets the same sums.
        is_near = sum((does[column] for column in np.array(self._neighbours).T), 0 * does)
        affinity: Floats = does.T @ (is_near + _TEAMMATE_WEIGHT * does)
        return (affinity + affinity.T) / (1 + self._times_together)

    def _groups(self, affinity: Floats, count: int) -> list[list[int]]:
        """Grow `count` groups, each from a random agent, by adding the closest agent in turn."""
        left = list(range(len(self._fleet)))
        groups: list[list[int]] = []
        pulls: list[Floats] = []
        for turn in range(len(left)):
            if turn < count:
                groups.append([])
                pulls.append(np.zeros(len(affinity)))
                agent = self._pick(left)
            else:
                agent = left[int(pulls[turn % count][left].argmax())]
            left.remove(agent)
            groups[turn % count].append(agent)
            pulls[turn % count] += affinity[agent]
        for group in groups:
            self._times_together[np.ix_(group, group)] += 1
        return groups
