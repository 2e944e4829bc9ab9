"""The radio process on a network that misbehaves: a late link, and peers that have left."""

import collections
import configparser
import json
import sys

import pytest

from cbga_ros.processes.companion.arp_queue import MEND
from cbga_ros.processes.companion.config import RadioConfig
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.flight.options import config_file
from support.ros.companions import ORIGIN, Computer
from support.ros.network import NETWORK, Network, limit_send_buffers
from support.swarm import mission, until

pytest.importorskip("rclpy")

RADIO = "cbga_ros.ros.companion.radio_node"
STOCK_WMEM_MAX = 212_992  # of Ubuntu 22.04 and 24.04
ABSENT = 24
BEACONS = 100


def answers(laptop):
    status, output = laptop.cbga("status", "--json")
    return status == 0 and "a" in json.loads(output)["uavs"]


def test_a_radio_is_heard_after_a_late_link_and_after_it_is_plugged_in_again(tmp_path):
    document = mission([(0, 0, 0)], [], origin=ORIGIN)
    with Network(tmp_path) as network:
        uav = Computer(network.add_host(), tmp_path / "a", "a", document)
        laptop = Computer(network.add_host(), tmp_path / "laptop", "a", document)
        network.set_link(uav.host, up=False)
        uav.start_companion()
        uav.await_output(f"waiting for the radio: radio has {uav.host.address}, but no link")
        status, output = uav.cbga("doctor", uav.file)
        assert status == 1 and "but no link\n" in output.partition("FAULT  radio")[2], output

        network.set_link(uav.host, up=True)
        uav.await_output("on the radio as")
        until(lambda: answers(laptop), "an answer over the late link")

        network.replug(uav.host)  # which ends its membership of DDS's multicast group
        uav.await_output("on the radio as", count=2)
        until(lambda: answers(laptop), "an answer over the new device")


def start_radio_alone(host, folder, peer):
    """All of a companion that its peers can tell from the air."""
    name = f"gone_{host.address.rpartition('.')[2]}"
    radio = RadioConfig(NETWORK, peers=(peer.address,))
    env = CompanionEnvironment(name, str(folder), name, radio, 2).environment()
    env["ROS_LOG_DIR"] = str(folder)
    return host.start([sys.executable, "-m", RADIO], folder / f"{name}.log", env)


def beacon_numbers(network, sender):
    """By receiver, DDS's numbers of those sent so far. Nothing else is published as often."""
    numbers = collections.defaultdict(lambda: collections.defaultdict(set))
    for frame in (frame for frame in network.frames() if frame.source == sender.address):
        for writer, number in frame.samples:
            numbers[writer][frame.destination].add(number)
    return max(numbers.values(), key=lambda sent: max(map(len, sent.values())), default={})


def share_lost(network, sender, receiver):
    """Of the beacons after the next that arrives."""

    def await_beyond(number):
        until(lambda: max(sent()) > number, "beacons", every_s=2)
        return max(sent())

    def sent():
        return beacon_numbers(network, sender)[receiver.address]

    first = await_beyond(max(sent()))
    await_beyond(first + BEACONS)
    return len(set(range(first, first + BEACONS)) - sent()) / BEACONS


def preparation_by_the_service():
    unit = configparser.ConfigParser()
    unit.read(config_file("cbga.service"))
    return unit["Service"]["ExecStartPre"].lstrip("-+")


def test_peers_that_have_left_cost_a_neighbour_no_beacon(tmp_path):
    radio = {"peers": [f"10.77.0.{11 + k}" for k in range(2 + ABSENT)]}
    pads = [(0, 0, 0), (5, 0, 0)]
    document = mission(pads, [], origin=ORIGIN)
    with Network(tmp_path) as network:
        a, b = (Computer(network.add_host(), tmp_path / u, u, document, radio=radio) for u in "ab")
        for computer, pad in zip((a, b), pads, strict=True):
            computer.start_vehicle(pad)
            computer.start_companion()
        a.await_output(f"with {ABSENT + 1} peers, packets for those out of range")
        hosts = [network.add_host() for _ in range(ABSENT)]
        radios = [start_radio_alone(host, tmp_path, a.host) for host in hosts]
        until(lambda: len(beacon_numbers(network, a.host)) > ABSENT, "all to be found", every_s=2)
        for host, process in zip(hosts, radios, strict=True):
            network.set_link(host, up=False)
            process.kill()
        limit_send_buffers(a.process_id("radio_node"), STOCK_WMEM_MAX)
        a.host.shell("ip neighbour flush dev radio")  # as Linux would within a minute
        before = share_lost(network, a.host, b.host)
        assert MEND in a.cbga("doctor", a.file)[1]

        a.host.shell(preparation_by_the_service())
        after = share_lost(network, a.host, b.host)
        assert MEND not in a.cbga("doctor", a.file)[1]
    print(f"{ABSENT} absent: {before:.0%} of the beacons lost as Linux comes, then {after:.0%}")
    assert after == 0
