"""What a UAV node publishes for the payload, the recorder and the tools of ROS."""

from dataclasses import replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import PointStamped, Pose, PoseStamped
from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Header

from cbga_ros.execution.snapshot import PeerView, Snapshot
from cbga_ros.geometry.points import Point
from cbga_ros.msg import UavState
from cbga_ros.processes.network.names import FRAME
from cbga_ros.results.narration import describe
from cbga_ros.ros.conversion import ros_type, to_ros
from cbga_ros.ros.points import or_nan, to_ros_point
from cbga_ros.ros.session import latched
from cbga_ros.swarm.events import PHOTO_KINDS, Event, EventKind
from cbga_ros.swarm.messages import Phase

EVENTS_QOS = latched(2000)  # so that a recorder that is late or slow misses none
_FOR_THE_PAYLOAD = {EventKind.TASK_STARTED, EventKind.TASK_FINISHED, EventKind.TASK_INTERRUPTED}
_WARNINGS = {EventKind.WARNING, EventKind.RELEASED, EventKind.PEER_LOST, EventKind.ACTION_FAILED}


class Reporter:
    """The publishers in the UAV's own namespace, and /diagnostics."""

    def __init__(self, node: Node, uav: str, diagnostics: bool) -> None:
        self._node, self._uav = node, uav
        self._state = node.create_publisher(UavState, "state", 50)
        self._position = node.create_publisher(PointStamped, "position", 1)
        self._path = node.create_publisher(Path, "path", latched(1))
        self._events = node.create_publisher(ros_type(Event), "events", EVENTS_QOS)
        # Apart, or a survey's thousands would push out the events that a late recorder needs.
        self._photos = node.create_publisher(ros_type(Event), "photos", EVENTS_QOS)
        self._task = node.create_publisher(ros_type(Event), "task", 100)
        self._diagnostics = diagnostics and node.create_publisher(
            DiagnosticArray, "/diagnostics", 5
        )
        self._waypoints_ahead: tuple[Point, ...] | None = None
        self._problem = ""

    def begin_anew(self) -> None:
        """Drop the last mission's events, so that no late subscriber is given them."""
        self._node.destroy_publisher(self._events)
        self._node.destroy_publisher(self._photos)
        self._events = self._node.create_publisher(ros_type(Event), "events", EVENTS_QOS)
        self._photos = self._node.create_publisher(ros_type(Event), "photos", EVENTS_QOS)
        self._waypoints_ahead = None

    def event(self, event: Event) -> None:
        """Publish an event, and log it."""
        message = to_ros(event)
        (self._photos if event.kind in PHOTO_KINDS else self._events).publish(message)
        if event.kind in _FOR_THE_PAYLOAD:
            self._task.publish(message)
        # Only a team's first member tells of its work, but this is each member's own log.
        team = sorted(event.team, key=lambda uav: uav != self._uav)
        if line := describe(replace(event, team=tuple(team))):
            # rclpy allows each line of code one severity.
            if event.kind in _WARNINGS:
                self._node.get_logger().warning(line)
            else:
                self._node.get_logger().info(line)

    def state(self, snapshot: Snapshot) -> None:
        """Publish the state, and the path if it has changed."""
        message = self.state_message(snapshot)
        self._state.publish(message)
        if snapshot.position is not None and self._position.get_subscription_count():
            self._position.publish(PointStamped(header=message.header, point=message.position))
        if snapshot.waypoints[1:] != self._waypoints_ahead:
            self._publish_path(snapshot)
        if snapshot.problem not in ("", self._problem):
            self._node.get_logger().warning(snapshot.problem)
        self._problem = snapshot.problem

    def overview(self, snapshot: Snapshot, swarm: list[PeerView], refused_packets: int) -> None:
        """Publish the path and the diagnostics, which change slowly."""
        if snapshot.waypoints:
            self._publish_path(snapshot)
        if self._diagnostics:
            status = _diagnose(self._uav, snapshot, swarm, refused_packets)
            self._diagnostics.publish(DiagnosticArray(header=self._header(), status=[status]))

    def state_message(self, snapshot: Snapshot) -> Any:
        """The `UavState` message for a snapshot."""
        return UavState(
            header=self._header(),
            uav=self._uav,
            phase=snapshot.phase.name.lower(),
            mission_time_s=or_nan(snapshot.mission_time_s),
            position=to_ros_point(snapshot.position),
            task=snapshot.task,
            path=list(snapshot.path),
            battery_fraction=or_nan(snapshot.battery_fraction),
            problem=snapshot.problem,
            finished=bool(snapshot.finished),
        )

    def _publish_path(self, snapshot: Snapshot) -> None:
        self._waypoints_ahead = snapshot.waypoints[1:]
        header = self._header()
        poses = [
            PoseStamped(header=header, pose=Pose(position=to_ros_point(point)))
            for point in snapshot.waypoints
        ]
        self._path.publish(Path(header=header, poses=poses))

    def _header(self) -> Any:
        return Header(stamp=self._node.get_clock().now().to_msg(), frame_id=FRAME)


def _diagnose(uav: str, snapshot: Snapshot, swarm: list[PeerView], refused_packets: int) -> Any:
    lost = [peer.uav for peer in swarm if peer.presumed_lost]
    phase = snapshot.phase.name.lower()
    level, message = DiagnosticStatus.OK, phase
    if snapshot.phase is Phase.RELEASED:
        level, message = DiagnosticStatus.ERROR, f"released: {snapshot.problem}"
    elif snapshot.problem or lost:
        level, message = DiagnosticStatus.WARN, snapshot.problem or f"lost {', '.join(lost)}"
    battery = snapshot.battery_fraction
    values = {
        "phase": phase,
        "task": snapshot.task,
        "battery": "unknown" if battery is None else f"{battery:.0%}",
        "peers": str(sum(peer.uav != uav for peer in swarm) - len(lost)),
        "lost peers": ", ".join(lost),
        "ignored messages": str(snapshot.ignored_messages),
        "refused packets": str(refused_packets),
    }
    return DiagnosticStatus(
        level=level,
        name=f"cbga: {uav}",
        hardware_id=uav,
        message=message,
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )
