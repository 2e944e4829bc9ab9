"""This UAV itself."""

from dataclasses import dataclass

from cbga_ros.mission.model import CALM, AgentSpec, Wind


@dataclass
class Ownship:
    """Its entry in the mission. The agent corrects the pad once, to where the aircraft stands."""

    spec: AgentSpec
    wind: Wind = CALM  # that it counts on

    @property
    def pad_m(self) -> float:
        """The height of its pad."""
        return self.spec.position[2]
