"""Rounds of refinement: all search from the best offer, and the best finder offers the next."""

import math
from collections.abc import Iterable, Sequence

from cbga_ros.allocation.consensus.messages import Profile

_MOST_ROUNDS = 4
_STALLED_ROUNDS = 2
_FULL_FLEET = 6  # a smaller one makes fewer searches, so each is longer


def round_work(task_count: int, fleet_size: int, effort: float) -> float:
    """What one agent may spend on one round, in the units of `search`."""
    wanted: float = 1_400 * task_count**1.4 * max(1.0, _FULL_FLEET / fleet_size)
    return effort * min(wanted, 600_000, 2e8 / max(task_count, 1))


def best_by_round(profiles: Iterable[Profile], rounds: int) -> list[tuple[float, str]]:
    """For the auction and each round after it, the best score and who has it."""
    best = [(-math.inf, "")] * rounds
    for profile in profiles:
        for number, score in enumerate(profile.scores[:rounds]):
            best[number] = max(best[number], (score, profile.uav))
    return best


def is_worth_another_round(scores: Sequence[float]) -> bool:
    """`scores` are the auction's and then the best of each round."""
    if len(scores) > _MOST_ROUNDS:
        return False
    return len(scores) <= _STALLED_ROUNDS or scores[-1] > scores[-1 - _STALLED_ROUNDS]
