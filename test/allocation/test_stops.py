import math
import random
from dataclasses import replace

import pytest

from cbga_ros import parse_mission, plan
from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.refinement.gaps import InsertionWeights
from cbga_ros.allocation.refinement.insertion import best_insertion
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import TaskTable
from cbga_ros.allocation.timetable import Timetable
from cbga_ros.report.plan_text import plan_text
from cbga_ros.results.plan import parse_plan
from cbga_ros.sim.planning import Swarm, read_plan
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
    result = read_plan(case, swarm, settings, is_settled=swarm.settle())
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
    for number in rng.choices(range(len(case.tasks)), k=4 * len(case.tasks)):
        before = table.copy()
        if table.teams[number]:
            table.remove([number], keep_stops=rng.random() < 0.5)
            table = table if table.is_feasible() else before
        elif found := best_insertion(table, number, InsertionWeights(skip_rate=0.3), rng):
            table.insert(number, found)
        afresh = Timetable(fleet, table.schedule())
        assert table.is_feasible()
        assert (afresh.booked(), afresh.stops) == (table.booked(), table.stops)
        assert afresh.metres == pytest.approx(table.metres)
        for booked in table.booked():
            assert afresh.start_s[booked] == pytest.approx(table.start_s[booked])


@pytest.mark.parametrize("refine", [False, True])
def test_one_uav_works_through_several_batteries(refine):
    case = row_of_tasks(6, battery=190, turnaround=30)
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
