"""All that the page of a trace shows, as the JSON that its script reads."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cbga_ros.mission.model import AgentSpec, Task
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.report.palette import uav_colour
from cbga_ros.report.site import Json, site_data
from cbga_ros.report.trace_reading import Step, Trace

_MOST_EVENTS = 2000  # beyond this, only teams that form and quit are listed
_MOST_LISTED = 4  # tasks in one sentence
_TAIL_SHARE, _LEAST_TAIL_S = 0.05, 0.1  # of time after the last step, in which its result shows


class _Lot:
    """One task in the auction: who bids for it now, and how that has changed."""

    def __init__(
        self, name: str, task: Task | None, agents: Mapping[str, AgentSpec], places: int
    ) -> None:
        self.name, self.task, self.places, self._agents = name, task, places, agents
        self.bids: dict[str, float] = {}
        self.quitters: set[str] = set()  # that have not bid for it since
        self.state = "open"
        self.changes: list[Json] = []

    def note_change(self, time_s: float) -> None:
        """Add the bids as they now stand to `changes`."""
        outbid = self._outbid()
        if not self.bids:
            self.state = "open"
        elif self._is_team():
            self.state = "whole"
        else:
            self.state = "contested" if outbid or len(self.bids) > self.places else "forming"
        self.changes.append(
            {
                "time": time_s,
                "state": self.state,
                "bids": [[uav, value, uav in outbid] for uav, value in self.bids.items()],
                "quit": sorted(self.quitters),
            }
        )

    def _is_team(self) -> bool:
        if self.task and self.bids.keys() <= self._agents.keys():
            return self.task.is_team([self._agents[uav] for uav in self.bids])
        return len(self.bids) == self.places

    def _outbid(self) -> set[str]:
        """The bidders whose places all go to higher bidders with the same equipment."""
        needed = self.task.equipment if self.task else ()
        ahead, outbid = Counter[frozenset[str]](), set()
        for uav in sorted(self.bids, key=lambda uav: (self.bids[uav], uav), reverse=True):
            carried = self._agents[uav].equipment if uav in self._agents else frozenset(needed)
            kit = carried.intersection(needed)
            if ahead[kit] >= max(self.places - sum(item not in kit for item in needed), 1):
                outbid.add(uav)
            ahead[kit] += 1
        return outbid


def trace_data(trace: Trace) -> Json:
    """The UAVs and the tasks, each with its `changes` in order of time, and a list of events."""
    mission = trace.mission
    agents = {agent.id: agent for agent in mission.agents} if mission else {}
    links = _links(trace)
    uavs = _in_order(agents, [*(step.uav for step in trace.steps), *links])
    lots = _lots(trace, agents)
    events = _play(trace.steps, lots)
    if len(events) > _MOST_EVENTS:
        events = [event for event in events if event["level"]]
    last_s = trace.steps[-1].time_s if trace.steps else 0.0
    endings = {
        "consensus": "These bids stand: all come to agree",
        "deadline": "The deadline ends the bidding",
    }
    events.append(_event(last_s, "good", endings.get(trace.ended, "No bid changes after this")))
    return {
        "duration": last_s + max(_TAIL_SHARE * last_s, _LEAST_TAIL_S),
        "figures": _figures(trace, len(uavs), list(lots.values()), last_s),
        "site": mission and site_data(mission, mission.tasks) | {"range": None},
        "uavs": [
            {
                "id": uav,
                "colour": uav_colour(index),
                "position": agents[uav].position if uav in agents else None,
                "equipment": sorted(agents[uav].equipment) if uav in agents else [],
                "heardBy": links.get(uav, ()),
                "changes": [
                    {"time": step.time_s, "path": step.path, "tasks": list(step.bids)}
                    for step in trace.steps
                    if step.uav == uav
                ],
            }
            for index, uav in enumerate(uavs)
        ],
        "tasks": [
            {
                "id": lot.name,
                "points": lot.task.points if lot.task else [],
                "places": lot.places,
                "equipment": lot.task.equipment if lot.task else [],
                "changes": lot.changes,
            }
            for lot in lots.values()
        ],
        "events": events,
    }


def _links(trace: Trace) -> Mapping[str, Sequence[str]]:
    """For each UAV, those that hear it: as the trace says, or else by the mission's range."""
    if trace.links is not None or trace.mission is None:
        return trace.links or {}
    agents, range_m = trace.mission.agents, trace.mission.rules.range_m
    return {
        a.id: [b.id for b in agents if b is not a and math.dist(a.position, b.position) <= range_m]
        for a in agents
    }


def _in_order(known: Iterable[str], named: Iterable[str]) -> list[str]:
    """The mission's ids in its own order, and then any others, with t2 before t10."""

    def padded(name: str) -> str:
        return re.sub(r"\d+", lambda number: number[0].zfill(20), name)

    return list(dict.fromkeys([*known, *sorted(set(named), key=padded)]))


def _lots(trace: Trace, agents: Mapping[str, AgentSpec]) -> dict[str, _Lot]:
    """A lot for each task. One that no mission describes has as many places as final bidders."""
    tasks = {task.id: task for task in trace.mission.in_parts.tasks} if trace.mission else {}
    last_steps = {step.uav: step for step in trace.steps}.values()
    final_bidders = Counter(task for step in last_steps for task in step.bids)
    lots = {}
    for name in _in_order(tasks, (t for step in trace.steps for t in (*step.bids, *step.quit))):
        task = tasks.get(name)
        places = (task.team_size or len(task.equipment)) if task else final_bidders[name]
        lots[name] = _Lot(name, task, agents, places=places or 1)
    return lots


def _play(steps: Sequence[Step], lots: Mapping[str, _Lot]) -> list[Json]:
    """Enter the steps in the lots, and return what happens as sentences."""
    events: list[Json] = []
    held: dict[str, Mapping[str, float]] = {}  # each UAV's bids
    for time_s, together in itertools.groupby(steps, key=lambda step: step.time_s):
        changed: dict[str, _Lot] = {}
        for step in together:
            before, held[step.uav] = held.get(step.uav, {}), step.bids
            events += _step_events(step, before)
            for name in dict.fromkeys((*before, *step.bids, *step.quit)):
                if name in step.quit or before.get(name) != step.bids.get(name):
                    changed[name] = lots[name]
                    _enter(step, lots[name])
        for lot in changed.values():
            was_whole = lot.state == "whole"
            lot.note_change(time_s)
            if lot.state == "whole" and not was_whole and len(lot.bids) > 1:
                team = " + ".join(_in_order((), lot.bids))
                events.append(_event(time_s, "good", f"{lot.name} has its team: {team}"))
    return events


def _enter(step: Step, lot: _Lot) -> None:
    if lot.name in step.bids:
        lot.bids[step.uav] = step.bids[lot.name]
        lot.quitters.discard(step.uav)
    else:
        lot.bids.pop(step.uav, None)
        if lot.name in step.quit:
            lot.quitters.add(step.uav)


def _step_events(step: Step, before: Mapping[str, float]) -> Iterator[Json]:
    if step.quit:
        text = f"{step.uav} quits {_listed(step.quit)}, for want of a team"
        yield _event(step.time_s, "notice", text)
    deeds = []
    if gone := [task for task in before if task not in step.bids and task not in step.quit]:
        deeds.append(f"gives up {_listed(gone)}")
    if new := [task for task in step.bids if task not in before]:
        deeds.append(f"bids for {_listed(new)}")
    if deeds:
        yield _event(step.time_s, "", f"{step.uav} {'; '.join(deeds)}")


def _listed(tasks: Sequence[str]) -> str:
    return counted(len(tasks), "task") if len(tasks) > _MOST_LISTED else ", ".join(tasks)


def _event(time_s: float, level: str, text: str) -> Json:
    return {"time": time_s, "level": level, "text": text}


def _figures(trace: Trace, uavs: int, lots: Sequence[_Lot], last_s: float) -> list[Json]:
    whole = sum(lot.state == "whole" for lot in lots)
    figures: list[Json] = [
        {"value": str(uavs), "label": "UAVs"},
        {"value": f"{whole} of {len(lots)}", "label": "tasks won"},
        {"value": str(sum(len(step.quit) for step in trace.steps)), "label": "quits"},
        {"value": f"{last_s:.1f} s", "label": "to the last bid"},
    ]
    if trace.rounds is not None:
        label = f"rounds, to {trace.ended}" if trace.ended else "rounds"
        bad = trace.ended == "deadline"
        figures.append({"value": f"{trace.rounds:.0f}", "label": label, "bad": bad})
    return figures
