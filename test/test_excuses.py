"""The judge of the random mishaps excuses a dropped task only if nobody could have done it."""

import random
from dataclasses import replace

import pytest

from cbga_ros.results.record import TaskOutcome
from support.excuses import Hindsight
from support.flights import Flight, task, uav
from support.mishap_missions import Payloads
from support.mishap_orders import GivenOrder, standing_order
from support.ordeal import Ordeal

PAIR = [uav("a", 0, equipment=["x"]), uav("b", 8)]


def flown(agents, tasks, mishap=None, *, time_s=0.0):
    """The mishap happens to a."""
    flight, rng = Flight(agents, tasks), random.Random(0)
    ordeal = Ordeal(flight, rng, Payloads(rng, flight.mission))
    while flight.mission_time_s < time_s:
        flight.step()
    if mishap:
        mishap(ordeal, flight.aircraft["a"])
    return ordeal, flight.run()


def excuse(ordeal, record, name):
    """For that task, had it been dropped."""
    record = replace(record, tasks={**record.tasks, name: TaskOutcome(False, reason="dropped")})
    hindsight = Hindsight(ordeal, record)
    return hindsight.excuse(hindsight.tasks[name])


@pytest.mark.parametrize(("closes_s", "is_excused"), [(28, True), (90, False)])
def test_a_window_excuses_only_if_no_stand_in_could_be_there_in_time(closes_s, is_excused):
    tasks = [task("t", -20, 50, window=[0, closes_s])]
    ordeal, record = flown(PAIR, tasks, Ordeal.destroy, time_s=15)
    assert record.tasks["t"].done != is_excused
    assert bool(excuse(ordeal, record, "t")) == is_excused


def test_so_does_the_loss_of_a_uav_that_began_in_time_and_was_still_at_work():
    tasks = [task("t", -10, 20, duration=30, window=[0, 20])]
    ordeal, record = flown(PAIR, tasks, Ordeal.destroy, time_s=30)
    assert not record.tasks["t"].done
    assert excuse(ordeal, record, "t") == "no team had the time"


def test_the_loss_of_the_only_carrier_excuses_its_task_and_no_other():
    tasks = [task("own", 0, 30, equipment=["x"]), task("any", 20, 30)]
    ordeal, record = flown(PAIR, tasks, Ordeal.destroy, time_s=8)
    assert excuse(ordeal, record, "own") == "no team was left"
    assert not excuse(ordeal, record, "any")


def test_of_two_windows_that_one_uav_cannot_both_keep_only_the_other_is_excused():
    tasks = [task("west", -40, 20, window=[0, 25]), task("east", 40, 20, window=[0, 25])]
    ordeal, record = flown(PAIR[:1], tasks)
    dropped, done = sorted(record.tasks, key=lambda name: record.tasks[name].done)
    assert "no team had the time" in excuse(ordeal, record, dropped)
    assert not excuse(ordeal, record, done)


@pytest.mark.parametrize(("north_m", "is_excused"), [(15, False), (90, True)])
def test_an_added_task_is_excused_only_if_nobody_else_could_hear_of_it(north_m, is_excused):
    flight = Flight(PAIR, [task("far", 0, 100, equipment=["x"])], radio_m=40)
    rng = random.Random(0)
    ordeal = Ordeal(flight, rng, Payloads(rng, flight.mission))
    while flight.vehicle("a").position[1] < north_m:
        flight.step()
    ordeal.add_task(flight.aircraft["a"])
    flight.wait(2)
    ordeal.destroy(flight.aircraft["a"])
    assert bool(excuse(ordeal, flight.run(), "extra0")) == is_excused


def test_an_order_for_all_undoes_any_but_a_land_for_one():
    orders = [GivenOrder(1, "land", "a"), GivenOrder(2, "return", "b"), GivenOrder(3, "resume", "")]
    assert [standing_order(orders, name, 2) for name in "abc"] == ["land", "return", "resume"]
    assert [standing_order(orders, name, 3) for name in "abc"] == ["land", "resume", "resume"]
