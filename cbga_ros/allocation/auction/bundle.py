"""Phase 1 of the auction, bundle construction: the paper's Figure 1."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cbga_ros.allocation.auction.bid_matrix import BidMatrix
from cbga_ros.allocation.auction.column import Bid, Column
from cbga_ros.allocation.auction.path import Gains, Path
from cbga_ros.allocation.auction.prospects import Prospects
from cbga_ros.allocation.auction.quitting import Quitting
from cbga_ros.allocation.auction.terms import Terms
from cbga_ros.allocation.task_table import Floats

_BIDS_PER_TURN = 3  # of more at once most are outbid, and the radio carries them for nothing
# In choosing a task, the teammates' gain counts this much beside the agent's own. In full it draws
# agents across the field to teams that nearer ones would have filled, and plans score 2 % less.
_TEAM_REWARD_WEIGHT = 0.1


class _Entry(NamedTuple):
    """A task in the bundle."""

    value: float
    surplus: float
    # The tasks that the agent would rather have had, and what it could have bid for them.
    preferred: NDArray[np.intp]
    preferred_values: Floats


class Bundle:
    """One agent's bundle b and path p. Lines 2 to 4: both last from turn to turn, as X does."""

    def __init__(
        self,
        matrix: BidMatrix,
        terms: Terms,
        path: Path,
        quitting: Quitting,
        prospects: Prospects,
        *,
        capacity: int,
        revalue: Callable[[Gains], Gains],
    ) -> None:
        self.column: Column = {}
        self._matrix = matrix
        self._terms = terms
        self._path = path
        self._quitting = quitting
        self._prospects = prospects
        self._capacity = capacity
        self._revalue = revalue
        self._entries: dict[int, _Entry] = {}  # by task, in the order of the bids
        self._gains_by_path: dict[tuple[int, ...], Gains] = {}  # until the terms change
        self._is_unlinked = np.ones(len(matrix.standings), dtype=bool)
        self._is_unlinked[list(matrix.linked)] = False

    def build(self) -> None:
        """Figure 1. It pauses after a few bids, and after one that teammates have to answer."""
        terms, new_bids = self._terms, 0
        while len(self._entries) < self._capacity and new_bids < _BIDS_PER_TURN:  # line 5
            gains = self._gains()  # line 6
            values = self._warped(gains.value)
            # Lines 7 to 19. The price is -inf where there is room (line 9), and otherwise the bid
            # of the member to be displaced (line 11) or of the one holder (line 17).
            is_valid = (values > terms.price) & terms.is_unlocked
            is_valid[self._quitting.unfeasible()] = False
            if not is_valid.any():
                break
            appeal = gains.value + _TEAM_REWARD_WEIGHT * terms.team_reward
            task = int(np.where(is_valid, appeal, -np.inf).argmax())  # line 20
            if not self._could_fill(task, gains):
                self._path.rule_out(task, gains)
                continue
            surplus = self._path.insert(task, gains)  # lines 21 and 23
            preferred = np.flatnonzero((gains.value > appeal[task]) & self._is_unlinked)
            entry = _Entry(float(values[task]), surplus, preferred, values[preferred])
            self._entries[task] = entry  # line 22
            self._quitting.note_bid(task)
            self._drop_late()
            new_bids += 1
            if task in self._matrix.linked:
                break
        self.post()  # line 24

    def release_outbid(self) -> None:
        """As in CBBA, the later bids go too, since they were priced with the lost task in the path.

        Those on which teammates or dependants count are kept. And a task that was passed over for
        its price counts as a loss once that has fallen, since the choice would now be another.
        """
        matrix, price = self._matrix, self._terms.price
        lost: list[int] = []
        for task, entry in self._entries.items():
            if matrix.owner not in matrix.standings[task].team or (
                task not in matrix.linked
                and (lost or (entry.preferred_values > price[entry.preferred]).any())
            ):
                lost.append(task)
        self.release(lost)

    def release(self, tasks: Iterable[int]) -> None:
        """Withdraw the bids for them."""
        for task in tasks:
            del self._entries[task]
            self._path.remove(task)

    def keep_time(self) -> None:
        """Follow the starts that teammates and prerequisites need, and drop what then fails."""
        self._path.follow_common_order()
        self._drop_late()

    def post(self) -> None:
        """Enter the bundle in the agent's own matrix."""
        path = self._path
        latest_s = path.latest_starts_s()
        column = {
            task: Bid(
                value=self._entries[task].value,
                ready_s=path.ready_s[task],
                latest_s=latest_s[task],
                surplus=self._entries[task].surplus,
                is_backwards=path.ways[task] != task,
            )
            for task in path.tasks
        }
        if column != self.column:
            self.column = column
            self._matrix.update(self._matrix.owner, column)
            self.follow_matrix()

    def follow_matrix(self) -> None:
        """Call after the matrix has been updated."""
        self._terms.follow_matrix()
        if self._matrix.linked:  # otherwise the others' bids change only the prices
            self._gains_by_path.clear()

    def _gains(self) -> Gains:
        """Those of the last turn's paths are kept, since an agent that is outbid returns to one."""
        known, path = self._gains_by_path, self._path
        ways = tuple([path.ways[task] for task in path.tasks])
        known[ways] = known.pop(ways) if ways in known else self._revalue(path.gains())
        if len(known) > _BIDS_PER_TURN + 1:
            del known[next(iter(known))]
        return known[ways]

    def _could_fill(self, task: int, gains: Gains) -> bool:
        if task not in self._matrix.linked:
            return True
        place, way = self._path.best_place(task, gains)
        first_s, spare_s = gains.starts_s.item(place, way), gains.spare_s.item(place, way)
        return self._prospects.could_fill(task, way, first_s, first_s + spare_s)

    def _warped(self, values: Floats) -> Floats:
        """No bid is above an earlier one. Gains can grow with the bundle, and bids then cycle."""
        lowest = min((entry.value for entry in self._entries.values()), default=math.inf)
        return np.minimum(values, lowest)

    def _drop_late(self) -> None:
        while (late := self._path.retime()) is not None:
            if late in self._matrix.linked:
                self._quitting.mark(late)
            self.release([late])
