"""What is urgent is done sooner, and news of it gets to those who can do it."""

import json

from cbga_ros import PayloadResult, parse_mission, plan
from support.flights import Flight, all_done, task, uav

FLEET = [uav("eye", 0, speed=9, equipment=["eye"]), uav("kit", 8, speed=9, equipment=["kit"])]
HILL = {"boundary": [[0, 200], [150, 200], [150, 260], [0, 260]], "height": 12, "spacing": 15}
SEARCH = {"id": "hill", "area": HILL, "equipment": ["eye"], "action": "search"}


def finding(**more):
    find = {"position": [20, 205, 3], "equipment": ["kit"], **more}
    return lambda request: PayloadResult(new_tasks=[find] * (request.action == "search"), after_s=3)


def test_a_finder_breaks_off_to_fly_its_news_into_range_and_then_goes_on():
    flight = Flight(FLEET, [SEARCH], radio_m=100, payload=finding())
    found = flight.until("task_added")
    record = flight.run()
    assert all_done(record) and record.tasks.keys() == {"hill", found.task}
    assert record.tasks["hill"].covered > 0.99
    # 110 m back into range, and 205 m out, at 9 m/s, with a take-off and a descent.
    assert record.tasks[found.task].start_s < found.time_s + 65
    assert not flight.seen("task_skipped")


def test_a_find_that_nobody_can_serve_still_gets_to_the_base():
    flight = Flight(FLEET, [SEARCH], radio_m=100, payload=finding(equipment=["boat"]))
    found = flight.until("task_added")
    flight.wait(25)
    assert found.task in flight["kit"].task_states()
    assert flight.land().tasks["hill"].done and len(flight.seen("carrying_news")) == 1


def test_a_find_that_the_finder_can_serve_is_no_cause_to_leave():
    flight = Flight(FLEET, [SEARCH], radio_m=100, payload=finding(equipment=["eye"]))
    assert all_done(flight.run()) and not flight.seen("carrying_news")


def test_the_reward_of_an_added_task_decays_from_when_it_is_added():
    flight = Flight([uav("a", 0)], [task("long", 0, 20, duration=60)])
    flight.until("task_started")
    flight.wait(50)
    flight["a"].add_task(json.dumps(task("hurt", 10, 20, reward=20_000, discount=0.05)))
    assert all_done(flight.land())


def test_a_task_with_no_stated_reward_is_planned_whatever_it_costs():
    tasks = [
        task("search", 0, 100, duration=2000),
        task("kit", 30, 100, after=["search"], discount=0.005),
        task("dawn", 0, 50, window=[30_000, None]),
        task("dear", 0, 60, window=[40_000, None], reward=900_000),
    ]
    assert plan(parse_mission({"agents": [uav("a", 0)], "tasks": tasks})).unassigned.keys() == {
        "dear"
    }


def test_so_is_one_that_is_added_in_flight():
    flight = Flight([uav("a", 0)], [task("first", 0, 20)], score={"distance_cost": 50_000})
    flight.until("took_off")
    flight["a"].add_task(json.dumps(task("second", 0, 60)))
    assert all_done(flight.land())


def test_the_answer_to_a_task_that_nobody_can_do_says_why():
    flight = Flight([uav("a", 0, capacity=1)], [task("first", 0, 20)])
    flight.until("took_off")
    for definition, remarks in [
        (task("fine", 0, 30), []),
        (task("wet", 0, 30, equipment=["boat"]), ["no UAV can do wet: no agent carries boat"]),
        (task("late", 0, 30, window=[0, 1]), ["no UAV can do late: its window has closed"]),
    ]:
        assert flight["a"].remarks(flight["a"].add_task(json.dumps(definition))) == remarks
    heavy = task("heavy", 0, 30, deliver_to=[9, 9, 3], weight=3)
    assert "must lift 3 kg" in flight["a"].remarks(flight["a"].add_task(json.dumps(heavy)))[0]
