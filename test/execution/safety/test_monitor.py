"""Whatever part raises, in whatever state, the UAV comes home inside the fence and says why."""

import math

import pytest

from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.execution.actions.runner import ActionRunner
from cbga_ros.execution.flight import states
from cbga_ros.execution.flight.beacons import Beacons
from cbga_ros.execution.flight.machine import FlightMachine
from cbga_ros.execution.flight.status import StatusReporter
from cbga_ros.execution.incidents import IncidentWatch
from cbga_ros.execution.lookahead.forecast import Forecast
from cbga_ros.execution.lookahead.loss_detector import LossDetector
from cbga_ros.execution.lookahead.replanning import Replanning
from cbga_ros.execution.preflight import Preflight
from cbga_ros.execution.safety.way_home import WayHome
from cbga_ros.execution.traffic.surroundings import Traffic
from cbga_ros.execution.work.active_task import ActiveTask
from cbga_ros.guidance.navigator import Navigator
from cbga_ros.guidance.pilot import Pilot
from cbga_ros.swarm.news import NewsExchange
from cbga_ros.swarm.orders import Order
from support.flights import Flight, all_done, task, uav

# The straight way home crosses the keep-out.
FENCE = {
    "boundary": [[-30, -10], [30, -10], [30, 70], [-30, 70]],
    "keep_out": [[[-10, 15], [10, 15], [10, 25], [-10, 25]]],
}
ON_ITS_PAD_M = 2.5  # PX4's Land mode drifts, when it flies the whole descent
PARTS = [
    (Forecast, "__init__"),
    (LossDetector, "review"),
    (Replanning, "review"),
    (ActiveTask, "step"),
    (ActionRunner, "step"),
    (IncidentWatch, "step"),
    (Preflight, "check"),
    (NewsExchange, "publish"),
    (Beacons, "publish"),
    (StatusReporter, "now"),
    (FlightMachine, "advance"),
    (Traffic, "near"),
    (Navigator, "towards"),
    (Pilot, "step"),
]
# How to get into each state in the air, from work at the task.
WAYS_IN = {
    states.OnTask: lambda agent, vehicle: None,
    states.Homing: lambda agent, vehicle: agent.cancel_task("far"),
    states.Paused: lambda agent, vehicle: agent.order(Order.PAUSE),
    states.Returning: lambda agent, vehicle: agent.order(Order.RETURN),
    states.Retiring: lambda agent, vehicle: setattr(vehicle, "battery_fraction", 0.19),
}


def fail(*_arguments, **_named):
    raise KeyError("oops")


def at_work(agents=None, **more):
    far = task("far", 0, 40, duration=60, equipment=["x"])
    agents = agents or [uav("a", 0, speed=8, equipment=["x"])]
    flight = Flight(agents, [far, *more.pop("tasks", [])], fence=FENCE, **more)
    flight.until("task_started", uav="a")
    return flight


def state_of(flight):
    return type(flight["a"]._executor.machine.state)


def land_under_its_node(flight):
    """Fails if the setpoints ever stop, since PX4 would then take over."""
    while flight.vehicle("a").armed:
        flight.step()
        assert not flight.seen("released") and flight.mission_time_s < 200
    record = flight.run()
    assert record.breaches == () and flight.vehicle("a").hardest_touchdown_m_s < 1.1
    return record


def runs_in(part, state):
    if part is ActiveTask:
        return state is states.OnTask
    return not (part is Replanning and state is states.Paused)


@pytest.mark.parametrize(
    ("part", "method", "state"),
    [(*each, state) for each in PARTS for state in WAYS_IN if runs_in(each[0], state)],
    ids=lambda value: getattr(value, "__name__", value),
)
def test_it_comes_home_and_says_why(part, method, state, monkeypatch):
    flight = at_work()
    WAYS_IN[state](flight["a"], flight.vehicle("a"))
    flight.wait(3)
    assert state_of(flight) is state
    monkeypatch.setattr(part, method, fail)
    if part is Navigator and state is states.OnTask:
        flight["a"].cancel_task("far")  # at work it needs no way
    land_under_its_node(flight)
    assert math.dist(flight.vehicle("a").position, (0, 0, 0)) < ON_ITS_PAD_M
    assert "failed (KeyError('oops'))" in flight.seen("warning")[0].text


def test_with_a_fault_on_the_ground_it_stays_there_and_another_does_its_task(monkeypatch):
    flight = Flight([uav("a", 0), uav("b", 20)], [task("late", 0, 30, window=[60, 200])])
    flight.until("started")
    monkeypatch.setattr(flight["a"]._outlook, "review", fail)
    record = flight.land()
    assert record.tasks["late"].team == ("b",) and not flight.seen("took_off", uav="a")


def test_the_operator_can_start_it_again_after_a_fault_that_has_passed(monkeypatch):
    flight = at_work()
    with monkeypatch.context() as patch:
        patch.setattr(Pilot, "step", fail)
        flight.until("landed")
    flight.wait(3)
    flight["a"].order(Order.START)
    flight.wait(3)
    assert all_done(flight.land())


def test_flying_alone_it_obeys_the_order_to_land(monkeypatch):
    flight = at_work()
    monkeypatch.setattr(Pilot, "step", fail)
    flight["a"].order(Order.LAND)
    land_under_its_node(flight)
    assert flight.vehicle("a").position[1] > 35


def test_if_even_the_way_home_fails_it_lands_where_it_is(monkeypatch):
    flight = at_work()
    monkeypatch.setattr(Pilot, "step", fail)
    monkeypatch.setattr(WayHome, "step", fail)
    land_under_its_node(flight)
    assert flight.vehicle("a").position[1] > 35


def test_the_others_keep_clear_of_one_that_flies_alone(monkeypatch):
    agents = [uav("a", 0, equipment=["x"]), uav("b", 20, equipment=["y"])]
    in_its_way = task("in its way", 0, 1, duration=60, equipment=["y"])
    flight = at_work(agents, tasks=[in_its_way])
    flight.until("task_started", uav="b")
    monkeypatch.setattr(flight["a"]._pilot, "step", fail)
    land_under_its_node(flight)
    assert math.dist(flight.vehicle("a").position, (0, 0, 0)) < ON_ITS_PAD_M


def test_an_aircraft_that_bounces_off_something_lands_there_under_power():
    flight = at_work([uav("a", 0, equipment=["x"]), uav("b", 20)])
    flight.vehicle("a").motion.velocity_m_s = (-6.0, 0.0, 0.0)
    flight.wait(3)
    assert flight.vehicle("a").commander.mode is Mode.LAND and flight.vehicle("a").armed
    assert flight.run().problems[0].startswith("a: it has crashed at ")


def test_a_crash_stops_the_motors_and_is_a_problem_with_a_place():
    flight = at_work([uav("a", 0, equipment=["x"]), uav("b", 20)])
    flight.vehicle("a").overturn()
    flight.wait(1.5)
    assert flight.vehicle("a").commander.mode is Mode.LAND
    flight.wait(3)
    assert not flight.vehicle("a").armed
    assert flight.run().problems[0].startswith("a: it has crashed at 0 m east, 40 m north")
