"""Offers on loopback what a radio with no key would offer, and runs the radio process for that."""

import json
import math
import sys
import time
import warnings
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message

from cbga_ros.processes.bridge.control import Control
from cbga_ros.processes.bridge.starting import identity_of
from cbga_ros.processes.children.keeper import Keeper
from cbga_ros.processes.children.programs import Programs
from cbga_ros.processes.children.signals import Stop, stop_on_signals
from cbga_ros.processes.companion import labels
from cbga_ros.processes.companion.channel import Channel
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.companion.programs import radio_program
from cbga_ros.processes.network import domains
from cbga_ros.ros.bridge.calls import RemoteServices
from cbga_ros.ros.companion import relayed as relayed
from cbga_ros.ros.companion.displays import WANT_EVERY_S, DisplaySink, write_wishes
from cbga_ros.ros.conversion import ros_type
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.session import NO_LOG_FILE, quiet_node, ros_context, surviving
from cbga_ros.ros.uav.radio import TOPICS
from cbga_ros.swarm.loading.messages import OPERATOR, Load

_TICK_S = 0.02
_LINGER_S = 60.0
_FORGET_S = 600.0  # a silent UAV's services, as DDS would


class Bridge:
    """Passes messages and calls between loopback and the radio process. It needs no executor."""

    def __init__(self, node: Node, channel: Channel) -> None:
        self._node, self._channel = node, channel
        broadcasts = relayed.broadcasts()
        self._publishers = {
            topic: node.create_publisher(kind, topic, qos)
            for topic, (kind, qos) in broadcasts.items()
        }
        self._loads = Polled(node, ros_type(Load), TOPICS[Load], broadcasts[TOPICS[Load]][1])
        self._services: dict[str, RemoteServices] = {}
        self._heard_s: dict[str, float] = {}
        self._sinks: dict[str, DisplaySink] = {}
        self._wished_s = -math.inf
        self.used_s = time.monotonic()  # when a program last made use of it
        self.health: Any = {}

    def step(self, now_s: float) -> None:
        """Pass on what has come from either side."""
        for label, content in self._channel.receive():
            with surviving(self._node):
                self._hear(label, content, now_s)
        outgoing = [call for services in self._services.values() for call in services.step(now_s)]
        loads = (load for load in self._loads.take() if load.sender == OPERATOR)
        outgoing += [(self._loads.topic, serialize_message(load)) for load in loads]
        if now_s - self._wished_s >= WANT_EVERY_S:
            self._wished_s = now_s
            if wishes := write_wishes(self._sinks):
                outgoing.append((labels.WANT, wishes))
            for uav in [u for u in self._services if now_s - self._heard_s[u] > _FORGET_S]:
                self._services.pop(uav).close()
        for label, content in outgoing:
            self._channel.send(label, content)
            self.used_s = now_s

    def _hear(self, label: str, content: bytes, now_s: float) -> None:
        name, _, rest = label.partition(" ")
        if name == self._loads.topic:
            # Another operator's would go back out as this one's.
            if deserialize_message(content, self._loads.ros_type).sender != OPERATOR:
                self._publishers[name].publish(content)
        elif name in self._publishers:
            self._publishers[name].publish(content)
        elif name in self._sinks:
            self._sinks[name].hear(rest, content)
        elif name == labels.ANSWER:
            for services in self._services.values():
                services.answer(rest, content)
        elif name == labels.HELLO:
            uav, has_displays = json.loads(content)
            self._meet(uav, has_displays, now_s)
        elif name == labels.HEALTH:
            self.health = json.loads(content)

    def _meet(self, uav: str, has_displays: bool, now_s: float) -> None:
        self._heard_s[uav] = now_s
        if uav not in self._services:
            self._services[uav] = RemoteServices(self._node, uav)
        for topic, (kind, qos) in relayed.displays(uav).items() if has_displays else ():
            if topic not in self._sinks:
                self._sinks[topic] = DisplaySink(self._node.create_publisher(kind, topic, qos))


def _serve(bridge: Bridge, control: Control, keeper: Keeper, stop: Stop) -> None:
    held_s = time.monotonic()
    while not (stop.is_set() or control.is_replaced):
        now_s = time.monotonic()
        for ended in keeper.exits():
            print(ended)
        list(keeper.start_due())
        bridge.step(now_s)
        control.answer(lambda: bridge.health)
        if control.is_held():
            held_s = now_s
        if now_s - max(held_s, bridge.used_s) > _LINGER_S:
            return
        time.sleep(_TICK_S)


def main() -> int:
    """Run the bridge until nobody needs it. The key comes on standard input."""
    warnings.filterwarnings("ignore", "failed to send response")  # the caller asks again
    inherited, key = CompanionEnvironment.inherited(), sys.stdin.buffer.read()
    radio, folder = inherited.radio, Path(inherited.folder)
    try:
        control = Control(radio.domain, identity_of(radio, key))
    except OSError:
        return 0
    (folder / "radio.log").unlink(missing_ok=True)
    with (
        stop_on_signals() as stop,
        domains.keep_simulations_off(radio.domain),
        Programs(folder) as programs,
    ):
        keeper = Keeper(programs, [radio_program(inherited, key)])
        list(keeper.start_due())
        with ros_context(NO_LOG_FILE):
            node = quiet_node("bridge")
            _serve(Bridge(node, Channel(inherited.channel, "node", "radio")), control, keeper, stop)
            node.destroy_node()
    return 0


if __name__ == "__main__":
    sys.exit(main())
