"""Battery, takeovers, estimates, and the checks before take-off."""

import math
from dataclasses import replace

import pytest

from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.swarm.orders import Order
from support.flights import Flight, all_done, task, uav

PAIR = [uav("a", 0), uav("b", 6)]
WEST_AND_EAST = [task("west", -30, 20, duration=9), task("east", 36, 20, duration=9)]
HARDWARE = {"auto_start": False}


def test_a_uav_low_on_battery_goes_home_and_the_others_take_its_tasks():
    flight = Flight(PAIR, WEST_AND_EAST)
    flight.until("took_off", uav="a")
    flight.vehicle("a").battery_fraction = 0.18
    record = flight.land()
    assert {outcome.team for outcome in record.tasks.values()} == {("b",)}
    assert math.dist(record.tracks["a"][-1][1:], (0, 0, 0)) < 1.5


def test_a_battery_that_drains_too_fast_is_brought_home_with_its_reserve():
    flight = Flight([uav("a", 0)], [task("long", 0, 100, duration=400)])
    flight.until("took_off")
    while not flight.seen("landed"):
        flight.vehicle("a").battery_fraction -= 0.1 / 200
        flight.step()
    assert 0.18 < flight.vehicle("a").battery_fraction < 0.26
    assert math.dist(flight.vehicle("a").position, (0, 0, 0)) < 1.5


def test_a_uav_is_home_within_its_endurance_even_when_it_is_slow():
    flight = Flight([uav("a", 0, endurance=100)], [task("far", 0, 150)])
    flight.until("took_off")
    flight.vehicle("a").motion.max_speed_m_s = 2.5
    record = flight.land()
    assert record.duration_s <= 100
    assert not record.tasks["far"].done


def test_after_a_takeover_the_node_lets_go_for_good_and_releases_its_tasks():
    flight = Flight(PAIR, WEST_AND_EAST)
    flight.until("task_started", uav="a")
    flight.vehicle("a").pilot_selects(Mode.HOLD)
    flight.wait(30)
    assert flight.seen("task_interrupted", uav="a")
    assert flight.vehicle("a").commander.mode is Mode.HOLD
    flight.vehicle("a").pilot_selects(Mode.RETURN)
    assert {outcome.team for outcome in flight.land().tasks.values()} == {("b",)}


@pytest.mark.parametrize("fault", ["silent", "lost"])
def test_stale_telemetry_or_a_lost_position_releases_the_aircraft(fault):
    flight = Flight(PAIR, WEST_AND_EAST)
    flight.until("task_started", uav="a")
    flight.vehicle("a").silent = fault == "silent"
    flight.vehicle("a").estimator.valid = fault != "lost"
    assert all_done(flight.land(unguided={"a"}))
    assert flight.seen("released", uav="a")


def test_with_no_origin_a_level_reset_does_not_move_the_aircraft():
    flight = Flight([uav("a", 0)], [task("t", 0, 20, duration=10)])
    flight.until("task_started")
    flight.vehicle("a").reset_estimate((5.0, -4.0, 0.0))
    assert all_done(flight.land())
    assert not flight.seen("task_interrupted")


def test_a_uav_plans_from_where_it_stands_and_refuses_if_that_is_far_off():
    flight = Flight(PAIR, WEST_AND_EAST, origin={"lat": 47, "lon": 8})
    for name, pad in (("a", (-4.0, 0.0, 0.0)), ("b", (30.0, 0.0, 0.0))):
        craft = flight.aircraft[name]
        craft.spec = replace(craft.spec, position=pad, end=pad)
        flight.start_node(name)
    flight.wait(6)
    assert flight.snapshot("a").waypoints[-1] == pytest.approx((0, 0, 0), abs=0.3)
    assert "24 m from its pad" in flight.snapshot("b").problem


def test_its_home_follows_it_until_the_start_but_not_far():
    flight = Flight(PAIR, WEST_AND_EAST, origin={"lat": 47, "lon": 8}, settings=HARDWARE)
    flight.wait(8)
    flight.vehicle("a").estimator.drift((-4, 0, 0), 4)
    flight.wait(12)
    assert flight.snapshot("a").waypoints[-1] == pytest.approx((-4, 0, 0), abs=1.5)
    flight.vehicle("a").estimator.drift((-10, 0, 0), 10)
    flight.wait(12)
    assert "14 m from its pad" in flight.snapshot("a").problem
    flight.vehicle("a").estimator.drift((10, 0, 0), 1)
    flight.wait(12)
    flight["a"].order(Order.START)
    assert all_done(flight.run())


def test_on_hardware_a_different_mission_blocks_the_start():
    flight = Flight(PAIR, WEST_AND_EAST, settings=HARDWARE)
    flight.mission = replace(flight.mission, tasks=flight.mission.tasks[:1])
    flight.start_node("b")
    flight.wait(10)
    with pytest.raises(ValueError, match="b has a different mission"):
        flight["a"].order(Order.START)
    assert len(flight.seen("warning", uav="a")) == 1
    assert flight.snapshot("a").ignored_messages > 10


def test_on_hardware_two_uavs_under_one_id_block_the_start():
    flight = Flight(PAIR, WEST_AND_EAST, settings=HARDWARE)
    twin = flight.aircraft["b"]
    twin.spec = replace(twin.spec, id="a")
    flight.start_node("b")
    for _ in range(100):
        flight.step()
        for message in twin.uav.step(flight.now_s + twin.clock_offset_s + 0.2).messages:
            flight["a"].receive(message, flight.now_s + flight.aircraft["a"].clock_offset_s)
    with pytest.raises(ValueError, match="also the id of another UAV"):
        flight["a"].order(Order.START)
