"""Refinement in shares, which a small mission gets here by lower limits."""

import random

import pytest

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.search import rounds
from cbga_ros.allocation.search.rounds import Found, Rounds
from cbga_ros.allocation.search.shares import Sharing
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import TaskTable
from cbga_ros.sim.planning import Swarm
from cbga_ros.sim.radio import RadioFaults
from support.allocation import AUCTION_ONLY, agent, mission, settled, task
from support.plan_checker import faults_of, paths_of, score_of

BRIEF = AllocationSettings(effort=0.05)


def rounds_of(allocator):
    return allocator.deliberation and allocator.deliberation.rounds


@pytest.fixture(autouse=True)
def small_shares(monkeypatch):
    monkeypatch.setattr(rounds, "_AGENTS_PER_SHARE", 1.5)
    monkeypatch.setattr(rounds, "_TASKS_PER_SHARE", 10)
    monkeypatch.setattr(rounds, "_ROUNDS", (5, 5))


def busy_field(seed, **rules):
    rng = random.Random(seed)
    agents = [agent(f"u{n}", 40 * n, home=True, endurance_s=260.0) for n in range(9)]
    tasks = []
    for n in range(45):
        opens_s, after = rng.uniform(0, 160), (f"t{rng.randrange(n)}",) if n % 9 == 8 else ()
        timing = {"duration_s": 15.0, "earliest_s": opens_s, "latest_s": opens_s + 60}
        place = rng.uniform(0, 320), rng.uniform(0, 200)
        tasks.append(task(f"t{n}", *place, team_size=1 + (n % 5 == 0), after=after, **timing))
    return mission(agents, tasks, range_m=90.0, **rules)


def schedule_of(swarm):
    (schedule,) = {allocator.schedule for allocator in swarm.allocators.values()}
    return schedule


@pytest.mark.parametrize(("seed", "makespan_cost"), [(0, 0.0), (1, 0.0), (2, 5.0)])
def test_all_merge_alike_and_the_plan_gains(seed, makespan_cost):
    case = busy_field(seed, makespan_cost_per_s=makespan_cost)
    swarm, counts = Swarm(case, settings=BRIEF), set()
    first = swarm.allocators["u0"]
    assert swarm.settle(lambda _: counts.add(rounds_of(first) and rounds_of(first).share_count))
    paths = paths_of(schedule_of(swarm))
    assert max(filter(None, counts)) > 1 and faults_of(case, paths) == []
    assert first.score == pytest.approx(score_of(case, paths), abs=0.01)
    assert first.score > settled(case, AUCTION_ONLY).allocators["u0"].score


@pytest.mark.parametrize("seed", range(3))
def test_nobody_agrees_to_another_plan_on_a_bad_radio(seed):
    faults = RadioFaults(loss=0.4, repeat=0.1, max_delay_s=0.5)
    swarm, agreed = Swarm(busy_field(seed), settings=BRIEF, seed=seed, faults=faults), set()
    allocators = swarm.allocators.values()
    assert swarm.settle(lambda _: agreed.update(a.schedule for a in allocators if a.agreed))
    assert agreed == {schedule_of(swarm)}


def test_the_rest_agree_when_one_falls_silent_between_rounds():
    case = busy_field(0)
    swarm = Swarm(case, settings=BRIEF)
    while not ((own := rounds_of(swarm.allocators["u8"])) and own.number == 3):
        swarm.step()
    del swarm.positions["u8"]
    assert swarm.settle()
    assert faults_of(case, paths_of(swarm.allocators["u0"].schedule)) == []


def planned(case):
    return Timetable(
        Fleet(TaskTable(case.tasks, case.rules), case.agents),
        schedule_of(settled(case, AUCTION_ONLY)),
    )


def test_no_two_shares_have_an_agent_or_a_task_in_common():
    plan = planned(busy_field(0))
    shares = Sharing(plan.fleet, random.Random(0)).divide(plan.rows(), 3)
    assert sorted(a for share in shares for a in share.agents) == list(range(9))
    tasks = [n for share in shares for n in share.tasks]
    assert len(set(tasks)) == len(tasks) > 30
    for share in shares:
        members = {m >> 1 for _, way, team in plan.rows() if way in share.tasks for m in team}
        assert members <= set(share.agents)


def test_an_improvement_that_makes_no_sense_spoils_nothing():
    plan = planned(busy_field(0))
    refinement, before = Rounds(plan, 0, 0.05), plan.schedule()
    refinement.begin("u0")
    nonsense = [
        (0.0, way, members) for way in (*range(45), 999) for members in ((), (500,), (0, 0))
    ]
    refinement.merge({0: Found(1e9, nonsense)})
    assert refinement.schedule() == before
