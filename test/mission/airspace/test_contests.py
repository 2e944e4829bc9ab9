import pytest

from cbga_ros import parse_mission
from cbga_ros.mission.airspace.contests import rivals_of

HOVER = {"position": [0, 50, 20]}
LINE = {"position": [-50, 50, 20], "route": [[50, 50, 20]]}


def are_rivals(first, second, **flight):
    tasks = [{"id": "x", **first}, {"id": "y", **second}]
    agents = [{"id": "a", "position": [0, 0, 0]}]
    mission = parse_mission({"agents": agents, "tasks": tasks, "flight": flight})
    rivals = rivals_of(mission.tasks, mission.rules)
    assert set(rivals) in ({"x", "y"}, set())
    return bool(rivals)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (HOVER, HOVER, True),
        (HOVER, {"position": [3, 50, 20]}, True),
        (HOVER, {"position": [5, 50, 20]}, False),
        (HOVER, {"position": [5, 50, 20], "agents": 3}, True),
        (HOVER, {"position": [0, 50, 26]}, True),
        (HOVER, {"position": [0, 50, 27], "agents": 3}, False),
        (HOVER, LINE, True),
        (LINE, {"position": [0, 56, 20]}, False),
        (LINE, {"position": [0, 0, 20], "route": [[0, 99, 20]]}, False),
        (LINE, {"position": [50, 50, 20], "route": [[99, 50, 20]]}, False),
        (LINE, {"position": [0, 50, 20], "route": [[0, 99, 20]], "duration": 9}, True),
        (LINE, {"position": [50, 52, 20], "route": [[-50, 52, 20]]}, True),
        (LINE, {"position": [50, 56, 20], "route": [[-50, 56, 20]]}, False),
        (LINE, {"position": [-50, 50, 20], "route": [[-50, 99, 20]]}, True),
    ],
)
def test_tasks_are_rivals_if_one_would_keep_the_other_from_its_place(first, second, expected):
    assert are_rivals(first, second) == are_rivals(second, first) == expected


def test_a_low_task_needs_the_air_above_it():
    assert not are_rivals(HOVER, {"position": [0, 50, 5]})
    assert are_rivals(HOVER, {"position": [0, 50, 5]}, transit_height=20)


def test_ideal_legs_know_no_rivals():
    assert not are_rivals(HOVER, HOVER, leg_margin=0)
