"""Areas, as they are flown."""

import json

import pytest

from cbga_ros import InputError
from cbga_ros.report.replay import replay_data
from cbga_ros.results.measures import task_definitions
from cbga_ros.results.record import parse_record
from support.flights import Flight, all_done, task, uav

BOUNDARY = [[-40, 15], [45, 15], [45, 75], [10, 75], [10, 50], [-40, 50]]
FIELD = {"id": "field", "area": {"boundary": BOUNDARY, "height": 8, "spacing": 12}}
FLEET = [uav("a", 0, speed=8), uav("b", 8, speed=8)]


def test_the_passes_of_a_lost_uav_go_to_the_other_and_none_is_done_twice():
    photos = {"action": {"name": "photos", "with": {"every": 20}}}
    tasks = [FIELD | photos, task("last", 0, 10, 8, after=["field"])]
    keep_out = [[[15, 28], [30, 28], [30, 43], [15, 43]]]
    flight = Flight(FLEET, tasks, loss=0.3, fence={"keep_out": keep_out})
    flight.until("task_finished", uav="a")
    flight.wait(8)
    flight.destroy("a")
    record = flight.land()
    field = record.tasks["field"]
    assert all_done(record) and field.team == ("a", "b") == tuple(field.result)
    assert sorted(e.task for e in flight.seen("task_finished")) == sorted([*field.parts, "last"])
    assert flight["b"].task_states()["field"] == "done"


def test_an_area_is_added_and_awaited_by_its_id():
    flight = Flight(FLEET, [task("t", 0, 20, 8, duration=10)])
    flight.until("took_off")
    assert flight["a"].add_task(json.dumps(FIELD)) == flight["a"].add_task(json.dumps(FIELD))
    flight["a"].add_task(json.dumps(task("last", 0, 10, 8, after=["field"])))
    record = flight.run()
    added = task_definitions(record.mission, record.events)
    assert all_done(flight.land(added_tasks=[added["field"], added["last"]]))
    assert list(record.tasks) == ["t", "field", "last"]
    with pytest.raises(InputError, match="done already"):
        flight["b"].cancel_task("field")


def test_a_cancelled_area_says_how_much_was_covered():
    flight = Flight(FLEET, [FIELD])
    flight.until("task_finished")
    flight["a"].cancel_task("field")
    flight.wait(2)
    assert flight["b"].task_states()["field"] == "cancelled"
    record = parse_record(json.loads(json.dumps(flight.land().to_dict())), "record")
    field = record.tasks["field"]
    percent = int(100 * field.covered)
    assert 0 < percent < 70 and not record.problems
    assert field.reason == f"cancelled by the operator; {percent} % of it was covered"
    page = replay_data(record)
    assert {"value": f"{percent} %", "label": "of field covered", "bad": True} in page["figures"]
    assert {drawn["id"] for drawn in page["tasks"]} == field.parts.keys()


def test_an_area_that_would_hold_up_the_setpoints_is_not_added():
    flight = Flight(FLEET, [task("t", 0, 20)])
    flight.until("took_off")
    wide = {"boundary": [[0, 20], [120, 20], [0, 50]], "height": 8, "spacing": 1, "angle": 0}
    with pytest.raises(InputError, match="to be added in flight, it is 120 lines across"):
        flight["a"].add_task(json.dumps(FIELD | {"area": wide}))


def test_a_faster_uav_sweeps_more():
    square = {"boundary": [[-60, 15], [60, 15], [60, 65], [-60, 65]], "height": 8, "spacing": 10}
    flight = Flight([uav("slow", 0, speed=3), uav("fast", 8, speed=9)], [FIELD | {"area": square}])
    teams = [part.team for part in flight.land().tasks["field"].parts.values()]
    assert teams.count(("fast",)) >= 2 * teams.count(("slow",)) > 0


def test_a_window_is_for_the_start_of_an_area():
    field = Flight(FLEET, [FIELD | {"window": [30, 36]}]).land().tasks["field"]
    assert field.done and field.end_s > 55


def test_an_area_that_misses_its_window_is_not_begun():
    flight = Flight(FLEET, [FIELD | {"window": [0, 3]}, task("t", 0, 10, 8)])
    assert "window closed" in flight.land().tasks["field"].reason
    assert [event.task for event in flight.seen("task_started")] == ["t"]
