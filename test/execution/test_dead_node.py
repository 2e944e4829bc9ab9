"""PX4 flies an aircraft whose node has died, and the others must make way for it."""

import pytest

from support.flight_rules import closest_approach
from support.flights import Flight, all_done, task, uav

KEEP_OUT = [[-8, 18], [22, 18], [22, 26], [-8, 26]]


def kill(flight, name):
    """Fly on without that node. Returns the record, in which all have kept their separation."""
    flight.aircraft[name].uav = None
    record = flight.land(unguided={name})
    assert closest_approach(record)[0] > 3
    assert record.tracks[name][-1][3] < 0.1
    return record


@pytest.mark.parametrize("fence", [{"ceiling": 20, "keep_out": [KEEP_OUT]}, {"ceiling": 20}, {}])
def test_a_team_keeps_clear_of_a_dead_member_and_does_the_task_again(fence):
    agents = [uav(name, 8 * k) for k, name in enumerate("abcd")]
    flight = Flight(agents, [task("lift", 8, 45, 10, duration=12, agents=3)], fence=fence)
    team = flight.until("task_started").team
    flight.wait(3)
    assert all_done(kill(flight, team[1]))


@pytest.mark.parametrize(("dead", "fence"), [("low", {}), ("high", {"ceiling": 20})])
def test_one_that_works_straight_above_or_below_gets_out_of_the_way_at_once(dead, fence):
    agents = [uav("low", 0, equipment=["low"]), uav("high", 8, equipment=["high"])]
    tasks = [
        task("x", 0, 30, 10, duration=40, equipment=["low"]),
        task("y", 0, 30, 17.6, duration=40, equipment=["high"]),
    ]
    flight = Flight(agents, tasks, fence=fence)
    for name in "xy":
        flight.until("task_started", task=name)
    kill(flight, dead)


@pytest.mark.parametrize("after_s", [4, 5, 6])
def test_one_that_meets_it_head_on_does_not_count_on_it_to_stop(after_s):
    agents = [uav("a", 0, speed=9, equipment=["a"]), uav("b", 0, 120, speed=9, equipment=["b"])]
    tasks = [task("x", 0, 100, equipment=["a"]), task("y", 0, 20, equipment=["b"])]
    flight = Flight(agents, tasks)
    flight.until("took_off")
    flight.wait(after_s + 1.5)
    kill(flight, "b")


def test_the_pad_of_one_that_died_out_of_range_is_kept_free_for_its_return():
    agents = [uav("far", 0, speed=8, equipment=["x"]), uav("near", 10, equipment=["y"])]
    over_its_pad = task("watch", 1, 0, 10, duration=60, equipment=["y"], window=[40, None])
    flight = Flight(agents, [task("t", 0, 120, 10, equipment=["x"]), over_its_pad], radio_m=50)
    flight.until("task_started", task="t")
    assert kill(flight, "far").tasks["watch"].done
