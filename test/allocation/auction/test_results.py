"""What whole auctions come to. `test_paper.py` has their single steps."""

import functools
import itertools
import math
import random

import pytest

from cbga_ros.allocation.auction.cbga import Cbaa, Cbba, Cbga
from cbga_ros.bench.generation import generate
from cbga_ros.sim.planning import plan
from support.allocation import agent, mission, task, teams
from support.draws import links_of
from support.plan_checker import faults_of, paths_of
from support.rounds import run_rounds

SHAPES = ("line", "ring", "star", "full")


def auction(some_mission, shape="full", **settings):
    """The schedule, which must be feasible and the same for all."""
    links = links_of(shape, [agent.id for agent in some_mission.agents])
    (schedule,) = set(run_rounds(some_mission, links, **settings).values())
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
@pytest.mark.parametrize("algorithm", [Cbga, Cbba])
def test_with_diminishing_gains_the_auction_is_the_sequential_greedy(shape, algorithm):
    for case in map(diminishing_mission, range(6)):
        assert teams(auction(case, shape, kind=algorithm)) == sequential_greedy(case)


@pytest.mark.parametrize("shape", SHAPES)
def test_cbaa_is_the_sequential_greedy_with_one_task_each(shape):
    for case in map(diminishing_mission, range(6)):
        assert teams(auction(case, shape, kind=Cbaa)) == sequential_greedy(case, 1)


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
    assert set(teams(auction(case, kind=Cbba))) == {"one"}
    assert set(teams(auction(case))) == {"one", "two", "both"}


def test_gains_that_grow_with_the_bundle_do_not_make_bids_cycle():
    case = mission([agent("a"), agent("b", 104)], [task("west", 50), task("east", 53)])
    assert teams(auction(case)) == {"west": ("a",), "east": ("a",)}


def test_teammates_take_shared_tasks_in_one_order():
    tasks = [task(n, east, duration_s=10.0, team_size=2) for n, east in (("x", 0), ("y", 100))]
    assert len(auction(mission([agent("a"), agent("b", 100)], tasks))) == 2


def test_quitting_lets_half_teams_merge():
    window = {"earliest_s": 25.0, "latest_s": 30.0, "duration_s": 10.0, "team_size": 2}
    tasks = [task("t1", 0, **window), task("t2", 100, **window)]
    case = mission([agent("a"), agent("b", 100)], tasks)
    assert len(auction(case, quitting=False)) == 0
    assert len(auction(case, quitting=True)) == 1


def test_nothing_is_double_booked_on_a_line_of_ten():
    rng = random.Random(0)
    fleet = [agent(f"u{n}", rng.uniform(0, 200), rng.uniform(0, 200)) for n in range(10)]
    tasks = [task(f"t{n}", rng.uniform(0, 200), rng.uniform(0, 200)) for n in range(20)]
    assert len(auction(mission(fleet, tasks), "line")) == 20


@pytest.mark.parametrize("radio", [{}, {"loss": 0.5}, {"delay": 0.8}, {"bandwidth": 2000}])
def test_on_any_radio_teams_are_won_by_their_own_bids_and_the_auction_ends_by_consensus(radio):
    case = generate(agents=6, tasks=10, team=[2, 3], chains=2, seed=1)
    result = plan(case, refine=False, trace=True, **radio)
    assert (result.auction.ended, result.auction.score) == ("consensus", result.score)
    assert faults_of(case, result.paths) == []
    assert result.score > 0.6 * plan(case, effort=0.2).score
    last_bids = {step["uav"]: step["path"] for step in result.trace["steps"]}
    for name, path in result.paths.items():
        assert [visit.task for visit in path] == last_bids.get(name, [])


def test_the_search_starts_from_the_auctions_result_and_the_plan_gives_both():
    case = generate(agents=6, tasks=12, team=2, seed=3)
    alone, refined = plan(case, refine=False), plan(case, effort=0.2)
    assert refined.auction == alone.auction
    assert refined.score > alone.score
    assert refined.to_dict()["auction"] == {
        "rounds": alone.auction.rounds,
        "ended": "consensus",
        "score": alone.score,
    }


def test_a_deadline_ends_the_bidding_with_a_valid_plan_which_says_so():
    case = generate(agents=6, tasks=30, team=2, seed=0)
    result = plan(case, refine=False, deadline=0.3)
    assert (result.converged, result.auction.ended, result.problems) == (True, "deadline", ())
    assert faults_of(case, result.paths) == []
    assert 0 < result.score < plan(case, refine=False).score
