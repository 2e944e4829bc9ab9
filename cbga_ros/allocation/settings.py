"""What can be chosen about the allocation. All UAVs of a swarm should choose alike."""

import math
from dataclasses import dataclass
from numbers import Real

from cbga_ros.mission.errors import InputError

# Over twice the longest that a mission of 12 x 40 has needed, with half of all messages lost.
DEADLINE_S = 120.0
# With this many pairs of an agent and a task, the search needs most of a minute by itself, and
# does more with the time than further bids would.
_LARGE_PAIRS = 50_000
_LARGE_DEADLINE_S = 5.0


@dataclass(frozen=True)
class AllocationSettings:
    """The defaults are what flies."""

    algorithm: str | type = "cbga"  # as `algorithm_named` takes it
    quitting: bool = True  # leave a team that does not fill (the paper's Eq. 10)
    team_rewards: bool = True  # prefer a task on which teammates are waiting
    effort: float = 1.0  # scales the work of the search, which grows with the mission. 0: none
    deadline_s: float | None = None  # for the bidding. None: by the size of the mission
    # How long to wait, with no news at all, for a UAV that was heard of and has not finished.
    patience_s: float = 15.0
    # Of the kernel's work, between two setpoints. It changes how soon a plan comes, not which.
    slice_work: float = 1e6

    def __post_init__(self) -> None:
        if not isinstance(self.effort, Real) or not 0 <= self.effort < math.inf:
            raise InputError(f"effort must be a number, 0 or more, not {self.effort!r}")
        if self.deadline_s is not None and not (
            isinstance(self.deadline_s, Real) and 0 < self.deadline_s < math.inf
        ):
            raise InputError(f"deadline must be a number above 0, not {self.deadline_s!r}")
        if not self.patience_s > 0:
            raise InputError(f"patience_s must be more than 0, not {self.patience_s}")

    def bidding_s(self, agents: int, tasks: int, *, is_refined: bool) -> float:
        """How long the UAVs may bid without reaching consensus."""
        if self.deadline_s is not None:
            return self.deadline_s
        return _LARGE_DEADLINE_S if is_refined and agents * tasks > _LARGE_PAIRS else DEADLINE_S
