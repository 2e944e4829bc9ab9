"""Real nodes that hang, under `cbga fly`."""

import math
import os
import signal
import sys
import time
from pathlib import Path

import pytest

from support.swarm import PAIR, SPEED, Flight, mission, task

pytestmark = pytest.mark.usefixtures("ros_domain")

LIMIT_S = 2
IMPATIENT_CBGA = f"""
import sys
from cbga_ros.cli.main import main
from cbga_ros.processes.children import watchdog
watchdog.BEAT_LIMIT_S = {LIMIT_S}
sys.exit(main())
"""
ENDLESS_ALGORITHM = """
from cbga_ros import Cbga

class Endless(Cbga):
    def step(self, *arguments, **more):
        while True:
            pass
"""


def impatient_flight(folder, document, *options):
    words = ["fly", str(folder / "mission.json"), f"--speed={SPEED}"]
    command = [sys.executable, "-c", IMPATIENT_CBGA, *words]
    return Flight(folder, document, *options, command=command)


def test_a_node_stopped_in_flight_is_started_again_and_the_flight_says_so(tmp_path):
    tasks = [task("west", 0, 10, duration=15), task("east", 12, 10, duration=15)]
    with impatient_flight(tmp_path, mission(PAIR, tasks)) as flight:
        flight.await_event("took_off", uav="a")
        with flight.simulator_paused():
            time.sleep(1.5 * LIMIT_S)
        assert "hung" not in flight.stderr
        os.kill(flight.node_process("a_node")[0], signal.SIGSTOP)
        record = flight.finish(expect=1)
    log = Path(flight.await_output("a node hung, and was ended. Its stack, from (.*):"))
    assert " in spin\n" in log.read_text()
    assert record["problems"] == [f"a's node hung 1 time; see {log}"]
    assert "a warns: its node has hung 1 time, and was started again" in flight.stdout
    assert [outcome["status"] for outcome in record["tasks"].values()] == ["done", "done"]
    assert math.dist(record["tracks"]["a"][-1][1:], PAIR[0]) < 1.5


def test_an_algorithm_that_never_returns_is_shown_and_given_up(tmp_path):
    (tmp_path / "endless.py").write_text(ENDLESS_ALGORITHM)
    document = mission(PAIR[:1], [task("t", 0, 10)])
    option = f"--algorithm={tmp_path}/endless.py:Endless"
    with impatient_flight(tmp_path, document, option) as flight:
        record = flight.finish(expect=1)
    assert flight.stderr.count('endless.py", line') == 3
    assert "a's node hung 3 times, and was not started again" in record["failure"]
