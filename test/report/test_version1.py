"""Files of format version 1, which every release must open. Never write them again."""

import json
from pathlib import Path

import pytest

from cbga_ros import load_mission, plan, simulate
from cbga_ros.cli.main import main
from cbga_ros.flight.events import EventKind
from cbga_ros.report.record_file import load_record
from cbga_ros.report.replay import replay_data

FILES = Path(__file__).parent / "version1"
MISSION = load_mission(FILES / "mission.yaml")
EVENT_KINDS = """agreed started took_off waiting task_started task_finished task_interrupted
task_skipped task_added task_cancelled replanned peer_lost peer_found order returning released
landed warning"""


def shapes(value, place=""):
    """Each place in a document, with the kind of value there. Ids are not part of the format."""
    if isinstance(value, dict):
        is_by_id = place in (".tasks", ".tracks", ".paths", ".unassigned")
        inner = (shapes(v, f"{place}.{'*' if is_by_id else k}") for k, v in value.items())
        return set().union(*inner)
    if isinstance(value, list):
        return set().union(*(shapes(item, f"{place}[]") for item in value))
    return {(place, float if type(value) is int else type(value))}


def test_the_mission_means_what_it_meant():
    assert load_record(FILES / "record.json").mission == MISSION


def test_the_record_opens_whole(tmp_path):
    assert main(["report", str(FILES / "record.json"), "-o", str(tmp_path / "page.html")]) == 0
    flown = load_record(FILES / "record.json")
    assert (len(flown.events), flown.lost) == (20, ("007",))
    data = replay_data(flown)
    assert [(task["id"], task["team"], task["settledAt"]) for task in data["tasks"]] == [
        ("sweep", ("a",), 17.6),
        ("lift", ("a", "b"), 27),
        ("probe", (), 27.3),
    ]
    assert [span["kind"] for span in data["uavs"][1]["spans"]] == ["flight", "wait", "wait", "work"]


def test_every_kind_of_event_is_still_known():
    assert set(EVENT_KINDS.split()) <= {kind.value for kind in EventKind}


@pytest.mark.parametrize(
    ("name", "make"),
    [("plan", plan), ("record", lambda mission: simulate(mission, failures={"007": 6}))],
)
def test_what_is_written_today_has_every_key_of_version_1(name, make):
    old, new = json.loads((FILES / f"{name}.json").read_text()), make(MISSION).to_dict()
    assert new["version"] == 1
    assert shapes(old) <= shapes(new)
