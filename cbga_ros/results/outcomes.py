"""What became of each task, by the events of a flight."""

import contextlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cbga_ros.mission.model import Mission
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.mission.visits import visits_by_id
from cbga_ros.results.flights import percent
from cbga_ros.results.measures import task_definitions
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.task_outcome import TaskOutcome, share_of_length
from cbga_ros.swarm.events import Event, EventKind
from cbga_ros.swarm.finds import REPEATED

_CLOCK_S = 1.0  # by which two UAVs' events may be out of order


def task_outcomes(
    mission: Mission, events: Sequence[Event], planned_s: Mapping[str, float], why_not: str
) -> dict[str, TaskOutcome]:
    """What became of each task, by id.

    `events` are in order of time, and `why_not` stands for any reason that they do not give.
    """
    definitions = task_definitions(mission, events, planned_s)
    visits = visits_by_id(definitions)
    parts = {
        name: {part.id: part.points for part in task.parts(mission.rules.fence)}
        for name, task in definitions.items()
    }
    passes = {name: own for name, own in parts.items() if name not in own}
    names = [task.id for task in mission.tasks]
    added = (event.task for event in events if event.kind is EventKind.TASK_ADDED)
    names += [visit for name in added for visit in visits.get(name, [name])]
    ids = {name: list(passes.get(name, [name])) for name in names}
    ids |= {name: [part for v in own for part in ids[v]] for name, own in visits.items()}
    flown = {
        name: replace(outcome, planned_s=planned_s.get(name))
        for name, outcome in _as_flown(ids, events, why_not or _why_unfinished(events)).items()
    }
    outcomes = dict.fromkeys(names, TaskOutcome(False))
    starts = [event for event in events if event.kind is EventKind.TASK_STARTED]
    for name in outcomes.keys() & passes.keys():
        own = {part: replace(flown.pop(part), points=at) for part, at in passes[name].items()}
        flown[name] = _whole(own, [event for event in starts if whole_of(event.task) == name])
    # A part of an earlier cut that was never done has been replaced by those of the last.
    flown = {n: o for n, o in flown.items() if o.done or whole_of(n) not in passes}
    return {n: o for n, o in (outcomes | flown).items() if not o.reason.startswith(REPEATED)}


def with_coverage(record: FlightRecord) -> FlightRecord:
    """The record with each area's ground measured, and with that share in each reason."""
    tasks = dict(record.tasks)
    if any(outcome.parts for outcome in tasks.values()):
        from cbga_ros.results.coverage import coverage  # Shapely is slow to import

        for name, ground in coverage(record).items():
            left_m2 = round(ground.uncovered.area)
            # Rounded down, so that 1 means all of it.
            covered = math.floor(1000 * ground.share) / 1000
            tasks[name] = replace(tasks[name], covered=covered, uncovered_m2=left_m2)
    for name, outcome in tasks.items():
        if outcome.covered and not outcome.done:
            share = f"{percent(outcome.covered)} of it was covered"
            tasks[name] = replace(outcome, reason=f"{outcome.reason}; {share}")
    return replace(record, tasks=tasks)


def _why_unfinished(events: Sequence[Event]) -> str:
    orders = [event.text for event in events if event.kind is EventKind.ORDER]
    if orders and orders[-1] in ("return", "land"):
        return f"the operator gave the order to {orders[-1]}"
    return "the UAVs that could do it were lost or had to turn back"


def _as_flown(
    ids: Mapping[str, list[str]], events: Sequence[Event], unexplained: str
) -> dict[str, TaskOutcome]:
    outcomes = {
        part: TaskOutcome(False, reason=unexplained) for own in ids.values() for part in own
    }
    for kind in (EventKind.TASK_SKIPPED, EventKind.TASK_CANCELLED):
        for event in (event for event in events if event.kind is kind):
            verdict = TaskOutcome(False, reason=event.text)
            outcomes |= dict.fromkeys(ids.get(event.task, [event.task]), verdict)
    failures = [event for event in events if event.kind is EventKind.ACTION_FAILED]
    given = {(event.task, event.text) for event in failures}
    for name, reason in {event.task: event.text for event in failures}.items():
        if name in outcomes and (name, last := outcomes[name].reason) not in given:
            outcomes[name] = TaskOutcome(False, reason=f"{reason}; after that, {last}")
    successes = [event for event in events if event.kind is EventKind.ACTION_SUCCEEDED]
    finished = (event for event in events if event.kind is EventKind.TASK_FINISHED)
    for event in sorted(finished, key=lambda event: -event.end_s):  # the first one stands
        outcomes[event.task] = TaskOutcome(
            True, event.team, event.start_s, event.end_s, result=_result(event, successes)
        )
    return outcomes


def _result(finish: Event, successes: list[Event]) -> dict[str, Any]:
    """Each member's last answer before that finish."""
    result = {}
    for event in successes:
        is_same = (event.task, event.team) == (finish.task, finish.team)
        if is_same and event.time_s <= finish.time_s + _CLOCK_S:
            with contextlib.suppress(ValueError):
                result[event.uav] = json.loads(event.text)
    return dict(sorted(result.items()))


def _whole(parts: Mapping[str, TaskOutcome], starts: Sequence[Event]) -> TaskOutcome:
    """A part may be begun by one UAV and finished by another, so the `starts` of all count."""
    starts_s = (part.planned_s for part in parts.values() if part.planned_s is not None)
    planned_s, covered = min(starts_s, default=None), share_of_length(parts)
    whole = TaskOutcome(False, planned_s=planned_s, parts=parts, covered=covered)
    if reason := next((part.reason for part in parts.values() if not part.done), None):
        return replace(whole, reason=reason)
    result: dict[str, dict[str, Any]] = {}
    for name, part in parts.items():
        for uav, answer in part.result.items():
            result.setdefault(uav, {})[name] = answer
    teams = [*(part.team for part in parts.values()), *(event.team for event in starts)]
    first_s = min(part.start_s for part in parts.values())
    return replace(
        whole,
        done=True,
        team=tuple(sorted({uav for team in teams for uav in team})),
        start_s=min([first_s, *(event.time_s for event in starts)]),
        end_s=max(part.end_s for part in parts.values()),
        result=dict(sorted(result.items())),
    )
