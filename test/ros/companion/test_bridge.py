"""The bridge's life on a laptop."""

import os
import signal

import pytest

from support.ros.companions import ORIGIN, Computer, new_key
from support.ros.network import Network
from support.swarm import descendants, is_running, mission, until

pytest.importorskip("rclpy")


def test_one_bridge_serves_all_commands_comes_back_after_a_kill_and_follows_the_key(tmp_path):
    document, key = mission([(0, 0, 0)], [], origin=ORIGIN), tmp_path / "swarm.key"
    radio = {"key": new_key(key)}
    with Network(tmp_path) as network:
        uav, laptop = (
            Computer(network.add_host(), tmp_path / name, "a", document, radio=radio)
            for name in ("a", "laptop")
        )
        uav.start_companion()
        assert laptop.status("a")["uavs"]["a"]["phase"] == "preparing"
        (first,) = laptop.host.bridges()
        assert laptop.status("a") and laptop.host.bridges() == [first]

        programs = descendants(first)
        os.kill(first, signal.SIGKILL)
        until(lambda: not any(map(is_running, programs)), "its radio to end with it")
        assert laptop.status("a")
        (second,) = laptop.host.bridges()

        key.unlink()
        status, output = laptop.cbga("env", laptop.file)
        assert status == 2 and "there is no such key" in output and "export" not in output
        new_key(key)
        assert laptop.cbga("env", laptop.file)[0] == 0
        until(lambda: not is_running(second), "the bridge with the old key to end")
        assert len(laptop.host.bridges()) == 1
