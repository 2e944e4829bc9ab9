from dataclasses import replace

import pytest

from cbga_ros.allocation.schedule import Booking, Departure, Situation
from cbga_ros.allocation.search.replan import Replanner
from cbga_ros.mission.model import Fence
from support.allocation import agent, rules, task, teams


def replanned(agents, tasks, bookings=(), *, free_at_s=100.0, absent=(), **rule_fields):
    schedule = tuple(Booking(name, tuple(team), 0.0) for name, team in bookings)
    free = {flyer.id: Departure(flyer.position, free_at_s) for flyer in agents}
    situation = Situation(tuple(agents), free, tuple(tasks), schedule, frozenset(absent))
    replanner = Replanner(situation, rules(**rule_fields), seed=0, slice_work=1e4, steps=40)
    while not replanner.advance():
        pass
    assert replanner.score >= replanner.kept_score
    return replanner


def test_the_tasks_of_a_lost_agent_go_to_the_others():
    tasks = [task("x", 10), task("lift", 20, team_size=2), task("y", 30, after=("lift",))]
    result = replanned([agent("a"), agent("b")], tasks, [("x", "a"), ("lift", "ac"), ("y", "b")])
    assert result.kept_schedule == (Booking("x", ("a",), 102.0),)
    assert set(teams(result.schedule)) == {"x", "lift", "y"}


def test_finished_tasks_in_the_old_schedule_are_forgotten():
    result = replanned([agent("a")], [task("x", 10)], [("done", "a"), ("x", "a")])
    assert set(teams(result.kept_schedule)) == {"x"}


def test_the_way_to_the_end_counts_even_with_no_task():
    flyer = agent("a", home=True)
    away = type(flyer)("a", (50.0, 0.0, 0.0), flyer.end)
    assert replanned([away], [], makespan_cost_per_s=1.0).score == pytest.approx(-50 - 110)
    assert set(teams(replanned([away], [task("on the way", 25, reward=1.0)]).schedule))


def test_an_agent_that_cannot_reach_its_end_in_time_takes_no_task():
    fleet = [agent("a", home=True, endurance_s=90.0), agent("b", 100)]
    result = replanned(fleet, [task("x", 1)], [("x", "a")])
    assert (result.kept_schedule, teams(result.schedule)) == ((), {"x": ("b",)})


def test_an_absent_agent_keeps_its_tasks_in_order_however_late_and_takes_no_more():
    tasks = [task("far", 200, latest_s=50.0), task("near", 10), task("new", 200)]
    fleet = [agent("a", endurance_s=10.0), agent("b", 10)]
    result = replanned(fleet, tasks, [("far", "a"), ("near", "a")], absent="a")
    assert [b.task for b in result.schedule if b.team == ("a",)] == ["far", "near"]
    assert teams(result.schedule)["new"] == ("b",)


def test_the_prerequisite_of_an_absent_agents_task_stays_though_it_loses_score():
    tasks = [task("key", 500, reward=0.0), task("door", reward=0.0, after=("key",))]
    result = replanned([agent("a"), agent("b")], tasks, [("key", "b"), ("door", "a")], absent="a")
    assert teams(result.schedule) == {"key": ("b",), "door": ("a",)}


def test_an_absent_agents_task_is_dropped_for_a_missing_teammate():
    result = replanned([agent("a")], [task("lift", team_size=2)], [("lift", "ab")], absent="a")
    assert result.schedule == ()


def test_a_task_outside_the_fence_is_not_booked():
    result = replanned([agent("a")], [task("low", 10)], [("low", "a")], fence=Fence(floor_m=5.0))
    assert result.schedule == ()


def test_nobody_and_nothing_is_an_empty_schedule():
    assert replanned([], [task("x")]).schedule == replanned([], []).schedule == ()


def test_a_large_replan_comes_in_slices():
    tasks = tuple(task(f"t{n}", n % 9 * 20, n // 9 * 20) for n in range(80))
    fleet = tuple(agent(name) for name in "abcd")
    departures = {flyer.id: Departure(flyer.position, 0.0) for flyer in fleet}
    replanner = Replanner(
        Situation(fleet, departures, tasks, ()), rules(), seed=0, slice_work=1e4, steps=60
    )
    slices = 1
    while not replanner.advance():
        slices += 1
    assert slices > 2
    assert len(replanner.schedule) == 80
    assert replanner.advance()


def test_a_member_that_cannot_wait_stops_for_a_battery_like_the_one_that_it_waits_for():
    fleet = [replace(agent(name, home=True), battery_s=200.0, turnaround_s=60.0) for name in "ab"]
    free = {"a": Departure(fleet[0].position, 100.0, 150.0)}  # enough, if it goes at once
    free["b"] = Departure(fleet[1].position, 100.0, 105.0)
    situation = Situation(tuple(fleet), free, (task("lift", 50, team_size=2),), (), frozenset())
    replanner = Replanner(situation, rules(), seed=0, slice_work=1e4, steps=0)
    while not replanner.advance():
        pass
    assert [booking.stopping for booking in replanner.schedule] == [("a", "b")]
