"""Flights close by the fence. `Flight.land` holds each to it, and to the separation."""

import numpy as np
import pytest
from shapely import geometry

from support.flight_rules import positions
from support.flights import Flight, all_done, task, uav

BOUNDARY = [[-80, -20], [80, -20], [80, 150], [-80, 150]]
BLOCK = [[16, 50], [41, 50], [41, 74], [16, 74]]
LOW_FENCE = {"boundary": BOUNDARY, "keep_out": [BLOCK], "floor": 5, "ceiling": 10}
WEDGE = [[-12, 38], [14, 36], [12, 52], [-10, 50]]


def top_speed_m_s(track):
    rows = np.array(track)
    return (np.linalg.norm(np.diff(rows[:, 1:3], axis=0), axis=1) / np.diff(rows[:, 0])).max()


def nearest_m(track, wall):
    return geometry.LineString([row[1:3] for row in track]).distance(geometry.LinearRing(wall))


def test_a_fast_uav_turns_round_the_corners_of_a_keep_out():
    tasks = [task("behind", 42, 75, 9.8), task("beside", 15, 73, 5.2, after=["behind"])]
    record = Flight([uav("a", 0, speed=12)], tasks, fence=LOW_FENCE).land()
    assert all_done(record)
    assert top_speed_m_s(record.tracks["a"]) > 9 and nearest_m(record.tracks["a"], BLOCK) < 3


def test_one_that_is_turned_aside_at_full_speed_still_brakes_for_the_boundary():
    tasks = [task("ahead", -20, 149.7, 5.2), task("aside", 78, 149, 9.8, window=[40, None])]
    flight = Flight([uav("a", -20, speed=12)], tasks, fence=LOW_FENCE)
    flight.until("took_off")
    while flight.vehicle("a").position[1] < 122:
        flight.step()
    assert flight.vehicle("a").motion.velocity_m_s[1] > 9
    flight["a"].cancel_task("ahead")
    record = flight.land()
    assert record.tasks["aside"].done and not record.tasks["ahead"].done


def test_a_fast_team_gathers_by_the_boundary_and_by_a_keep_out():
    agents = [uav(name, 6 * k, speed=12) for k, name in enumerate("abc")]
    tasks = [task("edge", 79.7, 33, 5.2, agents=3), task("corner", 42, 75, 9.8, agents=3)]
    record = Flight(agents, tasks, fence=LOW_FENCE).land()
    assert all_done(record)
    assert min(map(top_speed_m_s, record.tracks.values())) > 8
    for wall in (BOUNDARY, BLOCK):
        assert min(nearest_m(track, wall) for track in record.tracks.values()) < 3


@pytest.mark.parametrize(
    ("height_m", "side"), [(8, 1), (22, -1)], ids=["over", "under, by the ceiling"]
)
def test_a_uav_crosses_one_that_hovers_where_walls_leave_no_way_round(height_m, side):
    corridor = [[-4, -10], [4, -10], [4, 70], [-4, 70]]
    agents = [uav("front", 0, 8, equipment=["x"]), uav("behind", 0, speed=2, equipment=["y"])]
    tasks = [
        task("stay", 0, 30, height_m, equipment=["x"], duration=70),
        task("beyond", 0, 40, height_m, equipment=["y"], window=[25, None]),
        task("low", 0, 0, 8, equipment=["y"], after=["beyond"]),
    ]
    flight = Flight(agents, tasks, fence={"boundary": corridor, "floor": 3, "ceiling": 24})
    flight.until("task_started", task="stay")
    while flight.vehicle("behind").position[1] < 30:
        flight.step()
    assert not flight.seen("task_finished", task="stay")
    assert side * (flight.vehicle("behind").position[2] - height_m) > 3
    assert all_done(flight.land())


def test_a_uav_that_waits_for_its_turn_does_not_shut_the_last_of_a_team_out():
    place = (18.8, 44.4, 10)
    agents = [
        uav(f"u{k}", 5 * k - 10, speed=speed, equipment=["x"])
        for k, speed in enumerate([3, 8, 3, 5, 3])
    ]
    agents.append(uav("next", 15, speed=8, equipment=["y"]))
    tasks = [
        task("team", *place, equipment=["x"] * 5, duration=1),
        task("after", *place, equipment=["y"], after=["team"]),
    ]
    fence = {"keep_out": [WEDGE], "floor": 3, "ceiling": 24}
    record = Flight(agents, tasks, flight={"separation": 2}, fence=fence).land()
    assert all_done(record)
    times_s = np.arange(0, record.tasks["team"].start_s, 0.5)
    gaps_m = {
        name: np.linalg.norm(positions(track, times_s) - place, axis=1)
        for name, track in record.tracks.items()
    }
    waiting_m = gaps_m.pop("next")
    last_m = np.max([*gaps_m.values()], axis=0)
    assert ((waiting_m < 12) & (last_m > 6)).any()
