"""Users' programs from earlier releases, which every release must run. Never edit them."""

import json
import os
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from cbga_ros.cli.main import parse
from cbga_ros.processes.flight.options import launch_arguments
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.messages import Phase
from support.swarm import FOR_EVER, PAIR, PATIENCE_S, ROOT, Flight, mission, task

RELEASES = Path(__file__).parent
NAMES = json.loads((RELEASES / "0.2.0/names.json").read_text())  # with all those of 0.1.0

# What each release's node.py operates: a mission, and options of `cbga fly`.
FLIGHTS = {
    "0.1.0": (
        mission(
            PAIR[:1],
            [task("look", 0, 10), task("watch", 6, 10, duration=FOR_EVER, after=["look"])],
            score={"makespan_cost": 0},
        ),
        [],
    ),
    "0.2.0": (
        json.loads((RELEASES / "0.2.0/flight.json").read_text()),
        ["--payload", str(RELEASES / "0.2.0/payload.py")],
    ),
}


def pinned(pattern):
    return sorted(str(path.relative_to(RELEASES)) for path in RELEASES.glob(f"*/{pattern}"))


@pytest.mark.parametrize("name", pinned("program.py") + pinned("commands.py"))
def test_a_program_on_the_python_api_or_the_commands(name, tmp_path):
    argv = [sys.executable, RELEASES / name, tmp_path / "record.json"]
    search_path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": search_path}
    result = subprocess.run(argv, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.stdout == "ok\n", result.stderr


@pytest.mark.parametrize("name", pinned("command_lines.txt"))
def test_every_command_still_takes_its_options(name):
    for words in map(str.split, (RELEASES / name).read_text().splitlines()):
        assert parse(words).command == words[0]


@pytest.mark.parametrize("name", pinned("interfaces/*"))
def test_public_messages_keep_their_fields(name):
    """One more field would change the type's hash, and shut out nodes that were built before."""

    def declarations(path):
        return re.sub("#.*", "", path.read_text()).split()

    old = RELEASES / name
    assert declarations(ROOT / old.suffix[1:] / old.name) == declarations(old)


def test_every_kind_of_event_phase_and_launch_argument_is_still_known():
    assert set(NAMES["event_kinds"]) <= {kind.value for kind in EventKind}
    assert set(NAMES["phases"]) <= {phase.name.lower() for phase in Phase}
    assert set(NAMES["launch_arguments"]) <= launch_arguments().keys()


def test_every_parameter_of_the_node_is_still_known():
    pytest.importorskip("rclpy")
    from cbga_ros.ros.uav.parameters import Parameters

    assert set(NAMES["node_parameters"]) <= {parameter.name for parameter in fields(Parameters)}


@pytest.mark.usefixtures("ros_domain")
@pytest.mark.parametrize("release", FLIGHTS)
def test_a_node_on_the_ros_interface(release, tmp_path):
    document, options = FLIGHTS[release]
    with Flight(tmp_path, document, "--no-auto-start", *options) as flight:
        argv = [sys.executable, str(RELEASES / release / "node.py")]
        node = flight.start(argv, env=flight.environment, stdout=subprocess.PIPE, text=True)
        assert node.communicate(timeout=2 * PATIENCE_S)[0] == "ok\n"
        first_task = document["tasks"][0]["id"]
        assert flight.finish()["tasks"][first_task]["status"] == "done"
