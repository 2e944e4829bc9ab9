"""Agreement, feasibility and freedom from deadlock, on random missions, graphs and radios."""

import pytest

from support.allocation import agent, mission, task
from support.draws import faults_of_draw
from support.plan_checker import faults_of


@pytest.mark.parametrize("seed", range(120))
def test_a_random_swarm_agrees_on_a_valid_plan(seed):
    assert faults_of_draw(seed) == []


@pytest.mark.parametrize("seed", [1695, 3846])
def test_endless_repairs_behind_a_one_way_link_do_not_starve_other_records(seed):
    assert faults_of_draw(seed) == []


@pytest.mark.parametrize(
    ("paths", "fault"),
    [
        ({"a": [("x", 0.0)]}, "wrong team"),
        ({"a": [("x", 0.0)], "b": [("x", 1.0)]}, "does not start together"),
        ({"a": [("far", 1.0)]}, "cannot reach"),
        ({"a": [("far", 31.0)]}, "outside its window"),
        ({"b": [("far", 20.0)]}, "endurance"),
        ({"a": [("later", 0.0)]}, "before far is done"),
        ({"a": [("x", 0.0), ("y", 0.0)], "b": [("y", 0.0), ("x", 0.0)]}, "deadlock"),
    ],
)
def test_the_checker_sees_each_kind_of_fault(paths, fault):
    tasks = [task("x", team_size=2), task("y", team_size=2), task("far", 100, latest_s=30.0)]
    case = mission(
        [agent("a"), agent("b", endurance_s=9.0)], [*tasks, task("later", after=("far",))]
    )
    (found,) = faults_of(case, paths)
    assert fault in found
