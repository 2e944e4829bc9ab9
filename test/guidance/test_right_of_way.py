import numpy as np

from support.flights import Flight, all_done, task, uav


def test_one_at_work_keeps_its_line_and_one_in_transit_passes_behind_it():
    agents = [uav("a", 0, speed=8, equipment=["a"]), uav("b", 59, -131, speed=8, equipment=["b"])]
    tasks = [
        task("line", 0, 0, 20, route=[[170, 0, 20]], equipment=["a"]),
        task("drop", 135, 35, 20, equipment=["b"]),
    ]
    flight = Flight(agents, tasks, flight={"separation": 2})
    record = flight.land()
    assert all_done(record) and not flight.seen("task_interrupted")
    line, a, b = record.tasks["line"], np.array(record.tracks["a"]), np.array(record.tracks["b"])
    at_work = a[(a[:, 0] > line.start_s) & (a[:, 0] < line.end_s)]
    assert np.abs(at_work[:, 2]).max() < 1
    crossing = np.argmax(b[:, 2] > 0)
    assert 0 < a[crossing, 1] - b[crossing, 1] < 40
