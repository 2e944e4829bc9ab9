"""Records this UAV's own part of the flight, on board."""

import dataclasses
import math
import sys
import time
from pathlib import Path

from rclpy.qos import QoSProfile

from cbga_ros.mission.model import Mission, Point
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.processes.checkpoint import Checkpoint, save_safely
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.signals import Stop
from cbga_ros.results.narration import where_saved
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.recorder import Recorder
from cbga_ros.ros.listener import Listener
from cbga_ros.ros.points import from_ros_point
from cbga_ros.ros.session import exit_status, quiet_node
from cbga_ros.swarm.events import Event, EventKind

_LISTEN_EVERY_S = 0.5


class OwnPart:
    """Collects one UAV's track and events. Its record holds only the tasks that it began."""

    def __init__(self, mission: Mission, uav: str) -> None:
        self._mission, self._uav = mission, uav
        self.track: list[tuple[float, Point]] = []
        self.events: list[Event] = []
        self.finished = False

    def listen(self, listener: Listener) -> None:
        """Take in what has come. The track stops growing once the UAV has finished."""
        for state in (state for state in listener.states() if state.uav == self._uav):
            position, is_idle = from_ros_point(state.position), self.finished and state.finished
            if position and not (is_idle or math.isnan(state.mission_time_s)):
                self.track.append((state.mission_time_s, position))
            self.finished = state.finished
        self.events += [event for event in listener.events() if event.uav == self._uav]

    def record(self) -> FlightRecord:
        """So far."""
        mission = self._mission
        begun = {event.task for event in self.events if event.kind is EventKind.TASK_STARTED}
        tasks = tuple(
            dataclasses.replace(task, after=tuple(name for name in task.after if name in begun))
            for task in mission.tasks
            if task.id in begun
        )
        agents = tuple(agent for agent in mission.agents if agent.id == self._uav)
        recorder = Recorder(dataclasses.replace(mission, agents=agents, tasks=tasks))
        for time_s, position in self.track:
            recorder.add_position(self._uav, time_s, position)
        for event in self.events:
            if not event.task or event.task in begun:
                recorder.add_event(event)
        return recorder.finish(interrupted=not self.finished)


def _serve(stop: Stop) -> None:
    inherited = CompanionEnvironment.inherited()
    folder = Path(inherited.folder)
    part, path = (
        OwnPart(load_mission(folder / "mission.json"), inherited.uav),
        folder / "record.json",
    )
    node = quiet_node("recorder")
    listener = Listener(node, [inherited.uav], QoSProfile(depth=200))
    checkpoint = Checkpoint(path, part.record)  # a real flight ends with the battery being pulled
    saved_rows, is_last = 0, False
    while not is_last:
        was_finished, is_last = part.finished, stop.is_set()
        time.sleep(_LISTEN_EVERY_S)  # also lets the last events follow the last state
        part.listen(listener)
        if len(part.track) > saved_rows and (is_last or (was_finished and part.finished)):
            saved_rows = len(part.track)
            print(where_saved(save_safely(part.record(), path)))
        elif len(part.track) > saved_rows:
            checkpoint.keep_up()
    node.destroy_node()


if __name__ == "__main__":
    sys.exit(exit_status(_serve, []))
