"""Files from release 0.1.0, which every release must open. Never write them again."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from cbga_ros import load_mission, plan, simulate
from cbga_ros.cli.main import main
from cbga_ros.mission.writer import fingerprint
from cbga_ros.processes.companion.config import load_companion
from cbga_ros.report.replay import replay_data
from cbga_ros.results.plan import parse_plan
from cbga_ros.results.record import load_record
from cbga_ros.sim.flying import Simulation
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.journal import Journal

RELEASE = Path(__file__).parent / "0.1.0"
FILES = RELEASE / "short"
MISSION = load_mission(FILES / "mission.yaml")
each_mission = pytest.mark.parametrize(
    "files", [FILES, RELEASE / "every_key"], ids=lambda p: p.name
)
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


@each_mission
def test_the_mission_means_what_it_meant(files):
    """A record spells out the leg margin that its flight was planned with, stated or not."""
    then, now = load_record(files / "record.json").mission, load_mission(files / "mission.yaml")
    assert now.rules.leg_margin_s in (None, then.rules.leg_margin_s)
    assert then == replace(now, rules=replace(now.rules, leg_margin_s=then.rules.leg_margin_s))


def test_a_mission_that_states_its_leg_margin_gets_the_same_plan():
    old = json.loads((RELEASE / "every_key/plan.json").read_text())
    new = plan(load_mission(RELEASE / "every_key/mission.yaml")).to_dict()
    assert new["score"] == pytest.approx(old["score"])
    assert new["unassigned"] == old["unassigned"]
    for uav, path in old["paths"].items():
        assert [(visit["task"], visit["start"]) for visit in new["paths"][uav]] == [
            (visit["task"], pytest.approx(visit["start"])) for visit in path
        ]


@each_mission
def test_an_unfinished_journal_is_carried_on(files, tmp_path):
    mission, path = load_mission(files / "mission.yaml"), tmp_path / "journal.json"
    shutil.copy(files / "journal.json", path)
    simulation = Simulation(mission)
    journal = Journal(path, fingerprint(mission), "a")
    agent = simulation.start_node("a", journal)
    simulation.step()
    journal.flush()
    states = agent.task_states()
    assert (states["sweep"], states["probe"], states["extra"]) == ("done", "cancelled", "open")
    assert agent.snapshot(0.0).mission_time_s is not None


def test_the_companion_file_means_what_it_meant():
    companion = load_companion(RELEASE / "companion.yaml")
    px4, radio = companion.px4, companion.radio
    assert (companion.id, len(companion.load_mission().tasks)) == ("a", 4)
    assert (px4.serial, px4.baud, px4.namespace, px4.domain) == (
        "/dev/ttyAMA0",
        921600,
        "/uav_1",
        3,
    )
    assert (radio.network, radio.domain, radio.displays) == ("192.168.8.0/24", 43, True)
    assert radio.peers == ("192.168.8.11", "192.168.8.12")
    assert companion.parameters == {
        "fleet_size": 3,
        "muster_timeout": 20,
        "max_pad_error": 6,
        "battery_reserve": 0.25,
        "algorithm": "cbga",
        "effort": 0.5,
    }


@each_mission
def test_plans_and_records_are_written_as_they_were_read(files):
    old_plan, old_record = (
        json.loads((files / f"{n}.json").read_text()) for n in ("plan", "record")
    )
    assert parse_plan(old_plan).to_dict() == old_plan
    assert load_record(files / "record.json").to_dict() == old_record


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
    # The mission in a record is the one that was flown, and this one states no leg margin.
    assert shapes(old) - shapes(new) <= {(".mission.flight.leg_margin", float)}
