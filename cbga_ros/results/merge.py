"""Makes one record of those that the companions of a swarm have kept."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission, Task
from cbga_ros.mission.writer import fingerprint
from cbga_ros.results.flight_log import joined
from cbga_ros.results.flights import Flight
from cbga_ros.results.photos import Photo
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.recorder import Recorder
from cbga_ros.results.task_outcome import TaskOutcome
from cbga_ros.swarm.events import Event, EventKind

_OVERLAP_S = 10.0  # a node that restarts goes on from its journal, which is a few seconds old
_ONE_FLIGHT = "name only the records of one flight"


def merge_records(named: Mapping[str, FlightRecord]) -> FlightRecord:
    """Merge records, given by their files' names. Raises InputError if they are of two flights."""
    named = dict(sorted(named.items(), key=lambda item: item[1].duration_s))
    _require_one_flight(named)
    records = list(named.values())
    recorder = Recorder(_mission(records))
    for record in records:
        for uav, track in record.tracks.items():
            headings_deg = record.headings.get(uav) or [math.nan] * len(track)
            for (time_s, east_m, north_m, up_m), degrees in zip(track, headings_deg, strict=True):
                recorder.add_position(uav, time_s, (east_m, north_m, up_m), math.radians(degrees))
            for time_s, share in record.charges.get(uav, ()):
                recorder.note_charge(uav, time_s, share)
    for event in sorted(itertools.chain(*map(_events, records)), key=lambda event: event.time_s):
        recorder.add_event(event)
    last = {uav: record for record in records for uav in record.tracks}
    endings = {uav: record.endings[uav] for uav, record in last.items() if uav in record.endings}
    for uav, ending in endings.items():
        recorder.note_aircraft(uav, armed=ending.state == "airborne")
    failures = [record.failure for record in last.values()]
    failure = failures[-1] if all(failures) else ""
    absent = missing_uavs(records)
    merged = recorder.finish(
        failure=failure, why_not=f"there is no record of {', '.join(absent)}" if absent else ""
    )
    return replace(
        merged,
        tasks={**merged.tasks, **_outcomes_without_events(merged, records)},
        lost=tuple(dict.fromkeys(uav for record in records for uav in record.lost)),
        failure=failure,
        endings=endings,
        flights=_flights(records),
        photos=_each_once(record.photos for record in records),
        unconfirmed_photos=_each_once(record.unconfirmed_photos for record in records),
        missed_photos=_each_once(record.missed_photos for record in records),
    )


def missing_uavs(records: list[FlightRecord]) -> list[str]:
    """The mission's UAVs of which none of these records holds a track."""
    fleet = {agent.id for r in records if r.part_of for agent in r.part_of.mission.agents}
    return sorted(fleet - {uav for record in records for uav in record.tracks})


def _require_one_flight(named: Mapping[str, FlightRecord]) -> None:
    for (name, one), (other_name, other) in itertools.combinations(named.items(), 2):
        both = f"{name} and {other_name}"
        if one.part_of and other.part_of and one.part_of.id != other.part_of.id:
            raise InputError(f"{both} are of different missions, or loadings; {_ONE_FLIGHT}")
        if one.mission.agents and other.mission.agents and _differ(one.mission, other.mission):
            raise InputError(f"{both} are of different missions; {_ONE_FLIGHT}")
        for uav in one.tracks.keys() & other.tracks.keys():
            early, late = one.tracks[uav], other.tracks[uav]
            is_copy = early[:-1] == late[: len(early) - 1]  # taken while the record still grew
            if not is_copy and late[0][0] < max(early[-1][0] - _OVERLAP_S, early[0][0] + 1):
                raise InputError(f"{both} each have {uav} flying at one time; {_ONE_FLIGHT}")


def _differ(one: Mission, other: Mission) -> bool:
    """Whether two differ in their rules or a shared task. Companions omit some prerequisites."""
    shared = {task.id for task in one.tasks} & {task.id for task in other.tasks}

    def common(mission: Mission) -> int:
        tasks = tuple(replace(task, after=()) for task in mission.tasks if task.id in shared)
        return fingerprint(replace(mission, tasks=tasks))

    return common(one) != common(other)


def _mission(records: list[FlightRecord]) -> Mission:
    """The mission of the agents that have a record, with every task that any record knows."""
    missions = [record.part_of.mission for record in records if record.part_of]
    missions += [record.mission for record in records if record.mission.agents]
    flown = {uav for record in records for uav in record.tracks}
    agents = {a.id: a for mission in missions for a in mission.agents if a.id in flown}
    tasks: dict[str, Task] = {}
    for task in (task for mission in missions for task in mission.tasks):
        known = tasks.setdefault(task.id, task)
        tasks[task.id] = replace(known, after=tuple(dict.fromkeys(known.after + task.after)))
    first = missions[0] if missions else records[0].mission
    return replace(first, agents=tuple(agents.values()), tasks=tuple(tasks.values()))


def _flights(records: list[FlightRecord]) -> dict[str, tuple[Flight, ...]]:
    """Only what the records state: one of an earlier release says nothing of its batteries."""
    flights: dict[str, tuple[Flight, ...]] = {}
    for record in records:
        for uav, track in record.tracks.items():
            if uav in record.flights:
                flights[uav] = joined(flights.get(uav, ()), record.flights[uav], track[0][0])
    return flights


def _each_once(lists: Iterable[Iterable[Photo]]) -> tuple[Photo, ...]:
    return tuple(sorted(set(itertools.chain(*lists))))


def _events(record: FlightRecord) -> list[Event]:
    planned = [
        Event(0.0, "", EventKind.PLANNED, name, start_s=outcome.planned_s)
        for name, outcome in record.in_parts.items()
        if outcome.planned_s is not None
    ]
    return [*planned, *record.events, *(record.part_of.events if record.part_of else ())]


def _outcomes_without_events(
    merged: FlightRecord, records: list[FlightRecord]
) -> dict[str, TaskOutcome]:
    """The outcomes in records that state no events, as another program's may."""
    stated = (item for record in records if not record.events for item in record.tasks.items())
    done_last = dict(sorted(stated, key=lambda item: item[1].done))
    return {n: o for n, o in done_last.items() if n not in merged.tasks or not merged.tasks[n].done}
