"""One UAV's own part of a flight, as its companion records it."""

import math
from dataclasses import replace

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import Mission
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.processes.recording.aircraft_track import AircraftTrack
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.recorder import Recorder
from cbga_ros.results.whole_flight import WholeFlight
from cbga_ros.swarm.events import Event, EventKind


class OwnPart:
    """Collects one UAV's track and events. Its record holds only the tasks that it began."""

    def __init__(self, mission: Mission, mission_id: int, uav: str) -> None:
        self._whole, self._uav = WholeFlight(mission_id, mission, ()), uav
        agents = tuple(agent for agent in mission.agents if agent.id == uav)
        self._mission = replace(mission, agents=agents)
        self._recorder = Recorder(self._mission)
        self.track = AircraftTrack(agents[0], mission.rules.origin, self._recorder)
        self.finished = False

    @property
    def rows(self) -> int:
        """The number of rows in the UAV's track."""
        return self._recorder.rows(self._uav)

    def hear_state(self, mission_time_s: float, position: Point | None, finished: bool) -> None:
        """Take in a state of the node. Once the node has finished, only PX4 extends the track."""
        if not ((self.finished and finished) or math.isnan(mission_time_s)):
            self.track.hear_node(mission_time_s, position)
        self.finished = finished

    def hear_event(self, event: Event) -> None:
        """Record an event, unless it is another UAV's."""
        if event.uav == self._uav:
            self._recorder.add_event(event)

    def record(self) -> FlightRecord:
        """The record of the flight so far."""
        why_not = f"{self._uav} did not finish it in this record; see the swarm's other records"
        flown = self._recorder.finish(interrupted=not self.finished, why_not=why_not)
        begun = {event.task for event in flown.events if event.kind is EventKind.TASK_STARTED}
        begun |= set(filter(None, map(whole_of, begun)))
        tasks = tuple(
            replace(task, after=tuple(name for name in task.after if name in begun))
            for task in self._mission.tasks
            if task.id in begun
        )
        others = tuple(event for event in flown.events if event.task and event.task not in begun)
        return replace(
            flown,
            mission=replace(self._mission, tasks=tasks),
            tasks={name: outcome for name, outcome in flown.tasks.items() if name in begun},
            events=tuple(event for event in flown.events if not event.task or event.task in begun),
            part_of=replace(self._whole, events=others),
        )
