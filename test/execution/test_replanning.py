"""The swarm finishes the mission when UAVs die, lag, leave range or join."""

import math
import random

import pytest

from cbga_ros.allocation.search.replan import Replanner
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.execution.lookahead.replanning import Replanning
from cbga_ros.mission.model import AgentSpec
from support.flights import Flight, all_done, task, uav
from support.mishaps import fly_through_trouble

PAIR = [uav("a", 0), uav("b", 6)]


def test_the_tasks_of_a_dead_uav_are_taken_over():
    flight = Flight(PAIR, [task("west", -40, 20, duration=9), task("east", 46, 20, duration=9)])
    flight.until("took_off", uav="a")
    flight.destroy("a")
    record = flight.land()
    assert {outcome.team for outcome in record.tasks.values()} == {("b",)}
    assert record.lost == ("a",)
    assert flight.seen("peer_lost", uav="b")[0].time_s < 15


def test_a_task_interrupted_by_a_lost_teammate_is_done_again_whole():
    flight = Flight([*PAIR, uav("c", 12)], [task("lift", 6, 20, agents=2, duration=10)])
    started = flight.until("task_started")
    flight.wait(9)
    flight.destroy(started.uav)
    outcome = flight.land().tasks["lift"]
    assert flight.seen("task_interrupted", text=f"{started.uav} dropped out")
    assert started.uav not in outcome.team
    assert outcome.start_s > started.time_s + 9


def test_what_only_a_dead_uav_could_do_is_skipped_with_what_depends_on_it():
    agents = [uav("a", 0, equipment=["winch"]), uav("b", 6)]
    tasks = [task("lift", 0, 30, equipment=["winch"]), task("film", 9, 30, after=["lift"])]
    flight = Flight(agents, tasks)
    flight.until("took_off", uav="a")
    flight.destroy("a")
    record = flight.land()
    assert record.tasks["lift"].reason == "without a, no agent carries winch"
    assert record.tasks["film"].reason == "its prerequisite lift is not done"


def test_a_uav_that_is_merely_out_of_range_keeps_its_tasks():
    flight = Flight(PAIR, [task("far", 0, 150, duration=30), task("near", 6, 10)], radio_m=40)
    assert all_done(flight.land())
    assert len(flight.seen("task_started", task="far")) == 1
    assert not flight.seen("peer_lost")


def test_nobody_lands_while_a_uav_out_of_range_may_have_died():
    flight = Flight(PAIR, [task("far", 0, 100, duration=5), task("near", 6, 10)], radio_m=40)
    flight.destroy(flight.until("task_started", task="far").uav)
    assert all_done(flight.land())
    assert flight.seen("peer_lost", text="is overdue")


def test_groups_that_start_apart_merge_when_they_meet():
    agents = [uav("a", -40, equipment=["camera"]), uav("b", 40, equipment=["winch"])]
    tasks = [
        task("west", -10, 0, equipment=["camera"], duration=10),
        task("east", 10, 0, equipment=["winch"], duration=10),
        task("both", 0, 20, equipment=["camera", "winch"]),
    ]
    assert all_done(Flight(agents, tasks, radio_m=40).land())


def test_a_uav_that_runs_late_gives_up_tasks_to_the_others():
    tasks = [task(f"{side}{k}", side * 30 * k, 20) for side in (-1, 1) for k in (1, 2, 3)]
    flight = Flight(PAIR, tasks)
    flight.until("took_off", uav="a")
    booked = len(flight.snapshot("a").path)
    flight.vehicle("a").motion.max_speed_m_s = 1.0
    record = flight.land()
    assert all_done(record)
    assert sum(outcome.team == ("a",) for outcome in record.tasks.values()) < booked


def test_a_uav_that_the_mission_does_not_name_joins_in_flight():
    tasks = [task("look", 0, 20, duration=30), task("probe", 20, 20, equipment=["sonar"])]
    flight = Flight([uav("a", 0)], tasks)
    flight.until("took_off")
    diver = AgentSpec("diver", (10.0, 0.0, 0.0), (10.0, 0.0, 0.0), 5.0, frozenset({"sonar"}))
    flight.join(diver)
    record = flight.land(added_agents=[diver])
    assert (record.tasks["look"].team, record.tasks["probe"].team) == (("a",), ("diver",))


def test_a_fault_in_the_planner_does_not_stop_the_flight_home(monkeypatch):
    monkeypatch.setattr(Replanner, "advance", lambda _: 1 / 0)
    flight = Flight(PAIR, [task("west", -30, 20, duration=9), task("east", 36, 20, duration=9)])
    flight.until("took_off", uav="a")
    flight.destroy("a")
    record = flight.land()
    assert math.dist(record.tracks["b"][-1][1:], (6, 0, 0)) < 1.5
    assert "replanning failed" in flight.seen("warning")[0].text


WINDOW_MISSED = pytest.mark.xfail(
    strict=True, reason="a window closes while the air beside a dead node must stay clear"
)


@pytest.mark.parametrize("seed", [*range(9), pytest.param(9, marks=WINDOW_MISSED), 10, 11])
def test_random_missions_survive_random_faults(seed):
    assert fly_through_trouble(seed)[2] == []


def test_a_uav_long_at_work_does_not_doubt_one_that_idles_out_of_range():
    agents = [uav("a", 0, equipment=["camera"]), uav("b", 6)]
    flight = Flight(agents, [task("t", 0, 70, equipment=["camera"], duration=170)], radio_m=40)
    assert all_done(flight.land())
    assert not flight.seen("peer_lost")


def test_a_loss_is_told_once_however_many_notice_it():
    flight = Flight([uav(name, 6 * k) for k, name in enumerate("abc")], [task("t", 0, 40)])
    flight.destroy(flight.until("took_off").uav)
    assert all_done(flight.land())
    assert len(flight.seen("peer_lost")) == 1


def test_a_task_that_loses_its_team_twice_is_replanned_twice():
    flight = Flight([uav(name, 6 * k) for k, name in enumerate("abc")], [task("t", 6, 60)])
    for turn in range(2):
        while len(flight.seen("took_off")) <= turn:
            flight.wait(1)
            assert flight.now_s < 100
        flight.destroy(flight.seen("took_off")[turn].uav)
    assert all_done(flight.land())


@pytest.mark.parametrize(
    ("duration_s", "last_seen"), [(0, "waiting"), (2, "waiting"), (2, "task_started")]
)
def test_a_teammate_that_dies_where_it_could_have_flown_off_is_not_awaited_for_ever(
    duration_s, last_seen
):
    agents = [uav("a", 0, speed=8), uav("b", 6, speed=3)]
    tasks = [
        task("lift", 0, 60, agents=2, duration=duration_s),
        task("next", 0, 70, agents=2, after=["lift"]),
    ]
    flight = Flight(agents, tasks, radio_m=45)
    flight.until(last_seen, uav="a")
    flight.wait(0.5)
    flight.destroy("a")
    record = flight.land()
    assert flight.seen("peer_lost", uav="b")
    assert not any(outcome.done for outcome in record.tasks.values())


def test_nobody_waits_for_ever_for_news_from_a_dead_uav_whose_next_task_waits_for_theirs():
    agents = [uav("a", 0, speed=8, equipment=["camera"]), uav("b", 6, speed=8, equipment=["winch"])]
    tasks = [
        task("find", -60, 40, equipment=["camera"]),
        task("lift", 60, 40, equipment=["winch"], after=["find"]),
        task("film", -60, 60, equipment=["camera"], after=["lift"]),
    ]
    flight = Flight(agents, tasks, radio_m=45)
    while math.dist(flight.vehicle("a").position, flight.vehicle("b").position) < 40:
        flight.step()
    flight.destroy("a")
    record = flight.land()
    assert flight.seen("peer_lost", uav="b") and record.duration_s < 600


def test_a_rescue_that_is_outbid_at_once_by_a_plan_with_the_dead_uav_is_offered_again():
    flight = Flight(PAIR, [task("west", -40, 20, duration=9), task("east", 46, 20, duration=9)])
    flight.until("took_off", uav="a")
    allocator = flight["b"]._allocator
    with_the_dead = allocator.schedule
    flight.destroy("a")
    flight.until("replanned", uav="b")
    allocator.offer(with_the_dead, 0.0)  # as from a UAV that has yet to miss it
    assert all_done(flight.land())


def test_a_large_plan_goes_on_being_improved_in_the_air():
    rng = random.Random(0)
    tasks = [task(f"t{k}", rng.uniform(-150, 150), rng.uniform(20, 200)) for k in range(45)]
    unrefined = {"allocation": AllocationSettings(effort=0.0)}
    flight = Flight([uav("a", 0, speed=8), uav("b", 8, speed=8)], tasks, settings=unrefined)
    assert flight.until("replanned").text == "it found a better one"
    assert all_done(flight.land())


def test_of_many_idle_uavs_only_a_few_search_for_work(monkeypatch):
    searchers, begin = set(), Replanning._start_search

    def note(self, *arguments):
        searchers.add(self._me)
        begin(self, *arguments)

    monkeypatch.setattr(Replanning, "_start_search", note)
    agents = [uav("busy", -6, equipment=["x"]), *(uav(f"idle{k}", 6 * k) for k in range(5))]
    flight = Flight(agents, [task("far", 0, 400, equipment=["x"])])
    flight.wait(60)
    assert len(searchers) == 1
