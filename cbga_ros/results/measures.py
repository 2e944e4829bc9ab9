"""What follows from a flight record."""

import contextlib
import math
from collections.abc import Iterable, Sequence

from cbga_ros.geometry.points import Point
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission, Task
from cbga_ros.mission.reading.reader import parse_task
from cbga_ros.mission.tasks.parts import cut_as_named, whole_of
from cbga_ros.mission.visits import visits_by_id, visits_of
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.tracks import encounters, place_at
from cbga_ros.swarm.events import Event, EventKind

_OF_WORK = (EventKind.TASK_STARTED, EventKind.TASK_FINISHED)


def last_time_s(record: FlightRecord) -> float:
    """Mission time at the last thing recorded."""
    ends_s = [track[-1][0] for track in record.tracks.values()]
    ends_s += [outcome.end_s for outcome in record.tasks.values() if outcome.done]
    return max(0.0, *ends_s, *(event.time_s for event in record.events[-1:]))


def position_at(record: FlightRecord, uav: str, time_s: float) -> Point:
    """Where a UAV was, by the last row of its track up to that time."""
    return place_at(record.tracks[uav], time_s)


def task_definitions(
    mission: Mission, events: Sequence[Event], planned: Iterable[str] = ()
) -> dict[str, Task]:
    """The mission's tasks, and those added in flight.

    The cut of a task depends on the fleet, so it is taken from the ids that were flown, or else
    from the `planned` ones, or else from any that an event mentions.
    """
    added = {event.task: event.text for event in events if event.kind is EventKind.TASK_ADDED}
    tasks = {task.id: task for task in mission.tasks}
    for text in added.values():
        with contextlib.suppress(InputError):  # then it is placed by where its team was
            task = parse_task(text, mission.rules, [*tasks, *added])
            tasks |= {visit.id: visit for visit in visits_of(task, visits_by_id(tasks))}
    mentioned = [event.task for event in events if whole_of(event.task)]
    flown = [event.task for event in events if event.kind in _OF_WORK]
    return {task.id: task for task in cut_as_named(tasks.values(), [*mentioned, *planned, *flown])}


def flown_m(record: FlightRecord) -> float:
    """The distance that all UAVs flew together."""
    places = ([row[1:] for row in track] for track in record.tracks.values())
    return sum(sum(map(math.dist, points, points[1:])) for points in places)


def closest_m(record: FlightRecord) -> float:
    """The least distance between two UAVs while both had a track; infinite if there is none."""
    return min((encounter.gap_m for encounter in encounters(record.tracks)), default=math.inf)
