"""The record of one mission of `cbga fly`, as it grows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from cbga_ros.mission.model import AgentSpec, Mission
from cbga_ros.processes.recording.aircraft_track import AircraftTrack
from cbga_ros.processes.recording.pictures import Pictures
from cbga_ros.processes.recording.record_clock import RecordClock
from cbga_ros.processes.simulators.observer.mail import ObserverMail
from cbga_ros.results.narration import describe
from cbga_ros.results.photos import Photo
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.recorder import Recorder
from cbga_ros.ros.points import from_ros_point
from cbga_ros.swarm.events import Event, EventKind


def stamp_s_of(state: Any) -> float:
    """When a `UavState` was sent, by its node's clock."""
    return float(state.header.stamp.sec + state.header.stamp.nanosec / 1e9)


class Recording:
    """Takes what the nodes, the autopilots and Gazebo say."""

    def __init__(
        self,
        mission: Mission,
        aircraft: Iterable[AgentSpec],
        path: Path,
        *,
        is_simulated: bool,
        gazebo: ObserverMail | None,
        earlier: Recording | None = None,
    ) -> None:
        """`aircraft` are those whose PX4 is heard, whether or not the mission names them."""
        self.path = path
        self.recorder = Recorder(mission)
        self.clock = RecordClock(is_simulated)
        agents = {agent.id: agent for agent in (*aircraft, *mission.agents)}
        self.tracks: Mapping[str, AircraftTrack] = {
            uav: AircraftTrack(agent, mission.rules.origin, self.recorder)
            for uav, agent in agents.items()
        }
        self.hangs: dict[str, str] = {}  # by UAV, what the record says of them
        self._gazebo = gazebo
        self._pictures = Pictures(gazebo.shots, path) if gazebo else None
        self._mission_times_s: dict[str, float] = {}
        # UAVs take a new mission one by one. Until then, each counts on from this time.
        self._outdated_s: dict[str, float] = (
            earlier._outdated_s | earlier._mission_times_s if earlier else {}
        )

    def hear_state(self, state: Any) -> None:
        """Take in a `UavState`."""
        uav, mission_time_s = state.uav, state.mission_time_s
        if mission_time_s >= self._outdated_s.get(uav, math.inf):
            return
        self._outdated_s.pop(uav, None)
        if math.isnan(mission_time_s):
            return
        self._mission_times_s[uav] = mission_time_s
        time_s = self.clock.time_of(uav, mission_time_s, stamp_s_of(state))
        position = from_ros_point(state.position)
        if track := self.tracks.get(uav):
            track.hear_node(time_s, position)
        elif position is not None:  # one that has joined, whose PX4 is not known here
            self.recorder.add_position(uav, time_s, position)
            self.recorder.note_charge(uav, time_s, state.battery_fraction)

    def hear_event(self, event: Event) -> str | None:
        """Take in an event. Returns its line of progress, if it is news."""
        event = self.clock.corrected(event)
        if event.kind is EventKind.PHOTO_TAKEN and self._pictures:
            self._pictures.shoot(Photo.of(event))
        return describe(event) if self.recorder.add_event(event) else None

    def hear_gazebo(self) -> None:
        """Take in the true poses that have come."""
        for stamp_s, poses in self._gazebo.poses.take() if self._gazebo else ():
            if (time_s := self.clock.time_at(stamp_s)) >= 0:
                for uav, (east_m, north_m, up_m, *_) in poses.items():
                    self.recorder.add_true_position(uav, time_s, (east_m, north_m, up_m))

    def record(self, interrupted: bool = False, failure: str = "") -> FlightRecord:
        """The record so far. A hang is a failure, even if the swarm did all its work."""
        record = self.recorder.finish(interrupted, failure)
        failures = filter(None, [record.failure, *self.hangs.values()])
        record = replace(record, failure="\n".join(failures))
        return self._pictures.attached_to(record) if self._pictures else record
