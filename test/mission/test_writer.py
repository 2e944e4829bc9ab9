import dataclasses
import json

import yaml

from cbga_ros.mission.reading.reader import load_mission, parse_mission
from cbga_ros.mission.writer import fingerprint, mission_document, mission_yaml

AWKWARD_IDS = ["no", "007", "1e3", "null", "a: b", "#1", "x, y", "Zürich", '"', "🚁", "- [", "Off"]
DOCUMENT = {
    "origin": {"lat": 47.4, "lon": 8.5, "alt": 500},
    "comms": {"range": 99},
    "score": {"makespan_cost": 0},
    "fence": {
        "boundary": [[-99, -99], [99, -99], {"lat": 47.401, "lon": 8.5}],
        "keep_out": [[[1, 1], [2, 1], [2, 2]]],
        "ceiling": 50,
    },
    "agents": [
        {"id": "a", "position": [0, 0, 0], "equipment": ["y", "x"], "endurance": 99},
        {"id": "b", "position": [9, 0, 0], "end": "anywhere"},
        {"id": "c", "position": [18, 0, 0], "end": [0, 9, 0]},
    ],
    "tasks": [
        {"id": "route", "position": [0, 0, 9], "route": [[9, 9, 9]], "window": [5, None]},
        {"id": "team", "position": [0, 0, 0], "agents": 2, "after": AWKWARD_IDS, "window": [0, 0]},
        *({"id": name, "position": [1e-7, 2, 3]} for name in AWKWARD_IDS),
    ],
}
MISSION = parse_mission(DOCUMENT)


def test_the_document_is_strict_json_and_parses_back_equal():
    text = json.dumps(mission_document(MISSION), allow_nan=False)
    assert parse_mission(json.loads(text)) == MISSION


def test_the_yaml_parses_back_equal_and_its_ids_are_text_to_any_reader(tmp_path):
    (tmp_path / "m.yaml").write_text(mission_yaml(MISSION), encoding="utf-8")
    assert load_mission(tmp_path / "m.yaml") == MISSION
    assert [
        task["id"] for task in yaml.safe_load(mission_yaml(MISSION))["tasks"][2:]
    ] == AWKWARD_IDS


def test_a_slower_uav_that_joins_has_the_same_fingerprint():
    def at(lat):
        return {"lat": lat, "lon": 8.5, "alt": 9}

    tasks = [{"id": "t", "position": at(47.401), "route": [at(47.402)]}]
    fleet = [{"id": "a", "position": at(47.4)}]
    joined = [{"id": "new", "position": at(47.399), "speed": 2}, *fleet]
    missions = [parse_mission({"agents": agents, "tasks": tasks}) for agents in (fleet, joined)]
    assert fingerprint(missions[0]) == fingerprint(missions[1])


def test_the_fingerprint_sees_tasks_and_rules_but_not_rounding():
    def moved(up_m):
        task = dataclasses.replace(MISSION.tasks[0], position=(-0.0, 0, up_m))
        return dataclasses.replace(MISSION, tasks=(task, *MISSION.tasks[1:]))

    wider = dataclasses.replace(MISSION.rules, separation_m=5)
    assert fingerprint(moved(9 + 1e-11)) == fingerprint(MISSION) < 2**32
    assert fingerprint(moved(9.01)) != fingerprint(MISSION)
    assert fingerprint(dataclasses.replace(MISSION, rules=wider)) != fingerprint(MISSION)
