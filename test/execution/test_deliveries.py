"""A load is taken once, carried high, and set down by those who hold it."""

import math

import numpy as np
import pytest

from cbga_ros import PayloadResult
from cbga_ros.results.record import load_record
from cbga_ros.swarm.orders import Order
from support.flight_rules import positions
from support.flights import Flight, all_done, task, uav
from support.ordeal import JournalInMemory

HIGH = {"separation": 3, "transit_height": 12}
END = [70, 40, 3]


def parcel(name="parcel", north=30, **more):
    return task(name, -20, north, 3, **{"deliver_to": END, **more})


def beam(**more):
    return parcel("beam", agents=2, speed=4, **more)


def carrying(flight, seconds):
    """Fly until the load has been under way for so long, and return who has it."""
    team = flight.until("load_taken").team
    flight.wait(seconds)
    return team


def test_the_gripper_opens_closes_on_the_load_and_opens_at_the_destination():
    flight = Flight([uav("a", 0)], [parcel()], flight=HIGH)
    vehicle, changes = flight.vehicle("a"), []
    while not flight.finished:
        was_closed = vehicle.gripper.is_closed
        flight.step()
        if vehicle.gripper.is_closed != was_closed:
            changes.append((vehicle.gripper.is_closed, vehicle.position))
    record = flight.land()
    assert [is_closed for is_closed, _ in changes] == [False, True, False]
    assert math.dist(changes[1][1], [-20, 30, 3]) < 1 and math.dist(changes[2][1], END) < 1
    outcome = record.tasks["parcel"]
    assert outcome.done and outcome.load.state == "delivered"
    assert outcome.start_s == pytest.approx(outcome.planned_s, abs=3)
    middle = positions(record.tracks["a"], [(outcome.start_s + outcome.end_s) / 2])[0]
    assert middle[2] == pytest.approx(12, abs=1)


def test_a_payload_of_ones_own_is_told_which_end_it_is_at():
    asked = []
    winch = {"name": "winch", "with": {"metres": 2}}
    flight = Flight([uav("a", 0)], [parcel(action=winch, duration=2)], payload=asked.append)
    assert all_done(flight.land())
    assert [(r.action, r.parameters, r.points[-1]) for r in asked] == [
        ("winch", {"metres": 2, "load": "take"}, (-20, 30, 3)),
        ("winch", {"metres": 2, "load": "set_down"}, tuple(END)),
    ]
    assert 0 < asked[0].mission_time_s < asked[1].mission_time_s


def test_weight_decides_who_carries_and_one_depot_serves_two_at_once():
    fleet = [uav("light", 0, capacity=1), uav("strong", 8, capacity=5)]
    parcels = [parcel("heavy", weight=4), parcel("small", weight=1, deliver_to=[-70, 60, 3])]
    tasks = Flight(fleet, parcels, flight=HIGH).land().tasks
    assert (tasks["heavy"].team, tasks["small"].team) == (("strong",), ("light",))
    assert max(t.start_s for t in tasks.values()) < min(t.end_s for t in tasks.values())


@pytest.mark.parametrize("order", [Order.RETURN, Order.LAND])
def test_a_carrier_that_is_called_off_leaves_the_load_where_another_gets_it(order):
    flight = Flight([uav("a", 0), uav("b", 8)], [parcel()], flight=HIGH)
    (first,) = carrying(flight, 10)
    flight[first].order(order, first)
    record = flight.land()
    (second,) = record.tasks["parcel"].team
    set_down, taken = flight.seen("load_set_down")[0], flight.seen("load_taken", uav=second)[0]
    left_at, taken_at = (positions(record.tracks[e.uav], [e.time_s])[0] for e in (set_down, taken))
    assert second != first and math.dist(left_at, taken_at) < 1.5
    assert (math.hypot(*left_at[:2]) < 25) == (order is Order.RETURN)


def test_a_carrier_keeps_its_load_through_a_pause():
    flight = Flight([uav("a", 0), uav("b", 8)], [parcel()], flight=HIGH)
    team = carrying(flight, 8)
    flight["a"].order(Order.PAUSE)
    flight.wait(15)
    flight["a"].order(Order.RESUME)
    assert flight.land().tasks["parcel"].team == team
    assert len(flight.seen("load_taken")) == 1 and not flight.seen("load_set_down")


def test_a_carrier_keeps_its_load_through_a_change_of_battery():
    flight = Flight([uav("a", 0, battery=400, turnaround=10)], [parcel()], flight=HIGH)
    carrying(flight, 6)
    flight.vehicle("a").battery_fraction = 0.19
    assert all_done(flight.land())
    assert len(flight.seen("swapping")) == len(flight.seen("load_taken")) == 1


def test_a_cancelled_load_is_brought_home():
    flight = Flight([uav("a", 0)], [parcel()], flight=HIGH)
    carrying(flight, 10)
    flight["a"].cancel_task("parcel")
    load = flight.land().tasks["parcel"].load
    assert load.state == "set down" and math.hypot(*load.position[:2]) < 15


@pytest.mark.parametrize("delivery", [parcel(), beam()], ids=["alone", "team"])
def test_a_load_that_is_lost_with_its_carrier_ends_the_task_and_the_record_says_where(
    delivery, tmp_path
):
    flight = Flight([uav("a", 0), uav("b", 8), uav("c", 16)], [delivery], flight=HIGH)
    victim = carrying(flight, 15)[0]
    place = flight.vehicle(victim).position
    flight.destroy(victim)
    record = load_record(flight.land().save(tmp_path / "record.json"))
    outcome = record.tasks[delivery["id"]]
    assert not outcome.done and (outcome.load.state, outcome.load.uav) == ("lost", victim)
    assert math.dist(outcome.load.position, place) < 0.1
    assert f"lost with {victim}, at {place[0]:.0f} m east" in outcome.reason
    assert len({event.team for event in flight.seen("task_started")}) == 1


def test_one_that_dies_before_it_gets_there_leaves_the_load_to_another():
    flight = Flight([uav("a", 0), uav("b", 8)], [parcel(north=80)], flight=HIGH)
    victim = flight.until("took_off").uav
    flight.destroy(victim)
    assert all_done(flight.land())


def test_a_load_that_may_have_been_taken_out_of_range_is_not_taken_again():
    far = parcel(north=160, deliver_to=[60, 160, 3])
    flight = Flight([uav("a", 0), uav("b", 8)], [far], flight=HIGH, radio_m=60)
    (victim,) = carrying(flight, 5)
    flight.destroy(victim)
    assert flight.land().tasks["parcel"].load.state == "lost"
    assert [event.uav for event in flight.seen("task_started")] == [victim]


def test_a_failed_take_is_tried_again_and_holds_nothing():
    def jams_once(request):
        return PayloadResult(success=request.attempt > 1, reason="it jammed")

    action = {"name": "winch", "attempts": 2}
    flight = Flight([uav("a", 0)], [parcel(action=action, duration=2)], payload=jams_once)
    assert all_done(flight.land()) and not flight.seen("load_set_down")


@pytest.mark.parametrize(("more", "axis"), [({}, 1), ({"heading": 0}, 0)])
def test_a_heading_turns_a_team_so_that_a_beam_goes_lengthwise(more, axis):
    eastward = beam(deliver_to=[60, 30, 3], **more)
    record = Flight([uav("a", 0), uav("b", 8)], [eastward], flight=HIGH).land()
    outcome = record.tasks["beam"]
    times_s = np.arange(outcome.start_s, outcome.end_s, 0.5)
    apart_m = np.abs(np.subtract(*(positions(record.tracks[u], times_s) for u in "ab")))
    assert apart_m[:, axis].min() > 3 and np.delete(apart_m, axis, axis=1).max() < 1.5


def test_a_team_pauses_as_one_and_sets_its_load_down_when_a_member_must_leave():
    flight = Flight([uav("a", 0), uav("b", 8), uav("c", 16)], [beam()], flight=HIGH)
    first, second = carrying(flight, 8)
    taken_s = flight.mission_time_s
    flight[first].order(Order.PAUSE)
    flight.wait(8)
    flight[first].order(Order.RESUME)
    flight.wait(8)
    assert not flight.seen("load_set_down")
    flight[first].order(Order.RETURN, first)
    record = flight.land()
    assert record.tasks["beam"].done and first not in record.tasks["beam"].team
    times_s = np.arange(taken_s, flight.seen("load_set_down")[0].time_s, 0.2)
    one, other = (positions(record.tracks[name], times_s) for name in (first, second))
    assert np.ptp(np.linalg.norm(one - other, axis=1)) < 2


def test_a_load_that_only_part_of_a_team_has_gripped_stays_where_it_lies():
    def winch(request):
        is_first_try_of_b = request.uav == "b" and request.attempt == 1
        return PayloadResult(success=not is_first_try_of_b, after_s=3 if is_first_try_of_b else 1)

    load = beam(action={"name": "winch", "attempts": 3})
    flight = Flight([uav("a", 0), uav("b", 9)], [load], flight=HIGH, payload=winch)
    assert flight.until("load_set_down").text == "[-20.0, 30.0, 3.0]"
    assert all_done(flight.land())


def test_a_restarted_node_does_not_hover_for_word_from_a_claimant_that_it_never_hears():
    agents = [uav("a", 0, equipment=["a"]), uav("b", -9)]
    flight = Flight(agents, [task("own", 40, 40, equipment=["a"], duration=20), parcel()])
    journal = JournalInMemory()
    flight.start_node("a", journal)
    flight.until("took_off", uav="a")
    flight.wait(2)
    assert flight.snapshot("b").path == ("parcel",)
    flight.destroy("b")
    flight.start_node("a", journal)
    flight.wait(2)
    flight["a"].order(Order.RESUME, "a")
    flight.until("landed", uav="a")
    assert "may have taken its load" in flight.run().tasks["parcel"].reason
