import json

from cbga_ros.report.replay import replay_data
from cbga_ros.report.timeline import Span, spans_of
from cbga_ros.results.record import parse_record

# One UAV hovers until 10 s and then flies east. The other stands 5 m to its north.
TRACKS = {
    "a": [[t, 2 * max(t - 10, 0), 0, min(t, 1)] for t in range(21)],
    "b": [[t, 0, 5, 1] for t in range(13)],
}
DONE = {"status": "done", "team": ["a", "b"], "start": 4, "end": 6}


def flown(*events, tasks=(), lost=()):
    rows = [{"time": time, "uav": "a", "kind": kind, **more} for time, kind, more in events]
    record = {"tracks": TRACKS, "tasks": dict(tasks), "events": rows, "lost": lost}
    return parse_record(record, "record")


def test_a_uav_flies_waits_and_works():
    task = {"task": "t", "team": ["a", "b"]}
    events = [
        (1, "took_off", {}),
        (2, "waiting", task | {"text": "its team"}),
        (4, "task_started", task),
        (6.3, "task_finished", task | {"start": 4, "end": 6}),
        (19, "landed", {}),
    ]
    assert spans_of(flown(*events, tasks={"t": DONE}), "a") == [
        Span("flight", 1, 19),
        Span("wait", 2, 4, "t", ("a", "b"), "its team"),
        Span("work", 4, 6, "t", ("a", "b")),
    ]


def test_a_wait_that_no_event_ends_lasts_until_the_uav_leaves():
    assert spans_of(flown((2, "waiting", {"task": "t"})), "a")[1] == Span("wait", 2, 15, "t")


def test_work_breaks_off_with_its_reason():
    started = (2, "task_started", {"task": "t"})
    stopped = (3, "task_interrupted", {"task": "t", "text": "b dropped out"})
    assert spans_of(flown(started, stopped), "a")[1] == Span(
        "broken", 2, 3, "t", (), "b dropped out"
    )
    assert spans_of(flown(started, lost=["a"]), "a")[1] == Span(
        "broken", 2, 20, "t", (), "it was lost"
    )


def test_an_aircraft_that_was_taken_over_is_released_until_it_is_handed_back():
    taken, landing = (3, "released", {"text": "the pilot"}), (5, "order", {"text": "land"})
    assert spans_of(flown(taken, landing), "a")[1] == Span("released", 3, 20, text="the pilot")
    assert spans_of(flown(taken, (9, "order", {"text": "resume"})), "a")[1].end_s == 9


def test_the_required_keys_alone_give_places_spans_events_and_figures():
    tasks = {"t": DONE, "u": {"status": "skipped", "reason": "no sonar"}}
    data = replay_data(flown(tasks=tasks, lost=["b"]))
    assert [task["points"] for task in data["tasks"]] == [[(0, 2.5, 1)], []]
    assert [span["kind"] for span in data["uavs"][0]["spans"]] == ["flight", "work"]
    assert [(event["time"], event["text"]) for event in data["events"]] == [
        (6, "a + b finished t"),
        (12, "b was lost"),
        (20, "u was skipped: no sonar"),
    ]
    assert [figure["value"] for figure in data["figures"]] == [
        "1 of 2",
        "2",
        "0:20",
        "21 m",
        "5.0 m",
    ]


def test_a_task_added_in_flight_has_its_place_and_time():
    definition = json.dumps({"id": "new", "position": [7, 8, 9]})
    events = (5, "task_added", {"task": "new", "text": definition}), (9, "from_the_future", {})
    cancelled = (8, "task_cancelled", {"task": "new"})
    (task,) = replay_data(flown(*events, cancelled, tasks={"new": {"status": "skipped"}}))["tasks"]
    assert (task["points"], task["addedAt"], task["settledAt"]) == ([(7, 8, 9)], 5, 8)
