import math
import random
from dataclasses import replace

import pytest

from cbga_ros import parse_mission, plan
from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import TaskTable
from cbga_ros.report.plan_text import plan_text
from cbga_ros.results.plan import parse_plan
from cbga_ros.sim.planning import Swarm, read_plan
from support.churn import churn, times_of
from support.draws import draw_mission
from support.plan_checker import battery_faults_of, faults_of


def with_batteries(rng):
    case = draw_mission(rng, most_agents=4, most_tasks=14)
    agents = [
        replace(agent, battery_s=battery_s, turnaround_s=turnaround_s, endurance_s=endurance_s)
        for agent in case.agents
        for battery_s, turnaround_s in [
            rng.choice([(70.0, 20.0), (110.0, 0.0), (90.0, 45.0), (120.0, math.inf)])
        ]
        for endurance_s in [rng.choice([math.inf, math.inf, 300.0])]
    ]
    kept = rng.choice([0, 0, 1])  # some fleets are mixed
    return replace(case, agents=(*case.agents[:kept], *agents[kept:]))


def row_of_tasks(count, **keys):
    tasks = [{"id": f"t{k}", "position": [60, 20 * k, 10], "duration": 40} for k in range(count)]
    return parse_mission({"agents": [{"id": "a", "position": [0, 0, 0], **keys}], "tasks": tasks})


@pytest.mark.parametrize("seed", range(40))
def test_the_agreed_plan_keeps_to_every_battery_and_turnaround(seed):
    case = with_batteries(random.Random(seed))
    settings = AllocationSettings(effort=0.03 * (seed % 2))
    swarm = Swarm(case, seed=seed, settings=settings)
    result = read_plan(case, swarm, is_settled=swarm.settle())
    assert result.converged
    assert faults_of(case, result.paths) == []
    assert battery_faults_of(case, result.paths, result.stops) == []
    assert swarm.allocators["u0"].score == pytest.approx(result.score, abs=0.05)


@pytest.mark.parametrize("seed", range(40))
def test_insertions_with_stops_keep_the_bookkeeping_exact(seed):
    rng = random.Random(seed)
    case = with_batteries(rng)
    fleet = Fleet(TaskTable(case.tasks, case.rules), case.agents)
    table = Timetable(fleet)
    for _ in churn(table, rng):
        afresh = Timetable(fleet, table.schedule())
        assert table.is_feasible()
        assert [row[1:] for row in afresh.rows()] == [row[1:] for row in table.rows()]
        assert afresh.metres == pytest.approx(table.metres)
        assert times_of(afresh) == pytest.approx(times_of(table))


@pytest.mark.parametrize("refine", [False, True])
def test_one_uav_works_through_several_batteries(refine):
    case = row_of_tasks(6, battery=190 / 0.8, turnaround=30)  # with the reserve
    result = plan(case, refine=refine)
    assert len(result.paths["a"]) == 6
    assert len(result.stops["a"]) == 2
    assert all(stop.leave_s - stop.arrive_s == pytest.approx(30) for stop in result.stops["a"])
    assert parse_plan(result.to_dict()) == result
    assert plan_text(case, result).count("on its pad for a battery") == 2


def test_without_a_turnaround_it_flies_once():
    result = plan(row_of_tasks(6, battery=190))
    assert (len(result.paths["a"]), result.to_dict()["stops"]) == (2, {"a": []})
    assert all("state a turnaround" in reason for reason in result.unassigned.values())


def test_a_task_that_no_battery_lasts_for_is_named():
    result = plan(row_of_tasks(1, battery=60, turnaround=30))
    assert result.unassigned == {"t0": "no team has the battery to do it and reach its end"}


def test_a_plan_without_batteries_has_no_stops():
    assert "stops" not in plan(row_of_tasks(1)).to_dict()
