"""Takes the swarm's next mission for a UAV node, and tells those on board that it has."""

import json
import time
from typing import Any

from rclpy.node import Node
from std_msgs.msg import String

from cbga_ros.agent import Agent
from cbga_ros.autopilot.px4.parameters import mission_parameters
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.mission.writer import mission_document
from cbga_ros.processes.children import heartbeat
from cbga_ros.ros.session import latched
from cbga_ros.ros.uav.parameters import Parameters
from cbga_ros.swarm.loading.exchange import MissionExchange
from cbga_ros.swarm.loading.messages import Load
from cbga_ros.swarm.loading.store import MissionStore


class Loader:
    """Receives, checks and stores a loaded mission. It goes by real time, as the operator does."""

    def __init__(self, node: Node, parameters: Parameters, given: Mission) -> None:
        self._node, self._parameters, self._given = node, parameters, given
        self.store = store = MissionStore(parameters.journal_path(), given, parameters.id)
        try:
            store.drop_outdated()
        except InputError as error:  # it flies its own file all the same
            node.get_logger().warning(str(error))
        self.exchange = MissionExchange(parameters.id, store.edition, store.packed)
        self._publisher = node.create_publisher(String, "mission", latched(1))
        if store.edition.token:
            self._announce("keeps the mission that `cbga load` gave it, not that of its file")

    def receive(self, load: Load) -> None:
        """Take a message from the radio."""
        fleet = [agent.id for agent in self.store.mission.agents]
        self.exchange.receive(load, fleet, time.monotonic())

    def step(self, agent: Agent[Any], now_s: float) -> list[Load]:
        """Return the messages to send, and call the UAV home if its mission has been replaced."""
        airborne = agent.airborne(now_s)
        if self.exchange.is_superseded and self._parameters.id in airborne:
            agent.call_home()
        return self.exchange.step(airborne, time.monotonic())

    def take_arrived(self) -> bool:
        """Check and store a mission that has arrived, and return whether one was taken.

        That is slow, but no mission arrives while the UAV is in the air.
        """
        if not (arrived := self.exchange.arrived):
            return False
        heartbeat.announce_slow_work()
        before = self.store.mission
        try:
            self.store.take(*arrived)
        except Exception as error:  # the operator must hear of whatever went wrong
            text = str(error) if isinstance(error, InputError) else repr(error)
            self._node.get_logger().warning(f"{self._parameters.id} refuses a mission: {text}")
            self.exchange.judge(False, text, time.monotonic())
            return False
        advice = self._changes_in_px4(before)
        self.exchange.judge(True, advice, time.monotonic())
        self._announce("has a new mission", advice)
        return True

    def _changes_in_px4(self, before: Mission) -> str:
        """Advice on the PX4 parameters that differ from the last mission's, or from the file's."""
        parameters = self._parameters
        needed, *earlier = (
            mission_parameters(m, parameters.spec(m), failsafes_of(m), parameters.battery_reserve)
            for m in (self.store.mission, before, self._given)
        )
        changes = [f"{k} {v:g}" for k, v in needed.items() if any(e.get(k) != v for e in earlier)]
        return f"before the start, set in its PX4: {', '.join(changes)}" if changes else ""

    def _announce(self, what: str, advice: str = "") -> None:
        mission = self.store.mission
        document = {"id": self.store.fingerprint, "mission": mission_document(mission)}
        self._publisher.publish(String(data=json.dumps(document)))
        line = f"{self._parameters.id} {what}: {counted(len(mission.tasks), 'task')}"
        self._node.get_logger().info("; ".join(filter(None, (line, advice))))
