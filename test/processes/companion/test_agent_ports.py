"""Linux 5 and 6 refuse an ordinary user the sockets of a process that is ending."""

import os
import subprocess

import psutil
import pytest

from cbga_ros.processes.companion import agent_ports
from cbga_ros.processes.companion.config import Px4Config

each_refusal = pytest.mark.parametrize("refusal", [psutil.AccessDenied, PermissionError])


@pytest.fixture
def agent():
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"?")
        process.stdin.flush()
        process.stdout.read(1)  # it has started
        yield process


@each_refusal
def test_an_agent_that_exits_at_once_is_not_taken_for_a_missing_right(agent, refusal, monkeypatch):
    def end_and_refuse(_):
        agent.kill()
        os.waitid(os.P_PID, agent.pid, os.WEXITED | os.WNOWAIT)
        raise refusal

    monkeypatch.setattr(agent_ports, "udp_descriptors", end_and_refuse)
    agent_ports.close_port_as_it_opens(agent.pid, Px4Config(udp=8888))
    assert agent.wait() == -9


@each_refusal
def test_a_refusal_counts_while_the_agent_lives(agent, refusal, monkeypatch):
    def refuse(_):
        raise refusal

    monkeypatch.setattr(agent_ports, "udp_descriptors", refuse)
    with pytest.raises(PermissionError):
        agent_ports.close_port_as_it_opens(agent.pid, Px4Config(udp=8888))
