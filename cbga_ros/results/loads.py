"""Where each delivery's load was at the end, by the events and the tracks."""

import contextlib
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from cbga_ros.mission.tasks.delivery import Delivery
from cbga_ros.results.measures import task_definitions
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.task_outcome import LoadOutcome
from cbga_ros.results.tracks import TrackRow
from cbga_ros.swarm.events import Event, EventKind

_WORDS = {
    "set down": "its load was set down",
    "carried": "its load is still with {uav},",
    "lost": "its load was lost with {uav},",
}


def with_loads(record: FlightRecord) -> FlightRecord:
    """The record with each load's place, and with that in the reason if it is astray."""
    tasks = dict(record.tasks)
    for name, task in task_definitions(record.mission, record.events).items():
        if not (isinstance(task, Delivery) and name in tasks):
            continue
        outcome, events = tasks[name], [event for event in record.events if event.task == name]
        load = LoadOutcome("delivered", task.destination)
        if not outcome.done:
            load = _load_after(task, events, record.tracks, record.lost)
        tasks[name] = replace(outcome, load=load, reason=_reason(outcome.reason, load))
    return replace(record, tasks=tasks)


def _load_after(
    task: Delivery,
    events: Sequence[Event],
    tracks: Mapping[str, Sequence[TrackRow]],
    lost: Collection[str],
) -> LoadOutcome:
    load, holders, has_taken = LoadOutcome("waiting", task.position), set(), False
    for event in events:
        if event.kind is EventKind.TASK_STARTED:
            holders.add(event.uav)
            has_taken = False
        elif event.kind is EventKind.LOAD_TAKEN:
            has_taken = True
        elif event.kind is EventKind.ACTION_FAILED and not has_taken:
            holders.discard(event.uav)
        elif event.kind is EventKind.LOAD_SET_DOWN:
            holders.discard(event.uav)
            with contextlib.suppress(ValueError, TypeError):  # a record may have been edited
                east_m, north_m, up_m = map(float, json.loads(event.text))
                load = LoadOutcome("set down", (east_m, north_m, up_m))
    for uav in sorted(holders & tracks.keys(), key=lambda uav: (uav not in lost, uav))[:1]:
        return LoadOutcome("lost" if uav in lost else "carried", tracks[uav][-1][1:], uav)
    return load


def _reason(given: str, load: LoadOutcome) -> str:
    """The tracks know better than any UAV where a load has ended."""
    if load.state not in _WORDS:
        return given
    east_m, north_m, _ = map(round, load.position)
    where = f"{_WORDS[load.state].format(uav=load.uav)} at {east_m} m east, {north_m} m north"
    return where if load.state == "lost" or given.startswith("its load") else f"{given}; {where}"
