import csv
from pathlib import Path

import pytest

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import AgentSpec, Fence, KeepOut, Mission, Rules
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.sim.planning import plan
from support.allocation import QUICK, agent, mission, task
from support.plan_checker import faults_of, score_of

TRAPS = Path(__file__).parents[2] / "benchmarks/cases/traps"
NOW = {"earliest_s": 30.0, "latest_s": 30.0, "duration_s": 10.0}


def planned(case, **options):
    """Each agent's tasks, in a plan that must be agreed and valid."""
    result = plan(case, effort=QUICK.effort, **options)
    assert result.converged
    assert faults_of(case, result.paths) == []
    return {name: [visit.task for visit in path] for name, path in result.paths.items()}


@pytest.mark.parametrize("refine", [False, True])
def test_a_minimal_mission_is_done_whole_by_the_whole_fleet(refine):
    pads = [(5.0 * n, 0.0, 0.0) for n in range(4)]
    fleet = tuple(AgentSpec(f"u{n}", pad, pad) for n, pad in enumerate(pads))
    tasks = tuple(Hover(f"t{n}", (n % 4 * 30.0, 50.0 + n // 4 * 30, 10.0)) for n in range(12))
    paths = planned(Mission(fleet, tasks, Rules(leg_margin_s=6.0)), refine=refine).values()
    assert sum(map(len, paths)) == 12
    assert all(paths)


@pytest.mark.parametrize(
    "tasks",
    [
        [task(f"t{n}", 200 + n, reward=80.0) for n in range(5)],
        [task("key", 100, reward=10.0), task("prize", 110, after=("key",))],
    ],
    ids=["a cluster that pays only together", "a prerequisite that loses score"],
)
def test_refinement_finds_what_no_single_bid_can(tasks):
    case = mission([agent("a")], tasks)
    assert planned(case, refine=False) == {"a": []}
    assert planned(case) == {"a": [job.id for job in tasks]}


def test_refinement_saves_the_only_specialist_for_its_task():
    fleet = [agent("both", carries=["x", "y"]), agent("plain", 90, carries=["x"])]
    tasks = [
        task("look", 10, equipment=("x",), **NOW),
        task("lift", -80, reward=200.0, equipment=("y",), **NOW),
    ]
    assert planned(mission(fleet, tasks)) == {"both": ["lift"], "plain": ["look"]}


@pytest.mark.parametrize("refine", [False, True])
def test_bids_price_the_way_round_a_keep_out(refine):
    wall = ((10.0, -100.0), (20.0, -100.0), (20.0, 100.0), (10.0, 100.0))
    case = mission(
        [agent("near"), agent("far", 100)], [task("t", 30)], fence=Fence(zones=(KeepOut(wall),))
    )
    assert planned(case, refine=refine) == {"near": [], "far": ["t"]}


@pytest.mark.parametrize("refine", [False, True])
def test_a_route_goes_to_an_agent_that_is_fast_enough_and_is_left_at_its_far_end(refine):
    transect = task("transect", reward=900.0, route=((200.0, 0.0, 0.0),), speed_m_s=8.0)
    fleet = [agent("slow"), agent("fast", -40, speed_m_s=8.0)]
    case = mission(fleet, [transect, task("beyond", 210, reward=100.0)])
    assert planned(case, refine=refine) == {"slow": [], "fast": ["transect", "beyond"]}
    assert plan(case, effort=QUICK.effort, refine=refine).score == pytest.approx(1000 - 250)


def test_two_agents_out_of_range_both_book_the_one_task():
    result = plan(mission([agent("a"), agent("b", 100)], [task("t", 50)], range_m=60.0))
    assert (result.converged, result.groups) == (False, (("a",), ("b",)))
    assert [path[0].task for path in result.paths.values()] == ["t", "t"]


def test_a_radio_that_loses_everything_ends_without_agreement():
    assert not plan(mission([agent("a"), agent("b")], [task("t")]), loss=1.0).converged


def test_a_mission_with_no_task_is_agreed():
    assert planned(mission([agent("a"), agent("b")], [])) == {"a": [], "b": []}


@pytest.mark.parametrize(
    ("tasks", "reason"),
    [
        ([task("t", equipment=("sonar",))], "no agent carries sonar"),
        ([task("t", 100, reward=50.0)], "cost more than its reward"),
        ([task("p", 140, reward=0.0), task("t", reward=9.0, after=("p",))], "prerequisite p"),
        ([task("p", reward=900.0, **NOW), task("t", **NOW)], "during its window"),
        ([task("p", 100, reward=900.0), task("t", -100)], "endurance"),
    ],
)
def test_an_undone_task_comes_with_its_reason(tasks, reason):
    result = plan(mission([agent("a", endurance_s=45.0)], tasks), effort=QUICK.effort)
    assert reason in result.unassigned["t"]


def test_a_team_that_cannot_form_says_why():
    fleet, tasks = [agent("a"), agent("b", 100)], [task("t", team_size=2)]
    assert "radio range" in plan(mission(fleet, tasks, range_m=60.0)).unassigned["t"]
    assert "CBBA" in plan(mission(fleet, tasks), algorithm="cbba").unassigned["t"]


@pytest.mark.parametrize(
    "bad",
    [{"algorithm": "best"}, {"effort": -1}, {"effort": "2"}, {"loss": 1.5}, {"loss": None}],
    ids=str,
)
def test_a_bad_option_is_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        plan(mission([agent("a")], []), **bad)


@pytest.mark.parametrize(
    "best",
    list(csv.DictReader((TRAPS / "best.csv").read_text().splitlines())),
    ids=lambda best: best["case"],
)
def test_each_trap_is_planned_optimally(best):
    case = load_mission(TRAPS / f"{best['case']}.json")
    result = plan(case)
    assert (result.converged, faults_of(case, result.paths)) == (True, [])
    assert score_of(case, result.paths) == pytest.approx(float(best["score"]), abs=0.02)
