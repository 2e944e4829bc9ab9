"""Judges anybody's plan."""

import math
from dataclasses import dataclass
from typing import Any

from cbga_ros.mission.model import Mission
from cbga_ros.results.legs import score_of
from cbga_ros.results.plan import oriented
from cbga_ros.results.plan_rules import broken_rules, with_stops
from cbga_ros.results.stated_plan import PlanSource, StatedPlan, cut_as_planned, read_stated_plan


@dataclass(frozen=True)
class Judgement:
    """A plan's score, and a sentence for each rule that it breaks."""

    score: float  # NaN if the plan names what the mission lacks, or a leg has no way
    faults: tuple[str, ...]
    claimed_score: float = math.nan  # what the plan itself says, which decides nothing

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.faults

    def to_dict(self) -> dict[str, Any]:
        """The judgement as `cbga score --json` prints it."""
        return {
            "feasible": self.feasible,
            "score": None if math.isnan(self.score) else self.score,
            "faults": list(self.faults),
        }


def score(mission: Mission, plan: PlanSource) -> Judgement:
    """Judge a `Plan`, the values of a plan's file, or the file, by every rule of the mission.

    Only `paths` is needed, and an agent that it leaves out has no task.
    Raises InputError if the plan is malformed.
    """
    mission = cut_as_planned(mission, plan)
    stated = with_stops(mission, read_stated_plan(mission, plan))
    return Judgement(
        score=_score_or_nan(mission, stated),
        faults=tuple(broken_rules(mission, stated)),
        claimed_score=stated.claimed_score,
    )


def _score_or_nan(mission: Mission, plan: StatedPlan) -> float:
    if plan.mismatches:
        return math.nan
    try:
        value = float(score_of(oriented(mission, plan.backwards), plan.paths, plan.stops))
    except OverflowError:  # a discounted task that starts ages before its window
        return math.nan
    return value if math.isfinite(value) else math.nan
