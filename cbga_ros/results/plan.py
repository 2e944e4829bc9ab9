"""The plan: its model, and how it is written and read."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from cbga_ros.mission.model import Mission

PLAN_VERSION = 1


class Visit(NamedTuple):
    """One task on an agent's path."""

    task: str
    start_s: float


class Stop(NamedTuple):
    """On the pad, for a full battery. It leaves as late as its next task allows."""

    arrive_s: float
    leave_s: float


class Auction(NamedTuple):
    """How the algorithm's own part went, before any search."""

    rounds: int  # the longest chain of messages in which each answers the one before
    ended: str  # "consensus", "deadline", or "fault" if a user's algorithm raised
    score: float


Paths = Mapping[str, tuple[Visit, ...]]
Stops = Mapping[str, tuple[Stop, ...]]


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
    agreed_after_s: float = field(default=math.nan, compare=False)  # of virtual time
    backwards: frozenset[str] = frozenset()  # the routes that are flown from their far ends
    stops: Stops = field(default_factory=dict)  # empty if no agent states a battery
    algorithm: str = ""  # the name of its class
    auction: Auction | None = None  # None if the bidding never ended
    problems: tuple[str, ...] = ()  # what the algorithm did wrong
    trace: Mapping[str, Any] | None = field(default=None, compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The plan as `cbga plan --json` prints it."""
        stops = {
            agent: [{"arrive": stop.arrive_s, "leave": stop.leave_s} for stop in own]
            for agent, own in self.stops.items()
        }
        document = {
            "version": PLAN_VERSION,
            "converged": self.converged,
            "score": self.score,
            "messages": self.messages,
            "bytes": self.bytes,
            "paths": {
                agent: [self._entry(visit) for visit in path] for agent, path in self.paths.items()
            },
            "unassigned": dict(self.unassigned),
            "groups": [list(group) for group in self.groups],
        }
        optional = {
            "stops": stops or None,
            "algorithm": self.algorithm or None,
            "auction": self.auction._asdict() if self.auction else None,
            "agreed_after": None if math.isnan(self.agreed_after_s) else self.agreed_after_s,
            "problems": list(self.problems) or None,
        }
        return document | {key: value for key, value in optional.items() if value is not None}

    def _entry(self, visit: Visit) -> dict[str, Any]:
        direction = {"reversed": True} if visit.task in self.backwards else {}
        return {"task": visit.task, "start": visit.start_s, **direction}


def oriented(mission: Mission, backwards: Collection[str]) -> Mission:
    """The mission in its parts, with those routes turned round."""
    tasks = ((task.id in backwards and task.backwards()) or task for task in mission.in_parts.tasks)
    return replace(mission, tasks=tuple(tasks))


def parse_plan(document: Mapping[str, Any]) -> Plan:
    """The reverse of `Plan.to_dict`."""
    paths = {
        agent: tuple(Visit(visit["task"], visit["start"]) for visit in path)
        for agent, path in document["paths"].items()
    }
    entries = (visit for path in document["paths"].values() for visit in path)
    backwards = frozenset(visit["task"] for visit in entries if visit.get("reversed"))
    groups = tuple(map(tuple, document["groups"]))
    stops = {
        agent: tuple(Stop(stop["arrive"], stop["leave"]) for stop in own)
        for agent, own in document.get("stops", {}).items()
    }
    auction = document.get("auction")
    return Plan(
        converged=document["converged"],
        score=document["score"],
        messages=document["messages"],
        bytes=document["bytes"],
        paths=paths,
        unassigned=document["unassigned"],
        groups=groups,
        agreed_after_s=document.get("agreed_after", math.nan),
        backwards=backwards,
        stops=stops,
        algorithm=document.get("algorithm", ""),
        auction=auction and Auction(auction["rounds"], auction["ended"], auction["score"]),
        problems=tuple(document.get("problems", ())),
    )
