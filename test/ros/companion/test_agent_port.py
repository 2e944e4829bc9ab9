"""A program that listens on every interface, as the XRCE agent does, stands in for it."""

import os
import sys

import pytest

from support.ros.companions import ORIGIN, Computer, new_key
from support.ros.network import Network
from support.swarm import mission, until

pytest.importorskip("rclpy")

# Like DDS in the agent, it opens one more port when it is first spoken to.
ECHO = """
import socket, sys, threading

def echo(number, then=None):
    port = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    port.bind(("", number))
    port.sendto(*port.recvfrom(99))
    threading.Thread(target=then, daemon=True).start()
    while True:
        port.sendto(*port.recvfrom(99))

echo(int(sys.argv[-1]), then=lambda: echo(7777))
"""
ASK = """
import socket, sys
asker = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
asker.settimeout(1)
asker.sendto(b"?", (sys.argv[1], int(sys.argv[2])))
asker.recv(99)
"""
LATER_PORT = 7777


def is_answered(host, address, port=8888):
    return host.start([sys.executable, "-Ic", ASK, address, port], os.devnull).wait() == 0


def test_with_a_key_only_this_computer_and_px4s_cable_reach_the_agent(tmp_path):
    (tmp_path / "echo.py").write_text(ECHO)
    (tmp_path / "MicroXRCEAgent").write_text(f'#!/bin/sh\n{sys.executable} {tmp_path}/echo.py "$@"')
    (tmp_path / "MicroXRCEAgent").chmod(0o755)
    document = mission([(0, 0, 0)], [], origin=ORIGIN)
    settings = {
        "px4": {"udp": 8888, "interface": "cable"},
        "radio": {"key": new_key(tmp_path / "k")},
    }
    with Network(tmp_path) as network:
        uav = Computer(network.add_host(), tmp_path / "a", "a", document, **settings)
        stranger, px4 = network.add_host(), network.add_host(connected=False)
        uav.environment["PATH"] = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
        uav.start_companion()
        uav.await_output("on the radio as")
        until(lambda: is_answered(uav.host, "127.0.0.1"), "an answer on loopback")
        until(lambda: not is_answered(stranger, uav.host.address), "the port to be closed")
        until(lambda: is_answered(uav.host, "127.0.0.1", LATER_PORT), "the later port")
        until(lambda: not is_answered(stranger, uav.host.address, LATER_PORT), "it to be closed")

        uav.host.shell(f"""
            ip link add cable up type veth peer name cable netns {px4.pid}
            ip address add 10.78.0.1/24 dev cable
        """)
        px4.shell("ip address add 10.78.0.2/24 dev cable; ip link set cable up")
        until(lambda: is_answered(px4, "10.78.0.1"), "an answer on the cable")
        assert not is_answered(px4, "10.78.0.1", LATER_PORT)
        stranger.shell("ip route add 10.78.0.1 dev radio")
        assert not any(is_answered(stranger, each) for each in (uav.host.address, "10.78.0.1"))
