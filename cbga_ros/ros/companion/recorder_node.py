"""Records this UAV's own part of the flight, on board."""

import dataclasses
import math
import sys
import time
from pathlib import Path

from rclpy.qos import QoSProfile

from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.processes.aircraft_track import AircraftTrack
from cbga_ros.processes.checkpoint import Checkpoint, save_safely
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.signals import Stop
from cbga_ros.results.narration import where_saved
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.recorder import Recorder
from cbga_ros.ros.listener import Listener
from cbga_ros.ros.points import from_ros_point
from cbga_ros.ros.px4.link import Px4Listener
from cbga_ros.ros.session import exit_status, quiet_node
from cbga_ros.swarm.events import EventKind

_LISTEN_EVERY_S = 0.2  # only PX4's newest position is kept


class OwnPart:
    """Collects one UAV's track and events. Its record holds only the tasks that it began."""

    def __init__(self, mission: Mission, uav: str) -> None:
        agents = tuple(agent for agent in mission.agents if agent.id == uav)
        self._mission, self._uav = dataclasses.replace(mission, agents=agents), uav
        self._recorder = Recorder(self._mission)
        self.track = AircraftTrack(agents[0], mission.rules.origin, self._recorder)
        self.finished = False

    @property
    def rows(self) -> int:
        """How long its track is."""
        return self._recorder.rows(self._uav)

    def listen(self, listener: Listener) -> None:
        """Take in what has come. Once the node has finished, only PX4 extends the track."""
        for state in (state for state in listener.states() if state.uav == self._uav):
            is_idle = self.finished and state.finished
            if not (is_idle or math.isnan(state.mission_time_s)):
                self.track.hear_node(state.mission_time_s, from_ros_point(state.position))
            self.finished = state.finished
        for event in listener.events():
            if event.uav == self._uav:
                self._recorder.add_event(event)

    def record(self) -> FlightRecord:
        """So far."""
        why_not = f"{self._uav} did not finish it in this record; see the swarm's other records"
        whole = self._recorder.finish(interrupted=not self.finished, why_not=why_not)
        begun = {event.task for event in whole.events if event.kind is EventKind.TASK_STARTED}
        begun |= set(filter(None, map(whole_of, begun)))
        tasks = tuple(
            dataclasses.replace(task, after=tuple(name for name in task.after if name in begun))
            for task in self._mission.tasks
            if task.id in begun
        )
        return dataclasses.replace(
            whole,
            mission=dataclasses.replace(self._mission, tasks=tasks),
            tasks={name: outcome for name, outcome in whole.tasks.items() if name in begun},
            events=tuple(event for event in whole.events if not event.task or event.task in begun),
        )


def _serve(stop: Stop) -> None:
    inherited = CompanionEnvironment.inherited()
    folder = Path(inherited.folder)
    part, path = (
        OwnPart(load_mission(folder / "mission.json"), inherited.uav),
        folder / "record.json",
    )
    node = quiet_node("recorder")
    listener = Listener(node, [inherited.uav], QoSProfile(depth=200))
    autopilot = Px4Listener(
        node,
        inherited.px4_namespace,
        lambda sent: part.track.hear_autopilot(sent, time.monotonic()),
    )
    checkpoint = Checkpoint(path, part.record)  # a real flight ends with the battery being pulled
    saved_rows, is_last = 0, False
    while not is_last:
        was_finished, is_last = part.finished, stop.is_set()
        time.sleep(_LISTEN_EVERY_S)  # also lets the last events follow the last state
        autopilot.poll()
        part.listen(listener)
        is_down = was_finished and part.finished and not part.track.is_armed
        if part.rows > saved_rows and (is_last or is_down):
            saved_rows = part.rows
            print(where_saved(save_safely(part.record(), path)))
        elif part.rows > saved_rows:
            checkpoint.keep_up()
    node.destroy_node()


if __name__ == "__main__":
    sys.exit(exit_status(_serve, []))
