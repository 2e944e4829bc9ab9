"""Task quitting, the paper's Eq. 10: an agent leaves a team that does not fill."""

from collections.abc import Iterable

from cbga_ros.allocation.auction.bid_matrix import BidMatrix
from cbga_ros.allocation.consensus.records import hash32

# The paper's delta, in rounds: a bid goes out, by a relay, and the answer comes back.
_DELTA_ROUNDS = 4


class Quitting:
    """Times one agent's waits, and remembers what it has left.

    It returns to a task only for a bidder that it has not yet tried it with. So it can quit each
    task only so often, which is why half teams cannot keep the auction going for ever.
    """

    def __init__(self, matrix: BidMatrix) -> None:
        self._matrix = matrix
        self._waits: dict[int, tuple[frozenset[str], float]] = {}  # with whom, and the paper's T
        self._tried_with: dict[int, set[str]] = {}

    @property
    def is_waiting(self) -> bool:
        """Whether it may yet quit something, with no further news."""
        return bool(self._waits)

    def overdue(self, unfilled: Iterable[int], now: float) -> list[int]:
        """Those of the tasks for which it has waited too long, since their teams last changed.

        `now` is in rounds, so that a slow radio does not make teams quit before they are heard.
        """
        waits, self._waits, overdue = self._waits, {}, []
        for task in unfilled:
            team = frozenset(self._matrix.standings[task].team)
            team_then, since = waits.get(task, (team, now))
            if team != team_then:
                since = now
            if now - since > self._delta_rounds(task, team):
                overdue.append(task)
            else:
                self._waits[task] = team, since
        return overdue

    def mark(self, task: int) -> None:
        """The agent leaves the task. It is unfeasible until other agents assign themselves."""
        self._tried_with.setdefault(task, set()).update(self._matrix.bids[task])

    def note_bid(self, task: int) -> None:
        """The agent bids for the task, and so tries it with those who are there."""
        if task in self._tried_with:
            self.mark(task)

    def unfeasible(self) -> list[int]:
        """The tasks that it has left, and for which nobody new has bid."""
        standings = self._matrix.standings
        return [t for t, tried in self._tried_with.items() if tried.issuperset(standings[t].team)]

    def _delta_rounds(self, task: int, team: frozenset[str]) -> int:
        """Smaller teams quit first, and equal ones apart, so that one stays to be filled."""
        return _DELTA_ROUNDS + len(team) - 1 + hash32((task, sorted(team))) % 2
