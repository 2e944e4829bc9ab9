"""What every part of a UAV's execution knows."""

from dataclasses import dataclass

from cbga_ros.execution.conditions import Conditions
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.mission.airspace.places import Places
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.events import EventLog
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.peers import Peers


@dataclass(frozen=True)
class Awareness:
    """Itself, its airspace, the wind and the time, its news of the swarm, and where it reports."""

    own: Ownship
    places: Places
    conditions: Conditions
    clock: MissionClock
    facts: FactLog
    peers: Peers
    events: EventLog
