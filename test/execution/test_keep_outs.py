"""A keep-out that is declared in flight."""

import json
import math

import numpy as np
import pytest

from cbga_ros import InputError, parse_mission, simulate
from cbga_ros.results.keep_outs import closures
from cbga_ros.swarm.orders import Order
from support.flight_rules import inside
from support.flights import Flight, all_done, task, uav
from support.ordeal import JournalInMemory

FIELD = {"boundary": [[-40, 30], [80, 30], [80, 90], [-40, 90]], "height": 10, "spacing": 15}


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def declare(flight, boundary, via="a"):
    return flight[via].keep_out(json.dumps({"id": "zone", "boundary": boundary}))


def times_inside(record, boundary, name="a"):
    rows = np.array(record.tracks[name])
    return rows[inside(boundary, rows[:, 1:]), 0]


def until_north_of(flight, north_m):
    while flight.vehicle("a").position[1] < north_m:
        flight.step()


def test_it_is_acknowledged_by_all_and_flown_round():
    flight, wall = Flight([uav("a", 0), uav("b", 8)], [task("t", 0, 120)]), box(-30, 50, 30, 70)
    flight.until("took_off")
    receipt = declare(flight, wall)
    flight.wait(2)
    assert flight["b"].acknowledged(receipt) == (["a", "b"], [])
    assert "straight way home" in flight["a"].remarks(receipt)[0]
    record = flight.land()
    assert all_done(record) and not any(len(times_inside(record, wall, name)) for name in "ab")


@pytest.mark.parametrize("is_paused", [False, True])
def test_one_that_is_inside_leaves_by_the_nearest_side(is_paused):
    flight, zone = Flight([uav("a", 0)], [task("t", -20, 220)]), box(-18, 10, 200, 200)
    until_north_of(flight, 80)
    if is_paused:
        flight["a"].order(Order.PAUSE)
    declared_s = flight.mission_time_s
    declare(flight, zone)
    flight.wait(15)
    flight["a"].order(Order.RESUME)
    record = flight.land()
    assert all_done(record) and not record.problems
    assert times_inside(record, zone).max() < declared_s + 7


def test_one_that_cannot_stop_in_time_does_not_promise_to():
    flight = Flight([uav("a", 0, speed=9)], [task("t", 0, 160)])
    until_north_of(flight, 60)
    declare(flight, box(-30, 63, 30, 100))
    record = flight.land()
    assert all_done(record) and not record.problems


def test_what_it_blocks_is_done_once_it_is_lifted_even_after_the_landing():
    mission = parse_mission(
        {
            "agents": [uav("a", 0)],
            "tasks": [task("near", 0, 30), task("far", 0, 70, after=["near"])],
        }
    )
    at = [f"5 keep-out {{id: zone, boundary: {box(-10, 60, 10, 80)}}}"]
    blocked = simulate(mission, at=at, refine=False)
    assert blocked.succeeded and blocked.tasks["far"].reason == "the keep-out zone closes it"
    record = simulate(mission, at=[*at, "90 keep-out --lift zone"], refine=False)
    assert all_done(record) and len(record.flights["a"]) == 2
    ((zone, from_s, until_s),) = closures(record.events)
    assert (zone.id, round(from_s), round(until_s)) == ("zone", 5, 90)


@pytest.mark.parametrize("is_lifted", [False, True])
def test_an_area_loses_only_the_ground_inside(is_lifted):
    fleet = [uav("a", 0, speed=8), uav("b", 8, speed=8)]
    tasks = [{"id": "field", "area": FIELD}, task("last", 0, 20, after=["field"])]
    flight, zone = Flight(fleet, tasks), box(0, 45, 40, 75)
    flight.until("task_started")
    declare(flight, zone)
    if is_lifted:
        flight.wait(60)
        flight["a"].lift_keep_out("zone")
    record = flight.land()
    field = record.tasks["field"]
    assert not record.problems and field.done == record.tasks["last"].done == is_lifted
    assert field.covered == pytest.approx(1 if is_lifted else 1 - 40 * 30 / (120 * 60), abs=0.05)
    assert not any("@" in name for name in [*record.in_parts, *(e.task for e in record.events)])


def test_a_closed_pad_is_named_and_nobody_uses_it():
    fleet = [uav("a", 0, equipment=["eye"]), uav("b", 8)]
    flight, zone = Flight(fleet, [task("t", 0, 60, equipment=["eye"])]), box(-10, -10, 18, 10)
    until_north_of(flight, 30)
    assert "closes the pad of a, b" in flight["a"].remarks(declare(flight, zone))[0]
    flight["b"].add_task("{id: more, position: [30, 40, 8]}")
    record = flight.run()
    assert all_done(record) and not record.problems and not record.flights.get("b")
    assert 12 < math.hypot(*record.endings["a"].position[:2]) < 20


def test_it_survives_a_restart():
    flight, journal = Flight([uav("a", 0)], [task("t", 0, 120)]), JournalInMemory()
    flight.start_node("a", journal)
    flight.until("took_off")
    declare(flight, wall := box(-30, 50, 30, 70))
    flight.wait(1)
    flight.start_node("a", journal)
    flight.wait(3)
    flight["a"].order(Order.RESUME, "a")
    record = flight.run()
    assert all_done(record) and not len(times_inside(record, wall))


def test_the_record_names_one_that_enters_after_it_has_acknowledged():
    flight = Flight([uav("a", 0)], [task("t", 0, 120)])
    until_north_of(flight, 80)
    declare(flight, box(-30, 30, 30, 50))
    flight.wait(1)
    flight.aircraft["a"].uav = None  # PX4 flies straight home
    assert any("a entered the keep-out zone" in problem for problem in flight.run().problems)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("keep-out {boundary: [[0, 9], [9, 9], [9, 20]]}", "id: is missing"),
        ("keep-out {id: z, top: 9, boundary: [[0, 9], [9, 9], [9, 20]]}", "at any height"),
        ("keep-out {id: z, boundary: [[0, 9], [9, 9]]}", "boundary"),
        ("keep-out [[0, 9], [9, 9], [9, 20]]", "must be a keep-out"),
        ("keep-out {id: hall, boundary: [[0, 9], [9, 9], [9, 20]]}", "has the id hall"),
        ("keep-out --lift hall", "part of the mission's fence"),
        ("keep-out --lift z", "no keep-out z"),
    ],
)
def test_a_bad_one_is_refused(command, cause):
    fence = {"keep_out": [{"id": "hall", "boundary": box(50, 50, 60, 60)}]}
    mission = parse_mission({"agents": [uav("a", 0)], "tasks": [], "fence": fence})
    with pytest.raises(InputError, match=cause):
        simulate(mission, at=[f"5 {command}"])


def test_it_does_not_ground_one_that_rests_away_from_its_pad():
    fleet = [uav("a", 0, end="anywhere", equipment=["eye"]), uav("b", 8, equipment=["arm"])]
    tasks = [task("t", 0, 40, equipment=["eye"]), task("u", 40, 60, action="dig", duration=60)]
    tasks[1]["equipment"] = ["arm"]
    flight = Flight(fleet, tasks)
    flight.until("landed", uav="a")
    declare(flight, box(10, 45, 16, 50))
    flight["a"].add_task("{id: more, position: [-20, 40, 8], equipment: [eye]}")
    assert all_done(flight.run())


def test_one_that_stops_at_the_very_wall_does_not_promise_to_stay_out_until_it_is_clear():
    flight = Flight([uav("a", 0)], [task("t", 0, 40, duration=30)])
    flight.until("task_started")
    east_m, north_m, _ = flight.vehicle("a").position
    declare(flight, box(east_m + 0.15, north_m - 20, east_m + 30, north_m + 20))
    flight.until("keep_out")
    assert flight.vehicle("a").position[0] < east_m - 0.15
