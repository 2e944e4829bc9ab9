"""The one process of a companion or a bridge that is on the radio."""

import gc
import os
import sys
import time
import warnings
from pathlib import Path

from rclpy.node import Node

from cbga_ros.processes.children import heartbeat
from cbga_ros.processes.children.signals import Stop, stop_on_signals
from cbga_ros.processes.companion import arp_queue, labels, profiles
from cbga_ros.processes.companion.backlog import Backlog
from cbga_ros.processes.companion.channel import Channel
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.companion.interfaces import (
    Interface,
    find_interface,
    is_listening,
    why_off_the_radio,
)
from cbga_ros.processes.network import names
from cbga_ros.processes.state import MEMORY_FOLDER
from cbga_ros.radio.outbox import Outbox
from cbga_ros.ros.companion.open_carrier import OpenCarrier
from cbga_ros.ros.companion.sealed_carrier import SealedCarrier
from cbga_ros.ros.session import NO_LOG_FILE, quiet_node, ros_context

_POLL_S = 0.04  # a little sooner than the node reads what has come
_LOOK_EVERY_S = 1.0  # at the computer's interfaces


class Relay:
    """Passes messages between the channel to the node and the radio."""

    def __init__(
        self, node: Node, inherited: CompanionEnvironment, device: str, key: bytes
    ) -> None:
        self._channel = Channel(inherited.channel, "radio", "node")
        self._carrier = (
            SealedCarrier(node, inherited.uav, key) if key else OpenCarrier(node, inherited)
        )
        self._outbox = Outbox(labels.rank, Backlog(device, len(inherited.radio.peers)).is_full)

    def step(self) -> None:
        """Wait briefly for the node, then pass on what has come from either side."""
        for message in self._channel.receive(_POLL_S):
            self._outbox.put(message, time.monotonic())
        while batch := self._outbox.take(time.monotonic()):
            self._carrier.send(batch)
        for label, content in self._carrier.receive():
            self._channel.send(label, content)


def _await_interface(network: str, stop: Stop) -> Interface | None:
    """Wait until this computer is on the radio's network. Returns None if a signal comes first."""
    told = ""
    while not stop.is_set():
        heartbeat.beat()
        interface = find_interface(network)
        if not (reason := why_off_the_radio(network, interface)):
            return interface
        if reason != told:
            print(f"waiting for the radio: {(told := reason)}")
        time.sleep(_LOOK_EVERY_S)
    return None


def _has_moved(network: str, interface: Interface) -> bool:
    """Whether the radio has a new device or address, which DDS follows only if it starts again.

    A radio that is merely gone has not moved, since DDS's sockets work again when it is back.
    """
    found = find_interface(network)
    return found is not None and found.has_link and found != interface


def _dds_environment(inherited: CompanionEnvironment, address: str) -> dict[str, str]:
    """DDS reads its profile from a file, which goes into memory if the disk refuses it."""
    radio, visitor = inherited.radio, not inherited.uav
    try:
        return profiles.radio_environment(radio, address, Path(inherited.folder), visitor=visitor)
    except OSError:
        folder = MEMORY_FOLDER / f"cbga-{inherited.channel}"
        return profiles.radio_environment(radio, address, folder, visitor=visitor)


def _serve(inherited: CompanionEnvironment, interface: Interface, key: bytes, stop: Stop) -> None:
    radio = inherited.radio
    # DDS announces names in the clear, so with a key they tell nothing.
    node = quiet_node("radio") if key else quiet_node("radio", names.namespace(inherited.uav))
    for publisher in list(node.publishers):  # /parameter_events, which each peer would be told of
        node.destroy_publisher(publisher)
    if not inherited.uav or is_listening(
        interface.address, profiles.uav_discovery_port(radio.domain)
    ):
        relay = Relay(node, inherited, interface.name, key)
        gc.freeze()
        how = "with the swarm key" if key else "with no key"
        print(f"on the radio as {interface.address}, in ROS domain {radio.domain}, {how}")
        if problem := arp_queue.queue_problem(interface.name, radio, inherited.fleet_size):
            print(f"warning: {problem}. To mend that: {arp_queue.MEND}")
        while not stop.is_set() and not _has_moved(radio.network, interface):
            look_again_s = time.monotonic() + _LOOK_EVERY_S
            while not stop.is_set() and time.monotonic() < look_again_s:
                heartbeat.beat()
                relay.step()
    else:
        print(
            f"DDS does not listen on {interface.address}: it lost the link, or refused its profile"
        )
    node.destroy_node()


def main() -> int:
    """Run until a signal comes, or DDS must start afresh. The companion then starts it again."""
    warnings.filterwarnings("ignore", "failed to send response")  # the caller asks again
    inherited = CompanionEnvironment.inherited()
    key = sys.stdin.buffer.read() if inherited.radio.key else b""
    if inherited.radio.key and not key:
        sys.exit("the radio was given no key")
    with stop_on_signals() as stop:
        if interface := _await_interface(inherited.radio.network, stop):
            heartbeat.announce_slow_work()
            os.environ.update(_dds_environment(inherited, interface.address))
            with ros_context(NO_LOG_FILE):
                _serve(inherited, interface, key, stop)
    return 0


if __name__ == "__main__":
    sys.exit(main())
