import json

import pytest

from cbga_ros import InputError, load_mission, parse_mission
from cbga_ros.mission.reading.reader import load_tasks, parse_task
from cbga_ros.mission.writer import fingerprint, mission_document, mission_yaml


def read(tmp_path, keys):
    path = tmp_path / "mission.yaml"
    task = f"{{id: t, position: [0, 9, 9], {keys}}}"
    path.write_text(f"agents: [{{id: a, position: [0, 0, 0]}}]\ntasks: [{task}]")
    return load_mission(path)


def test_parameters_keep_their_types_through_every_form_of_a_mission(tmp_path):
    typed = '{zoom: 4, gain: -0.5, code: 007, pin: "12", on: true, mode: no, "a b": [1e3, null]}'
    mission = read(tmp_path, f"action: {{name: scan, with: {typed}, timeout: 9, attempts: 2}}")
    action = mission.tasks[0].action
    assert json.loads(action.parameters) == {
        "zoom": 4,
        "gain": -0.5,
        "code": "007",
        "pin": "12",
        "on": True,
        "mode": "no",
        "a b": [1000, None],
    }
    (text,) = load_tasks(tmp_path / "mission.yaml").values()
    assert parse_task(text, mission.rules, ()).action == action
    assert parse_mission(mission_document(mission)) == mission
    for again in json.dumps(mission_document(mission)), mission_yaml(mission):
        (tmp_path / "again").write_text(again)
        assert fingerprint(load_mission(tmp_path / "again")) == fingerprint(mission)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (f"action: {{name: scan, with: {{text: {'x' * 400}}}}}", "the radio carries 400"),
        ("action: {name: scan, with: [1]}", "must have keys and values"),
        ("action: {name: scan, with: {far: 1e999}}", "finite numbers"),
        ("action: {name: scan, retries: 2}", 'did you mean "attempts"'),
        ("action: {name: scan, attempts: 1.5}", "whole number"),
        ("action: {timeout: 5}", "name: is missing"),
        ("action: photos", "needs one of"),
        ("action: {name: photos, with: {every: 10}}", "give a period"),
        ("action: {name: grab, with: {force: 3}}", "takes no parameters"),
        ("heading: 90, look_at: [0, 0, 0]", "keep one"),
        ("reversible: true", "add a route"),
        ("route: [[0, 20, 9]], reversible: maybe", "true or false"),
    ],
)
def test_a_mistake_is_named(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, keys)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        (" {litres: 2,5}", "write decimals with a point"),
        ("\n        litres: 2,5", "write decimals with a point"),
        (" {litres:2.5}", "put a space after"),
        (" {nozzle: {say: hello, world}}", "has no value"),
    ],
)
def test_a_slip_among_the_parameters_is_refused(parameters, cause, tmp_path):
    lines = ["agents: [{id: a, position: [0, 0, 0]}]", "tasks:", "  - id: t"]
    lines += ["    position: [0, 9, 9]", "    action:", "      name: spray", "      with:"]
    (tmp_path / "mission.yaml").write_text("\n".join(lines) + parameters)
    with pytest.raises(InputError, match=cause):
        load_mission(tmp_path / "mission.yaml")
