"""An area on real nodes."""

import json

import pytest

from support.swarm import Flight, mission, task

pytestmark = pytest.mark.usefixtures("ros_domain")


def test_an_added_area_is_one_task_to_the_operator(tmp_path):
    area = {"boundary": [[0, 15], [60, 15], [60, 55], [0, 55]], "height": 6, "spacing": 5}
    document = mission([(0, 0, 0), (8, 0, 0)], [task("wait", -15, 5, duration=900)])
    with Flight(tmp_path, document) as flight:
        flight.await_event("task_started")
        flight.cbga("add-task", json.dumps({"id": "field", "area": area}))
        flight.await_that(lambda: flight.count("task_finished") == 6, "every pass")
        status = flight.status()
        assert status["tasks"] == {"field": "done", "wait": "booked"}
        assert status["areas"] == {"field": {"passes": 6, "done": 6}}
        assert "field: 6 of 6 passes flown" in flight.cbga("status")
        flight.end_with("return")
        assert flight.finish()["tasks"]["field"]["covered"] == 1
