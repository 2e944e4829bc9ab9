"""A flight is judged by a simulator's true poses, where it has them."""

import json

import pytest

from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.results.record import parse_record
from cbga_ros.results.recorder import Recorder

AGENTS = [{"id": "a", "position": [0, 0, 0]}, {"id": "b", "position": [10, 0, 0]}]
MISSION = parse_mission({"agents": AGENTS, "tasks": []})
TIMES_S = [tick / 10 for tick in range(100)]


def hovering(estimated_gap_m, true_gap_m, true_until_s=10):
    recorder = Recorder(MISSION)
    for time_s in TIMES_S:
        for uav, share in (("a", 0), ("b", 1)):
            recorder.add_position(uav, time_s, (share * estimated_gap_m, 0, 5))
            if time_s < true_until_s:
                recorder.add_true_position(uav, time_s, (share * true_gap_m, 0, 5))
    return recorder.finish()


def test_the_separation_is_judged_by_the_truth_and_by_the_estimate_once_that_ends():
    assert "came within 1.5 m" in hovering(3, 1.5).breaches[0]
    assert hovering(1.5, 3).breaches == ()
    assert "came within 1.5 m" in hovering(1.5, 3, true_until_s=4).breaches[0]


def test_the_truth_is_stored_in_the_form_of_tracks():
    record = hovering(3, 4)
    document = json.loads(json.dumps(record.to_dict()))
    assert document["truth"]["b"][1] == [0.1, 4, 0, 5]
    assert parse_record(document, "record").truth == record.truth
    assert parse_record(document | {"truth": "is out there"}, "record").truth == {}


def breaches_of(height_m):
    recorder = Recorder(MISSION)
    for time_s in TIMES_S:
        recorder.add_true_position("a", time_s, (0, 0, height_m(time_s)))
    return recorder.finish().breaches


@pytest.mark.parametrize("from_m", [9.0, 9.2, 9.4])
def test_a_hard_landing_is_a_breach_whenever_in_a_step_it_falls(from_m):
    (breach,) = breaches_of(lambda time_s: max(from_m - 4.5 * time_s, 0))
    assert breach.startswith("a came down at 4.5 m/s at 2 s")


def test_a_soft_landing_is_none_and_nor_is_a_fast_descent_that_the_rotors_stop():
    assert breaches_of(lambda time_s: max(5 - 0.7 * time_s, 0)) == ()
    assert breaches_of(lambda time_s: 5 + 3 * max(1 - time_s, 0) ** 2) == ()
