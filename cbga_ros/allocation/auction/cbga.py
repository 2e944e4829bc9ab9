"""The Consensus-Based Grouping Algorithm of Hunt et al. (2014), and the two that it extends."""

import math
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from cbga_ros.allocation.auction.bid_matrix import BidMatrix
from cbga_ros.allocation.auction.bundle import Bundle
from cbga_ros.allocation.auction.column import decode, encode
from cbga_ros.allocation.auction.path import Gains, Path
from cbga_ros.allocation.auction.path_with_stops import PathWithStops
from cbga_ros.allocation.auction.prospects import Prospects
from cbga_ros.allocation.auction.quitting import Quitting
from cbga_ros.allocation.auction.terms import Terms
from cbga_ros.allocation.interface import Algorithm
from cbga_ros.allocation.problem import Problem
from cbga_ros.allocation.schedule import Booking
from cbga_ros.mission.model import Task
from cbga_ros.mission.motion.timing import timing_of


class Cbga(Algorithm):
    """The paper's auction. Public: a subclass may override `bid`, and set `refine`."""

    refine: ClassVar[bool] = True
    _forms_teams: ClassVar[bool] = True
    _most_tasks: ClassVar[int | None] = None

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        me, table = problem.me, problem.table
        work_s = table.legs(timing_of(me, table.rules)).work_s
        self._matrix = BidMatrix(table, problem.fleet, me.id, forms_teams=self._forms_teams)
        self._terms = Terms(table, self._matrix, work_s, team_rewards=problem.settings.team_rewards)
        kind_of_path = PathWithStops if me.battery_s < math.inf else Path
        self._path = kind_of_path(table, me, self._terms, len(problem.fleet))
        self._quitting = Quitting(self._matrix)
        self._bundle = Bundle(
            self._matrix,
            self._terms,
            self._path,
            self._quitting,
            Prospects(self._matrix, problem.numbered_fleet),
            capacity=self._most_tasks or len(table),
            revalue=self._revalued,
        )
        self._is_idle = False  # further turns change nothing, until there is news
        self._quit: list[int] = []  # in the last turn

    def bid(self, task: Task, value: float, start_s: float) -> float | None:
        """What to bid for a task that fits the path, and would start then. None: nothing.

        `value` is the package's own bid: about what the task adds to the mission's score.
        """
        return value

    def receive(self, sender: str, data: bytes) -> None:
        self._matrix.update(sender, decode(data, len(self.problem.tasks)))  # Fig. 2, line 2
        self._is_idle = False

    def step(self, now_s: float) -> bool:
        if self._is_idle:
            return True
        bundle, before = self._bundle, self._bundle.column
        bundle.follow_matrix()  # Fig. 2, lines 3 to 25
        bundle.release_outbid()
        self._quit_unfilled()  # Eq. 10
        bundle.keep_time()  # Eq. 8
        bundle.post()
        bundle.build()  # Fig. 1
        self.share(encode(bundle.column))  # Fig. 2, line 1
        self._is_idle = bundle.column == before and not self._quitting.is_waiting
        return self._is_idle

    def schedule(self) -> Iterable[Booking]:
        self._bundle.follow_matrix()
        return self.problem.timed(self._matrix.schedule())

    def bids(self) -> dict[str, float]:
        return {self.problem.tasks[n].id: bid.value for n, bid in self._bundle.column.items()}

    def _quit_unfilled(self) -> None:
        """A task whose prerequisite has lost its team is left after the same wait (Eq. 5)."""
        held = sorted(self._matrix.linked.intersection(self._path.tasks))
        short = [task for task in held if not self._matrix.standings[task].is_whole]
        if not self.problem.settings.quitting:
            short = []
        unfilled = [task for task in held if task in short or not self._terms.is_unlocked[task]]
        overdue = self._quitting.overdue(unfilled, self._port.rounds)
        self._quit = [task for task in overdue if self._terms.is_unlocked[task]]
        for task in self._quit:
            self._quitting.mark(task)
        self._bundle.release(overdue)

    def _revalued(self, gains: Gains) -> Gains:
        if type(self).bid is Cbga.bid:
            return gains
        values = gains.value.copy()
        for number in np.flatnonzero(values > -np.inf).tolist():
            task = self.problem.tasks[number]
            start_s = gains.starts_s[self._path.best_place(number, gains)]
            value = self.bid(task, float(values[number]), float(start_s))
            if value is not None and not value < math.inf:
                raise ValueError(f"the bid for {task.id} is {value}")
            values[number] = -math.inf if value is None else value
        return gains._replace(value=values)


class Cbba(Cbga):
    """Choi, Brunet and How's auction of bundles, which forms no teams."""

    refine = False
    _forms_teams = False


class Cbaa(Cbba):
    """Their auction in which each agent takes one task."""

    _most_tasks = 1


def just_quit(algorithm: Algorithm | None) -> list[str]:
    """The tasks that it left by Eq. 10 in its last turn, for a trace."""
    if not isinstance(algorithm, Cbga):
        return []
    return [algorithm.problem.tasks[number].id for number in algorithm._quit]
