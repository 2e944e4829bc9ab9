"""What the rest of the swarm's bids make of each task, for one agent that might bid for it."""

import numpy as np

from cbga_ros.allocation.auction.bid_matrix import BidMatrix
from cbga_ros.allocation.task_table import HORIZON_S, TaskTable


class Terms:
    """Arrays by task, which follow the matrix."""

    def __init__(
        self, table: TaskTable, matrix: BidMatrix, work_s: list[float], *, team_rewards: bool
    ) -> None:
        # Of the reward, for one member.
        self.share = np.array(
            [
                task.reward / (1 if task.team_size or rule.is_solo else len(task.equipment))
                for task, rule in zip(table.tasks, matrix.rules, strict=True)
            ]
        )
        self.price = np.array([standing.price for standing in matrix.standings])
        self.release_s = np.array(table.opens_s, dtype=float)  # with its prerequisites done
        self.mates_ready_s = np.zeros(len(table))
        self.last_start_s = np.array(table.closes_s, dtype=float)  # that suits its team too
        self.team_reward = np.zeros(len(table))  # what a half team gains if this agent joins
        self.is_unlocked = np.ones(len(table), dtype=bool)
        self._table = table
        self._matrix = matrix
        self._work_s = work_s[: len(table)]  # by task, in its slower direction
        for task, way in table.backwards.items():
            self._work_s[task] = max(work_s[task], work_s[way])
        self._has_team_rewards = team_rewards
        for task in matrix.linked:
            self._read_linked(task)

    def follow_matrix(self) -> None:
        """Resolve its conflicts, and read what has changed."""
        matrix = self._matrix
        changed = matrix.resolve()
        for task in changed:
            self.price[task] = matrix.standings[task].price
        linked = changed & matrix.linked
        for task in linked.union(*(self._table.dependants[task] for task in linked)):
            self._read_linked(task)

    def _read_linked(self, task: int) -> None:
        table, matrix = self._table, self._matrix
        standing = matrix.standings[task]
        mates = [matrix.bids[task][uav] for uav in standing.team if uav != matrix.owner]
        if matrix.rules[task].is_solo:
            mates = []  # its holder is a rival
        # Eq. 8: a team starts when its last member is ready.
        self.mates_ready_s[task] = max((bid.ready_s for bid in mates), default=0.0)
        self.last_start_s[task] = min([table.closes_s[task], *(bid.latest_s for bid in mates)])
        # Team rewards: a half team earns nothing, so whoever fills a place earns its Eq. 6 too.
        has_room = self._has_team_rewards and standing.price == -np.inf
        self.team_reward[task] = sum(bid.surplus for bid in mates) if has_room else 0.0
        # Eq. 5: every prerequisite has a whole team. The task follows the last of them.
        booked = [before for before in table.before[task] if matrix.standings[before].is_whole]
        self.is_unlocked[task] = len(booked) == len(table.before[task])
        ends_s = (matrix.standings[before].start_s + self._work_s[before] for before in booked)
        self.release_s[task] = min(max([table.opens_s[task], *ends_s]), HORIZON_S)
