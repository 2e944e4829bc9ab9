"""One agent's part in the paper's auction: bundle construction, release and task quitting."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cbga_ros.allocation.auction.bid_matrix import BidMatrix
from cbga_ros.allocation.auction.path import Gains, Path, Terms
from cbga_ros.allocation.auction.path_with_stops import PathWithStops
from cbga_ros.allocation.consensus.messages import Column
from cbga_ros.allocation.consensus.records import hash32, with_direction
from cbga_ros.allocation.settings import Algorithm, AllocationSettings
from cbga_ros.allocation.task_table import HORIZON_S, Floats, TaskTable
from cbga_ros.mission.model import AgentSpec

_QUIT_AFTER_TURNS = 3  # the paper's delta, at its least
_TURNS_BEFORE_CLOSING = 6
_MOST_TURNS_PER_TASK = 20  # of an auction that runs to its end, should bids ever cycle


@dataclass
class _Entry:
    """A task in the bundle."""

    task: int
    value: float
    # Tasks that the agent would rather have had, and what it could have bid for them.
    rivals: NDArray[np.intp]
    rival_values: Floats
    waiting_with: tuple[str, ...] = ()
    turns_waited: int = 0


class Bidder:
    """Post the others' columns in `matrix`, then take a turn. It knows no time and no radio."""

    def __init__(self, agent: AgentSpec, table: TaskTable, settings: AllocationSettings) -> None:
        count = len(table)
        self.matrix = BidMatrix(table, agent.id, solo_only=settings.algorithm != Algorithm.CBGA)
        self.column = Column(uav=agent.id, version=0, tasks=(), values=(), ready_s=())
        self.is_idle = False  # further turns change nothing, until there is news
        self._id = agent.id
        self._table = table
        self._settings = settings
        self._capacity = 1 if settings.algorithm == Algorithm.CBAA else count
        self._terms = Terms(*np.zeros((4, count)))
        self._price, self._bonus = np.zeros((2, count))
        kind = PathWithStops if agent.battery_s < math.inf else Path
        self._path = kind(table, agent, self._terms)
        self._bundle: list[_Entry] = []
        self._gains: Gains | None = None
        self._fleet_size = 1
        self._linked: set[int] = set()
        self._is_unlinked = np.ones(count, dtype=bool)
        self.needs_closing = False  # the bidding stops early, and `close_auction` does the rest
        self._turns_left = 0
        self._left_with: dict[int, set[str]] = {}  # who else was bidding when the agent quit
        self.enrol([agent])

    def enrol(self, agents: Sequence[AgentSpec]) -> None:
        """Set the roster. What failed with the old one gets another chance."""
        table = self._table
        self.matrix.enrol(agents)
        self._fleet_size = len(agents)
        self._left_with.clear()
        self._linked = self.matrix.linked
        is_cbga = self._settings.algorithm == Algorithm.CBGA
        self.needs_closing = is_cbga and (bool(self._linked) or self._settings.refines)
        most_turns = _MOST_TURNS_PER_TASK * (len(table) + len(agents))
        self._turns_left = _TURNS_BEFORE_CLOSING if self.needs_closing else most_turns
        self._is_unlinked[:] = [task not in self._linked for task in range(len(table))]
        self._terms.share[:] = [
            task.reward / (1 if task.team_size or rule.is_solo else len(task.equipment))
            for task, rule in zip(table.tasks, self.matrix.rules, strict=True)
        ]
        self._terms.release_s[:], self._terms.last_start_s[:] = table.opens_s, table.closes_s
        self._terms.mates_ready_s[:] = self._bonus[:] = 0.0
        self._gains = None

    def turn(self, most_bids: int) -> bool:
        """React to the matrix, and add up to that many tasks. True if `column` has changed."""
        before = self.column
        if self._turns_left <= 0:
            self.is_idle = True
            return False
        self._turns_left -= 1
        self._read_matrix()
        self._release_outbid()
        self._quit_half_teams()
        self._keep_time()
        self._publish()
        self._build_bundle(most_bids)
        self._publish()
        changed = self.column is not before
        is_waiting = any(entry.turns_waited for entry in self._bundle)
        self.is_idle = not (self._turns_left and (changed or is_waiting))
        return changed

    def withheld(self) -> set[int]:
        """The tasks that stay with their half teams when the auction closes."""
        standings = () if self._settings.quitting else self.matrix.standings
        return {task for task, each in enumerate(standings) if each.team and not each.is_whole}

    def _publish(self) -> None:
        column = Column(
            uav=self._id,
            version=0,
            tasks=tuple(self._table.tasks[entry.task].id for entry in self._bundle),
            values=tuple(entry.value for entry in self._bundle),
            ready_s=tuple(
                with_direction(
                    self._path.ready_s[e.task], backwards=self._path.ways[e.task] != e.task
                )
                for e in self._bundle
            ),
        )
        if column != self.column:
            self.column = column
            self.matrix.post(column)
            self._read_matrix()

    def _read_matrix(self) -> None:
        changed = self.matrix.settle()
        for task in changed - self._linked:
            self._price[task] = self.matrix.standings[task].price
        linked = changed & self._linked
        for task in linked.union(*(self._table.dependants[task] for task in linked)):
            self._read_linked(task)
            self._gains = None

    def _read_linked(self, task: int) -> None:
        table, terms, standing = self._table, self._terms, self.matrix.standings[task]
        release_s = table.opens_s[task]
        for before in table.before[task]:
            if self.matrix.standings[before].is_whole:
                end_s = self.matrix.standings[before].start_s + self._path.work_s[before]
                release_s = max(release_s, end_s)
        terms.release_s[task] = min(release_s, HORIZON_S)
        is_solo = self.matrix.rules[task].is_solo
        terms.mates_ready_s[task] = 0.0 if is_solo else standing.others_ready_s
        # Whoever takes a place in a whole team must not make it late.
        terms.last_start_s[task] = standing.start_s if standing.is_whole else table.closes_s[task]
        is_welcome = self._settings.team_rewards and standing.price == -math.inf
        self._bonus[task] = terms.share[task] * len(standing.team) * is_welcome
        is_shunned = task in self._left_with and self._left_with[task].issuperset(standing.team)
        is_closed = is_shunned or not self._is_unlocked(task)
        self._price[task] = math.inf if is_closed else standing.price

    def _is_unlocked(self, task: int) -> bool:
        """The paper's Eq. 5, corrected: every prerequisite has a whole team."""
        return all(self.matrix.standings[before].is_whole for before in self._table.before[task])

    def _release_outbid(self) -> None:
        """Later bids were priced with the lost task in the path, so they go too, unless linked."""
        lost, is_stale = [], False
        for entry in self._bundle:
            is_lost = self._id not in self.matrix.standings[entry.task].team
            if entry.task not in self._linked and not is_lost:
                is_lost = is_stale or bool((entry.rival_values > self._price[entry.rivals]).any())
            if is_lost:
                lost.append(entry.task)
                is_stale = True
        self._release(lost)

    def _quit_half_teams(self) -> None:
        """The paper's Eq. 10. A task whose prerequisite has lost its team is left likewise."""
        quitting = []
        for entry in self._bundle:
            standing = self.matrix.standings[entry.task]
            is_short = self._settings.quitting and not standing.is_whole
            if not is_short and self._is_unlocked(entry.task):
                entry.turns_waited = 0
                continue
            if set(standing.team) != set(entry.waiting_with):
                entry.waiting_with, entry.turns_waited = standing.team, 0
            entry.turns_waited += 1
            if entry.turns_waited > self._patience_turns(entry.task):
                quitting.append(entry.task)
                if is_short:
                    self._left_with[entry.task] = set(self.matrix.bids[entry.task])
        self._release(quitting)

    def _patience_turns(self, task: int) -> int:
        """Half teams give up at different times, the smaller first, so that one fills another."""
        team = self.matrix.standings[task].team
        return _QUIT_AFTER_TURNS + len(team) - 2 + hash32((task, team)) % 2

    def _keep_time(self) -> None:
        """Follow the starts that teammates and prerequisites need, and drop what then fails."""
        path = self._path
        announced = dict(path.ready_s)
        path.follow_common_order()
        while (late := path.retime()) is not None:
            self._release([late])
        if path.ready_s != announced:
            self._gains = None

    def _release(self, tasks: Iterable[int]) -> None:
        for task in tasks:
            self._bundle = [entry for entry in self._bundle if entry.task != task]
            self._path.tasks.remove(task)
            del self._path.ready_s[task]
            self._gains = None

    def _fixed(self) -> set[int]:
        """The tasks whose starts others count on."""
        held = self._linked.intersection(self._path.tasks)
        return {task for task in held if self.matrix.standings[task].is_whole}

    def _build_bundle(self, most_bids: int) -> None:
        """The paper's Fig. 1."""
        for _ in range(min(most_bids, self._capacity - len(self._bundle))):
            gains = self._gains = self._gains or self._path.gains(self._fixed(), self._fleet_size)
            # Bid warping: no bid is above an earlier one, or bids could cycle for ever.
            cap = min((entry.value for entry in self._bundle), default=math.inf)
            values = np.minimum(gains.value, cap)
            appeal = np.where(values > self._price, gains.value + self._bonus, -np.inf)
            task = int(appeal.argmax())
            if appeal[task] == -math.inf:
                return
            rivals = np.flatnonzero((gains.value > appeal[task]) & self._is_unlinked)
            self._bundle.append(_Entry(task, float(values[task]), rivals, values[rivals]))
            self._left_with.pop(task, None)
            self._path.insert(task, gains)
            self._gains = None
            while (late := self._path.retime()) is not None:  # only by rounding
                self._release([late])
            if task in self._linked:
                self._publish()
