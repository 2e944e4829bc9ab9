"""The ground of an area that a record shows to have been overflown."""

import pytest

from cbga_ros import parse_mission, simulate
from cbga_ros.report.replay import replay_data
from cbga_ros.results.coverage import coverage, rings_of
from cbga_ros.results.record import parse_record

PASS = "field/1of1"
SQUARE = [[0, 0], [100, 0], [100, 100], [0, 100]]
LINE = [[0, 50, 10], [100, 50, 10]]


def flown(*events, track=None, holes=()):
    """By default it flies along the pass at 1 m/s, and would cover a fifth of the square."""
    area = {"boundary": SQUARE, "holes": holes, "height": 10, "spacing": 20}
    mission = {"agents": [{"id": "a", "position": [0, -9, 0]}]}
    document = {
        "mission": mission | {"tasks": [{"id": "field", "area": area}]},
        "tracks": {"a": track or [[second, second, 50, 10] for second in range(101)]},
        "tasks": {"field": {"parts": {PASS: {"points": LINE}}}},
        "events": [{"time": t, "uav": "a", "kind": kind, "task": PASS} for t, kind in events],
    }
    return coverage(parse_record(document, "record"))["field"]


def test_only_the_track_at_work_counts_and_holes_do_not():
    assert flown((0, "took_off")).share == 0
    assert flown((0, "task_started"), (100, "task_finished")).share == pytest.approx(0.22)
    hole = [[10, 70], [90, 70], [90, 95], [10, 95]]
    ground = flown((0, "task_started"), (100, "task_finished"), holes=[hole])
    assert (ground.covered.area, ground.uncovered.area) == pytest.approx((2200, 5800))
    assert sorted(map(len, rings_of(ground.uncovered))) == [1, 2]


def test_a_pass_that_is_broken_off_counts_as_far_as_it_was_flown():
    assert flown((0, "task_started"), (40, "task_interrupted")).covered.bounds == (0, 39, 51, 61)


def test_a_pass_whose_action_failed_does_not_count():
    assert flown((0, "task_started"), (90, "action_failed"), (90, "task_interrupted")).share == 0


def test_the_way_that_a_failsafe_flies_after_the_node_has_died_does_not_count():
    track = [[second, min(second, 40), 50 - max(second - 40, 0), 10] for second in range(90)]
    assert flown((0, "task_started"), track=track).covered.bounds[1] > 35


def test_a_survey_that_is_called_home_in_its_first_pass_has_not_failed():
    area = {"boundary": [[0, 10], [60, 10], [60, 20], [0, 20]], "height": 6, "spacing": 10}
    mission = {"agents": [{"id": "a", "position": [0, 0, 0]}], "tasks": [{"id": "f", "area": area}]}
    record = simulate(parse_mission(mission), at=["17 return"])
    assert not any(part.done for part in record.in_parts.values())
    assert 0.1 < record.tasks["f"].covered < 0.9 and not record.problems


def test_ground_behind_a_keep_out_is_not_covered_although_every_pass_is_done():
    area = {"boundary": [[0, 10], [40, 10], [40, 60], [0, 60]], "height": 6, "spacing": 10}
    mission = {
        "fence": {"keep_out": [[[-20, 20], [60, 20], [60, 70], [-20, 70]]]},
        "agents": [{"id": "a", "position": [0, 0, 0], "speed": 8}],
        "tasks": [{"id": "field", "area": area}],
    }
    record = simulate(parse_mission(mission))
    assert record.to_dict()["tasks"]["field"]["covered"] == pytest.approx(0.2, abs=0.005)
    assert "square metres left" in record.summary()
    page = replay_data(record)
    assert any(figure["bad"] for figure in page["figures"] if figure["label"] == "of field covered")
    assert {(0, 60), (40, 60)} <= {corner for rings in page["uncovered"] for corner in rings[0]}
