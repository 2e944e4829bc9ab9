"""What a UAV node builds afresh for each mission."""

import secrets
import zlib

from cbga_ros.agent import Agent
from cbga_ros.autopilot.px4.offboard import Px4Autopilot
from cbga_ros.payload.interface import Payload, Payloads
from cbga_ros.ros.uav.parameters import Parameters
from cbga_ros.swarm.journal import Journal
from cbga_ros.swarm.loading.store import MissionStore


class Flight:
    """The agent for the store's mission, with its autopilot and its journal."""

    def __init__(
        self, store: MissionStore, parameters: Parameters, payload: Payload, *, has_acks: bool
    ) -> None:
        self.mission = mission = store.mission
        spec = parameters.spec(mission)
        self.journal = Journal(parameters.journal_path(), store.fingerprint, spec.id)
        self.autopilot = Px4Autopilot(mission.rules.origin, spec.position, has_acks=has_acks)
        self.agent = Agent(
            mission,
            spec,
            self.autopilot,
            Payloads(self.autopilot.payload, payload),
            settings=parameters.settings(),
            boot=secrets.randbits(32),
            seed=zlib.crc32(spec.id.encode()),
            stored=self.journal.recovered,
            mission_id=store.fingerprint,
        )
