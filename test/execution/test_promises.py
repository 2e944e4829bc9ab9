"""What is planned is flown, in time and at a safe height."""

import math
import statistics

import pytest

from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.mission.feasibility import impossible_tasks
from support.flights import Flight, all_done, task, uav
from support.promises import compare_draw, kept

KEEP_OUT = {"keep_out": [[[-50, 100], [58, 100], [58, 130], [-50, 130]]]}


def test_random_missions_are_flown_as_planned():
    comparisons = [compare_draw(seed)[2] for seed in range(4)]
    assert [(c.dropped, c.faults) for c in comparisons] == [([], [])] * 4
    assert statistics.fmean(abs(c.makespan_error) for c in comparisons) < 0.05
    assert statistics.fmean(abs(s) for c in comparisons for s in c.start_errors_s) < 3


@pytest.mark.parametrize(
    "limits",
    [
        {"speed": 15},
        {"speed": 15, "top_speed": 16, "climb": 5, "descent": 3},
        {"speed": 6, "climb": 1, "descent": 0.6, "acceleration": 1.5},
    ],
    ids=["beyond its top speed", "quick", "heavy"],
)
def test_an_aircraft_flies_round_a_keep_out_to_its_own_limits(limits):
    tasks = [task("far", 0, 200, 25, duration=2), task("high", 90, 60, 45)]
    assert all_done(kept([uav("a", 0, **limits)], tasks, fence=KEEP_OUT))


def test_short_windows_are_kept_from_the_take_off_on():
    tasks = [task(f"t{k}", 25 * k, 30, 10, window=[17 + 12 * k, 20 + 12 * k]) for k in range(4)]
    assert all_done(kept([uav("a", 0)], tasks))


@pytest.mark.parametrize(
    ("agent", "keys", "reason"),
    [({"endurance": 100}, {}, "endurance"), ({}, {"window": [0, 40]}, "window closes")],
)
def test_a_mast_too_high_for_the_time_is_named_and_nobody_takes_off(agent, keys, reason):
    flight = Flight([uav("a", 0, **agent)], [task("mast", 10, 10, 110, duration=10, **keys)])
    mission = flight.mission
    assert reason in impossible_tasks(mission.agents, mission.tasks, mission.rules)["mast"]
    assert reason in flight.land().tasks["mast"].reason
    assert not flight.seen("took_off")


def test_nobody_takes_off_for_what_only_ideal_legs_could_do():
    tasks = [task("mast", 10, 10, 110, window=[0, 30])]
    flight = Flight([uav("a", 0)], tasks, flight={"leg_margin": 0})
    assert "window" in flight.land().tasks["mast"].reason
    assert flight.seen("agreed", text="mast") and not flight.seen("took_off")


@pytest.mark.parametrize(("endurance_s", "is_done"), [(90, False), (120, True)])
def test_what_just_fits_the_endurance_is_flown_and_down_in_time(endurance_s, is_done):
    agents = [uav("a", 0, speed=10, endurance=endurance_s)]
    record = kept(agents, [task("far", -60, 200, 25, duration=10)], fence=KEEP_OUT)
    assert all_done(record) == is_done
    assert record.duration_s <= endurance_s


def test_a_uav_climbs_over_its_pad_and_comes_home_at_the_lowest_tasks_height():
    track = kept([uav("a", 0, speed=8)], [task("t", 0, 150, 50)]).tracks["a"]
    assert min(up for _, east, north, up in track if math.hypot(east, north) > 5) > 49


def test_it_goes_lower_only_over_low_tasks_and_gives_way_at_the_transit_height():
    tasks = [task("x", 0, 60, 5, duration=15), task("y", 0, 60, 5), task("z", 60, 60, 5)]
    tasks[0]["equipment"], tasks[1]["equipment"] = ["p"], ["q"]
    agents = [uav("a", 0, equipment=["p"]), uav("b", 9, equipment=["q"])]
    record = Flight(agents, tasks, flight={"separation": 3, "transit_height": 20}).land()
    assert all_done(record)


def test_two_tasks_at_one_place_take_turns_and_the_one_with_a_window_goes_first():
    agents = [uav("a", 0, equipment=["x"]), uav("b", 8, equipment=["y"])]
    stay = task("stay", 20, 40, 15, duration=60, equipment=["x"])
    visit = task("visit", 20, 40, 15, duration=5, equipment=["y"], window=[40, 60])
    record = kept(agents, [stay, visit])
    assert record.tasks["visit"].end_s < record.tasks["stay"].start_s


def test_a_route_and_a_hover_on_it_take_turns():
    agents = [uav("a", 0, equipment=["x"]), uav("b", 8, equipment=["y"])]
    line = task("line", -30, 40, 15, route=[[60, 40, 15]], equipment=["x"])
    flight = Flight(agents, [line, task("stay", 20, 40, 15, duration=45, equipment=["y"])])
    assert all_done(flight.land())
    assert not flight.seen("task_interrupted")


def blocked_by_a_pilot(*more_tasks):
    """The pilot of b keeps it at the place that a needs next."""
    agents = [uav("a", 0, equipment=["x"]), uav("b", 8, equipment=["y"])]
    first = task("first", 20, 30, equipment=["y"], duration=5, window=[0, 25])
    flight = Flight(agents, [first, task("second", 20, 30, equipment=["x"]), *more_tasks])
    flight.until("task_started", task="first")
    flight.vehicle("b").pilot_selects(Mode.HOLD)
    flight.until("waiting", uav="a", text="b to make room")
    return flight


def test_a_blocked_uav_names_the_other_does_something_else_and_comes_back():
    flight = blocked_by_a_pilot(task("other", -20, 60, equipment=["x"], window=[60, None]))
    flight.until("task_finished", task="other")
    flight.vehicle("b").pilot_selects(Mode.RETURN)
    assert flight.land(unguided={"b"}).tasks["second"].done


def test_a_uav_that_stays_blocked_goes_home_and_leaves_the_task_open():
    flight = blocked_by_a_pilot()
    flight.until("landed", uav="a")
    assert flight["a"].task_states()["second"] == "open"
    assert flight.recorder.finish().tasks["second"].reason == "b stayed in the way of second"


def test_a_death_that_one_has_witnessed_is_known_to_its_whole_group():
    fleet = [uav(name, 45 * k, equipment=[name]) for k, name in enumerate("abc")]
    tasks = [task(name, 45 * k, 10, duration=60, equipment=[name]) for k, name in enumerate("abc")]
    flight = Flight(fleet, tasks, radio_m=70)
    flight.until("task_started", uav="a")
    flight.destroy("a")
    flight.wait(8)
    now_s = flight.now_s + flight.aircraft["c"].clock_offset_s
    assert [view.uav for view in flight["c"].swarm(now_s) if view.presumed_lost] == ["a"]


def test_a_member_that_was_last_heard_waiting_is_free_only_when_its_team_is():
    flight = Flight([uav("a", 0), uav("b", 8)], [task("lift", 0, 20, agents=2, duration=9)])
    first = flight.until("task_started").uav
    outlook = flight[first]._outlook
    outlook.forget_duty()
    flight.aircraft["b" if first == "a" else "a"].uav = None  # so that its status stays as it was
    flight.step()
    forecast = outlook.forecast
    assert {each.time_s for each in forecast.departures.values()} == {forecast.end_s["lift"]}
