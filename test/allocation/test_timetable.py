import itertools
import random
from dataclasses import replace

import pytest

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.insertion import Insertion
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.schedule import Booking
from cbga_ros.allocation.task_table import TaskTable
from cbga_ros.mission.airspace.contests import rivals_of
from cbga_ros.mission.motion.timing import as_flown
from cbga_ros.results.legs import planned_legs
from support.allocation import agent, rules, task
from support.churn import churn, times_of
from support.draws import draw_mission
from support.plan_checker import faults_of, paths_of, score_of


@pytest.mark.parametrize("seed", range(40))
def test_insertions_and_removals_keep_the_plan_valid_and_its_bookkeeping_exact(seed):
    rng = random.Random(seed)
    case = draw_mission(rng, most_tasks=14)
    fleet = Fleet(TaskTable(case.tasks, case.rules), case.agents)
    plan = Timetable(fleet)
    for _ in churn(plan, rng):
        paths, afresh = paths_of(plan.schedule()), Timetable(fleet, plan.schedule())
        assert faults_of(case, paths) == []
        assert plan.score() == pytest.approx(score_of(case, paths), abs=0.01)
        assert times_of(plan) == pytest.approx(times_of(afresh))


@pytest.mark.parametrize("seed", range(30))
def test_with_flown_legs_rivals_take_turns_and_the_bookkeeping_stays_exact(seed):
    rng = random.Random(seed)
    case = draw_mission(rng, most_tasks=14)
    case = replace(case, rules=as_flown(case.rules))
    rivals, fleet = (
        rivals_of(case.tasks, case.rules),
        Fleet(TaskTable(case.tasks, case.rules), case.agents),
    )
    plan = Timetable(fleet)
    for _ in churn(plan, rng):
        afresh = Timetable(fleet, plan.schedule())
        assert times_of(plan) == pytest.approx(times_of(afresh))
    paths = {agent.id: () for agent in case.agents} | paths_of(plan.schedule())
    work = [leg for legs in planned_legs(case, paths).values() for leg in legs if leg.task]
    assert all(leg.arrive_s <= leg.start_s + 1e-6 for leg in work)
    for first, second in itertools.combinations(work, 2):
        if first.task.id in rivals.get(second.task.id, ()):
            assert min(first.end_s, second.end_s) <= max(first.start_s, second.start_s) + 1e-6


def test_a_booking_that_is_too_late_is_left_out_with_its_dependants():
    tasks = [task("late", 100, latest_s=5.0), task("next", after=("late",)), task("fine", 10)]
    fleet = Fleet(TaskTable(tasks, rules()), [agent("a")])
    plan = Timetable(fleet, tuple(Booking(job.id, ("a",), 0.0) for job in tasks))
    assert plan.schedule() == (Booking("fine", ("a",), 2.0),)


def test_a_start_at_the_very_end_of_a_window_is_allowed():
    fleet = Fleet(TaskTable([task("t", 0.3, latest_s=0.1)], rules()), [agent("a", speed_m_s=3.0)])
    plan = Timetable(fleet)
    assert Insertion(plan, random.Random(0)).find(plan.tasks[0])
