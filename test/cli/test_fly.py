import subprocess
import sys

import pytest

from cbga_ros.cli.main import main
from support.swarm import ROOT


@pytest.fixture
def state(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return tmp_path / "state"


def test_a_bad_mission_is_refused_before_anything_starts(tmp_path, state, capsys):
    file = tmp_path / "bad.yaml"
    file.write_text((ROOT / "config/demo.yaml").read_text().replace("speed: 5", "speed: 0", 1))
    assert main(["fly", str(file)]) == 2
    message = capsys.readouterr().err
    assert message.startswith(str(file)) and "speed" in message
    assert not state.exists()


def test_a_record_that_could_not_be_saved_is_refused_before_the_flight(tmp_path, state, capsys):
    assert main(["fly", "--record", str(tmp_path / "absent/record.json")]) == 2
    assert "cannot write the record there" in capsys.readouterr().err
    assert not state.exists()


@pytest.mark.parametrize("command", ["fly", "status", "land"])
def test_without_ros_it_says_what_to_do(command):
    script = "import sys; sys.modules['rclpy'] = None; import cbga_ros.__main__"
    argv = [sys.executable, "-c", script, command]
    result = subprocess.run(argv, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith(f"cbga {command} needs ROS 2: source")
