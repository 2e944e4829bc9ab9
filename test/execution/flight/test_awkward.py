"""Awkward situations. What each expects was read off the table of transitions."""

import math

import pytest

from cbga_ros import parse_mission, simulate
from support.flights import Flight, all_done, task, uav

FAR = [task("far", 0, 200, 20, duration=20)]


def fly(*at, agent=None, tasks=FAR):
    document = {"agents": [agent or uav("a", 0)], "tasks": tasks}
    record = simulate(parse_mission(document), at=list(at))
    assert (record.failure, record.breaches) == ("", ())
    return record


def landings(record):
    return [event.time_s for event in record.events if event.kind == "landed"]


def from_home_m(record):
    return math.hypot(*record.tracks["a"][-1][1:3])


@pytest.mark.parametrize("after_s", [1.5, 5, 9])
def test_a_resume_calls_off_a_landing_however_far_it_has_come(after_s):
    record = fly("30 land a", f"{30 + after_s} resume a")
    assert all_done(record) and len(landings(record)) == 1


@pytest.mark.parametrize("after_s", [1.5, 9])
def test_a_return_for_it_alone_brings_home_a_uav_that_is_landing(after_s):
    record = fly("30 land a", f"{30 + after_s} return a")
    assert from_home_m(record) < 2 and len(landings(record)) == 1


def test_a_pause_stops_a_landing_in_the_air():
    record = fly("30 land a", "36 pause a", "80 resume a")
    heights_m = [up_m for time_s, _, _, up_m in record.tracks["a"] if 42 < time_s < 80]
    assert min(heights_m) > 5 and max(heights_m) - min(heights_m) < 1 and all_done(record)


def test_a_paused_uav_still_comes_home_in_time():
    record = fly("30 pause", agent=uav("a", 0, endurance=160))
    assert from_home_m(record) < 2 and landings(record)[0] <= 160


def test_a_pause_does_not_stop_one_that_has_turned_home_for_its_battery():
    record = fly("30 pause", "140 resume", "141 pause", agent=uav("a", 0, endurance=160))
    assert from_home_m(record) < 2 and landings(record)[0] <= 160


def test_one_that_may_end_anywhere_does_not_run_out_on_an_order_to_return():
    record = fly("55 pause", "90 return", agent=uav("a", 0, endurance=130, end="anywhere"))
    assert from_home_m(record) > 50 and landings(record)[0] <= 130


def test_a_return_before_take_off_keeps_it_down_and_a_resume_lets_it_go():
    late = [task("late", 0, 50, window=[100, 200])]
    record = fly("10 return", "120 resume", tasks=late)
    (take_off,) = (event for event in record.events if event.kind == "took_off")
    assert take_off.time_s > 120 and all_done(record)


def test_a_resume_for_all_does_not_arm_one_that_has_landed():
    record = fly("20 return", "90 resume")
    assert len(landings(record)) == 1 and not all_done(record)


def test_a_task_that_is_added_on_the_way_home_turns_it_round():
    record = fly("90 add-task {id: more, position: [30, 100, 20]}")
    assert all_done(record) and len(landings(record)) == 1


def test_a_task_that_is_cancelled_during_a_pause_is_not_flown_to():
    record = fly("20 pause", "25 cancel-task far", "30 resume")
    assert max(north_m for _, _, north_m, _ in record.tracks["a"]) < 100
    assert from_home_m(record) < 2


def test_a_uav_that_waits_on_its_pad_outlives_a_gap_in_its_position():
    flight = Flight([uav("a", 0)], [task("late", 0, 30, window=[80, 200])])
    flight.until("started")
    for _ in range(3):
        flight.wait(10.3)
        flight.vehicle("a").estimator.valid = False
        flight.wait(2.4)
        assert not flight.vehicle("a").armed and flight.snapshot("a").position is None
        flight.vehicle("a").estimator.valid = True
    assert all_done(flight.land())
    assert not [event for event in flight.seen("warning") if "failed" in event.text]
