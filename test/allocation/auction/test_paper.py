"""The auction in synchronous rounds, section by section of Hunt et al. (2014)."""

import functools
import itertools
import math
import random

import pytest

from cbga_ros.allocation.settings import Algorithm, AllocationSettings
from cbga_ros.sim.planning import plan
from support.allocation import agent, mission, task, teams
from support.draws import links_of
from support.plan_checker import faults_of, paths_of, score_of
from support.rounds import run_rounds

SHAPES = ("line", "ring", "star", "full")


def auction(some_mission, shape="full", **settings):
    """The schedule, which must be feasible and the same for all."""
    links = links_of(shape, [agent.id for agent in some_mission.agents])
    outcome = run_rounds(some_mission, links, AllocationSettings(**settings))
    (schedule,) = set(outcome.schedules.values())
    assert faults_of(some_mission, paths_of(schedule)) == []
    return schedule


def diminishing_mission(seed):
    """All tasks lie at one place, so a task can only lose by what else its agent does."""
    rng = random.Random(seed)
    agents = [agent(f"u{n}", rng.uniform(10, 200), speed_m_s=rng.uniform(3, 9)) for n in range(5)]
    tasks = [
        task(f"t{n}", reward=rng.uniform(50, 150), duration_s=10.0, discount_per_s=0.02)
        for n in range(12)
    ]
    return mission(agents, tasks, distance_cost_per_m=0.0)


@functools.cache
def sequential_greedy(some_mission, capacity=math.inf):
    """Again and again, makes the one insertion that gains most."""

    def worth(flyer, path):
        arrival_s = math.dist(flyer.position, (0, 0, 0)) / flyer.speed_m_s
        return sum(t.reward * math.exp(-0.02 * (arrival_s + 10 * n)) for n, t in enumerate(path))

    paths, left = {flyer: [] for flyer in some_mission.agents}, list(some_mission.tasks)
    while options := [
        (flyer, job, [*path[:place], job, *path[place:]])
        for (flyer, path), job in itertools.product(paths.items(), left)
        for place in range(len(path) + 1)
        if len(path) < capacity
    ]:
        flyer, job, path = max(options, key=lambda o: worth(o[0], o[2]) - worth(o[0], paths[o[0]]))
        paths[flyer] = path
        left.remove(job)
    return {job.id: (flyer.id,) for flyer, path in paths.items() for job in path}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("algorithm", [Algorithm.CBGA, Algorithm.CBBA])
def test_with_diminishing_gains_the_auction_is_the_sequential_greedy(shape, algorithm):
    for case in map(diminishing_mission, range(6)):
        assert teams(auction(case, shape, algorithm=algorithm)) == sequential_greedy(case)


@pytest.mark.parametrize("shape", SHAPES)
def test_cbaa_is_the_sequential_greedy_with_one_task_each(shape):
    for case in map(diminishing_mission, range(6)):
        assert teams(auction(case, shape, algorithm=Algorithm.CBAA)) == sequential_greedy(case, 1)


def test_the_asynchronous_auction_on_a_lossy_radio_is_the_sequential_greedy_too():
    for seed in range(4):
        case = diminishing_mission(seed)
        paths = plan(case, seed=seed, loss=0.5, refine=False).paths
        holders = {visit.task: (name,) for name, path in paths.items() for visit in path}
        assert holders == sequential_greedy(case)


def test_cbba_forms_no_team():
    case = mission(
        [agent("a", carries=["x"]), agent("b", carries=["y"])],
        [task("one", 10), task("two", 10, team_size=2), task("both", 10, equipment=("x", "y"))],
    )
    assert set(teams(auction(case, algorithm=Algorithm.CBBA))) == {"one"}
    assert set(teams(auction(case))) == {"one", "two", "both"}


def test_eq1_a_task_is_inserted_where_it_adds_least():
    case = mission([agent("a")], [task("far", 100, reward=900.0), task("on the way", 50)])
    assert [(b.task, round(b.start_s)) for b in auction(case)] == [("on the way", 10), ("far", 20)]


def test_eq4_a_team_lacks_no_equipment():
    fleet = [
        agent("a", carries=["x"]),
        agent("b", 5, carries=["x"]),
        agent("c", 150, carries=["y"]),
    ]
    case = mission(fleet, [task("t", team_size=2, equipment=("x", "y"))])
    assert teams(auction(case)) == {"t": ("a", "c")}


def test_eq5_every_prerequisite_needs_a_whole_team():
    tasks = [task("p", 10), task("q", 20, team_size=3), task("t", 30, after=("p", "q"))]
    assert set(teams(auction(mission([agent("a"), agent("b")], tasks)))) == {"p"}


def test_eq7_gains_that_grow_with_the_bundle_do_not_make_bids_cycle():
    case = mission([agent("a"), agent("b", 104)], [task("west", 50), task("east", 53)])
    assert teams(auction(case)) == {"west": ("a",), "east": ("a",)}


def test_eq8_teammates_take_shared_tasks_in_one_order():
    tasks = [task(n, east, duration_s=10.0, team_size=2) for n, east in (("x", 0), ("y", 100))]
    assert len(auction(mission([agent("a"), agent("b", 100)], tasks))) == 2


def test_eq9_a_tie_goes_to_the_highest_id():
    case = mission([agent(name) for name in "abc"], [task("t", 50, team_size=2)])
    assert teams(auction(case)) == {"t": ("b", "c")}


def test_eq10_quitting_lets_half_teams_merge():
    window = {"earliest_s": 25.0, "latest_s": 30.0, "duration_s": 10.0, "team_size": 2}
    tasks = [task("t1", 0, **window), task("t2", 100, **window)]
    case = mission([agent("a"), agent("b", 100)], tasks)
    assert len(auction(case, quitting=False)) == 0
    assert len(auction(case, quitting=True)) == 1


def test_team_rewards_draw_an_agent_to_a_team_that_is_forming():
    now = {"earliest_s": 30.0, "latest_s": 30.0, "duration_s": 10.0}
    tasks = [
        task("first", 100, reward=400.0, equipment=("x",), **now),
        task("lift", 0, team_size=2, **now),
        task("alone", 90, **now),
    ]
    fleet = [agent("a"), agent("b", 90, carries=["x"]), agent("c", 100, 0, carries=["x"])]
    case = mission(fleet, tasks)
    with_rewards, without = auction(case), auction(case, team_rewards=False)
    assert set(teams(with_rewards)) == {"first", "lift"}
    assert set(teams(without)) == {"first", "alone"}
    assert score_of(case, paths_of(with_rewards)) > score_of(case, paths_of(without))


def test_fig1_a_task_that_loses_score_is_not_taken():
    assert auction(mission([agent("a")], [task("t", 301)])) == ()


def test_fig2_nothing_is_double_booked_on_a_line_of_ten():
    rng = random.Random(0)
    fleet = [agent(f"u{n}", rng.uniform(0, 200), rng.uniform(0, 200)) for n in range(10)]
    tasks = [task(f"t{n}", rng.uniform(0, 200), rng.uniform(0, 200)) for n in range(20)]
    assert len(auction(mission(fleet, tasks), "line")) == 20
