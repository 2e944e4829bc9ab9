"""Take-offs and landings that get in each other's way. `Flight.land` holds each to the rules."""

import math

import numpy as np
import pytest

from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.swarm.orders import Order
from support.flight_rules import closest_approach, positions
from support.flights import Flight, all_done, task, uav


def fly_until(flight, condition):
    deadline_s = flight.now_s + 300
    while not condition():
        assert flight.now_s < deadline_s
        flight.step()


def test_one_that_climbs_behind_others_does_not_wander_off_under_the_transit_height():
    agents = [
        uav("slow", -9, climb=1.5, equipment=["slow"]),
        uav("b", -3, speed=4, equipment=["b"]),
        uav("c", 3, speed=6, equipment=["c"]),
    ]
    tasks = [
        task(name, -50, 10 * k, 20, equipment=[name]) for k, name in enumerate(["b", "c", "slow"])
    ]
    record = Flight(agents, tasks).land()
    climb = np.array([row for row in record.tracks["slow"] if row[0] < 30 and 3 < row[3] < 17])
    overhead = positions(record.tracks["b"], climb[:, 0]) - climb[:, 1:]
    assert ((np.linalg.norm(overhead[:, :2], axis=1) < 5) & (overhead[:, 2] > 0)).any()
    assert np.linalg.norm(climb[:, 1:3] - (-9, 0), axis=1).max() < 5
    assert all_done(record)


def test_a_uav_that_is_needed_later_after_all_while_it_arms_still_does_its_task():
    tasks = [task("soon", 0, 20, window=[0, 30]), task("late", 0, 30, window=[70, None])]
    flight = Flight([uav("a", 0)], tasks)
    fly_until(flight, lambda: flight["a"].airborne(flight.now_s))  # from its request to arm
    flight["a"].cancel_task("soon")
    flight.vehicle("a").silent = True  # so its node has yet to hear that it is armed
    flight.wait(0.4)
    flight.vehicle("a").silent = False
    assert flight.seen("task_cancelled") and not flight.seen("took_off")
    assert flight.land().tasks["late"].done


def beside_one_that_comes_home(**limits):
    """The pad of b is too near for it to take off while a lands."""
    agents = [uav("a", 0, equipment=["a"], **limits), uav("b", 3.5, equipment=["b"])]
    tasks = [task("out", 0, 60, 12, equipment=["a"], duration=5)]
    flight = Flight(agents, tasks, flight={"separation": 2})
    flight.until("task_finished")
    return flight


def launch_b(flight):
    flight["b"].add_task("{id: more, position: [30, 20, 12], equipment: [b]}")


def test_nobody_lands_on_top_of_a_neighbour_that_is_still_climbing():
    flight = beside_one_that_comes_home()
    fly_until(flight, lambda: flight.vehicle("a").position[1] < 35)
    launch_b(flight)
    fly_until(flight, lambda: flight.vehicle("a").position[1] < 8)
    assert flight.vehicle("b").armed and flight.vehicle("b").position[2] < 10
    assert all_done(flight.land())


def test_nobody_takes_off_under_a_neighbour_that_is_short_of_time():
    flight = beside_one_that_comes_home(endurance=84)
    fly_until(flight, lambda: flight.vehicle("a").position[1] < 3)
    launch_b(flight)
    assert all_done(flight.land())
    landed_s = flight.seen("landed", uav="a")[0].time_s
    assert 84 - 30 < landed_s < 84
    assert flight.seen("took_off", uav="b")[0].time_s > landed_s - 10


def test_one_that_a_pilot_keeps_from_its_pad_lands_nearby_before_its_time_is_up():
    agents = [uav("a", 0, equipment=["a"], endurance=110), uav("b", 6, equipment=["b"])]
    tasks = [
        task("out", 0, 50, equipment=["a"], duration=15),
        task("over", 0, 0, equipment=["b"], duration=30, window=[20, None]),
    ]
    flight = Flight(agents, tasks)
    flight.until("task_started", task="over")
    flight.vehicle("b").pilot_selects(Mode.HOLD)
    landed = flight.until("landed", uav="a")
    assert math.dist(flight.vehicle("b").position, (0, 0, 8)) < 2
    assert 3 < math.dist(flight.vehicle("a").position, (0, 0, 0)) < 25
    assert 60 < landed.time_s < 110
    assert closest_approach(flight.recorder.finish())[0] > 3


def test_px4_is_not_given_a_uav_that_a_gust_is_blowing_towards_a_parked_one():
    agents = [uav("a", 0, equipment=["a"]), uav("parked", 5.5)]
    flight = Flight(agents, [task("t", 0, 8, 6, equipment=["a"])], flight={"separation": 4})
    vehicle = flight.vehicle("a")
    flight.until("task_finished")
    fly_until(flight, lambda: vehicle.position[2] < 2.3)
    assert vehicle.commander.mode is Mode.OFFBOARD
    calm_east_m, gust_s = vehicle.position[0], flight.mission_time_s
    vehicle.motion.wind_m_s = (3.0, 0.0)
    record = flight.land()
    blown_east_m = max(east for time_s, east, _, _ in record.tracks["a"] if time_s > gust_s)
    assert blown_east_m > calm_east_m + 0.3
    assert closest_approach(record)[0] > 4.45


@pytest.mark.parametrize("drift_m", [-5, 5])
def test_a_uav_that_sinks_quickly_from_high_up_lands_softly_with_its_height_5_m_out(drift_m):
    flight = Flight([uav("a", 0)], [task("t", 0, 40, 20, duration=10)], flight={"separation": 4})
    flight.until("took_off")
    flight.vehicle("a").estimator.drift((0, 0, drift_m), 20)
    heights_m = np.array(flight.run().tracks["a"])[:, 3]
    assert flight.vehicle("a").estimator.error_m[2] == pytest.approx(drift_m)
    assert (heights_m[:-10] - heights_m[10:]).max() > 1.2  # in a second
    assert flight.seen("landed") and flight.vehicle("a").hardest_touchdown_m_s < 1.1


def test_what_is_planned_for_pads_that_take_off_in_turn_is_flown():
    agents = [uav(name, 5 * k) for k, name in enumerate("abc")]
    tasks = [task(f"t{k}", 25 * k - 20, 42, 15, duration=15, window=[0, 33]) for k in range(3)]
    record = Flight(agents, tasks, flight={"separation": 4}).land()
    assert all_done(record)
    assert all(abs(each.start_s - each.planned_s) < 3 for each in record.tasks.values())


def test_uavs_that_are_only_far_away_wall_nobody_in():
    ring = [(6, 0), (3, 5), (-3, 5), (-6, 0), (-3, -5), (3, -5)]
    agents = [uav(f"u{k}", *pad, speed=10, equipment=[f"u{k}"]) for k, pad in enumerate(ring)]
    tasks = [
        task(f"far{k}", 14 * east, 14 * north, equipment=[f"u{k}"], duration=45)
        for k, (east, north) in enumerate(ring)
    ]
    gate = task("gate", 20, 10, equipment=["gate"], window=[50, 58])
    middle = uav("middle", 0, equipment=["gate"])
    flight = Flight([*agents, middle], [*tasks, gate], radio_m=60, flight={"separation": 2})
    flight.until("task_finished", task="gate")
    assert not flight.seen("task_finished", task="far0")


def test_a_moment_of_silence_over_its_pad_sends_nobody_to_land_elsewhere():
    agents = [uav("a", 0, equipment=["a"], endurance=70), uav("b", 12, equipment=["b"])]
    tasks = [
        task("out", 0, 60, 12, equipment=["a"], duration=5),
        task("above", 0, 0, 30, equipment=["b"], duration=45),
    ]
    flight = Flight(agents, tasks)
    flight.until("task_finished", task="out")
    fly_until(flight, lambda: flight.vehicle("a").position[1] < 12)
    hear, flight["a"].receive = flight["a"].receive, lambda *_: None
    flight.wait(2)
    flight["a"].receive = hear
    assert math.hypot(*flight.run().tracks["a"][-1][1:3]) < 2


def test_a_return_calls_off_a_landing_on_the_spot_that_the_node_guides():
    slope = {
        "points": [
            [east, north, max(north, 0) / 20] for east in (-99, 99) for north in (-99, 0, 199)
        ]
    }
    flight = Flight([uav("a", 0)], [task("t", 0, 80, 30, duration=60)], terrain=slope)
    flight.until("task_started")
    flight["a"].order(Order.LAND)
    fly_until(flight, lambda: flight.vehicle("a").position[2] < 22)
    assert flight.vehicle("a").commander.mode is Mode.OFFBOARD
    flight["a"].order(Order.RETURN)
    assert math.hypot(*flight.run().tracks["a"][-1][1:3]) < 2


def test_one_that_is_about_to_touch_its_pad_does_not_say_that_it_turns_back():
    agents = [uav("a", 0, equipment=["a"], endurance=70), uav("b", 20)]
    tasks = [
        task("t", 0, 60, 12, equipment=["a"], duration=5),
        task("long", 30, 30, 12, duration=60),
    ]
    flight = Flight(agents, tasks)
    assert all_done(flight.land()) and not flight.seen("returning")


def test_it_draws_on_its_reserve_to_outwait_one_that_died_over_its_pad():
    agents = [uav("a", 0, equipment=["a"], battery=400), uav("b", 12, equipment=["b"])]
    tasks = [
        task("out", 0, 60, 12, equipment=["a"], duration=245),
        task("near", 5, 0, 20, equipment=["b"], duration=300),
    ]
    flight = Flight(agents, tasks)
    flight.until("task_finished", task="out")
    flight.wait(8)
    flight.destroy("b")
    record = flight.run()
    assert math.hypot(*record.tracks["a"][-1][1:3]) < 2
    assert 0.12 < record.to_dict()["flights"]["a"][0]["battery_left"] < 0.2
