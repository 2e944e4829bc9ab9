"""How PX4's topics differ between releases. Imports no ROS: message classes are passed in."""

import re
from collections.abc import Iterable
from typing import Any

from cbga_ros.autopilot.px4 import messages as px4

OUT: dict[type[Any], str] = {
    px4.VehicleStatus: "out/vehicle_status",  # first, so that a position meets a fresh status
    px4.VehicleCommandAck: "out/vehicle_command_ack",
    px4.BatteryStatus: "out/battery_status",
    px4.VehicleAttitude: "out/vehicle_attitude",
    px4.VehicleLocalPosition: "out/vehicle_local_position",
}
IN: dict[type[Any], str] = {
    px4.OffboardControlMode: "in/offboard_control_mode",
    px4.TrajectorySetpoint: "in/trajectory_setpoint",
    px4.VehicleCommand: "in/vehicle_command",
}
NEEDED = (px4.VehicleStatus, px4.VehicleLocalPosition)  # bridged by every release

_NEEDED_TOPIC = re.compile(r"(.*)/fmu/out/(vehicle_status|vehicle_local_position)(?:_v(\d+))?")
_BEFORE_SUFFIXES = "1.14 or 1.15"
# By the versions of vehicle_status and vehicle_local_position.
_RELEASES = {(0, 0): _BEFORE_SUFFIXES, (1, 0): "1.16", (1, 1): "1.17", (4, 1): "1.18"}


def topic(namespace: str, kind: type[Any], ros_type: type[Any]) -> str:
    """The topic on which the firmware that matches `ros_type` has that kind of message."""
    root = f"/{namespace.strip('/')}".rstrip("/")
    suffix = f"_v{version}" if (version := _version(ros_type)) else ""
    return f"{root}/fmu/{OUT.get(kind) or IN[kind]}{suffix}"


def messages_release(px4_msgs: Any) -> str:
    """The release that a `px4_msgs.msg` module is for, or "" if it is none that we know."""
    versions = (_version(px4_msgs.VehicleStatus), _version(px4_msgs.VehicleLocalPosition))
    if versions != (0, 0):
        return _RELEASES.get(versions, "")
    return "1.15" if hasattr(px4_msgs.VehicleStatus, "executor_in_charge") else "1.14"


def autopilots(published: Iterable[str]) -> dict[str, str]:
    """The PX4 release in each namespace that has one of these topics, or "" if it is unknown."""
    versions: dict[str, dict[str, int]] = {}
    for match in filter(None, map(_NEEDED_TOPIC.fullmatch, published)):
        versions.setdefault(match[1] or "/", {})[match[2]] = int(match[3] or 0)
    return {
        namespace: _RELEASES.get(
            (found.get("vehicle_status", -1), found.get("vehicle_local_position", -1)), ""
        )
        for namespace, found in versions.items()
    }


def is_sibling(published: str, expected: str) -> bool:
    """Whether two topics are different versions of one topic that we need."""
    ours, theirs = _NEEDED_TOPIC.fullmatch(expected), _NEEDED_TOPIC.fullmatch(published)
    return bool(ours and theirs and ours.group(1, 2) == theirs.group(1, 2) and ours[3] != theirs[3])


def mismatch(evidence: str, ours: str, firmware: str) -> str:
    """What to tell a user whose px4_msgs is for release `ours`, and does not fit the firmware."""
    if firmware == _BEFORE_SUFFIXES and ours in ("1.14", "1.15"):
        firmware = "1.15" if ours == "1.14" else "1.14"
    installed = f"px4_msgs is for PX4 {ours}" if ours else "px4_msgs is for no known PX4 release"
    if firmware in ("", ours):
        remedy = "build px4_msgs from the same source as the firmware"
    else:
        installed += f" and the firmware looks like {firmware}"
        remedy = f"build px4_msgs from its branch release/{firmware}"
        remedy += f", or flash PX4 {ours}" if ours else ""
    return f"px4_msgs does not match the firmware ({evidence}). {installed}: {remedy}"


def _version(ros_type: type[Any]) -> int:
    return int(getattr(ros_type, "MESSAGE_VERSION", 0))
