"""This UAV itself."""

from cbga_ros.mission.model import CALM, AgentSpec, Wind


class Ownship:
    """Its entry in the mission. The agent corrects the pad once, to where the aircraft stands."""

    def __init__(self, spec: AgentSpec) -> None:
        self.stated = spec
        self.spec = spec  # the same, unless a keep-out makes it land elsewhere
        self.wind: Wind = CALM  # that it counts on

    @property
    def pad_m(self) -> float:
        """The height of its pad."""
        return self.stated.position[2]
