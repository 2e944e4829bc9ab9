"""Each UAV of a simulated flight keeps a record as its companion would, and those are merged."""

import json
from dataclasses import replace

import pytest

from cbga_ros.cli.main import main
from cbga_ros.mission.errors import InputError
from cbga_ros.processes.companion.own_part import OwnPart
from cbga_ros.results.merge import merge_records
from cbga_ros.results.record import load_record, parse_record
from cbga_ros.swarm.events import Event, EventKind
from support.flights import Flight, task, uav

AREA = {"boundary": [[0, 60], [60, 60], [60, 100], [0, 100]], "height": 10, "spacing": 10}
TASKS = [
    task("look", 0, 30),
    task("lift", 20, 30, agents=2, duration=2, after=["look"]),
    task("x-ray", 40, 30, equipment=["x-ray"]),
    {"id": "field", "area": AREA, "piece": 60},
]


@pytest.fixture(scope="module")
def whole():
    flight = Flight([uav("a", 0), uav("b", 20), uav("c", 40)], TASKS)
    flight.until("took_off")
    flight["a"].add_task(json.dumps(task("extra", 50, 20)))
    return flight.land()


def own(whole, name, from_s=0.0, to_s=1e9, mission_id=7):
    part = OwnPart(whole.mission, mission_id, name)
    for time_s, *position in whole.tracks[name]:
        if from_s <= time_s < to_s:
            part.hear_state(time_s, position, finished=False)
    part.finished = to_s > whole.duration_s
    part.hear_event(Event(from_s, name, EventKind.STARTED))
    for event in whole.events:
        if from_s <= event.time_s < to_s:
            part.hear_event(event)
    return parse_record(json.loads(json.dumps(part.record().to_dict())), name)


def gist(record):
    return {name: (o.done, o.team, o.reason) for name, o in record.in_parts.items()}


def test_the_merged_record_is_the_whole_flights(whole):
    merged = merge_records({name: own(whole, name) for name in "cab"})
    assert merged.mission == whole.mission and merged.tracks == whole.tracks
    assert gist(merged) == gist(whole) and merged.tasks["field"].covered == 1
    assert merged.endings == whole.endings and not merged.problems


def test_a_companion_that_restarted_has_one_track(whole):
    records = {"a1": own(whole, "a", to_s=20), "a2": own(whole, "a", from_s=17)}
    merged = merge_records(records | {name: own(whole, name) for name in "bc"})
    assert merged.tracks == whole.tracks and not merged.problems


def test_a_copy_taken_in_flight_does_no_harm(whole):
    merged = merge_records({"a": own(whole, "a"), "copy": own(whole, "a", to_s=20)})
    assert merged.tracks == {"a": whole.tracks["a"]} and merged.succeeded


def test_a_record_that_ends_in_the_air_is_a_problem_of_the_merged_one(whole):
    merged = merge_records({"a": own(whole, "a", to_s=20), "b": own(whole, "b")})
    assert merged.problems == ("a may still be in the air",)


def test_only_the_merged_record_shows_a_breach_of_the_separation(whole):
    beside = replace(whole, tracks={"b": [(t, e + 1, n, u) for t, e, n, u in whole.tracks["a"]]})
    merged = merge_records({"a": own(whole, "a"), "b": own(beside, "b")})
    assert "a and b came within 1.0 m" in merged.breaches[0]


def test_records_of_the_first_release_merge_by_what_they_hold(whole):
    merged = merge_records({name: replace(own(whole, name), part_of=None) for name in "abc"})
    assert gist(merged) == {name: each for name, each in gist(whole).items() if name != "x-ray"}
    assert next(each for each in merged.mission.tasks if each.id == "lift").after in ((), ("look",))


def test_records_of_different_flights_are_refused(whole):
    a = own(whole, "a")
    moved = replace(whole, tracks={"a": [(t, e + 1, n, u) for t, e, n, u in whole.tracks["a"]]})
    b = replace(own(whole, "b"), part_of=None)
    b = replace(b, mission=replace(b.mission, rules=replace(b.mission.rules, separation_m=9)))
    others = [
        (own(whole, "b", mission_id=8), "different missions, or loadings"),
        (b, "different missions"),
        (own(moved, "a"), "each have a flying at one time"),
    ]
    for other, complaint in others:
        with pytest.raises(InputError, match=complaint):
            merge_records({"one": a, "other": other})


def test_the_command_names_a_missing_record_and_overwrites_none(whole, tmp_path, capsys):
    paths = [own(whole, name).save(tmp_path / f"{name}.json") for name in "ab"]
    assert main(["report", *map(str, paths)]) == 0
    assert capsys.readouterr() == (
        f"{tmp_path}/a-merged.html\n",
        "warning: there is no record of c\n",
    )
    assert main(["report", *map(str, paths), "-o", str(paths[1])]) == 2
    assert load_record(paths[1]).tracks.keys() == {"b"}


def test_bare_records_of_another_program_merge_too():
    done = {"status": "done", "team": ["b"], "start": 1, "end": 2}
    documents = {
        "a": {"tracks": {"a": [[0, 0, 0, 0], [9, 0, 0, 5]]}, "tasks": {"t": {"status": "skipped"}}},
        "b": {"tracks": {"b": [[0, 9, 0, 0], [5, 9, 0, 5]]}, "tasks": {"t": done}, "part_of": 3},
    }
    merged = merge_records({name: parse_record(each, name) for name, each in documents.items()})
    assert merged.tracks.keys() == {"a", "b"} and merged.tasks["t"].done and not merged.problems
