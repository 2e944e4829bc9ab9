"""Records this UAV's own part of the flight, on board."""

from __future__ import annotations

import sys
import time
from pathlib import Path

from rclpy.qos import QoSProfile

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.mission.writer import fingerprint
from cbga_ros.processes.children import heartbeat
from cbga_ros.processes.children.signals import Stop
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.companion.own_part import OwnPart
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.recording.checkpoint import Checkpoint, new_flight_folder, save_safely
from cbga_ros.results.narration import where_saved
from cbga_ros.ros.listener import Listener
from cbga_ros.ros.points import from_ros_point
from cbga_ros.ros.px4.link import Px4Listener
from cbga_ros.ros.session import NO_LOG_FILE, exit_status, quiet_node

_LISTEN_EVERY_S = 0.2  # only PX4's newest position is kept


class _Recording:
    """One mission's record, kept on disk because a real flight ends with the battery pulled."""

    def __init__(self, part: OwnPart, path: Path) -> None:
        self.part, self._path, self._saved_rows = part, path, 0
        self._checkpoint = Checkpoint(self._path, part.record)

    def keep_up(self, is_final: bool) -> None:
        if self.part.rows > self._saved_rows and is_final:
            self._saved_rows = self.part.rows
            try:
                print(where_saved(save_safely(self.part.record(), self._path)))
            except InputError as error:
                print(f"warning: {error}")
        elif self.part.rows > self._saved_rows:
            self._checkpoint.keep_up(is_armed=self.part.track.is_armed)

    def next(self, part: OwnPart) -> _Recording:
        """The recording of a newly loaded mission.

        It gets a new folder, unless nothing has flown.
        """
        self.keep_up(is_final=True)
        if not self.part.rows:
            return _Recording(part, self._path)
        try:
            return _Recording(part, new_flight_folder() / "record.json")
        except SwarmError:  # it goes beside the last one, if there is room by then
            return _Recording(part, self._path.with_name(f"record-{time.time_ns()}.json"))


def _serve(stop: Stop) -> None:
    inherited = CompanionEnvironment.inherited()
    uav, folder = inherited.uav, Path(inherited.folder)
    mission = load_mission(folder / "mission.json")
    recording = _Recording(OwnPart(mission, fingerprint(mission), uav), folder / "record.json")
    node = quiet_node("recorder")
    listener = Listener(node, [uav], QoSProfile(depth=200))
    autopilot = Px4Listener(
        node,
        inherited.px4_namespace,
        lambda sent: recording.part.track.hear_autopilot(sent, time.monotonic()),
    )
    is_last = False
    while not is_last:
        was_finished, is_last = recording.part.finished, stop.is_set()
        time.sleep(_LISTEN_EVERY_S)  # also lets the last events follow the last state
        heartbeat.announce_slow_work()  # any round may read a mission, or save a long record
        if loaded := listener.loaded():
            mission, mission_id = loaded
            recording = recording.next(OwnPart(mission, mission_id, uav))
        part = recording.part
        for state in (state for state in listener.states() if state.uav == uav):
            part.hear_state(state.mission_time_s, from_ros_point(state.position), state.finished)
        autopilot.poll()  # after the states, which may have queued up from before its position
        for event in listener.events():
            part.hear_event(event)
        recording.keep_up(is_last or (was_finished and part.finished and not part.track.is_armed))
    node.destroy_node()


if __name__ == "__main__":
    sys.exit(exit_status(_serve, NO_LOG_FILE))
