"""Flights that only just fit their batteries, their endurance or their windows."""

from support.flights import Flight, all_done, task, uav
from support.promises import kept
from support.windy_missions import charges_left


def test_a_team_that_is_about_to_meet_is_not_called_off_for_a_tight_endurance():
    agents = [uav("a", 0, speed=10, endurance=84), uav("b", 10, speed=10), uav("c", 20)]
    record = kept(agents, [task("t", 60, 90, agents=3, duration=6)], flight={"separation": 5})
    assert all_done(record)
    assert 84 - 14 < record.tracks["a"][-1][0] < 84


def test_a_change_of_team_at_one_place_takes_no_longer_than_planned():
    agents = [uav(name, 7 * k, speed=4) for k, name in enumerate("abc")]
    tasks = [
        task("three", 30, 30, agents=3, duration=9),
        task("two", 30, 30, agents=2, duration=5, after=["three"]),
    ]
    record = Flight(agents, tasks, flight={"separation": 2, "transit_height": 20}).land()
    assert record.tasks["two"].start_s < record.tasks["two"].planned_s + 5
    assert [len(record.tasks[name].team) for name in ("three", "two")] == [3, 2]


def test_a_pair_keeps_its_window_at_a_place_where_one_of_them_works_first():
    agents = [uav("a", 0, speed=8), uav("b", 7, speed=8)]
    tasks = [
        task("alone", 50, 50, 15, duration=14, window=[0, 30]),
        task("pair", 50, 50, 15, agents=2, duration=5, window=[35, 55]),
    ]
    record = kept(agents, tasks, flight={"separation": 2, "transit_height": 20})
    assert all_done(record)
    assert record.tasks["pair"].start_s - record.tasks["alone"].end_s < 12


def test_a_uav_that_has_become_slow_flies_its_route_slowly_rather_than_drop_it():
    tasks = [task("first", 0, 60), task("line", 10, 60, route=[[40, 60, 8]], after=["first"])]
    flight = Flight([uav("a", 0)], tasks)
    flight.until("took_off")
    flight.vehicle("a").motion.max_speed_m_s = 2.0
    line = flight.land().tasks["line"]
    assert line.done and line.end_s - line.start_s > 30 / 2.2


def test_several_that_come_home_together_on_low_batteries_all_land_in_time():
    agents = [uav(name, 4.5 * k, battery=145, equipment=[name]) for k, name in enumerate("abcd")]
    tasks = [
        task(name, 12 * k - 12, 40, 10, equipment=[name], duration=25)
        for k, name in enumerate("abcd")
    ]
    flight = Flight(agents, tasks)
    record = flight.land()
    assert all_done(record) and 0.2 <= min(charges_left(record)) < 0.5


def test_a_stand_in_for_a_dead_teammate_fetches_a_battery_first():
    agents = [
        uav("a", 0, equipment=["x"]),
        uav("b", 8, equipment=["y"]),
        uav("c", 16, equipment=["y", "z"], battery=125, turnaround=10),
    ]
    tasks = [
        task("own", 40, 30, equipment=["z"], duration=40),
        task("pair", 0, 40, equipment=["x", "y"], duration=40),
    ]
    flight = Flight(
        agents,
        tasks,
    )
    flight.until("task_started", task="pair", uav="b")
    flight.destroy("b")
    record = flight.land()
    assert all_done(record) and record.tasks["pair"].team == ("a", "c")
    assert flight.seen("swapping", uav="c")[0].time_s < record.tasks["pair"].start_s


def test_a_flight_ends_when_a_docked_uav_fails_its_checks_for_good():
    tasks = [task(name, 0, north, duration=40) for name, north in (("near", 20), ("far", 30))]
    flight = Flight([uav("a", 0, battery=125, turnaround=10)], tasks)
    flight.until("swapping")
    flight.vehicle("a").estimator.valid = False
    record = flight.run()
    assert flight.finished and flight.snapshot("a").problem
    assert sorted(outcome.done for outcome in record.tasks.values()) == [False, True]
