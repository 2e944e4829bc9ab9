"""What can be chosen about the allocation. All UAVs of a swarm should choose alike."""

from __future__ import annotations

import enum
import math
from dataclasses import dataclass
from numbers import Real

from cbga_ros.mission.errors import InputError


class Algorithm(str, enum.Enum):
    """The paper's auction, and the two that it extends. Those two are never refined."""

    CBGA = "cbga"
    CBBA = "cbba"  # no teams
    CBAA = "cbaa"  # no teams, and one task for each agent

    @classmethod
    def named(cls, name: str) -> Algorithm:
        """The algorithm of that name. Raises `InputError` if there is none."""
        try:
            return cls(name)
        except ValueError:
            raise InputError(f"algorithm must be cbga, cbba or cbaa, not {name!r}") from None


@dataclass(frozen=True)
class AllocationSettings:
    """The defaults are what flies."""

    algorithm: Algorithm = Algorithm.CBGA
    quitting: bool = True  # leave a team that does not fill (the paper's Eq. 10)
    team_rewards: bool = True  # prefer a task on which teammates are waiting
    # Scales the work of refinement, which also grows with the mission. 0: the auction alone.
    effort: float = 1.0
    # How long to wait, with no news at all, for a UAV that was heard of and has not finished.
    patience_s: float = 15.0
    # Of the kernel's work, between two setpoints. It changes how soon a plan comes, not which.
    slice_work: float = 1e6

    def __post_init__(self) -> None:
        if not isinstance(self.effort, Real) or not 0 <= self.effort < math.inf:
            raise InputError(f"effort must be a number, 0 or more, not {self.effort!r}")
        if not self.patience_s > 0:
            raise InputError(f"patience_s must be more than 0, not {self.patience_s}")

    @property
    def refines(self) -> bool:
        """Whether refinement follows the auction."""
        return self.effort > 0 and self.algorithm == Algorithm.CBGA
