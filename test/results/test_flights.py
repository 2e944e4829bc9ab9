"""A record's flights, and what it says of their batteries."""

import json
import math

import pytest

from cbga_ros import InputError, parse_mission
from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.processes.companion.own_part import OwnPart
from cbga_ros.processes.recording import checkpoint
from cbga_ros.report.replay import replay_data
from cbga_ros.results.flights import Flight
from cbga_ros.results.merge import merge_records
from cbga_ros.results.record import load_record, parse_record
from cbga_ros.results.recorder import Recorder
from cbga_ros.swarm.events import Event, EventKind
from support.flights import task, uav

MISSION = parse_mission({"agents": [uav("a", 0, battery=100)], "tasks": [task("t", 0, 20)]})


def hop(start_s, aloft_s, left, east_m=0):
    """Rows of time, place, armed and charge. It is armed for 3 s on the ground at each end."""
    for second in range(-4, aloft_s + 5):
        is_aloft = 0 < second < aloft_s
        place = (east_m * (second > 1), 0, 8 * is_aloft)
        charge = left if second >= aloft_s else 0.9
        yield start_s + second, place, -3 <= second <= aloft_s + 3, charge


def recorded(*hops, events=()):
    recorder = Recorder(MISSION)
    for event in (Event(0, "a", EventKind.STARTED), *events):
        recorder.add_event(event)
    for time_s, place, armed, charge in (row for rows in hops for row in rows):
        recorder.add_position("a", time_s, place)
        recorder.note_aircraft("a", armed=armed)
        recorder.note_charge("a", time_s, charge)
    return parse_record(json.loads(json.dumps(recorder.finish().to_dict())), "record")


def test_each_flight_has_its_charge_and_the_least_is_shown():
    record = recorded(hop(5, 100, 0.4), hop(200, 60, 0.25))
    assert record.to_dict()["flights"]["a"] == [
        {"take_off": 5, "landing": 105, "battery_left": 0.4},
        {"take_off": 200, "landing": 260, "battery_left": 0.25},
    ]
    assert not record.problems and "warnings" not in record.to_dict()
    assert "least charge at touchdown: 25 % (a, at 260 s)" in record.summary()
    figure = {"value": "25 %", "label": "least charge, a", "bad": False}
    assert figure in replay_data(record)["figures"]


@pytest.mark.parametrize(
    ("aloft_s", "left", "problem"),
    [
        (101, -1, "a was in the air for 101 s, from 5 s on, with a battery of 100 s"),
        (50, 0.0, "a ran its battery empty before it landed at 55 s"),
    ],
)
def test_outflying_a_battery_is_a_problem(aloft_s, left, problem):
    assert recorded(hop(5, aloft_s, left)).problems == (problem,)


def test_a_charge_that_was_last_heard_long_before_the_touchdown_is_unknown():
    rows = [(t, at, armed, charge if t < 20 else -1) for t, at, armed, charge in hop(5, 50, 0.5)]
    assert recorded(rows).flights["a"] == (Flight(5, 55, None),)


def test_a_low_charge_a_stop_off_the_pad_and_a_dropped_task_are_each_named():
    planned = Event(0, "a", EventKind.PLANNED, "t", start_s=12)
    back = [(t, (16 - at[0], *at[1:]), *more) for t, at, *more in hop(100, 20, 0.5, east_m=16)]
    record = recorded(hop(5, 50, 0.199, east_m=16), back, events=[planned])
    warnings = [
        "a landed at 55 s with 19 %, under the reserve of 20 %",
        "at 55 s, a landed at [16, 0, 0], 16 m from its pad",
        "planned, but dropped: t",
    ]
    assert record.to_dict()["warnings"] == warnings
    assert all(f"WARNING: {text}" in record.summary() for text in warnings)
    assert {*warnings} <= {line["text"] for line in replay_data(record)["events"]}


def test_arming_without_leaving_the_ground_is_no_flight():
    assert recorded(hop(5, 0, 0.9)).flights == {"a": ()}


def test_events_stand_in_for_an_autopilot_that_is_not_heard():
    recorder = Recorder(MISSION)
    for time_s, place, _, _ in hop(5, 50, 0.5):
        recorder.add_position("a", time_s, place)
    recorder.add_event(Event(9, "a", EventKind.TOOK_OFF))
    recorder.add_event(Event(58, "a", EventKind.LANDED))
    assert recorder.finish().flights["a"] == (Flight(9, 55, None),)


def on_a_companion(rows):
    part = OwnPart(MISSION, 7, "a")
    part.hear_event(Event(0, "a", EventKind.STARTED))
    for time_s, place, armed, charge in rows:
        state = px4.ARMING_STATE_ARMED if armed else px4.ARMING_STATE_DISARMED
        part.hear_state(time_s, place, finished=False)
        part.track.hear_autopilot(px4.VehicleStatus(0, state, 0, 0, 0, False, True, True, 1, 1), 0)
        part.track.hear_autopilot(px4.BatteryStatus(0, True, charge, 0), 0)
    part.finished = True
    return part.record()


def test_a_flight_is_whole_again_when_a_restarted_companions_records_are_merged():
    rows = [*hop(5, 20, 0.7), *hop(50, 120, 0.1)]
    pieces = {"copy": rows[:10], "before": rows[:90], "after": rows[93:]}
    records = {name: on_a_companion(own) for name, own in pieces.items()}
    assert records["before"].to_dict()["flights"]["a"][1]["landed"] is False
    merged = merge_records(records)
    assert merged.flights["a"] == (Flight(5, 25, 0.7), Flight(50, 170, 0.1))
    assert "in the air for 120 s" in merged.problems[0]


def test_a_companion_saves_a_flight_as_it_disarms(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "EVERY_S", math.inf)
    path, rows = tmp_path / "record.json", []
    saver = checkpoint.Checkpoint(path, lambda: on_a_companion(rows))
    for row in hop(5, 20, 0.7):
        rows.append(row)
        saver.keep_up(is_armed=row[2])
    assert load_record(path).flights["a"] == (Flight(5, 25, 0.7),)


def test_a_record_with_no_flights_gains_none_and_no_problem():
    old = recorded(hop(5, 150, 0.0)).to_dict()
    old = {key: old[key] for key in old.keys() - {"flights", "photos", "problems", "warnings"}}
    record = parse_record(old, "old")
    assert record.to_dict() == old and not record.problems
    assert not merge_records({"old": record}).problems


def test_a_bad_flight_is_named():
    document = {"tracks": {"a": [[0, 0, 0, 0]]}, "flights": {"a": [{"take_off": 1}]}}
    with pytest.raises(InputError, match="landing: is missing"):
        parse_record(document, "record")
