"""What `sih` and `gazebo` start: real PX4, its DDS agent, and a world. Imports no ROS."""

from cbga_ros.ros.simulators.loopback import node_environment
from cbga_ros.ros.simulators.simulation import SimulatorOptions, prepare

__all__ = ["SimulatorOptions", "node_environment", "prepare"]
