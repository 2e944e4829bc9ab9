import os
import sys
from pathlib import Path

import pytest

# Ubuntu 22.04's pytest has no `pythonpath` setting.
sys.path[:0] = [str(folder) for folder in Path(__file__).resolve().parents[:2]]
# Or each of the many programs that the tests start would spin a thread on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from cbga_ros.processes.network import domains


@pytest.fixture(autouse=True)
def state_folder(tmp_path_factory, monkeypatch):
    """Keeps records and journals out of the user's own folder."""
    folder = tmp_path_factory.getbasetemp() / "state"
    monkeypatch.setenv("XDG_STATE_HOME", str(folder))
    return folder


@pytest.fixture
def ros_domain(monkeypatch):
    """A DDS domain for this test alone, on loopback, set in the environment."""
    pytest.importorskip("rclpy")
    monkeypatch.setenv("ROS_DOMAIN_ID", "1")  # leaves domain 0 to the user
    monkeypatch.setenv("ROS_PYTHON_CHECK_FIELDS", "1")  # as Humble always does
    with domains.simulation_domain() as domain:
        confined = dict(os.environ)
        domains.confine(confined, domain)
        for name in os.environ.keys() - confined.keys():
            monkeypatch.delenv(name)
        for name, value in confined.items() - os.environ.items():
            monkeypatch.setenv(name, value)
        yield domain
