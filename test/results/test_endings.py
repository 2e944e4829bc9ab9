"""A flight that ends badly must say so."""

import json

import pytest

from cbga_ros import InputError, parse_mission
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.cli.main import main
from cbga_ros.results.record import parse_record
from cbga_ros.results.recorder import Recorder
from support.flights import Flight, task, uav

PAIR = [uav("a", 0), uav("b", 8)]
FENCE = {"boundary": [[-9, -9], [30, -9], [30, 60], [-9, 60]], "floor": 3, "ceiling": 20}
FENCE["keep_out"] = [[[20, 20], [25, 20], [25, 25], [20, 25]]]


def test_a_good_flight_has_no_problem_and_its_record_is_read_back_whole():
    record = Flight(PAIR, [task("t", 0, 20, heading=90)]).land()
    assert not record.problems and "down where planned: a, b" in record.summary()
    document = json.loads(json.dumps(record.to_dict()))
    assert parse_record(document, "record").to_dict() == document
    (doer,), start_s = record.tasks["t"].team, record.tasks["t"].start_s
    rows = zip(record.tracks[doer], record.headings[doer], strict=True)
    assert next(deg for row, deg in rows if row[0] >= start_s) == pytest.approx(90, abs=6)
    document["headings"]["a"].pop()
    with pytest.raises(InputError, match="one number for each row"):
        parse_record(document, "record")


def test_a_landing_far_from_the_pad_is_named_with_its_takeover_and_every_uav_hears_of_it():
    flight = Flight(PAIR, [task("t", 0, 50, duration=5)])
    name = flight.until("task_started").uav
    flight.vehicle(name).estimator.valid = False
    record = flight.land(unguided={name})
    assert not record.problems
    assert f"{name} landed at [" in record.summary() and "m from its pad" in record.summary()
    assert f"{name} was let go at" in record.summary()
    assert flight["a"].incidents() == flight["b"].incidents() != []


def test_an_aircraft_that_is_left_in_the_air_is_a_problem():
    flight = Flight(PAIR, [task("t", 0, 20), task("u", 30, 20, duration=99)])
    flight.until("task_finished")
    name = flight.until("task_started", task="u").uav
    flight.vehicle(name).pilot_selects(Mode.HOLD)
    flight.wait(2)
    assert f"{name} may still be in the air" in flight.recorder.finish().problems


@pytest.mark.parametrize(
    ("place", "breach"),
    [
        ((0, 30, 21), "a rose above the ceiling at 1 s"),
        ((0, 30, 2), "a flew below the floor at 1 s"),
        ((22, 22, 9), "a entered a keep-out at 1 s"),
        ((0, 61, 9), "a left the boundary at 1 s"),
        ((8, 0, 1.5), "a and b came within 1.5 m at 1 s"),
    ],
)
def test_each_breach_is_named(place, breach):
    recorder = Recorder(parse_mission({"agents": PAIR, "tasks": [], "fence": FENCE}))
    for time_s, point in enumerate([(0, 0, 0), place, (0, 0, 0)]):
        recorder.add_position("a", time_s, point)
    record = recorder.finish()
    assert record.breaches[0].startswith(breach) and record.breaches[0] in record.problems


def test_uavs_tell_of_a_breach_that_they_see():
    flight = Flight(
        PAIR, [task("t", 0, 50, 15, duration=20)], fence=FENCE, origin={"lat": 1, "lon": 1}
    )
    name = flight.until("task_started").uav
    flight.vehicle(name).reset_estimate((0, 12, 0))
    flight.wait(3)
    assert [text.split(" at ")[0] for text in flight["b"].incidents()] == [
        f"{name} broke the fence"
    ]


@pytest.mark.parametrize(("equipment", "status"), [(["x"], 1), ([], 0)])
def test_a_loss_fails_the_flight_only_if_nothing_is_done(tmp_path, capsys, equipment, status):
    agents = [uav("a", 0, equipment=["x"]), uav("b", 8)]
    path = tmp_path / "mission.json"
    path.write_text(
        json.dumps({"agents": agents, "tasks": [task("t", 0, 20, equipment=equipment)]})
    )
    assert main(["simulate", str(path), "--fail", "a@7"]) == status
    output = capsys.readouterr().out
    assert "a was lost; it was last seen at 7 s" in output
    assert ("FAILED: none of the planned tasks was done" in output) == status
