import json

import pytest

from cbga_ros import InputError
from cbga_ros.results.measures import task_definitions
from support.flights import Flight, all_done, task, uav

MAST = task("mast", 0, 40, duration=3, repeat={"every": 90, "times": 3})


def test_each_visit_is_made_when_it_is_due_with_a_rest_on_the_dock_between():
    flight = Flight([uav("a", 0, speed=8, battery=100, turnaround=10)], [MAST])
    record = flight.land()
    assert all_done(record) and list(record.tasks) == ["mast#1", "mast#2", "mast#3"]
    assert [round(record.tasks[f"mast#{k}"].start_s, -1) for k in (2, 3)] == [90, 180]
    assert len(flight.seen("took_off")) == 3


def test_a_patrol_is_added_and_cancelled_by_its_one_id():
    flight = Flight([uav("a", 0), uav("b", 8)], [task("t", 9, 20, duration=40)], loss=0.2)
    flight.until("task_started")
    receipt = flight["a"].add_task(json.dumps(MAST))
    added_s = flight.mission_time_s
    flight.wait(10)
    assert flight["b"].add_task(json.dumps(MAST)) == receipt
    with pytest.raises(InputError, match="used already"):
        flight["b"].add_task(json.dumps(task("mast#2", 0, 9)))
    flight.until("task_finished", task="mast#2")
    flight["b"].cancel_task("mast")
    record = flight.run()
    visits = list(task_definitions(record.mission, record.events).values())[1:]
    tasks = flight.land(added_tasks=visits).tasks
    assert tasks["mast#2"].start_s == pytest.approx(added_s + 90, abs=4)
    assert tasks["mast#1"].done and tasks["mast#3"].reason == "cancelled by the operator"
