"""Follows which aircraft may be in the air, whatever has become of their nodes."""

from collections.abc import Iterable

from cbga_ros.swarm.messages import ON_THE_GROUND, Phase

# No word at all for longer than a battery lasts. Without a limit, a PX4 that is gone for good
# would hold an unattended run for ever.
UNHEARD_LIMIT_S = 3600.0
_FLYING = {phase.name.lower() for phase in Phase if phase not in (*ON_THE_GROUND, Phase.RELEASED)}


class Airborne:
    """Counts an aircraft as flying from the first sign of it until it is known to be disarmed."""

    def __init__(self, uavs: Iterable[str]) -> None:
        self._uavs = set(uavs)
        self._known: set[str] = set()
        self._flying_s: dict[str, float] = {}  # when each was last heard to fly, in real time

    def hear_autopilot(self, uav: str, armed: bool, now_s: float) -> None:
        """Take in whether PX4 reports that it is armed."""
        if uav not in self._uavs:
            return
        self._known.add(uav)
        if armed:
            self._flying_s[uav] = now_s
        else:
            self._flying_s.pop(uav, None)

    def hear_node(self, uav: str, phase: str, now_s: float) -> None:
        """Take in a node's phase.

        A node that has let go of its aircraft, or has no link, cannot tell.
        """
        if uav not in self._uavs:
            return  # its node is not ours to end
        if phase in (Phase.LANDED.name.lower(), Phase.SWAPPING.name.lower()):
            self.hear_autopilot(uav, False, now_s)
        elif phase in _FLYING or (phase == Phase.RELEASED.name.lower() and uav not in self._known):
            self.hear_autopilot(uav, True, now_s)

    def uavs(self, now_s: float) -> list[str]:
        """The UAVs that may be in the air."""
        return sorted(u for u, at_s in self._flying_s.items() if now_s - at_s <= UNHEARD_LIMIT_S)
