"""Users' programs from release 0.1.0, which every release must run. Never edit them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from support.swarm import FOR_EVER, PAIR, PATIENCE_S, ROOT, Flight, mission, task

RELEASE = Path(__file__).parent / "0.1.0"


def test_a_program_on_the_python_api(tmp_path):
    argv = [sys.executable, RELEASE / "program.py", tmp_path / "record.json"]
    assert subprocess.run(argv, capture_output=True, text=True).stdout == "ok\n"


@pytest.mark.parametrize("pinned", sorted(RELEASE.glob("interfaces/*")), ids=lambda p: p.name)
def test_public_messages_keep_their_fields(pinned):
    """One more field would change the type's hash, and shut out nodes that were built before."""

    def fields(path):
        return re.sub("#.*", "", path.read_text()).split()

    assert fields(ROOT / pinned.suffix[1:] / pinned.name) == fields(pinned)


@pytest.mark.usefixtures("ros_domain")
def test_a_node_on_the_ros_interface(tmp_path):
    tasks = [task("look", 0, 10), task("watch", 6, 10, duration=FOR_EVER, after=["look"])]
    document = mission(PAIR[:1], tasks, score={"makespan_cost": 0})
    with Flight(tmp_path, document, "--no-auto-start") as flight:
        argv = [sys.executable, str(RELEASE / "node.py")]
        node = flight.start(argv, env=flight.environment, stdout=subprocess.PIPE, text=True)
        assert node.communicate(timeout=2 * PATIENCE_S)[0] == "ok\n"
        assert flight.finish()["tasks"]["look"]["status"] == "done"
