"""Routes that are hard to follow are flown once, in about the time that is planned."""

import itertools
import math

import pytest

from cbga_ros.mission.motion.lines import between, steadied
from cbga_ros.mission.motion.timing import timing_of
from support.flights import Flight, all_done, task, uav


def recorded(corners, step_m):
    """A point every step along a line, as a logger gives them."""
    points = []
    for (east, north), end in itertools.pairwise(corners):
        count = round(math.dist((east, north), end) / step_m)
        run = ((end[0] - east) / count, (end[1] - north) / count)
        points += [[east + k * run[0], north + k * run[1], 8] for k in range(1, count + 1)]
    return points


def fly_once(route, speed, **more):
    flight = Flight([uav("a", 0, speed=speed)], [task("r", 0, 5, route=route)], **more)
    record = flight.land()
    assert all_done(record) and len(flight.seen("task_started")) == 1
    mission, flown = record.mission, record.tasks["r"]
    planned_s = mission.tasks[0].work_s(timing_of(mission.agents[0], mission.rules))
    assert flown.end_s - flown.start_s == pytest.approx(planned_s, abs=2.5)


@pytest.mark.parametrize("step_m", [0.3, 1])
def test_a_recorded_track_that_turns_back_on_itself(step_m):
    fly_once(recorded([(0, 5), (0, 20), (3, 24), (-2, 18), (-15, 18)], step_m), speed=5)


def test_jitter_is_no_corner_but_a_turn_back_is():
    jitter = [(0.1 * (k % 2), float(k), 8.0) for k in range(21)]
    assert steadied([*jitter, (0.0, 10.0, 8.0)]) == (jitter[0], jitter[-1], (0.0, 10.0, 8.0))


def test_a_part_of_a_line_keeps_the_corners_within_it():
    line = [(0, 0, 0), (10, 0, 0), (10, 0, 0), (10, 10, 0), (20, 10, 0)]
    assert between(line, 12, 25) == ((10, 2, 0), (10, 10, 0), (15, 10, 0))
    assert between(line, 0, 10) == ((0, 0, 0), (10, 0, 0))


def test_a_fast_route_close_by_a_bend_in_the_fence():
    boundary = [[-30, -20], [10, -20], [30, -20], [75, 30], [160, 130], [-30, 130]]
    fly_once([[49.8, 5, 8], [89.5, 50, 8], [60, 50, 8]], speed=10, fence={"boundary": boundary})


def test_a_route_that_retraces_itself_is_flown_every_time():
    shuttle = task("shuttle", 0, 20, route=[[0, 60, 8], [0, 20, 8]] * 3, speed=5)
    outcome = Flight([uav("a", 0)], [shuttle]).land().tasks["shuttle"]
    assert outcome.end_s - outcome.start_s > 6 * 40 / 5
