import math

import pytest

from cbga_ros.swarm.journal import Journal
from cbga_ros.swarm.messages import Phase
from cbga_ros.swarm.orders import Order
from support.flights import Flight, all_done, task, uav

BATTERY = {"battery": 138, "turnaround": 20, "speed": 8}
BY_HAND = {"dock": False}


def stays(count, seconds=25, **keys):
    return [task(f"t{k}", 12 * k - 20, 30, duration=seconds, **keys) for k in range(count)]


def sorties(flight, name):
    return len(flight.seen("took_off", uav=name))


def assert_stays_down(flight, name, seconds):
    for _ in range(seconds):
        flight.wait(1)
        assert not flight.vehicle(name).armed


def test_a_uav_works_through_its_batteries_as_planned():
    flight = Flight([uav("a", 0, **BATTERY)], stays(6))
    record = flight.land()
    assert all_done(record) and sorties(flight, "a") == 3
    assert not flight.seen("replanned") and not flight.seen("task_interrupted")
    assert all(abs(o.start_s - o.planned_s) < 10 for o in record.tasks.values())


def test_teams_meet_between_stops():
    agents = [uav("a", 0, **BATTERY), uav("b", 8, **BATTERY | {"battery": 188, "turnaround": 35})]
    flight = Flight(agents, stays(4, 20, agents=2), loss=0.2)
    assert all_done(flight.land()) and sorties(flight, "a") > 1


def test_without_a_turnaround_it_lands_in_time_and_for_good():
    flight = Flight([uav("a", 0, battery=138, speed=8)], stays(4))
    record = flight.land()
    assert sum(outcome.done for outcome in record.tasks.values()) == 2
    assert sorties(flight, "a") == 1


def test_a_battery_that_drains_faster_than_stated_brings_the_stops_forward():
    flight = Flight([uav("a", 0, **BATTERY | {"battery": 400})], stays(8, 20))
    vehicle, lowest = flight.vehicle("a"), []
    vehicle.battery_s = 150
    record = flight.run(lambda: lowest.append(vehicle.battery_fraction))
    assert all_done(record) and sorties(flight, "a") >= 3 and min(lowest) > 0.17


def test_it_waits_on_the_ground_for_a_late_window():
    flight = Flight([uav("a", 0, **BATTERY)], [*stays(1), task("late", 0, 40, window=[250, 260])])
    assert all_done(flight.land()) and flight.seen("took_off")[1].time_s > 200


def test_after_a_swap_by_hand_only_its_own_start_lets_it_go():
    flight = Flight([uav("a", 0, **BATTERY)], stays(3), settings=BY_HAND)
    assert "cbga start a" in flight.until("swapping").text
    flight.wait(25)
    for order, target in (Order.START, ""), (Order.RESUME, ""), (Order.RESUME, "a"):
        flight["a"].order(order, target)
        assert_stays_down(flight, "a", 30)
    state = flight.snapshot("a")
    assert (state.phase, state.finished) == (Phase.SWAPPING, False)
    assert "cbga start a" in state.problem
    flight["a"].order(Order.START, "a")
    assert all_done(flight.land())
    assert flight.snapshot("a").phase is Phase.LANDED


def test_nor_does_a_start_for_all_launch_one_that_was_called_back():
    flight = Flight([uav("a", 0, **BATTERY)], stays(1), settings=BY_HAND)
    flight.until("task_started")
    flight["a"].order(Order.RETURN)
    flight.until("landed")
    flight["a"].order(Order.START)
    assert_stays_down(flight, "a", 30)
    flight["a"].order(Order.START, "a")
    flight.wait(1)
    assert all_done(flight.land())


@pytest.mark.parametrize("dock", [False, True])
def test_it_does_not_go_with_the_old_battery_still_in(dock):
    flight = Flight([uav("a", 0, **BATTERY)], stays(3), settings={"dock": dock})
    flight.until("swapping")
    flight.vehicle("a").turnaround_s, flight.vehicle("a").battery_fraction = math.inf, 0.3
    flight.wait(25)
    flight["a"].order(Order.START, "a")
    assert_stays_down(flight, "a", 60)
    assert flight.snapshot("a").phase is Phase.SWAPPING


def test_a_start_that_came_while_px4_was_off_is_void():
    flight = Flight([uav("a", 0, **BATTERY), uav("b", 9)], stays(9), settings=BY_HAND)
    flight.until("swapping")
    flight.vehicle("a").silent = True
    flight.wait(22)
    flight["b"].order(Order.START, "a")
    flight.wait(3)
    flight.vehicle("a").silent = False
    assert_stays_down(flight, "a", 20)


def test_if_the_swap_never_comes_the_others_take_the_work():
    agents = [uav("a", 0, **BATTERY), uav("b", 9, speed=8)]
    flight = Flight(agents, stays(8), settings=BY_HAND)
    record = flight.land()
    assert all_done(record) and flight.seen("swapping", uav="a") and sorties(flight, "a") == 1
    assert not flight.seen("peer_lost")


@pytest.mark.parametrize("dock", [False, True])
def test_a_swap_may_restart_the_node_and_px4(tmp_path, dock):
    def journal():
        return Journal(tmp_path / "a.json", 1, "a")

    agents = [uav("a", 0, **BATTERY, equipment=["x"]), uav("b", 9, equipment=["y"])]
    tasks = [*stays(4, equipment=["x"]), task("long", 40, 0, duration=150, equipment=["y"])]
    flight, first = Flight(agents, tasks, settings={"dock": dock}), journal()
    flight.start_node("a", first)
    flight.until("swapping")
    flight.wait(1)
    first.flush()
    flight.aircraft["a"].uav = None
    flight.vehicle("a").move_origin((2.0, -1.0, 6.0))
    flight.wait(30)
    flight.start_node("a", journal())
    if not dock:
        flight.wait(3)
        flight["b"].order(Order.START)
        assert_stays_down(flight, "a", 15)
        flight["b"].order(Order.START, "a")
    assert all_done(flight.land())
    assert len(flight.seen("task_started")) == len(tasks) and not flight.seen("peer_lost")


def test_a_height_that_has_drifted_is_set_right_on_the_pad():
    flight = Flight([uav("a", 0, **BATTERY)], stays(3))
    flight.until("took_off")
    flight.vehicle("a").estimator.drift((0, 0, 4), 30)
    flight.until("swapping")
    flight.events.clear()
    flight.until("task_started")
    assert flight.vehicle("a").position[2] == pytest.approx(8, abs=1)


def test_a_uav_that_has_been_slow_takes_off_again():
    far = [task(f"t{k}", 0, 90 + 10 * k, duration=70) for k in range(3)]
    flight = Flight([uav("a", 0, battery=325, turnaround=20, speed=6)], far)
    flight.until("took_off")
    flight.vehicle("a").motion.max_speed_m_s = 2.0
    flight.until("swapping")
    assert flight["a"]._status().speed_m_s < 2.5  # a landing must not make it forget that
    assert all_done(flight.run()) and sorties(flight, "a") == 3


def test_one_that_loses_its_tasks_as_it_climbs_awaits_the_new_plan_on_the_same_battery():
    battery = {"battery": 200, "turnaround": 60}
    agents = [uav("a", 0, **battery), uav("b", 14, **battery)]
    tasks = [task("pair", 0, 30, 30, agents=2), task("lone", 60, 10, 30, duration=10)]
    flight = Flight(agents, [tasks[0] | {"window": [0, 35]}, tasks[1]])
    flight.until("started")
    flight.wait(2)
    assert flight.snapshot("a").path == ("pair",)
    flight.destroy("b")
    assert flight.land().tasks["lone"].done and len(flight.seen("took_off", uav="a")) == 1


def test_one_that_is_resumed_as_it_touches_down_away_from_its_pad_flies_again():
    tasks = [task(name, 40, north, 6, duration=50) for name, north in (("one", 20), ("two", 30))]
    flight = Flight([uav("a", 0, battery=150, turnaround=10)], tasks)
    flight.until("task_started")
    flight.wait(30)
    flight["a"].order(Order.LAND)
    while flight.vehicle("a").position[2] > 0.5:
        flight.step()
    flight["a"].order(Order.RESUME)
    assert math.hypot(*flight.run().tracks["a"][-1][1:3]) < 2


def test_after_an_early_swap_it_keeps_to_the_plan_rather_than_hover_for_a_window():
    battery = {"battery": 190, "turnaround": 20}
    agents = [uav("a", 0, equipment=["a"], **battery)]
    agents += [uav(f"idle{k}", 6 * k, -6, **battery) for k in range(4)]
    tasks = [
        task("first", 0, 30, equipment=["a"], duration=75, window=[0, 30]),
        task("second", 0, 30, equipment=["a"], duration=30, after=["first"], window=[0, 190]),
        task("third", 10, 30, equipment=["a"], duration=5, window=[240, 250]),
    ]
    flight = Flight(agents, tasks)
    record = flight.land()
    assert all_done(record) and len(flight.seen("took_off", uav="a")) == 2
    assert not flight.seen("replanned")
