"""Orders and changes to the mission, given to any one UAV."""

import math

import pytest

from cbga_ros import InputError
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.sim.radio import RadioFaults
from cbga_ros.swarm.orders import Order
from support.flights import Flight, all_done, task, uav

LINE = [uav("a", 0), uav("b", 30), uav("c", 60)]
ONE_EACH = [task(f"t{k}", 30 * k, 10, duration=15) for k in range(3)]


def line(**options):
    """The ends hear each other only through the middle."""
    return Flight(LINE, ONE_EACH, radio_m=40, **options)


def airborne_line():
    flight = line(loss=0.2)
    for name in "abc":
        flight.until("task_started", uav=name)
    return flight


def test_on_hardware_nothing_arms_until_the_operator_says_start():
    flight = line(settings={"auto_start": False})
    flight.wait(40)
    assert not any(flight.vehicle(name).armed for name in "abc")
    receipt = flight["a"].order(Order.START)
    assert flight["a"].acknowledged(receipt) == ([], ["a", "b", "c"])
    flight.wait(3)
    assert flight["a"].acknowledged(receipt) == (["a", "b", "c"], [])
    flight["c"].order(Order.START)
    assert all_done(flight.land())


@pytest.mark.parametrize("wait_s", [15.0, 15.3, 15.6, 15.9])
def test_the_agreed_plan_outlasts_the_spread_of_the_order_to_start(wait_s):
    flight = line(settings={"auto_start": False}, loss=0.2)
    flight.wait(wait_s)
    flight["a"].order(Order.START)
    flight.wait(8)
    assert not flight.seen("replanned")
    assert all(flight.vehicle(name).armed for name in "abc")


def test_an_old_start_does_not_arm_a_uav_that_is_switched_on_later():
    tasks = [task("long", 0, 10, duration=60), task("probe", 9, 20, equipment=["sonar"])]
    flight = Flight([uav("a", 0)], tasks, settings={"auto_start": False})
    flight.wait(15)
    flight["a"].order(Order.START)
    flight.join(AgentSpec("late", (9.0, 0.0, 0.0), None, 5.0, frozenset({"sonar"})))
    flight.wait(25)
    assert not flight.vehicle("late").armed
    flight["a"].order(Order.START, "late")
    flight.until("task_finished", task="probe")


def test_a_paused_swarm_holds_still_and_then_finishes():
    flight = airborne_line()
    flight["a"].order(Order.PAUSE)
    flight.wait(5)
    held = flight.vehicle("c").position
    flight.wait(20)
    assert math.dist(held, flight.vehicle("c").position) < 1
    assert not flight.seen("task_finished")
    flight["c"].order(Order.RESUME)
    assert all_done(flight.land())


@pytest.mark.parametrize(("order", "north_m"), [(Order.RETURN, 0), (Order.LAND, 10)])
def test_return_and_land_reach_the_swarm_by_relay(order, north_m):
    flight = airborne_line()
    flight["a"].order(order)
    record = flight.land()
    assert math.dist(record.tracks["c"][-1][1:], (60, north_m, 0)) < 2
    assert record.tasks["t2"].reason == f"the operator gave the order to {order.value}"


def test_uavs_one_above_the_other_land_apart():
    tasks = [task("low", 3, 20, 8, duration=30), task("high", 3, 20, 16, duration=30)]
    flight = Flight([uav("a", 0), uav("b", 6)], tasks)
    flight.until("task_started", uav="a")
    flight.until("task_started", uav="b")
    flight["a"].order(Order.LAND)
    tracks = flight.land().tracks
    assert math.dist(tracks["a"][-1][1:], tracks["b"][-1][1:]) > 3


def test_an_order_for_one_uav_moves_no_other():
    flight = airborne_line()
    receipt = flight["a"].order(Order.RETURN, "c")
    flight.wait(4)
    assert flight["a"].acknowledged(receipt) == (["c"], [])
    assert [event.uav for event in flight.seen("task_interrupted")] == ["c"]
    assert all_done(flight.land())


def test_only_a_resume_addressed_to_it_hands_an_aircraft_back():
    flight = Flight([uav("a", 0)], [task("t", 0, 20, duration=5)])
    flight.until("task_started")
    flight.vehicle("a").pilot_selects(Mode.HOLD)
    flight.until("released")
    flight["a"].order(Order.RESUME)
    flight.wait(5)
    assert flight.vehicle("a").commander.mode is Mode.HOLD
    flight["a"].order(Order.RESUME, "a")
    flight.step()
    assert all_done(flight.land())


def test_a_resume_arms_a_uav_that_has_landed_but_none_before_the_start():
    tasks = [task("t", 0, 20, duration=5)]
    flight = Flight([uav("a", 0)], tasks, settings={"auto_start": False})
    flight.wait(15)
    with pytest.raises(InputError, match="has not begun"):
        flight["a"].order(Order.RESUME, "a")
    flight["a"].order(Order.START)
    flight.until("took_off")
    flight["a"].order(Order.LAND)
    flight.until("landed")
    flight["a"].order(Order.RESUME, "a")
    flight.until("task_finished")


def test_when_groups_meet_the_later_order_wins():
    flight = Flight(LINE[:2], [task("t", 0, 20, duration=30)])
    flight.until("task_started")
    flight.radio.faults = RadioFaults(loss=1.0)
    for order in [Order.PAUSE, Order.RESUME] * 5:
        flight["b"].order(order)
    flight.wait(1)
    flight["a"].order(Order.RETURN)
    flight.radio.faults = RadioFaults()
    assert flight.land().tasks["t"].reason == "the operator gave the order to return"


def test_a_burst_of_tasks_is_added_and_one_cancelled_through_one_uav():
    flight = airborne_line()
    added = [Hover(f"new{k}", (5.0 * k, 20.0, 8.0)) for k in range(12)]
    receipts = [
        flight["a"].add_task(f"{{id: {t.id}, position: {list(t.position)}}}") for t in added
    ]
    flight["c"].cancel_task("t0")
    flight.wait(6)
    assert all(flight["a"].acknowledged(receipt)[1] == [] for receipt in receipts)
    record = flight.land(added_tasks=added)
    assert [name for name, outcome in record.tasks.items() if not outcome.done] == ["t0"]
    assert record.tasks["t0"].reason == "cancelled by the operator"
    assert flight.radio.largest_bytes <= 1400


def test_requests_are_safe_to_repeat():
    node, text = line()["a"], "{id: new, position: [1, 2, 9]}"
    assert node.add_task(text) == node.add_task(text)
    assert node.cancel_task("t1") == node.cancel_task("t1")


@pytest.mark.parametrize(
    ("request_", "refusal"),
    [
        (lambda node: node.order(Order.LAND, "z"), "no UAV z"),
        (lambda node: node.cancel_task("z"), "no task z"),
        (lambda node: node.add_task("{id: t1, position: [1, 2, 9]}"), "used already"),
        (lambda node: node.add_task("{id: n, position: [1, 2, 9], after: [z]}"), "z"),
        (lambda node: node.add_task("{id: n, position: [1, 2, 99]}"), "ceiling"),
        (lambda node: node.add_task("{id: n, position: [1, 2, 9], agents: 40}"), "hear each"),
        (lambda node: node.add_task("{id: n}"), "position"),
        (lambda node: node.acknowledged("z"), "receipt"),
    ],
)
def test_a_bad_request_is_refused_and_changes_nothing(request_, refusal):
    node = line(fence={"ceiling": 30})["a"]
    before = node.task_states()
    with pytest.raises(InputError, match=refusal):
        request_(node)
    assert node.task_states() == before
