"""A companion whose state folder is full or read-only."""

import os
import signal
import sys

import pytest

from cbga_ros.processes.state import MEMORY_FOLDER
from support.ros.companions import ORIGIN, READY, Computer
from support.ros.network import Network
from support.swarm import mission

pytest.importorskip("rclpy")

ON_THE_RADIO = "\non the radio as"  # not indented, as it is among the last lines of one that died
IMPATIENT_CBGA = """
import sys
from cbga_ros.cli.main import main
from cbga_ros.processes.children import watchdog
watchdog.BEAT_LIMIT_S = 3
sys.exit(main())
"""


def with_small_disk(network, folder):
    uav = Computer(network.add_host(), folder, "a", mission([(0, 0, 0)], [], origin=ORIGIN))
    uav.host.shell(f"mkdir {folder}/state && mount -t tmpfs -o size=256k card {folder}/state")
    uav.host.shell(f"mount -t tmpfs memory {MEMORY_FOLDER}")  # so that it vanishes with the host
    uav.start_vehicle((0, 0, 0))
    return uav


def test_parts_that_die_or_hang_are_started_again_on_a_disk_that_has_failed(tmp_path):
    with Network(tmp_path) as network:
        uav = with_small_disk(network, tmp_path / "a")
        uav.start_companion([sys.executable, "-c", IMPATIENT_CBGA, "companion", uav.file])
        uav.await_output(ON_THE_RADIO)
        uav.await_output(READY)
        node = uav.process_id("onboard_node")

        uav.host.shell(f"cat /dev/zero >{uav.folder}/state/ballast 2>/dev/null || :")
        os.kill(uav.process_id("radio_node"), signal.SIGKILL)
        uav.await_output(ON_THE_RADIO, count=2)
        assert uav.process_id("onboard_node") == node

        uav.host.shell(f"until mount -o remount,ro {uav.folder}/state; do sleep 0.1; done")
        os.kill(uav.process_id("radio_node"), signal.SIGKILL)
        os.kill(node, signal.SIGSTOP)
        uav.await_output(ON_THE_RADIO, count=3)
        uav.await_output("its node has hung 1 time, and was started again")
        uav.await_output(READY, count=2)
        assert " in spin\n" in uav.output.partition("node hung, and was ended")[2]


def test_a_companion_starts_on_a_read_only_disk(tmp_path):
    with Network(tmp_path) as network:
        uav = with_small_disk(network, tmp_path / "a")
        uav.host.shell(f"mount -o remount,ro {uav.folder}/state")
        uav.start_companion()
        uav.await_output(ON_THE_RADIO)
        uav.await_output(READY)
    assert "the logs and the record are kept in memory" in uav.output
    assert "If this node restarts, it forgets" in uav.output
