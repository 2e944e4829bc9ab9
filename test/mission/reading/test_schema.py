"""The schema and the reader must agree on every change to one value of a full mission."""

import copy
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.mission.writer import mission_document

ROOT = Path(__file__).parents[3]
SCHEMA = json.loads((ROOT / "config/mission.schema.json").read_text())
VALIDATOR = Draft7Validator(SCHEMA)
PLACE = {"lat": 47.4, "lon": 8.5, "alt": 9}
FULL = {
    "version": 1,
    "origin": dict(PLACE),
    "comms": {"range": 99},
    "score": {"distance_cost": 1, "makespan_cost": 1},
    "flight": {"separation": 3, "leg_margin": 4},
    "fence": {"boundary": [[0, 0], [9, 1], [4, 9]], "keep_out": [], "floor": 2, "ceiling": 9},
    "agents": [
        {"id": "a", "position": [0, 0, 0], "speed": 5, "equipment": ["x"], "endurance": 9},
        {"id": "b", "position": dict(PLACE), "end": "anywhere"},
    ],
    "tasks": [
        {
            "id": "t",
            "position": dict(PLACE),
            "duration": 1,
            "reward": 1,
            "discount": 0,
            "agents": 2,
        },
        {"id": "u", "position": [1, 2, 3], "equipment": ["x"], "after": ["t"], "window": [0, 9]},
        {"id": "g", "position": {"east": 1, "north": 2, "agl": 3}},
        {"id": "h", "position": {"lat": 47.4, "lon": 8.5, "agl": 3}},
        {"id": "v", "position": [1, 2, 3], "route": [[4, 5, 6]], "speed": 2, "agents": 1},
        {"id": "w", "position": [1, 2, 3], "route": [[4, 5, 6]], "reversible": True, "heading": 9},
        {
            "id": "x",
            "position": [1, 2, 3],
            "look_at": [4, 5, 6],
            "action": {"name": "scan", "with": {"zoom": 4}, "timeout": 9, "attempts": 2},
        },
    ],
}
VALUES = (-1, 0, 0.001, 1.5, 2, 91, 181, 1001, 10_001, 100_001, 1e13, "word", True, ["t"], {"k": 1})
# Mistakes between values, which a schema cannot express.
RELATIONS = (
    "there is no task",
    "from the origin",
    "closes before",
    "the floor",
    "add origin",
    "add a route, or remove",
)


def variants(value):
    """Copies with one value replaced, one key removed or one key added."""
    keys = list(value) if isinstance(value, dict) else range(len(value))
    for key in keys:
        inner = variants(value[key]) if isinstance(value[key], dict | list) else ()
        for new in (*VALUES, *inner):
            changed = copy.copy(value)
            changed[key] = new
            yield changed
        if isinstance(value, dict):
            yield {k: v for k, v in value.items() if k != key}
    if isinstance(value, dict):
        yield from (value | {"unknown": 1}, value | {"x-note": 1})


def test_the_schema_accepts_what_the_reader_accepts():
    Draft7Validator.check_schema(SCHEMA)
    compared = 0
    for document in variants(FULL):
        try:
            parse_mission(document)
        except MissionError as error:
            if any(relation in str(error) for relation in RELATIONS):
                continue
            assert not VALIDATOR.is_valid(document), error
        else:
            VALIDATOR.validate(document)
        compared += 1
    assert compared > 1000


def test_the_schema_accepts_what_the_writer_writes():
    for terrain in ({}, {"terrain": {"points": [[0, 0, 0], [9, 9, 1]]}}):
        VALIDATOR.validate(mission_document(parse_mission(FULL | terrain)))


def test_the_schema_and_the_manual_are_what_the_declarations_give():
    command = [sys.executable, ROOT / "tools/generate_format.py", "--check"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize("section", ["score", "flight", "agent", "task"])
def test_the_schema_states_the_true_defaults(section):
    entry = {"id": "a", "position": [0, 0, 0]}
    plain = {"agents": [entry], "tasks": [entry]}
    top = SCHEMA["properties"]
    keys = (top.get(section) or top[f"{section}s"]["items"])["properties"]
    stated = {key: rule["default"] for key, rule in keys.items() if "default" in rule}
    assert stated
    spelt = {f"{section}s": [entry | stated]} if f"{section}s" in plain else {section: stated}
    assert parse_mission(plain | spelt) == parse_mission(plain)
