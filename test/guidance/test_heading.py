import math

import pytest

from support.flights import Flight, task, uav


def worst_error_deg(flight, wanted_deg, until):
    """Of the true heading, from now until that kind of event."""
    vehicle, errors = flight.vehicle("a"), []
    while not flight.seen(until):
        off_deg = math.degrees(vehicle.motion.heading_rad) - wanted_deg(*vehicle.position[:2])
        errors.append(abs(math.remainder(off_deg, 360)))
        flight.step()
    return max(errors)


@pytest.mark.parametrize("keys", [{"duration": 4}, {"route": [[30, 20, 8], [30, 50, 8]]}])
def test_it_faces_the_heading_for_the_whole_task(keys):
    flight = Flight([uav("a", 0)], [task("t", 0, 20, heading=190, **keys)])
    flight.until("task_started")
    assert worst_error_deg(flight, lambda *_: 190, "task_finished") < 6


def test_it_keeps_looking_at_a_point_that_it_passes():
    line = task("t", -40, 20, route=[[40, 20, 8]], look_at=[0, 32, 0])
    flight = Flight([uav("a", 0, speed=7)], [line])
    flight.until("task_started")
    assert (
        worst_error_deg(flight, lambda e, n: math.degrees(math.atan2(-e, 32 - n)), "task_finished")
        < 6
    )


def test_otherwise_it_faces_where_it_flies_and_holds_that_in_a_hover():
    flight = Flight([uav("a", 0)], [task("t", 50, 0, duration=60)])
    flight.until("took_off")
    flight.wait(6)
    assert worst_error_deg(flight, lambda *_: 90, "task_finished") < 15
