"""photo, photos, grab and release, on the built-in vehicle."""

import itertools
import json
import math

import pytest

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.offboard import Px4Autopilot
from cbga_ros.results.measures import position_at
from cbga_ros.results.record import parse_record
from cbga_ros.sim import flying
from support.flights import Flight, all_done, task, uav

ALONE = [uav("a", 0)]


def photos(**spacing):
    return {"name": "photos", "with": spacing}


def lose_acks(vehicle, is_lost):
    step = vehicle.step
    vehicle.step = lambda now_s: [
        m for m in step(now_s) if not (isinstance(m, px4.VehicleCommandAck) and is_lost(m))
    ]


def test_photos_are_evenly_spaced_from_one_end_of_a_route_to_the_other():
    flight = Flight(ALONE, [task("line", 0, 10, route=[[60, 10, 8]], action=photos(every=10))])
    assert flight.land().tasks["line"].result == {"a": {"photos": 7, "confirmed": True}}
    easts_m = [place[0] for place in flight.vehicle("a").camera.photos]
    assert easts_m == pytest.approx(range(0, 61, 10), abs=1.2)


@pytest.mark.parametrize(("action", "count"), [("photo", 1), (photos(period=2), 4), ("grab", 0)])
def test_a_stay_is_not_cut_short(action, count):
    flight = Flight(ALONE, [task("stay", 0, 10, duration=7, action=action)])
    outcome = flight.land().tasks["stay"]
    assert outcome.end_s - outcome.start_s == pytest.approx(7, abs=0.4)
    assert len(flight.vehicle("a").camera.photos) == count


def test_a_team_grabs_before_its_route_and_releases_after_it():
    tasks = [
        task("out", 5, 15, route=[[35, 15, 8]], agents=2, action="release"),
        task("back", 35, 15, route=[[5, 15, 8]], agents=2, action="grab", after=["out"]),
    ]
    flight = Flight([*ALONE, uav("b", 10)], tasks, loss=0.2)
    vehicles = [flight.vehicle(name) for name in "ab"]

    def middle_east_m():
        return sum(vehicle.position[0] for vehicle in vehicles) / 2

    while all(vehicle.gripper.is_closed for vehicle in vehicles):
        assert flight.now_s < 200
        flight.step()
    assert middle_east_m() == pytest.approx(35, abs=1)
    flight.until("action_succeeded", task="back")
    assert middle_east_m() == pytest.approx(35, abs=1)
    assert all_done(flight.land())


@pytest.mark.parametrize(
    ("action", "device", "fault", "reason"),
    [
        ("release", "gripper", {"is_valid": False}, "gripper refused release (failed)"),
        ("release", "gripper", {"is_running": False}, "needs payload_deliverer"),
        ("release", "gripper", {"travel_s": 999}, "release timed out"),
        ("photo", "camera", {"is_running": False}, "camera does not answer: set TRIG_MODE"),
        (photos(period=1), "camera", {"least_interval_s": 99}, "(temporarily rejected)"),
    ],
)
def test_a_refusal_or_silence_is_a_failure(action, device, fault, reason):
    flight = Flight(ALONE, [task("job", 0, 10, duration=3, action=action)])
    flight.until("took_off")
    vars(getattr(flight.vehicle("a"), device)).update(fault)
    assert reason in flight.run().tasks["job"].reason


def test_a_camera_that_is_not_set_up_is_found_out_on_the_ground():
    flight = Flight([*ALONE, uav("b", 30)], [task("shot", 0, 10, action="photo")])
    flight.vehicle("a").camera.is_running = False
    assert flight.land().tasks["shot"].team == ("b",)
    (warning,) = flight.seen("warning")
    assert (warning.uav, warning.time_s) == ("a", 0) and "TRIG_MODE" in warning.text
    assert len(flight.vehicle("b").camera.photos) == 1  # and none by being looked for


def test_the_record_has_each_photo_where_it_was_taken_although_answers_are_lost():
    line = task("line", 0, 10, route=[[40, 10, 8]], heading=90, action=photos(every=4))
    flight, turns = Flight(ALONE, [line]), itertools.cycle([True, False, False])
    camera = flight.vehicle("a").camera
    lose_acks(flight.vehicle("a"), lambda _: next(turns))
    record = parse_record(json.loads(json.dumps(flight.land().to_dict())), "record")
    assert record.tasks["line"].result == {"a": {"photos": 11, "confirmed": True}}
    assert "11 photos confirmed" in record.summary()
    for photo, truth in zip(record.to_dict()["photos"], camera.photos, strict=True):
        assert (photo["uav"], photo["task"]) == ("a", "line")
        assert math.dist(photo["position"], truth) < 1 and abs(photo["heading"] - 90) < 5
        assert math.dist(position_at(record, "a", photo["time"]), truth) < 1


def test_photos_that_a_slow_camera_misses_are_named():
    flight = Flight(ALONE, [task("stay", 0, 10, duration=3.5, action=photos(period=0.5))])
    flight.vehicle("a").camera.least_interval_s = 1.45
    record = flight.land()
    result, taken = record.tasks["stay"].result["a"], len(flight.vehicle("a").camera.photos)
    assert result["photos"] == len(record.photos) == taken and not result["confirmed"]
    assert result["missed"] == len(record.to_dict()["missed_photos"]) > 2
    assert f"a missed {result['missed']} photos of stay, the first at [0, 10]" in record.summary()


def test_lost_acks_are_asked_for_again():
    tasks = [task("drop", 0, 10, action="release"), task("shot", 0, 20, action="photo")]
    flight, turns = Flight(ALONE, tasks), itertools.cycle([True, True, False])
    lose_acks(flight.vehicle("a"), lambda _: next(turns))
    assert all_done(flight.land()) and not flight.vehicle("a").gripper.is_closed


def test_it_does_not_fight_a_pilot_for_the_gripper():
    flight = Flight(ALONE, [task("drop", 0, 10, action="release")])
    flight.until("task_started")
    flight.wait(0.5)
    grab = px4.VehicleCommand(px4.Command.GRIPPER, 0, 0, 1, 1, source_component=190)
    flight.vehicle("a").receive(grab, flight.now_s)
    assert "someone else" in flight.run().tasks["drop"].reason
    assert flight.vehicle("a").gripper.is_closed


def test_with_no_acks_the_result_says_that_it_is_unconfirmed(monkeypatch):
    monkeypatch.setattr(flying, "Px4Autopilot", lambda *a: Px4Autopilot(*a, has_acks=False))
    tasks = [task("drop", 0, 10, action="release"), task("shot", 0, 20, action="photo")]
    flight = Flight(ALONE, tasks)
    lose_acks(vehicle := flight.vehicle("a"), lambda _: True)
    record = flight.land()
    assert record.tasks["shot"].result == {"a": {"photos": 1, "confirmed": False}}
    assert (len(record.photos), len(record.unconfirmed_photos)) == (0, 1)
    assert record.tasks["drop"].end_s - record.tasks["drop"].start_s > vehicle.gripper.travel_s
    assert not vehicle.gripper.is_closed and math.dist(*vehicle.camera.photos, (0, 20, 8)) < 1
