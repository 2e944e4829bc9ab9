"""Draws the swarm for RViz or Foxglove. It runs beside them, so no UAV pays for the pictures."""

import sys
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import Transform, TransformStamped, Vector3
from nav_msgs.msg import Path
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.processes.children.signals import Stop
from cbga_ros.processes.network import names
from cbga_ros.ros.frames import Frames
from cbga_ros.ros.listener import Listener
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.scene import Scene
from cbga_ros.ros.session import best_effort, exit_status, latched, spin
from cbga_ros.ros.uav.clock import FlightClock

_FRAME_S = 0.2


class Viewer:
    """Publishes `markers`, and on /tf the position of each UAV whose own frame is not there."""

    def __init__(self, node: Node) -> None:
        about = ParameterDescriptor(
            description="Path of the mission file. Required.", read_only=True
        )
        path = node.declare_parameter("mission", "", about).value
        if not path:
            raise InputError("parameter mission is required: --ros-args -p mission:=...")
        mission = load_mission(path)
        self._node = node
        self._scene = Scene(mission)
        self._listener = Listener(node, self._scene.positions, best_effort(1))
        self._paths: dict[str, Polled] = {}
        self._markers = node.create_publisher(MarkerArray, "markers", latched(1))
        self._frames = Frames(node)
        FlightClock(node).every_real(_FRAME_S, self._draw)

    def _draw(self) -> None:
        if loaded := self._listener.loaded():
            self._scene = Scene(loaded[0])
        for state in self._listener.states():
            self._scene.see_state(state)
            if state.uav not in self._paths:
                topic = f"{names.namespace(state.uav)}/path"
                self._paths[state.uav] = Polled(self._node, Path, topic, latched(1))
        for event in self._listener.events():
            self._scene.see_event(event)
        for uav, inlet in self._paths.items():
            for path in inlet.take():
                self._scene.see_path(uav, path)
        stamp = self._node.get_clock().now().to_msg()
        self._markers.publish(self._scene.markers(stamp))
        if self._frames.is_wanted:
            self._frames.publish(self._missing_frames(stamp))

    def _missing_frames(self, stamp: Any) -> list[Any]:
        """A real aircraft keeps its own frame on board, to spare the radio."""
        present = self._frames.publishing_namespaces()
        return [
            TransformStamped(
                header=Header(stamp=stamp, frame_id=names.FRAME),
                child_frame_id=names.ros_name(uav),
                transform=Transform(translation=Vector3(x=float(x), y=float(y), z=float(z))),
            )
            for uav, (x, y, z) in self._scene.positions.items()
            if names.namespace(uav) not in present
        ]


def _serve(stop: Stop) -> None:
    node = Node("viewer", namespace="/cbga")
    Viewer(node)
    spin(node, stop)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the node until a signal ends it."""
    return exit_status(_serve, argv)


if __name__ == "__main__":
    sys.exit(main())
