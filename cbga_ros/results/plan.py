"""The plan: its model, and how it is written and read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

PLAN_VERSION = 1


class Visit(NamedTuple):
    """One task on an agent's path."""

    task: str
    start_s: float


Paths = Mapping[str, tuple[Visit, ...]]


@dataclass(frozen=True)
class Plan:
    """What the agents ended up believing. Each path is that agent's own belief."""

    converged: bool  # all the agents hold one plan
    score: float
    messages: int
    bytes: int  # as serialised, each broadcast counted once
    paths: Paths
    unassigned: Mapping[str, str]  # the reason, for each task that is on no path
    groups: tuple[tuple[str, ...], ...]  # agents that can reach each other by radio
    agreed_after_s: float = field(default=math.nan, compare=False)  # of virtual time; not stored

    def to_dict(self) -> dict[str, Any]:
        """The plan as `cbga plan --json` prints it."""
        return {
            "version": PLAN_VERSION,
            "converged": self.converged,
            "score": self.score,
            "messages": self.messages,
            "bytes": self.bytes,
            "paths": {
                agent: [{"task": visit.task, "start": visit.start_s} for visit in path]
                for agent, path in self.paths.items()
            },
            "unassigned": dict(self.unassigned),
            "groups": [list(group) for group in self.groups],
        }


def parse_plan(document: Mapping[str, Any]) -> Plan:
    """The reverse of `Plan.to_dict`."""
    paths = {
        agent: tuple(Visit(visit["task"], visit["start"]) for visit in path)
        for agent, path in document["paths"].items()
    }
    plain = {
        key: document[key] for key in ("converged", "score", "messages", "bytes", "unassigned")
    }
    return Plan(**plain, paths=paths, groups=tuple(map(tuple, document["groups"])))
