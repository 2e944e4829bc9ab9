from dataclasses import replace
from types import SimpleNamespace

import pytest

from cbga_ros import parse_mission, plan
from cbga_ros.report.plan_text import plan_text
from cbga_ros.report.units import distance_text, duration_text

IDEAL = {"leg_margin": 0}
AGENT = {"id": "a", "position": [0, 0, 0], "speed": 5}
# Each is 60 s from the pad, and takes 30 s.
EAST, WEST = (
    {"id": name, "position": [east_m, 0, 0], "duration": 30}
    for name, east_m in (("east", 300), ("west", -300))
)


def totals(agents, tasks):
    mission = parse_mission({"flight": IDEAL, "agents": agents, "tasks": tasks})
    return plan_text(mission, plan(mission, effort=0.1)).split("\n\n")[-1].splitlines()


def test_the_totals_are_tasks_time_distance_flights_and_batteries():
    swapping = AGENT | {"battery": 250, "turnaround": 40}
    idle = {"id": "b", "position": [0, 9, 0], "endurance": 20}
    lines = totals([swapping, idle], [EAST, WEST, EAST | {"id": "dive", "equipment": ["sonar"]}])
    assert lines[:3] == [
        "2 of 3 tasks, finished in 5 min 40 s",
        "1.2 km in 2 flights, by 1 of 2 UAVs",
        "2 batteries, with 1 change on the pads; the longest flight takes 2 min 30 s, "
        "and none uses more than 60 % of a battery",
    ]


def test_a_wait_for_the_first_task_is_not_counted_as_flight():
    lines = totals([AGENT], [EAST | {"window": [1000, 2000]}])
    assert lines[2] == "1 battery; the longest flight takes 2 min 30 s"


def test_the_score_is_shown_only_if_the_mission_states_its_rewards():
    assert not any("core" in line for line in totals([AGENT], [EAST]))
    assert any("Score 4,400.0" in line for line in totals([AGENT], [EAST | {"reward": 20_000}]))


def test_an_area_counts_as_one_task_and_only_if_all_its_parts_are_flown():
    area = {"boundary": [[0, 20], [300, 20], [300, 300], [0, 300]], "height": 20, "spacing": 40}
    tasks = [{"id": "field", "area": area}]
    assert totals([AGENT], tasks)[0].startswith("1 of 1 task, finished")
    assert totals([AGENT | {"endurance": 250}], tasks)[0].startswith("0 of 1 task (")


@pytest.mark.parametrize(
    ("time_s", "text"),
    [(4.4, "4 s"), (59.6, "1 min 0 s"), (3599.9, "1 h 0 min"), (7795, "2 h 10 min")],
)
def test_a_duration_is_in_the_units_that_suit_it(time_s, text):
    assert duration_text(time_s) == text


def test_so_is_a_distance():
    assert [distance_text(m) for m in (420.2, 999.7, 12_340)] == ["420 m", "1.0 km", "12.3 km"]


@pytest.mark.parametrize(
    ("reward", "gain", "ended", "words"),
    [
        ({}, 0, "consensus", "in consensus after 7 rounds, and no search added to it"),
        ({}, 3900, "consensus", "the search cut the cost of time and distance by 20.0 %"),
        ({}, 990_000, "deadline", "at its deadline after 7 rounds, and the search fitted in more"),
        ({"reward": 20_000}, 400, "consensus", "the search added 400.0 to the score (10.0 %)"),
    ],
)
def test_it_says_how_the_auction_ended_and_what_the_search_added(reward, gain, ended, words):
    mission = parse_mission({"flight": IDEAL, "agents": [AGENT], "tasks": [EAST | reward]})
    result = plan(mission, refine=False)
    auction = SimpleNamespace(rounds=7, ended=ended, score=result.score - gain)
    assert words in plan_text(mission, replace(result, auction=auction))
