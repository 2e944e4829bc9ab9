"""Runs the observer. Its one argument is its settings, as JSON."""

import functools
import json
import os
import sys
import time
from pathlib import Path
from typing import Any

from cbga_ros.mission.model import GeoPoint
from cbga_ros.processes.children.signals import Stop, stop_on_signals
from cbga_ros.processes.simulators.gazebo import vehicles, world
from cbga_ros.processes.simulators.gazebo.frame import WorldFrame
from cbga_ros.processes.simulators.observer.listeners import Photographer, PoseLog
from cbga_ros.processes.simulators.observer.mail import ObserverMail
from cbga_ros.processes.simulators.observer.transport import GazeboNode, library_of

_LOOK_EVERY_S = 0.02


def _observe(settings: dict[str, Any], stop: Stop) -> None:
    node = GazeboNode(library_of(Path(settings["px4"])))
    mail = ObserverMail.in_folder(Path(settings["folder"]))
    frame = WorldFrame(GeoPoint(*settings["origin"]), settings["ground_m"])
    poses = PoseLog(settings["uavs"], frame, mail.poses)
    node.subscribe(f"/world/{world.NAME}/dynamic_pose/info", poses.hear)
    photographers = {}
    for uav in settings["uavs"] if settings["has_camera"] else ():
        trigger = vehicles.trigger_topic(uav)
        node.advertise_trigger(trigger)
        photographers[uav] = Photographer(functools.partial(node.trigger, trigger))
        node.subscribe(vehicles.photo_topic(uav), photographers[uav].hear)
    while not stop.is_set():
        time.sleep(_LOOK_EVERY_S)
        for shot in mail.shots.take() if photographers else ():
            if shot["uav"] in photographers:
                photographers[shot["uav"]].ask(Path(shot["file"]))
        for photographer in photographers.values():
            photographer.step(poses.time_s)


if __name__ == "__main__":
    with stop_on_signals() as stop_flag:
        _observe(json.loads(sys.argv[1]), stop_flag)
        os._exit(0)  # Gazebo's threads would go on calling a Python that is shutting down
