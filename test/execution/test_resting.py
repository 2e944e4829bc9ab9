"""A UAV waits on the ground wherever it can."""

from cbga_ros.swarm.messages import Phase
from cbga_ros.swarm.orders import Order
from support.flights import Flight, all_done, task, uav


def one_rests_and_the_other_dies(**settings):
    agents = [uav("a", 0, battery=200, equipment=["a"]), uav("b", 9)]
    tasks = [task("short", 0, 20, equipment=["a"]), task("long", 20, 20, duration=60)]
    flight = Flight(agents, tasks, settings=settings)
    flight.until("landed", uav="a")
    flight.wait(2)
    assert not flight["a"].finished and not flight.seen("task_finished", task="long")
    flight.destroy("b")
    return flight


def test_one_that_may_yet_be_needed_waits_on_its_pad_and_flies_again_on_the_same_battery():
    record = one_rests_and_the_other_dies().land()
    first, second = (each["battery_left"] for each in record.to_dict()["flights"]["a"])
    assert all_done(record) and 0.2 < second < first - 0.4


def test_with_no_dock_it_asks_to_be_started():
    flight = one_rests_and_the_other_dies(dock=False)
    assert "cbga start a" in flight.until("warning", uav="a").text
    flight.wait(60)
    assert not flight.vehicle("a").armed and not flight["a"].finished
    assert "start" in flight.snapshot("a").problem
    flight["a"].order(Order.START, "a")
    assert all_done(flight.land())


def test_it_does_not_count_on_a_full_battery_after_a_rest_even_with_no_reading():
    agents = [uav("a", 0, battery=170, equipment=["a"]), uav("b", 9)]
    tasks = [task("own", 0, 20, equipment=["a"], duration=30), task("long", 20, 20, duration=75)]
    flight = Flight(agents, tasks)
    flight.vehicle("a").battery_fraction = 3.0  # no fraction, and so no reading
    flight.until("landed", uav="a")
    flight.destroy("b")
    assert not flight.land().tasks["long"].done
    assert len(flight.seen("took_off", uav="a")) == 1


def test_once_nothing_can_fall_to_it_only_the_operator_launches_it():
    flight = Flight([uav("a", 0), uav("b", 9)], [task("s", 0, 20), task("l", 20, 20, duration=40)])
    flight.land()
    flight["a"].add_task("{id: more, position: [0, 30, 8]}")
    flight.wait(20)
    assert {flight.snapshot(name).phase for name in "ab"} == {Phase.LANDED}


def test_it_lands_between_two_tasks_that_are_far_apart_in_time():
    flight = Flight(
        [uav("a", 0)], [task("t", 0, 20, window=[0, 30]), task("u", 0, 25, window=[130, 135])]
    )
    assert all_done(flight.land())
    assert flight.seen("took_off")[1].time_s - flight.seen("landed")[0].time_s > 40


def test_one_whose_pad_is_out_of_range_of_those_on_call_tells_its_news_once_and_lands():
    agents = [uav("a", 0, equipment=["a"]), uav("b", -8), uav("far", 56, equipment=["far"])]
    tasks = [
        task("own", 0, 10, equipment=["a"]),
        task("out", 60, 40, equipment=["far"], duration=30),
        task("closed", -20, 40, window=[60, None]),
    ]
    flight = Flight(agents, tasks, radio_m=50)
    flight.until("task_finished", task="own")
    flight["a"].keep_out("{id: zone, boundary: [[-30, 30], [-10, 30], [-10, 50], [-30, 50]]}")
    flight.until("landed", uav="far")
    assert flight["a"].task_states()["out"] == "done"


def test_one_on_call_that_had_to_land_beside_its_end_does_not_try_again_and_again():
    agents = [uav("a", -8, equipment=["a"]), uav("b", -2, equipment=["b"])]
    tasks = [
        task("long", 30, 30, equipment=["a"], duration=30),
        task("short", 50, 30, equipment=["b"]),
        task("closed", -20, 5, window=[90, None]),
    ]
    flight = Flight(agents, tasks)
    flight.until("task_started", task="long")
    flight["a"].keep_out("{id: pads, boundary: [[-40, -20], [3, -20], [3, 20], [-40, 20]]}")
    flight.until("landed", uav="a")
    flight.wait(30)
    assert [len(flight.seen(kind)) for kind in ("took_off", "landed")] == [2, 2]
