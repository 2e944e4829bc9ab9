import io
import json

import pytest

import cbga_ros
from cbga_ros.cli.main import main

MISSION = """
agents: [{id: a, position: [0, 0, 0]}, {id: b@home, position: [6, 0, 0]}]
tasks: [{id: west, position: [-20, 9, 8]}, {id: east, position: [26, 9, 8]}]
"""


@pytest.fixture
def mission(tmp_path):
    path = tmp_path / "mission.yaml"
    path.write_text(MISSION)
    return str(path)


def test_the_record_alone_is_printed_saved_and_equal_to_the_apis(mission, tmp_path, capsys):
    saved = tmp_path / "record.json"
    options = ["--json", "--seed", "3", "--loss", "0.2", "--fail", "b@home@7"]
    assert main(["simulate", mission, *options, "--record", str(saved)]) == 0
    record = json.loads(capsys.readouterr().out)
    again = cbga_ros.simulate(
        cbga_ros.load_mission(mission), seed=3, loss=0.2, failures={"b@home": 7}
    )
    assert record == json.loads(saved.read_text()) == json.loads(json.dumps(again.to_dict()))
    assert (record["version"], record["lost"]) == (1, ["b@home"])
    assert record["tasks"]["east"]["team"] == ["a"]
    assert record["tracks"]["b@home"][-1][0] == pytest.approx(7, abs=0.2)


def test_people_get_the_story_and_where_the_record_is(mission, state_folder, capsys):
    assert main(["simulate", mission]) == 0
    printed = capsys.readouterr()
    assert "a finished west" in printed.out
    assert "2 of 2 tasks done" in printed.out
    assert str(state_folder) in printed.err


def test_losing_every_uav_is_a_failure(mission, capsys):
    assert main(["simulate", mission, "--json", "--fail", "a@0", "--fail", "b@home@0"]) == 1
    record = json.loads(capsys.readouterr().out)
    assert record["tasks"]["west"].items() >= {("status", "skipped"), ("reason", record["failure"])}
    assert len(record["tracks"]["a"]) >= 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--fail", "z@1"], "the UAVs are a, b@home"),
        (["--fail", "a@-1"], "begins at 0"),
        (["--record", "/no/such/folder/r.json"], "no folder"),
    ],
)
def test_bad_options_are_refused_before_the_flight(mission, options, message, capsys):
    assert main(["simulate", mission, *options]) == 2
    assert message in capsys.readouterr().err


def test_an_id_that_the_locale_cannot_write_is_escaped(tmp_path, monkeypatch):
    path, terminal = tmp_path / "alps.yaml", io.TextIOWrapper(io.BytesIO(), "ascii")
    path.write_text(MISSION.replace("west", "Zürich"), "utf-8")
    monkeypatch.setattr("sys.stdout", terminal)
    assert main(["simulate", str(path)]) == 0
    assert b"finished Z\\xfcrich" in terminal.buffer.getvalue()


def test_pads_too_close_for_the_separation_are_refused(tmp_path, capsys):
    path = tmp_path / "tight.yaml"
    path.write_text(MISSION.replace("[6, 0, 0]", "[1, 0, 0]"))
    assert main(["simulate", str(path)]) == 2
    assert "tight.yaml" in capsys.readouterr().err


def test_a_task_can_be_made_to_fail(tmp_path, capsys):
    tasks = [
        {"id": "a:1", "position": [0, 9, 5], "action": {"name": "photo", "attempts": 2}},
        {"id": "b", "position": [9, 9, 5], "action": {"name": "inspect", "attempts": 2}},
        {"id": "plain", "position": [9, 0, 5]},
    ]
    file = tmp_path / "mission.json"
    file.write_text(json.dumps({"agents": [{"id": "u", "position": [0, 0, 0]}], "tasks": tasks}))
    assert main(["simulate", str(file), "--json", "--fail-task=a:1", "--fail-task=b:1"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["tasks"]["a:1"]["reason"] == "a simulated failure of its payload"
    assert record["tasks"]["b"]["result"] == {"u": {"stand_in": True}}
    assert sum(event["kind"] == "action_failed" for event in record["events"]) == 3
    for given, cause in {"c": "no task c", "b:0": "N from 1", "plain": "no action"}.items():
        assert main(["simulate", str(file), "--fail-task", given]) == 2
        assert cause in capsys.readouterr().err
