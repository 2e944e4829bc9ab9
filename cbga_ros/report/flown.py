"""A flight as a record tells it, and what follows from its tracks."""

from __future__ import annotations

import bisect
import contextlib
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cbga_ros.flight.events import Event, EventKind
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import AgentSpec, Mission, Point, Rules, Task
from cbga_ros.mission.reader import parse_task
from cbga_ros.sim.record import TaskOutcome, TrackRow


@dataclass(frozen=True)
class Flown:
    """Unlike a `FlightRecord`, it may lack the mission and the events."""

    mission: Mission | None
    outcomes: Mapping[str, TaskOutcome]
    tracks: Mapping[str, list[TrackRow]]
    events: tuple[Event, ...]
    lost: tuple[str, ...]
    failure: str

    @property
    def duration_s(self) -> float:
        """Mission time at the last thing recorded."""
        ends_s = [track[-1][0] for track in self.tracks.values()]
        ends_s += [outcome.end_s for outcome in self.outcomes.values() if outcome.done]
        return max(0.0, *ends_s, *(event.time_s for event in self.events[-1:]))

    def position(self, uav: str, time_s: float) -> Point:
        """At the last row up to that time."""
        track = self.tracks[uav]
        return track[max(bisect.bisect(track, (time_s, math.inf)) - 1, 0)][1:]

    def definitions(self) -> dict[str, Task]:
        """The mission's tasks, and those added in flight."""
        tasks = {task.id: task for task in self.mission.tasks} if self.mission else {}
        rules = self.mission.rules if self.mission else Rules()
        for event in self.events:
            if event.kind is EventKind.TASK_ADDED:
                with contextlib.suppress(InputError):  # then it is placed by where its team was
                    task = parse_task(event.text, rules, self.outcomes, AgentSpec.speed_m_s)
                    tasks[task.id] = task
        return tasks

    def distance_m(self) -> float:
        """Flown by all UAVs together."""
        places = ([row[1:] for row in track] for track in self.tracks.values())
        return sum(sum(map(math.dist, points, points[1:])) for points in places)

    def closest_m(self) -> float:
        """The least distance between two UAVs while both had a track; infinite if there is none."""
        closest_m = math.inf
        tracks = [np.array(track, dtype=float).T for track in self.tracks.values()]
        for a, b in itertools.combinations(tracks, 2):
            both = a[:, (a[0] >= b[0, 0]) & (a[0] <= b[0, -1])]
            gaps = [both[axis] - np.interp(both[0], b[0], b[axis]) for axis in (1, 2, 3)]
            closest_m = float(np.linalg.norm(gaps, axis=0).min(initial=closest_m))
        return closest_m
