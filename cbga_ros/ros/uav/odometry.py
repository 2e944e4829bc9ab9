"""A UAV's pose and velocity in ROS's own conventions: on `odom`, and as its frame on /tf."""

from typing import Any

from geometry_msgs.msg import Quaternion, TransformStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.node import Node

from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.autopilot.px4.messages import VehicleAttitude
from cbga_ros.geometry import rotations
from cbga_ros.geometry.points import Point
from cbga_ros.processes.network import names
from cbga_ros.ros.frames import Frames
from cbga_ros.ros.points import to_ros_point

_LONGEST_GAP_S = 1.0  # between two attitudes that give a rate of turn


class OdometryPublisher:
    """Builds no message while nobody listens. The frame's axes point forward, left and up."""

    def __init__(self, node: Node, uav: str) -> None:
        self._node = node
        self._odometry = node.create_publisher(Odometry, "odom", 10)
        self._frames = Frames(node)
        self._message = Odometry(child_frame_id=names.ros_name(uav))  # slow to make, so reused
        self._message.header.frame_id = names.FRAME
        self._last: VehicleAttitude | None = None
        self._turn_rad_s: Point = (0.0, 0.0, 0.0)

    @property
    def is_wanted(self) -> bool:
        """Whether anybody subscribes."""
        return bool(self._odometry.get_subscription_count()) or self._frames.is_wanted

    def publish(self, aircraft: VehicleState, attitude: VehicleAttitude | None) -> None:
        """Publish both, unless the position or the attitude is not known."""
        if aircraft.position is None or attitude is None:
            return
        self._follow(attitude)
        message, rotation = self._message, attitude.in_fleet_frame
        message.header.stamp = self._node.get_clock().now().to_msg()
        pose, twist = message.pose.pose, message.twist.twist
        pose.position = to_ros_point(aircraft.position)
        pose.orientation = Quaternion(**dict(zip("wxyz", rotation, strict=True)))
        twist.linear = _vector(rotations.into_body(rotation, aircraft.velocity_m_s))
        twist.angular = _vector(self._turn_rad_s)
        self._odometry.publish(message)

        frame = TransformStamped(header=message.header, child_frame_id=message.child_frame_id)
        frame.transform.translation = _vector(aircraft.position)
        frame.transform.rotation = pose.orientation
        self._frames.publish([frame])

    def _follow(self, attitude: VehicleAttitude) -> None:
        """PX4 does not bridge its rates of turn, so they come from the change of attitude."""
        last, self._last = self._last, attitude
        if last is None or last is attitude:
            return
        gap_s = (attitude.timestamp - last.timestamp) * 1e-6
        if 0 < gap_s <= _LONGEST_GAP_S:
            roll, pitch, yaw = rotations.turn_rad(last.in_fleet_frame, attitude.in_fleet_frame)
            self._turn_rad_s = (roll / gap_s, pitch / gap_s, yaw / gap_s)
        else:
            self._turn_rad_s = (0.0, 0.0, 0.0)


def _vector(values: Point) -> Any:
    x, y, z = map(float, values)
    return Vector3(x=x, y=y, z=z)
