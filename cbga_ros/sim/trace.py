"""Writes down each change of any agent's own bids, for `cbga report` to play."""

from collections.abc import Mapping, Sequence
from typing import Any

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.allocation.auction.cbga import just_quit
from cbga_ros.mission.model import Mission
from cbga_ros.mission.writer import mission_document
from cbga_ros.results.plan import Plan

TRACE_VERSION = 1


class Tracer:
    """An observer of all the agents. None of them hears it."""

    def __init__(self) -> None:
        self._steps: list[dict[str, Any]] = []
        self._bids: dict[str, list[tuple[str, float]]] = {}

    def look_at(self, uav: str, allocator: Allocator, now_s: float) -> None:
        """Call after each of its steps."""
        if allocator.deliberation is None or allocator.agreed:
            return
        bidding = allocator.deliberation.bidding
        bids = bidding.bids()
        if list(bids.items()) != self._bids.get(uav, []):
            self._bids[uav] = list(bids.items())
            step = {"time": round(now_s, 1), "uav": uav, "bids": bids, "path": list(bids)}
            if quit_tasks := just_quit(bidding.algorithm):
                step["quit"] = quit_tasks
            self._steps.append(step)

    def document(
        self, mission: Mission, plan: Plan, links: Mapping[str, Sequence[str]]
    ) -> dict[str, Any]:
        """The trace in its file format. `links` names, for each agent, those who hear it."""
        return {
            "version": TRACE_VERSION,
            "algorithm": plan.algorithm,
            "steps": self._steps,
            "links": {uav: list(hearers) for uav, hearers in links.items()},
            "mission": mission_document(mission),
            "plan": plan.to_dict(),
        }
