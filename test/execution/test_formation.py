import math

import numpy as np
import pytest

from cbga_ros.mission.feasibility import impossible_tasks
from cbga_ros.swarm.orders import Order
from support.flight_rules import closest_approach, positions
from support.flights import Flight, all_done, task, uav

ROUTE = [[0, 90, 16], [50, 91, 10]]


def carrying(size=2, spares=0, speed=4, more_tasks=(), **options):
    agents = [
        uav(name, 9 * k, speed=max(speed, 6)) for k, name in enumerate("abcd"[: size + spares])
    ]
    beam = task("beam", 0, 30, 10, route=ROUTE, agents=size, speed=speed)
    return Flight(agents, [beam, *more_tasks], **options)


def off_places_m(record, team, start_s, end_s):
    """The most by which a member has left its place about the team's middle."""
    tracks = np.array([positions(record.tracks[u], np.arange(start_s, end_s, 0.1)) for u in team])
    offsets = tracks - tracks.mean(axis=0)
    return np.linalg.norm(offsets - offsets[:, :1], axis=2).max()


@pytest.mark.parametrize(
    ("size", "speed", "loss"), [(2, 4, 0), (3, 3, 0.3), (2, 8, 0.3), (4, 5, 0.1)]
)
def test_a_team_flies_its_route_in_formation_and_on_time(size, speed, loss):
    flight = carrying(size, speed=speed, loss=loss)
    record = flight.land()
    beam = record.tasks["beam"]
    assert beam.done and not flight.seen("task_interrupted")
    assert off_places_m(record, beam.team, beam.start_s, beam.end_s) < 1
    assert beam.end_s - beam.start_s < 110 / speed + 16


def test_the_team_keeps_to_the_pace_of_a_member_that_cannot_keep_up():
    flight = carrying()
    flight.until("task_started")
    flight.vehicle("b").motion.max_speed_m_s = 2.0
    record = flight.land()
    beam = record.tasks["beam"]
    assert off_places_m(record, beam.team, beam.start_s, beam.end_s) < 1
    assert beam.end_s - beam.start_s > 50


@pytest.mark.parametrize("after_s", [3, 7])
@pytest.mark.parametrize("member", "ab")
def test_a_member_that_suddenly_loses_speed_neither_lags_nor_overshoots(member, after_s):
    corner = task("beam", 0, 20, 10, route=[[15, 20, 10], [15, 30, 10]], agents=2)
    flight = Flight([uav("a", 0, speed=8), uav("b", 9, speed=8)], [corner], loss=0.1)
    flight.until("task_started")
    flight.wait(after_s)
    flight.vehicle(member).motion.max_speed_m_s = 2.0
    assert all_done(flight.land())  # which holds their distance to within 2 m


@pytest.mark.parametrize(("top_m_s", "wind_m_s"), [(2, 0), (12, -4)])
def test_a_member_learns_in_formation_that_it_is_slow_but_not_from_a_gust(top_m_s, wind_m_s):
    flight = carrying(more_tasks=[task("next", 50, 60, after=["beam"], agents=2)])
    flight.until("task_started")
    flight.wait(5)
    motion = flight.vehicle("b").motion
    motion.max_speed_m_s, motion.wind_m_s = top_m_s, (0, wind_m_s)
    flight.until("task_finished")
    assert (flight["b"]._status().speed_m_s < 4) == (top_m_s == 2)


@pytest.mark.parametrize(("speed", "after_s"), [(4, 8), (4, 24), (8, 19)])
@pytest.mark.parametrize("seat", [0, 1])
def test_if_a_member_drops_out_the_rest_stop_at_once_and_a_new_team_does_it(speed, after_s, seat):
    flight = carrying(spares=1, speed=speed)
    team = flight.until("task_started").team
    flight.wait(after_s)
    other = flight.vehicle(team[1 - seat])
    was_at, flight.aircraft[team[seat]].uav = other.position, None
    flight.wait(2.9)
    assert math.dist(other.position, was_at) < 1.2 * speed + speed**2 / 6 + 3
    record = flight.land(unguided={team[seat]})
    assert all_done(record)
    assert closest_approach(record)[0] > 3


def test_another_uav_goes_round_the_whole_formation():
    agents = [
        uav("a", 0, speed=9, equipment=["w"]),
        uav("b", 9, speed=9, equipment=["w"]),
        uav("c", 18, equipment=["lamp"]),
    ]
    beam = task("beam", -60, 60, 13, route=[[90, 60, 13]], equipment=["w", "w"], speed=9)
    across = [
        task("x", 0, 20, 13, equipment=["lamp"], window=[0, 40], duration=6),
        task("y", 0, 110, 13, equipment=["lamp"], after=["x"]),
    ]
    record = Flight(agents, [beam, *across]).land()
    done = record.tasks["beam"]
    times = np.arange(done.start_s, done.end_s, 0.1)
    a, b, c = (positions(record.tracks[name], times) for name in "abc")
    radius_m = np.linalg.norm(a - b, axis=1).mean() / 2
    assert radius_m + 3 < np.linalg.norm((a + b) / 2 - c, axis=1).min() < radius_m + 20
    assert off_places_m(record, "ab", done.start_s, done.end_s) < 1


def test_a_route_too_near_the_fence_for_its_team_is_named():
    mission = carrying(fence={"keep_out": [[[2, 50], [20, 50], [20, 60]]]}).mission
    assert "4 m clear" in impossible_tasks(mission.agents, mission.tasks, mission.rules)["beam"]


def test_a_member_that_was_paused_for_an_instant_does_not_fly_the_route_again_alone():
    loop = [[20, 30, 10], [20, 50, 10], [0, 30, 10]]
    flight = Flight([uav("a", 0), uav("b", 9)], [task("loop", 0, 30, 10, route=loop, agents=2)])
    flight.until("task_started", uav="a")
    station = flight.vehicle("a").position
    flight.wait(10)
    while math.dist(flight.vehicle("a").position, station) > 0.8:
        flight.step()
    flight["a"].order(Order.PAUSE, "a")
    flight.step()
    flight["a"].order(Order.RESUME, "a")
    assert all_done(flight.land()) and flight.seen("task_interrupted", uav="a")
