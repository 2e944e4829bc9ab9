"""Teams, prerequisites, windows and routes, when nothing goes wrong."""

import math
from pathlib import Path

import pytest

from cbga_ros import load_mission, simulate
from cbga_ros.sim.radio import RadioFaults
from cbga_ros.swarm.messages import News
from support.flights import Flight, all_done, task, uav


@pytest.mark.parametrize("loss", [0.0, 0.5])
def test_a_team_starts_and_finishes_together(loss):
    agents = [uav("a", 0, speed=8), uav("b", 6, speed=4), uav("c", 12)]
    flight = Flight(agents, [task("lift", 5, 30, agents=3, duration=5)], loss=loss)
    record = flight.land()
    assert record.tasks["lift"].team == ("a", "b", "c")
    spans = {(event.start_s, event.end_s) for event in flight.seen("task_finished")}
    assert len(flight.seen("task_started")) == len(flight.seen("task_finished")) == 3
    assert max(spans)[0] - min(spans)[0] < 0.1


@pytest.mark.parametrize("seed", range(3))
def test_a_slow_radio_does_not_keep_the_last_of_a_team_off_its_station(seed):
    def start_s(faults):
        agents = [uav("a", 0, speed=3), uav("b", 6, speed=8), uav("c", 12, speed=8)]
        flight = Flight(agents, [task("lift", 5, 40, agents=3)], seed=seed)
        flight.until("took_off")
        flight.radio.faults = faults
        return flight.land().tasks["lift"].start_s

    assert start_s(RadioFaults(loss=0.2, delay_s=0.35)) < start_s(RadioFaults()) + 2


def test_teammates_take_stations_on_the_sides_of_their_pads():
    flight = Flight([uav("a", 6), uav("b", 0), uav("c", 12)], [task("t", 6, 20, agents=3)])
    flight.until("task_started")
    assert flight.vehicle("c").position[0] > 8
    assert flight.vehicle("b").position[1] < flight.vehicle("a").position[1]


def test_groups_that_meet_do_not_replan_on_news_that_is_still_arriving():
    demo = load_mission(Path(__file__).parents[2] / "config/demo.yaml")
    record = simulate(demo)
    reasons = [e["text"] for e in record.to_dict()["events"] if e["kind"] == "replanned"]
    assert all_done(record)
    assert all(reason.endswith("was free") for reason in reasons), reasons


def test_a_uav_flies_to_where_it_can_hear_of_its_prerequisite():
    agents = [uav("a", 0, equipment=["camera"]), uav("b", 6, equipment=["winch"])]
    tasks = [
        task("find", -70, 30, equipment=["camera"], duration=5),
        task("lift", 70, 30, equipment=["winch"], after=["find"]),
    ]
    flight = Flight(agents, tasks, radio_m=40)
    assert all_done(flight.land())
    assert flight.seen("waiting", uav="b", text="news of find")
    assert not flight.seen("peer_lost")


def test_a_late_window_is_awaited_on_the_ground():
    flight = Flight([uav("a", 0)], [task("t", 0, 20, window=[60, 70])])
    assert flight.land().tasks["t"].start_s == pytest.approx(60, abs=0.3)
    assert flight.seen("took_off")[0].time_s > 30


def test_a_route_is_flown_whole_at_its_own_speed():
    survey = task("line", 0, 10, route=[[0, 40, 8], [10, 40, 8]], speed=2)
    outcome = Flight([uav("a", 0)], [survey]).land().tasks["line"]
    assert 20 <= outcome.end_s - outcome.start_s < 26


def test_an_impossible_task_is_skipped_with_its_reason_and_its_dependants():
    tasks = [task("probe", 0, 9, equipment=["sonar"]), task("mark", 0, 9, after=["probe"])]
    record = Flight([uav("a", 0)], [*tasks, task("look", 0, 9)]).land()
    assert record.tasks["probe"].reason == "no agent carries sonar"
    assert "probe" in record.tasks["mark"].reason
    assert record.tasks["look"].done


def test_a_uav_with_no_task_stays_on_its_pad():
    agents = [uav("a", 0, equipment=["camera"]), uav("idle", 6)]
    flight = Flight(agents, [task("t", 0, 20, equipment=["camera"])])
    assert {row[1:] for row in flight.land().tracks["idle"]} == {(6, 0, 0)}


def test_each_uav_lands_at_its_end():
    agents = [uav("a", 0, end=[20, 5, 0]), uav("b", 6, end="anywhere")]
    tracks = Flight(agents, [task("t", 0, 30, agents=2)]).land().tracks
    assert math.dist(tracks["a"][-1][1:], (20, 5, 0)) < 1.5
    assert math.dist(tracks["b"][-1][1:], (0, 30, 0)) < 5


def test_a_task_on_the_ground_is_done_from_a_low_hover():
    assert all_done(Flight([uav("a", 0)], [task("t", 0, 20, 0, duration=3)]).land())


def test_mission_time_is_common_although_the_clocks_differ_by_minutes():
    flight = Flight([uav("a", 0), uav("b", 30), uav("c", 60)], [task("t", 30, 9)], radio_m=35)
    flight.until("took_off")
    offsets_s = [aircraft.clock_offset_s for aircraft in flight.aircraft.values()]
    times_s = [flight.snapshot(name).mission_time_s for name in "abc"]
    assert max(offsets_s) - min(offsets_s) > 120
    assert max(times_s) - min(times_s) < 0.05


@pytest.mark.parametrize("up", [8.9, 10, 11.1])
def test_a_task_near_the_height_of_the_pad_is_done_at_the_first_attempt(up):
    flight = Flight([{"id": "a", "position": [0, 0, 10]}], [task("t", 0, 30, up, duration=5)])
    assert all_done(flight.land()) and not flight.seen("task_interrupted")


@pytest.mark.parametrize("seed", range(3))
def test_windows_of_no_width_are_met_by_uavs_that_are_there_in_time(seed):
    agents = [uav("a", 0), uav("b", 6), uav("c", 12)]
    tasks = [
        task("solo", -20, 30, window=[30, 30]),
        task("pair", 20, 30, agents=2, window=[35, 35]),
        task("all", 0, 40, agents=3, window=[65, 65]),
    ]
    flight = Flight(agents, tasks, loss=0.3, seed=seed)
    assert all_done(flight.land()) and not flight.seen("replanned")


@pytest.mark.parametrize("bearing_deg", range(0, 360, 60))
def test_the_last_of_a_team_flies_round_the_others_to_its_station(bearing_deg):
    agents = [uav(f"u{k}", 6 * k, speed=3 if k == 2 else 8) for k in range(5)]
    bearing_rad = math.radians(bearing_deg)
    place = 12 + 45 * math.cos(bearing_rad), 45 * math.sin(bearing_rad)
    flight = Flight(agents, [task("lift", *place, agents=5)])
    assert flight.until("task_started").time_s < 45


def test_a_team_that_is_slow_to_hear_of_the_end_still_reports_it_finished():
    flight = Flight([uav("a", 0), uav("b", 6)], [task("lift", 3, 20, agents=2, duration=4)])
    flight.until("task_started", uav="a")
    flight.wait(3)
    receive, deaf_until_s = flight["a"].receive, flight.now_s + 2.5

    def receive_badly(message, now_s):
        if flight.now_s > deaf_until_s + (5 if isinstance(message, News) else 0):
            receive(message, now_s)

    flight["a"].receive = receive_badly
    flight.land()
    assert flight.seen("task_finished", uav="a") and not flight.seen("task_interrupted")


def test_a_task_that_the_swarm_hears_is_done_is_reported_finished_in_the_same_instant():
    flight = Flight([uav("a", 0), uav("b", 6)], [task("t", -10, 20, duration=2)])
    flight.until("task_started", uav="a")
    while flight["a"].task_states()["t"] != "done":
        assert flight.mission_time_s < 60
        flight.step()
    flight.destroy("a")
    assert flight.land().tasks["t"].done
    assert len(flight.seen("task_finished")) == 1


def test_those_who_wait_beside_a_route_do_not_slow_the_one_that_flies_it():
    tasks = [
        task("line", -40, 40, 20, route=[[0, 40, 20]], speed=4, equipment=["a"], duration=15),
        task("pair", -10, 40, 20, agents=2, equipment=["b", "c"], after=["line"]),
    ]
    agents = [uav(name, 8 * k, equipment=[name]) for k, name in enumerate("abc")]
    flight = Flight(agents, tasks, loss=0.5)
    line = flight.land().tasks["line"]
    print(line.end_s - line.start_s)
    assert flight.seen("took_off", uav="b")[0].time_s < line.end_s - 15
    assert line.end_s - line.start_s < 15 + 40 / 4 + 5
