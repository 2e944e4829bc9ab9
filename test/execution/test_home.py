"""PX4 takes a new home each time that it arms, and returns there if the node dies."""

import math

import pytest

from cbga_ros import InputError, parse_mission
from cbga_ros.mission.airspace.failsafes import failsafes_of, why_not_from
from cbga_ros.swarm.orders import Order
from support import terrains
from support.flight_rules import closest_approach
from support.flights import Flight, task, uav

HILL = terrains.points(terrains.ridge(0, 30, 40), south=-100, north=100)
ON_THE_HILL = [{"id": name, "position": [east, 0, 30]} for name, east in (("a", 0), ("b", 10))]


def land_at_its_task(flight, name):
    flight.until("task_started", uav=name)
    flight[name].order(Order.LAND, name)
    flight.until("landed", uav=name)
    flight.wait(2)


def test_a_start_from_far_below_the_pad_is_refused_whichever_uav_takes_the_order():
    agents = [ON_THE_HILL[0] | {"equipment": ["x"]}, ON_THE_HILL[1]]
    flight = Flight(agents, [task("t", 0, 50, 10, duration=60, equipment=["x"])], terrain=HILL)
    land_at_its_task(flight, "a")
    with pytest.raises(InputError, match="too low to clear the ground"):
        flight["a"].order(Order.START, "a")
    flight["b"].order(Order.START, "a")
    flight.wait(10)
    assert not flight.vehicle("a").armed
    assert any("it cannot start" in event.text for event in flight.seen("warning", uav="a"))


@pytest.mark.parametrize(
    ("home", "fence", "cause"),
    [
        ((0, 45, 0), {}, ""),
        ((0, 5, 26), {}, ""),
        ((0, 5, 26), {"ceiling": 60}, "above the ceiling"),
        ((60, 60, 0), {"keep_out": [[[30, 55], [40, 55], [40, 65]]]}, "may cross the fence"),
    ],
)
def test_only_a_home_from_which_a_return_is_unsafe_is_objected_to(home, fence, cause):
    document = {"agents": [uav("a", 0, 60)], "tasks": [task("t", 0, -60, 10)], "fence": fence}
    mission = parse_mission(document | {"terrain": HILL})
    failsafes = failsafes_of(mission)
    objection = why_not_from(home, mission.agents[0], failsafes, mission.rules)
    assert failsafes.returns and cause in objection and bool(objection) == bool(cause)


def test_the_others_keep_the_new_home_free_for_its_return():
    agents = [uav("a", 0, speed=8, equipment=["x"]), uav("b", 10, speed=8, equipment=["y"])]
    tasks = [
        task("first", 0, 50, duration=3, equipment=["x"]),
        task("second", 40, 50, duration=60, equipment=["x"], after=["first"]),
        task("over", 0, 50, duration=100, equipment=["y"], window=[75, None]),
    ]
    flight = Flight(agents, tasks)
    land_at_its_task(flight, "a")
    flight["a"].order(Order.START, "a")
    flight.until("task_started", task="second")
    flight.until("task_started", task="over")
    flight.aircraft["a"].uav = None
    record = flight.run()
    assert math.dist(flight.vehicle("a").position, (0, 50, 0)) < 2
    assert closest_approach(record)[0] > 3
