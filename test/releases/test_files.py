"""Files from earlier releases, which every release must open. README.md says what they are."""

import json
import shutil
from dataclasses import asdict, replace
from pathlib import Path

import pytest

from cbga_ros import load_mission, plan, simulate
from cbga_ros.cli.main import main
from cbga_ros.mission.writer import fingerprint
from cbga_ros.processes.companion.config import load_companion
from cbga_ros.report.replay import replay_data
from cbga_ros.results.merge import merge_records, missing_uavs
from cbga_ros.results.plan import parse_plan
from cbga_ros.results.record import load_record
from cbga_ros.sim.flying import Simulation
from cbga_ros.swarm.journal import Journal
from cbga_ros.swarm.loading.store import MissionStore

RELEASES = Path(__file__).parent
FOLDERS = sorted(str(path.parent.relative_to(RELEASES)) for path in RELEASES.glob("*/*/plan.json"))
each_mission = pytest.mark.parametrize("folder", FOLDERS)

# The tasks that each journal has as done, as cancelled, and as still to do.
JOURNALS = {
    "0.1.0/every_key": ("sweep", "probe", "extra"),
    "0.1.0/short": ("sweep", "probe", "extra"),
    "0.2.0/every_key": (
        "field field/1of2 field/2of2 pipe/2of2 gate#2 extra plot plot/1of1 wreck",
        "melt",
        "pipe pipe/1of2",
    ),
    "0.2.0/forced": ("near side", "", "far"),
    "0.2.0/hillside": ("ridge/1of6 ridge/2of6", "", "ridge ridge/3of6 meadow/2of2"),
}
RADIO = {
    "network": "192.168.8.0/24",
    "domain": 43,
    "peers": ("192.168.8.11", "192.168.8.12"),
    "displays": True,
}
PARAMETERS = {
    "fleet_size": 3,
    "muster_timeout": 20,
    "max_pad_error": 6,
    "battery_reserve": 0.25,
    "algorithm": "cbga",
    "effort": 0.5,
}
COMPANIONS = {
    "0.1.0/companion.yaml": {
        "tasks": 4,
        "px4": {"serial": "/dev/ttyAMA0", "baud": 921600, "namespace": "/uav_1", "domain": 3},
        "radio": RADIO,
        "parameters": PARAMETERS,
    },
    "0.2.0/companion.yaml": {
        "tasks": 9,
        "px4": {"udp": 8888, "interface": "eth0", "namespace": "/uav_1", "domain": 3},
        "radio": RADIO,
        "parameters": PARAMETERS | {"dock": True},
    },
    "0.2.0/companion_serial.yaml": {
        "tasks": 2,
        "px4": {"serial": "/dev/ttyAMA0", "baud": 1500000, "namespace": "/", "domain": 0},
        "radio": {"network": "10.0.0.0/16", "domain": 42, "peers": (), "key": ""},
        "parameters": {},
    },
}


def mission_of(folder):
    (path,) = (RELEASES / folder).glob("mission.*")
    return load_mission(path)


def document(path):
    return json.loads((RELEASES / path).read_text())


def shapes(value, ids, place=""):
    """Each place in a document, with the kind of value there. Ids are not part of the format."""
    if isinstance(value, dict):
        inner = [shapes(v, ids, f"{place}.{'*' if k in ids else k}") for k, v in value.items()]
        return set().union(*inner)
    if isinstance(value, list):
        inner = [shapes(item, ids, f"{place}[]") for item in value]
        return set().union(*inner)
    return {(place, float if type(value) is int else type(value))}


@each_mission
def test_the_mission_means_what_it_meant(folder):
    """A record of 0.1.0 spells out the leg margin that it was planned with, stated or not."""
    then, now = load_record(RELEASES / folder / "record.json").mission, mission_of(folder)
    assert now.rules.leg_margin_s in (None, then.rules.leg_margin_s)
    assert then == replace(now, rules=replace(now.rules, leg_margin_s=then.rules.leg_margin_s))


@each_mission
def test_the_mission_keeps_its_fingerprint(folder):
    assert fingerprint(mission_of(folder)) == document(f"{folder}/journal.json")["mission"]


@pytest.mark.parametrize("folder", ["0.1.0/every_key", "0.2.0/forced"])
def test_a_mission_that_leaves_one_plan_and_states_its_leg_margin_gets_that_plan(folder):
    old, new = document(f"{folder}/plan.json"), plan(mission_of(folder)).to_dict()
    assert new["score"] == pytest.approx(old["score"])
    assert new["unassigned"] == old["unassigned"]
    for uav, path in old["paths"].items():
        assert [(visit["task"], visit["start"]) for visit in new["paths"][uav]] == [
            (visit["task"], pytest.approx(visit["start"])) for visit in path
        ]


@each_mission
def test_an_unfinished_journal_is_carried_on(folder, tmp_path):
    mission, path = mission_of(folder), shutil.copy(RELEASES / folder / "journal.json", tmp_path)
    simulation = Simulation(mission)
    journal = Journal(path, fingerprint(mission), "a")
    agent = simulation.start_node("a", journal)
    simulation.step()
    journal.flush()
    states = agent.task_states()
    for state, tasks in zip(("done", "cancelled", "open"), JOURNALS[folder], strict=True):
        assert {task: states[task] for task in tasks.split()} == dict.fromkeys(tasks.split(), state)
    assert agent.snapshot(0.0).mission_time_s is not None


@each_mission
def test_nothing_in_a_journal_is_lost_when_it_is_written_again(folder, tmp_path):
    old = document(f"{folder}/journal.json")
    journal = Journal(
        shutil.copy(RELEASES / folder / "journal.json", tmp_path), old["mission"], "a"
    )
    journal.save(journal.recovered)
    journal.flush()
    new = json.loads(journal.path.read_text())
    assert {key: new[key] for key in old} == old


@pytest.mark.parametrize("name", COMPANIONS)
def test_the_companion_file_means_what_it_meant(name):
    companion, meant = load_companion(RELEASES / name), COMPANIONS[name]
    assert (companion.id, len(companion.load_mission().tasks)) == ("a", meant["tasks"])
    assert asdict(companion.px4).items() >= meant["px4"].items()
    assert asdict(companion.radio).items() >= meant["radio"].items()
    assert companion.parameters == meant["parameters"]


def test_the_key_file_gives_the_same_key():
    key = load_companion(RELEASES / "0.2.0/companion.yaml").read_key()
    assert key.hex() == (RELEASES / "0.2.0/throwaway.key").read_text().split("-")[-2]


def test_a_loaded_mission_is_still_the_one_to_fly_and_its_journal_is_carried_on(tmp_path):
    journal = shutil.copytree(RELEASES / "0.2.0/loaded", tmp_path / "loaded") / "a.json"
    store = MissionStore(journal, mission_of("0.2.0/every_key"), "a")
    assert store.mission == mission_of("0.2.0/hillside")
    assert (store.edition.serial, store.edition.token) == (2, 0x5EED1234)
    recovered = Journal(journal, store.fingerprint, "a").recovered
    assert [fact.subject for fact in recovered.facts] == ["ridge/1of6"]


@each_mission
def test_a_plan_is_written_as_it_was_read(folder):
    old = document(f"{folder}/plan.json")
    assert parse_plan(old).to_dict() == old


@pytest.mark.parametrize(
    "name", sorted(str(path.relative_to(RELEASES)) for path in RELEASES.glob("*/*/record*.json"))
)
def test_a_record_is_written_as_it_was_read_and_can_be_replayed(name, tmp_path):
    assert load_record(RELEASES / name).to_dict() == document(name)
    assert main(["report", str(RELEASES / name), "-o", str(tmp_path / "page.html")]) == 0


def test_the_replay_shows_all_of_a_record():
    flown = load_record(RELEASES / "0.1.0/short/record.json")
    assert (len(flown.events), flown.lost) == (20, ("007",))
    data = replay_data(flown)
    assert [(task["id"], task["team"], task["settledAt"]) for task in data["tasks"]] == [
        ("sweep", ("a",), 17.6),
        ("lift", ("a", "b"), 27),
        ("probe", (), 27.3),
    ]
    assert [span["kind"] for span in data["uavs"][1]["spans"]] == ["flight", "wait", "wait", "work"]


def test_the_companions_records_merge_into_one_flight():
    parts = {uav: load_record(RELEASES / f"0.2.0/forced/record_of_{uav}.json") for uav in "ab"}
    assert missing_uavs([parts["a"]]) == ["b"]
    whole = merge_records(parts)
    assert whole.mission == mission_of("0.2.0/forced") and whole.tracks.keys() == {"a", "b"}
    teams = {name: outcome.team for name, outcome in whole.tasks.items() if outcome.done}
    assert teams == {"near": ("a",), "far": ("a",), "side": ("b",)}


@pytest.mark.parametrize(
    ("folder", "name", "make"),
    [
        ("0.1.0/short", "plan", plan),
        ("0.1.0/short", "record", lambda mission: simulate(mission, failures={"007": 6})),
        ("0.2.0/every_key", "plan", plan),
        ("0.2.0/hillside", "record", lambda mission: simulate(mission, failures={"a": 35})),
        ("0.2.0/forced", "record", lambda mission: simulate(mission, failures={"b": 2})),
    ],
)
def test_what_is_written_today_has_every_key_of_version_1(folder, name, make):
    mission = mission_of(folder)
    ids = {each.id for each in mission.agents + mission.tasks + mission.in_parts.tasks}
    old, new = document(f"{folder}/{name}.json"), make(mission).to_dict()
    assert new["version"] == 1
    # Only 0.1.0 gave a record's mission a leg margin that its file did not state.
    assert shapes(old, ids) - shapes(new, ids) <= {(".mission.flight.leg_margin", float)}
