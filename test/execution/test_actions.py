"""Tasks whose payload answers: early, late, with a failure, with finds, or never."""

import json
import math

import pytest

from cbga_ros import PayloadResult, parse_mission, simulate
from cbga_ros.results.record import parse_record
from cbga_ros.swarm.journal import Journal
from cbga_ros.swarm.orders import Order
from support.flights import Flight, all_done, task, uav

PAIR = [uav("a", 0), uav("b", 10)]
JAMMED = PayloadResult(success=False, reason="it jammed", after_s=1)
HANGS = PayloadResult(after_s=math.inf)


def inspect(**more):
    return {"name": "inspect", **more}


def span_s(outcome):
    return outcome.end_s - outcome.start_s


def test_the_payload_is_told_the_task_and_its_answer_ends_it_and_is_kept():
    asked = []

    def payload(request):
        asked.append(request)
        return PayloadResult(result={"cracks": 2}, after_s={"quick": 1, "slow": 20}[request.task])

    tasks = [
        task("quick", 0, 10, duration=30, action=inspect(**{"with": {"zoom": 4}})),
        task("slow", 0, 20, duration=2, action="inspect", after=["quick"]),
    ]
    record = simulate(parse_mission({"agents": PAIR[:1], "tasks": tasks}), payload=payload)
    first = asked[0]
    assert (first.uav, first.action, first.parameters) == ("a", "inspect", {"zoom": 4})
    assert (first.team, first.attempt, first.duration_s) == (("a",), 1, 30)
    assert [round(span_s(outcome)) for outcome in record.tasks.values()] == [1, 20]
    assert record.tasks["slow"].start_s < record.tasks["slow"].planned_s - 25
    document = json.loads(json.dumps(record.to_dict()))
    assert document["tasks"]["quick"]["result"] == {"a": {"cracks": 2}}
    assert parse_record(document, "record").tasks["quick"].result == {"a": {"cracks": 2}}


def test_an_idle_uav_takes_what_waits_behind_a_late_payload():
    agents = [uav("a", 0, equipment=["camera"]), uav("b", 60, speed=3)]
    tasks = [
        task("slow", 0, 10, action=inspect(timeout=400), equipment=["camera"], window=[0, 15]),
        task("next", 0, 25, window=[0, 150]),
    ]
    flight = Flight(agents, tasks, payload=lambda _: PayloadResult(after_s=160))
    record = flight.land()
    assert flight.seen("agreed", uav="a")[0].text == "slow, next"
    assert all_done(record) and record.tasks["next"].team == ("b",)
    assert record.tasks["next"].end_s < record.tasks["slow"].end_s


@pytest.mark.parametrize("answer", [JAMMED, HANGS])
def test_another_uav_tries_again(answer):
    tasks = [task("mast", 0, 15, action=inspect(attempts=2, timeout=5))]
    flight = Flight(PAIR, tasks, loss=0.3, payload=lambda r: answer if r.uav == "a" else None)
    assert flight.land().tasks["mast"].team == ("b",)
    assert [event.uav for event in flight.seen("task_started")] == ["a", "b"]
    assert len(flight.seen("task_interrupted")) == 1


def test_it_tries_again_itself_if_no_other_has_the_endurance():
    agents = [uav("a", 0), uav("b", 150, endurance=50)]
    tasks = [task("mast", 0, 15, action=inspect(attempts=2))]
    flight = Flight(agents, tasks, payload=lambda r: JAMMED if r.attempt == 1 else None)
    assert flight.land().tasks["mast"].team == ("a",)


def test_after_the_last_attempt_it_is_skipped_with_what_depends_on_it():
    tasks = [task("mast", 0, 15, action=inspect(attempts=3)), task("then", 9, 25, after=["mast"])]
    flight = Flight(PAIR, tasks, payload=lambda _: JAMMED)
    record = flight.land()
    assert [event.uav for event in flight.seen("action_failed")] == ["a", "b", "a"]
    assert record.tasks["mast"].reason == "it jammed"
    assert record.tasks["then"].reason == "its prerequisite mast is not done"


def test_a_team_waits_for_its_slowest_payload_and_fails_with_any():
    def payload(request):
        return JAMMED if request.uav == "a" else PayloadResult(after_s=9 * (request.uav == "c"))

    tasks = [task("lift", 0, 20, agents=2, action=inspect(attempts=2))]
    flight = Flight([*PAIR, uav("c", 40)], tasks, loss=0.3, payload=payload)
    outcome = flight.land().tasks["lift"]
    assert flight.seen("task_started")[0].team == ("a", "b")
    assert outcome.team == ("b", "c") and span_s(outcome) == pytest.approx(9, abs=1)


def test_a_member_that_leaves_after_its_own_success_but_before_the_last_is_not_counted():
    def payload(request):
        return PayloadResult(after_s=1 if request.uav == "a" else 10)

    flight = Flight(PAIR, [task("lift", 0, 20, agents=2, action="inspect")], payload=payload)
    flight.until("task_started")
    flight.wait(8)
    flight["a"].order(Order.RETURN, "a")
    assert not flight.land().tasks["lift"].done


def test_a_team_whose_members_all_fail_uses_one_attempt():
    tasks = [task("lift", 5, 20, agents=2, action=inspect(attempts=2))]
    flight = Flight(PAIR, tasks, payload=lambda r: JAMMED if r.attempt == 1 else None)
    assert all_done(flight.land())


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize("after_s", [0, 130])
def test_a_route_is_flown_whole_and_then_waits_for_the_payload(size, after_s):
    line = task("line", 0, 15, route=[[30, 15, 8]], agents=size, action=inspect(timeout=150))
    flight = Flight(PAIR[:size], [line], payload=lambda _: PayloadResult(after_s=after_s))
    outcome = flight.land().tasks["line"]
    assert len(flight.seen("task_started")) == len(flight.seen("route_flown")) == size
    flown_s = flight.seen("route_flown")[0].time_s
    assert outcome.end_s == pytest.approx(max(flown_s, outcome.start_s + after_s), abs=1)


@pytest.mark.parametrize("cause", ["order", "battery"])
def test_a_hung_payload_does_not_hold_up_the_way_home(cause):
    flight = Flight(PAIR[:1], [task("mast", 0, 15, action="inspect")], payload=lambda _: HANGS)
    began_s = flight.until("task_started").time_s
    if cause == "order":
        flight["a"].order(Order.RETURN)
    else:
        flight.vehicle("a").battery_fraction = 0.1
    assert flight.until("task_interrupted").time_s < began_s + 3
    flight.run()
    assert flight.seen("landed") and not flight.seen("action_failed")


def test_an_absent_payload_is_told_before_the_start_and_gets_no_task():
    tasks = [task("mast", 0, 15, action="inspect"), task("hover", -9, 15)]
    flight = Flight(PAIR, tasks, settings={"auto_start": False})
    flight.wait(10)
    flight.aircraft["a"].payload.is_connected = False  # after it has won the task
    flight.wait(10)
    assert "its payload is absent" in flight.seen("warning", uav="a")[0].text
    assert "its payload is absent" in flight.snapshot("a").problem
    assert (flight.snapshot("a").path, flight.snapshot("b").path) == (("hover",), ("mast",))


def test_a_payload_that_goes_in_flight_loses_its_tasks_and_may_come_back():
    tasks = [
        task("wait", 0, 15, duration=40),
        task("mast", 0, 30, action="inspect", after=["wait"]),
    ]
    flight = Flight(PAIR[:1], tasks)
    flight.until("task_started")
    flight.aircraft["a"].payload.is_connected = False
    flight.wait(5)
    assert flight.snapshot("a").path == ("wait",)
    flight["a"].add_task("{id: more, position: [9, 30, 8], action: inspect}")
    flight.wait(10)
    flight.aircraft["a"].payload.is_connected = True
    record = flight.land()
    assert all_done(record) and len(record.tasks) == 3 and flight.seen("payload_back")


def test_with_no_payload_anywhere_the_reason_says_so():
    flight = Flight(PAIR[:1], [task("mast", 0, 15, action="inspect")])
    flight.aircraft["a"].payload.is_connected = False
    assert "working payload" in flight.run().tasks["mast"].reason
    assert not flight.seen("took_off")


@pytest.mark.parametrize("named", [{}, {"id": "person"}])
def test_a_find_that_two_report_at_once_becomes_one_task(named):
    def payload(request):
        east = 5 + (request.uav == "b")
        return PayloadResult(new_tasks=[{"position": [east, 40, 8], "agents": 2, **named}])

    flight = Flight(PAIR, [task("search", 5, 15, agents=2, action="search")], payload=payload)
    record = flight.land()
    assert all_done(record) and len(record.tasks) == 2
    assert len(flight.seen("task_finished")) == 4 and not flight.seen("warning")


def test_a_uav_with_nothing_left_stays_up_for_what_may_be_found():
    agents = [uav("a", 0, equipment=["camera"]), uav("b", 10, equipment=["kit"])]
    tasks = [
        task("search", 0, 20, duration=60, action="search", equipment=["camera"]),
        task("first", 10, 10, equipment=["kit"]),
    ]
    found = PayloadResult(new_tasks=[{"position": [20, 30, 8], "equipment": ["kit"]}])
    record = Flight(agents, tasks, loss=0.3, payload=lambda _: found).land()
    assert all_done(record) and len(record.tasks) == 3


def test_bad_finds_and_an_oversized_result_are_warnings():
    finds = [
        {"position": "nowhere"},
        {"position": [0, 20, 99]},
        {"position": [0, 40, 8], "id": "search"},
        {"position": [0, 20, 8], "route": [[k, 21, 8] for k in range(150)]},
        {"position": [0, 25, 8], "id": "good"},
    ]
    answer = PayloadResult(result="x" * 700, new_tasks=finds)
    tasks = [task("search", 0, 15, action="search")]
    flight = Flight(PAIR[:1], tasks, payload=lambda _: answer, fence={"ceiling": 30})
    record = flight.land()
    assert list(record.tasks) == ["search", "good"] and all_done(record)
    causes = ["position", "cannot be flown", "another task", "one radio packet", "702 bytes"]
    for warning, cause in zip(flight.seen("warning"), causes, strict=True):
        assert cause in warning.text


def test_attempts_and_finds_outlive_a_restart(tmp_path):
    asked = []

    def payload(request):
        asked.append(request.attempt)
        return PayloadResult(success=False, new_tasks=[{"position": [0, 25 + len(asked), 8]}])

    flight = Flight(PAIR[:1], [task("mast", 0, 15, action=inspect(attempts=2))], payload=payload)
    flight.start_node("a", journal := Journal(tmp_path / "a.json", 0, "a"))
    flight.until("action_failed")
    journal.flush()
    flight.start_node("a", journal := Journal(tmp_path / "a.json", 0, "a"))
    flight.wait(2)
    flight["a"].order(Order.RESUME, "a")
    record = flight.run()
    journal.flush()
    assert asked == [1, 2]
    assert [outcome.done for outcome in record.tasks.values()] == [False, True]
