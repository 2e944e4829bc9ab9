import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from cbga_ros.cli.main import main

MISSION = {
    "agents": [{"id": f"uav{n}", "position": [40 * n, 0, 0]} for n in range(3)],
    "tasks": [
        {"id": "lift", "position": [40, 30, 10], "agents": 3},
        {"id": "probe", "position": [0, 30, 10], "equipment": ["sonar"]},
        *({"id": f"look{n}", "position": [20 * n, 60, 10]} for n in range(5)),
    ],
}


@pytest.fixture
def mission_file(tmp_path):
    def write(range_m=50):
        path = tmp_path / "mission.json"
        path.write_text(json.dumps({**MISSION, "comms": {"range": range_m}}))
        return str(path)

    return write


def test_json_is_the_plan_alone(mission_file, capsys):
    assert main(["plan", mission_file(), "--json", "--no-refine"]) == 0
    out, err = capsys.readouterr()
    plan = json.loads(out)
    assert (plan["version"], plan["converged"], err) == (1, True, "")
    assert plan["unassigned"] == {"probe": "no agent carries sonar"}
    lifts = [v["start"] for path in plan["paths"].values() for v in path if v["task"] == "lift"]
    assert lifts == [lifts[0]] * 3
    assert plan["bytes"] > plan["messages"] > 0


def test_text_names_teammates_and_what_is_left(mission_file, capsys):
    assert main(["plan", mission_file(), "--effort", "0.1"]) == 0
    out = capsys.readouterr().out
    for words in "with uav1, uav2", "probe: no agent carries sonar", "6 of 7 tasks", "Agreed":
        assert words in out


def test_groups_out_of_range_are_named_and_the_status_is_1(mission_file, capsys):
    assert main(["plan", mission_file(range_m=30), "--json", "--no-refine"]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["converged"] is False
    assert "group 3: uav2" in err
    assert "booked by more than one group: look" in err


def test_cbaa_gives_each_agent_one_task(mission_file, capsys):
    assert main(["plan", mission_file(), "--json", "--algorithm", "cbaa"]) == 0
    assert [len(path) for path in json.loads(capsys.readouterr().out)["paths"].values()] == [1] * 3


@pytest.mark.parametrize("loss", ["1.5", "nan", "half"])
def test_a_bad_loss_is_refused(mission_file, capsys, loss):
    with pytest.raises(SystemExit, match="2"):
        main(["plan", mission_file(), "--loss", loss])
    assert "probability" in capsys.readouterr().err


def test_a_plot_with_no_folder_is_refused_before_planning(mission_file, tmp_path, capsys):
    assert main(["plan", mission_file(), "--plot", str(tmp_path / "absent" / "plan.png")]) == 2
    assert capsys.readouterr().out == ""


def test_a_seed_gives_one_result_whatever_the_hash_seed(mission_file):
    command = [
        sys.executable,
        "-m",
        "cbga_ros",
        "plan",
        mission_file(),
        "--json",
        "--effort",
        "0.1",
    ]
    outputs = {
        subprocess.check_output(
            [*command, "--loss", "0.4", "--seed", "3"],
            env={**os.environ, "PYTHONHASHSEED": hash_seed},
            cwd=Path(__file__).parents[2],
        )
        for hash_seed in "123"
    }
    assert len(outputs) == 1
