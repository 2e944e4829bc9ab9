"""What `sih` and `gazebo` start: real PX4, its DDS agent, and a world."""

from cbga_ros.processes.simulators.loopback import node_environment
from cbga_ros.processes.simulators.simulation import SimulatorOptions, Simulators, prepare

__all__ = ["SimulatorOptions", "Simulators", "node_environment", "prepare"]
