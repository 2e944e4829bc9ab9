"""What a companion would start, and how."""

import configparser
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from cbga_ros.cli.main import main
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.mission.writer import fingerprint
from cbga_ros.processes.children.programs import GRACE_S
from cbga_ros.processes.companion.config import Px4Config, load_companion
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.companion.programs import agent_command, companion_programs
from cbga_ros.processes.flight.options import config_file

COMPANION = load_companion(config_file("companion.yaml"))


@pytest.fixture
def agent(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "MicroXRCEAgent").touch(0o755)
    return str(tmp_path / "MicroXRCEAgent")


def test_the_agent_gets_the_link_of_the_file(agent):
    assert agent_command(COMPANION.px4) == [
        agent,
        "serial",
        "--dev",
        "/dev/ttyAMA0",
        "-b",
        "921600",
    ]
    assert agent_command(Px4Config(udp=8888)) == [agent, "udp4", "-p", "8888"]
    assert agent_command(Px4Config()) == []


def test_a_missing_agent_is_named_with_its_guide(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"MicroXRCEAgent is not on PATH.*https://docs\.px4\.io"):
        agent_command(COMPANION.px4)


def test_the_node_waits_for_the_operator_and_stays_on_board(agent, tmp_path, monkeypatch):
    mission = COMPANION.load_mission()
    programs = {p.name: p for p in companion_programs(COMPANION, mission, tmp_path)}
    assert list(programs) == ["agent", "node", "radio", "recorder"]
    parameters = json.loads(Path(programs["node"].argv[-1]).read_text())["/**"]["ros__parameters"]
    assert (parameters["id"], parameters["auto_start"]) == ("scout1", False)
    assert fingerprint(load_mission(parameters["mission"])) == fingerprint(mission)
    for name in ("agent", "node", "recorder"):
        env = programs[name].env
        profiles = [env.get(f"{dds}_DEFAULT_PROFILES_FILE") for dds in ("FASTRTPS", "FASTDDS")]
        assert profiles.count(str(config_file("dds/onboard.xml"))) == (2 if name == "agent" else 1)
        assert (env["ROS_DOMAIN_ID"], env["ROS_STATIC_PEERS"]) == ("0", "")
    for name, value in programs["radio"].env.items():
        monkeypatch.setenv(name, value)
    assert CompanionEnvironment.inherited().radio == COMPANION.radio


def test_env_prints_nothing_for_the_shell_if_the_radio_is_not_there(tmp_path, capsys):
    file = tmp_path / "companion.yaml"
    file.write_text("id: a\nmission: absent.yaml\nradio: {network: 203.0.113.248/30}")
    assert main(["env", str(file)]) == 1
    assert capsys.readouterr() == (
        "",
        "this computer has no address in 203.0.113.248/30: join the radio\n",
    )
    assert main(["env", "--onboard", str(file)]) == 0
    assert "export ROS_DOMAIN_ID=0\n" in capsys.readouterr().out


def test_the_unit_gives_the_programs_time_to_stop_and_does_not_retry_bad_input():
    unit = configparser.ConfigParser()
    unit.read(config_file("cbga.service"))
    assert int(unit["Service"]["TimeoutStopSec"]) > GRACE_S
    assert unit["Service"]["RestartPreventExitStatus"] == "2"
    assert "exec cbga companion /" in unit["Service"]["ExecStart"]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_systemd_has_no_complaint_about_the_unit():
    argv = ["systemd-analyze", "verify", "--man=no", config_file("cbga.service")]
    complaints = subprocess.run(argv, capture_output=True, text=True).stderr.splitlines()
    assert [line for line in complaints if "cbga.service" in line] == []
