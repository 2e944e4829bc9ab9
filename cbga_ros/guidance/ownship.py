"""This UAV itself."""

from dataclasses import dataclass

from cbga_ros.mission.model import AgentSpec


@dataclass
class Ownship:
    """Its entry in the mission. The agent corrects the pad once, to where the aircraft stands."""

    spec: AgentSpec

    @property
    def pad_m(self) -> float:
        """The height of its pad."""
        return self.spec.position[2]
