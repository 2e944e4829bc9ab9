"""Points of the fleet frame as ROS messages, in which NaN stands for what is not known."""

import math
from typing import Any

from geometry_msgs.msg import Point as RosPoint

from cbga_ros.geometry.points import Point


def or_nan(value: float | None) -> float:
    """The value for a float field of a message, with NaN in place of None."""
    return math.nan if value is None else float(value)


def to_ros_point(point: Point | None) -> Any:
    """A point as a `geometry_msgs/Point`, which holds NaN if the point is None."""
    east, north, up = (math.nan,) * 3 if point is None else map(float, point)
    return RosPoint(x=east, y=north, z=up)


def from_ros_point(point: Any) -> Point | None:
    """The reverse of `to_ros_point`."""
    return None if math.isnan(point.x) else (point.x, point.y, point.z)
