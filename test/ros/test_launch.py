"""The real `ros2 launch`, where there is one."""

import shutil
import signal
import subprocess

import pytest

from support.swarm import (
    FOR_EVER,
    PAIR,
    PATIENCE_S,
    ROOT,
    SPEED,
    Flight,
    descendants,
    is_running,
    mission,
    task,
    until,
)

pytestmark = [
    pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is not on PATH"),
    pytest.mark.usefixtures("ros_domain"),
]
LAUNCH = ["ros2", "launch", str(ROOT / "launch/swarm.launch.py")]


def launched(folder, duration_s):
    document = mission(PAIR[:1], [task("t", 0, 10, duration=duration_s)])
    document["score"] = {"makespan_cost": 0}
    command = [*LAUNCH, f"mission:={folder / 'mission.json'}", f"speed:={SPEED}"]
    return Flight(folder, document, command=command)


def test_it_ends_by_itself_with_a_summary(tmp_path):
    with launched(tmp_path, 1) as flight:
        assert flight.finish()["tasks"]["t"]["status"] == "done"
    assert "1 of 1 tasks done" in flight.stdout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_it(tmp_path, number):
    with launched(tmp_path, FOR_EVER) as flight:
        flight.await_phase("working")
        processes = descendants(flight.process.pid)
        assert len(processes) >= 3
        flight.process.send_signal(number)
        until(lambda: not any(map(is_running, processes)), "every process to end")
        if number == signal.SIGINT:
            assert flight.finish()["failure"] == "the flight was interrupted"
            assert "ERROR" not in flight.stdout + flight.stderr


def test_a_bad_mission_fails_the_launch(tmp_path):
    argv = [*LAUNCH, f"mission:={tmp_path / 'absent.yaml'}"]
    result = subprocess.run(argv, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE_S)
    assert result.returncode == 1 and "absent.yaml" in result.stdout


@pytest.mark.parametrize(("file", "slip"), [("swarm", "vehicel"), ("uav", "confg")])
def test_a_misspelt_argument_starts_nothing(file, slip):
    argv = ["ros2", "launch", ROOT / f"launch/{file}.launch.py", f"{slip}:=gazebo"]
    result = subprocess.run(argv, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE_S)
    assert result.returncode == 1 and f"{slip}: is not a launch argument" in result.stdout
    assert "process started" not in result.stdout
