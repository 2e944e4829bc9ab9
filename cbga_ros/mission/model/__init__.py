"""A mission as plain immutable values, in the fleet frame: metres east, north and up.

An attribute that a mission file can state is declared with its `Key`.
"""

from cbga_ros.mission.model.action import Device, PayloadAction, device_for
from cbga_ros.mission.model.agent import AgentSpec
from cbga_ros.mission.model.common import (
    ANY_NUMBER,
    BEARING,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    MAX_ID_BYTES,
    POSITIVE_OR_UNLIMITED,
    SPEED,
    VISIT_SUFFIX_BYTES,
)
from cbga_ros.mission.model.fence import TERRAIN, Fence, KeepOut
from cbga_ros.mission.model.kind import Kind, Shape
from cbga_ros.mission.model.mission import FORMAT_VERSION, MISSION_KEYS, Mission
from cbga_ros.mission.model.rules import CALM, GeoPoint, Rules, Wind
from cbga_ros.mission.model.task import Repeat, Task, in_parts, in_prerequisite_order
from cbga_ros.mission.model.work import Progress, Ring, RouteTiming, Stretch, Trajectory, Work

__all__ = [
    "ANY_NUMBER",
    "BEARING",
    "CALM",
    "FORMAT_VERSION",
    "HEIGHT",
    "LATITUDE",
    "LONGITUDE",
    "MAX_ID_BYTES",
    "MISSION_KEYS",
    "POSITIVE_OR_UNLIMITED",
    "SPEED",
    "TERRAIN",
    "VISIT_SUFFIX_BYTES",
    "AgentSpec",
    "Device",
    "Fence",
    "GeoPoint",
    "KeepOut",
    "Kind",
    "Mission",
    "PayloadAction",
    "Progress",
    "Repeat",
    "Ring",
    "RouteTiming",
    "Rules",
    "Shape",
    "Stretch",
    "Task",
    "Trajectory",
    "Wind",
    "Work",
    "device_for",
    "in_parts",
    "in_prerequisite_order",
]
