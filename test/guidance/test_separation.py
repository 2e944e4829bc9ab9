"""Each flight here is held to the separation and the fence by `Flight.land`."""

import math

import pytest

from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.guidance.limits import Limit, braking_first, deflected
from cbga_ros.sim.radio import RadioFaults
from support.flight_rules import closest_approach, positions
from support.flights import Flight, all_done, task, uav


def own_tasks(ways, **options):
    """Each UAV flies from its pad to a task that only it can do."""
    agents = [
        uav(f"u{k}", *pad, speed=speed, equipment=[f"e{k}"])
        for k, (pad, _, speed) in enumerate(ways)
    ]
    tasks = [
        task(f"t{k}", *place, equipment=[f"e{k}"], duration=2)
        for k, (_, place, _) in enumerate(ways)
    ]
    return Flight(agents, tasks, **options)


def circle(count, radius_m):
    turns = [math.tau * k / count for k in range(count)]
    return [(radius_m * math.cos(turn), radius_m * math.sin(turn)) for turn in turns]


ENCOUNTERS = {
    "head on": [((0, 0), (60, 0), 10), ((60, 0), (0, 0), 10)],
    "crossing": [((0, 0), (60, 0), 8), ((30, -30), (30, 30), 8)],
    "overtaking": [((0, 0), (90, 0), 10), ((15, 0), (70, 0), 3)],
    "through one point": [((e, n), (-e, -n), 6) for e, n in circle(6, 25)],
    "to one point": [((e, n), (0, 0), 6) for e, n in circle(4, 20)],
}


@pytest.mark.parametrize("name", ENCOUNTERS)
def test_encounters_on_a_bad_radio_keep_separation_without_gridlock(name):
    record = own_tasks(ENCOUNTERS[name], loss=0.4).land()
    assert all_done(record)
    assert record.duration_s < 100


@pytest.mark.parametrize("seed", range(4))
def test_uavs_that_set_off_side_by_side_do_not_cut_in_on_each_other(seed):
    ways = [((0, 0), (30, 50), 12), ((6, 0), (-20, 50), 8), ((12, 0), (0, 30), 12)]
    assert closest_approach(own_tasks(ways, loss=0.5, seed=seed).land())[0] > 3.5


@pytest.mark.parametrize("seed", range(3))
def test_pads_barely_far_enough_apart_are_used_in_turn_and_leave_room_to_drift(seed):
    pads = [(3.5 * (k % 3), -3.5 * (k // 3)) for k in range(6)]
    record = own_tasks([(pad, (8 * k, 20), 5) for k, pad in enumerate(pads)], seed=seed).land()
    for k, pad in enumerate(pads):
        assert math.dist(record.tracks[f"u{k}"][-1][1:3], pad) < 3


def test_nor_does_one_cut_in_on_a_neighbour_that_it_has_not_heard_for_two_seconds():
    agents = [uav(name, east, speed=8, equipment=[name]) for name, east in (("a", 0), ("b", 6))]
    tasks = [
        task("both", 3, 20, equipment=["a", "b"], duration=3),
        task("x", 40, 110, equipment=["a"], after=["both"]),
        task("y", -34, 110, equipment=["b"], after=["both"]),
    ]
    flight = Flight(agents, tasks)
    flight.until("task_finished")
    flight.wait(0.4)
    flight.radio.faults = RadioFaults(loss=1)
    flight.wait(2.5)
    flight.radio.faults = RadioFaults()
    assert closest_approach(flight.land())[0] > 4


def test_of_two_that_take_turns_to_land_the_one_short_of_battery_goes_first():
    agents = [uav("b", 4.5, equipment=["b"], battery=100), uav("a", 0, equipment=["a"])]
    tasks = [
        task(name, east, 40, equipment=[name], duration=stay_s)
        for name, east, stay_s in (("a", -9, 2), ("b", 9, 10))
    ]
    flight = Flight(agents, tasks)
    assert all_done(flight.land())
    assert [event.uav for event in flight.seen("landed")] == ["b", "a"]


def test_two_whose_verticals_are_clear_sink_side_by_side():
    def landed_s(pads_m):
        ways = [((0, 0), (0, 30), 5), ((pads_m, 0), (pads_m, 36), 5)]
        flight = own_tasks(ways)
        flight.land()
        return flight.seen("landed")[-1].time_s

    assert landed_s(5.6) < landed_s(30) + 6


def test_a_uav_with_no_pad_does_not_land_where_another_fell_silent():
    agents = [uav(name, east, end="anywhere") for name, east in (("a", 0), ("b", 10))]
    flight = Flight(agents, [task("t", 0, 20, duration=5)])
    victim = flight.until("task_started").uav
    flight.aircraft[victim].uav = None
    flight.vehicle(victim).pilot_selects(Mode.LAND)
    first, second = (track[-1][1:] for track in flight.land().tracks.values())
    assert math.dist(first, second) > 6


def test_a_uav_with_no_pad_does_not_land_on_anothers():
    agents = [uav("a", 0, end="anywhere", equipment=["x"]), uav("b", 10, equipment=["y"])]
    tasks = [task("over", 10, 0, equipment=["x"]), task("far", 10, 80, equipment=["y"])]
    assert math.dist(Flight(agents, tasks).land().tracks["b"][-1][1:], (10, 0, 0)) < 1.5


def test_two_teams_that_want_one_place_take_turns():
    agents = [uav(f"u{k}", 6 * k, equipment=["ab"[k % 2]]) for k in range(4)]
    tasks = [task(kit, 9, 20, equipment=[kit, kit], duration=4) for kit in "ab"]
    assert all_done(Flight(agents, tasks).land())


def test_a_neighbour_that_falls_silent_is_given_room_while_it_sinks():
    flight = own_tasks([((0, 0), (0, 20), 8), ((6, 0), (0, 21), 3)])
    first = flight.until("task_started").uav
    flight.aircraft[first].uav = None
    flight.vehicle(first).pilot_selects(Mode.LAND)
    assert closest_approach(flight.land())[0] > 4


def test_a_neighbour_lost_at_take_off_does_not_push_a_uav_along_the_ground():
    flight = own_tasks([((0, 0), (0, 30), 5), ((5, 0), (5, 30), 5)])
    flight.until("started")
    flight.wait(0.8)
    flight.destroy("u1")
    low = [row for row in flight.land().tracks["u0"] if row[0] < 15 and row[3] < 2.5]
    assert max(math.hypot(row[1], row[2]) for row in low) < 0.6


def test_nobody_lands_beside_an_aircraft_that_came_down_with_no_position():
    flight = own_tasks([((0, 0), (8, 0), 5), ((8, 0), (8, 70), 3)])
    flight.until("task_started", uav="u0")
    flight.vehicle("u0").estimator.valid = False
    tracks = flight.land().tracks
    assert math.dist(tracks["u0"][-1][1:], tracks["u1"][-1][1:]) > 3
    assert math.dist(tracks["u1"][-1][1:], (8, 0, 0)) > 6


def test_an_aircraft_in_px4s_return_finds_its_pad_free():
    flight = Flight([uav("a", 0), uav("b", 6), uav("c", 12)], [task("t", 6, 30, agents=2)])
    victim = flight.until("took_off").uav
    flight.wait(3)
    flight.aircraft[victim].uav = None
    assert all_done(flight.land())


def test_paths_go_around_a_keep_out_and_under_the_ceiling():
    fence = {"keep_out": [[[-20, 15], [20, 15], [20, 25], [-20, 25]]], "floor": 5, "ceiling": 10}
    agents = [uav("a", -3, speed=8), uav("b", 3, speed=8)]
    record = Flight(agents, [task("t", 0, 28, 9.8, agents=2, duration=2)], fence=fence).land()
    assert all_done(record)
    assert abs(positions(record.tracks["a"], range(60))[:, 0]).max() > 20


def test_with_no_radio_nobody_takes_off():
    flight = Flight([uav("a", 0), uav("b", 6)], [task("t", 0, 20)], loss=1.0)
    flight.wait(60)
    assert not flight.seen("started")
    assert "hears no other UAV" in flight.snapshot("a").problem


def test_braking_for_a_limit_is_not_starved_by_a_turn():
    braking, turn = (0.0, 0.0, -0.3), (-20.0, 0.0, -0.3)
    assert braking_first(braking, turn, 0.5) == pytest.approx((-0.4, 0, -0.3))
    assert braking_first(braking, turn, 0.2) == pytest.approx((0, 0, -0.2))
    assert braking_first(braking, turn, 50) == pytest.approx(turn)


@pytest.mark.parametrize("wedge_deg", [10, 20, 34])
def test_a_uav_between_two_neighbours_can_still_sink(wedge_deg):
    east, north = math.cos(math.radians(wedge_deg / 2)), math.sin(math.radians(wedge_deg / 2))
    limits = [Limit((east, north, 0.0), 0.0), Limit((-east, north, 0.0), 0.0)]
    chosen_m_s = deflected((0.0, 0.4, -1.4), limits)
    assert chosen_m_s[2] == -1.4
    assert abs(chosen_m_s[0]) * east + chosen_m_s[1] * north <= 0.02
