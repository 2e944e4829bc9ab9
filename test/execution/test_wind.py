"""Measuring the wind, and coming home against it."""

import math

import pytest

from cbga_ros import InputError, parse_mission, simulate
from cbga_ros.autopilot.interface import Control, VehicleState
from cbga_ros.execution.wind import GRAVITY_M_S2, WindGauge
from cbga_ros.mission.model import Wind
from support.flights import Flight, task, uav
from support.windy_missions import charges_left, fly_in_wind

FROM_THE_SOUTH = {"speed": 6, "from": 180}


def blow(flight, speed_m_s, from_deg):
    for craft in flight.aircraft.values():
        craft.vehicle.motion.wind_m_s = Wind(speed_m_s, from_deg).velocity_m_s


@pytest.mark.parametrize("drag_per_s", [0.2, 1.0])
@pytest.mark.parametrize("wind_m_s", [(0, 0), (0, 6), (-4, -3)])
def test_the_tilt_reveals_any_wind_whatever_the_drag(drag_per_s, wind_m_s):
    gauge = WindGauge()
    north_m = north_m_s = 0.0
    for tick in range(100):
        speeding_up_m_s2 = 2.0 * (30 <= tick < 70)
        air_m_s = (-wind_m_s[0], north_m_s - wind_m_s[1])
        east, north = (drag_per_s * each for each in air_m_s)
        lean = (east / GRAVITY_M_S2, (north + speeding_up_m_s2) / GRAVITY_M_S2)
        aircraft = VehicleState(
            Control.FLYING, (0, north_m, 20), (0, north_m_s, 0), True, lean=lean
        )
        gauge.step(aircraft, tick / 10, is_aloft=True)
        assert tick > 30 or gauge.velocity_m_s == ()  # a hover alone cannot tell drag from wind
        north_m += (north_m_s + speeding_up_m_s2 / 20) / 10
        north_m_s += speeding_up_m_s2 / 10
    assert gauge.velocity_m_s == pytest.approx(wind_m_s, abs=0.3)


def test_one_that_flies_out_downwind_turns_back_in_time_and_the_next_never_sets_off():
    agents = [uav(name, east, speed=8, battery=200) for name, east in (("a", 0), ("b", 10))]
    flight = Flight(agents, [task("far", 0, 400, 10, duration=5)])
    blow(flight, 6, 180)
    record = flight.land()
    assert record.tasks["far"].planned_s is not None
    assert "in a wind of" in record.tasks["far"].reason
    assert len(flight.seen("took_off")) == 1 and min(charges_left(record)) > 0.2


def test_a_plan_for_the_forecast_wind_is_what_flies():
    line = task("line", 0, 150, 10, route=[[0, 30, 10]], speed=8)
    record = Flight(
        [uav("a", 0, speed=8)], [line, task("t", 80, 0, after=["line"])], wind=FROM_THE_SOUTH
    ).land()
    assert record.tasks["line"].end_s - record.tasks["line"].start_s > 120 / 4.5
    assert record.tasks["t"].start_s == pytest.approx(record.tasks["t"].planned_s, abs=4)


def test_a_uav_turns_back_from_a_wind_in_which_it_can_hardly_hold_its_place():
    flight = Flight([uav("a", 0)], [task("t", 0, 30, duration=100)])
    flight.until("task_started")
    blow(flight, 9.3, 0)
    assert "cannot hold its own in a wind of 9" in flight.until("returning").text


def test_a_pack_holds_what_is_stated_and_drains_by_the_work_done():
    def used_over_time(**wind):
        flight = Flight([uav("a", 0, battery=300)], [task("t", 0, 10, duration=30)], **wind)
        (only,) = flight.land().to_dict()["flights"]["a"]
        return (1 - only["battery_left"]) * 300 / (only["landing"] - only["take_off"])

    assert used_over_time() == pytest.approx(1.05, abs=0.06)  # it also idles on the ground
    assert used_over_time(wind={"speed": 8, "from": 90}) > used_over_time() + 0.08


@pytest.mark.parametrize(("seed", "is_forecast"), [(1, True), (2, True), (2, False)])
def test_random_missions_in_wind_end_with_their_reserves(seed, is_forecast):
    record = fly_in_wind(seed, is_forecast=is_forecast)
    assert not record.problems and min(charges_left(record)) >= 0.2


@pytest.mark.parametrize("wind", [(-1, 0), (5, 400), (math.nan, 0)])
def test_a_true_wind_that_cannot_be_is_refused(wind):
    mission = parse_mission({"agents": [uav("a", 0)], "tasks": []})
    with pytest.raises(InputError, match="wind: expected"):
        simulate(mission, wind=wind)


@pytest.mark.parametrize("seed", range(4))
def test_a_climb_is_not_taken_for_a_stronger_wind(seed):
    near = {"agents": [uav("a", 0, battery=200)], "tasks": [task("t", 0, 6, 4, duration=5)]}
    assert simulate(parse_mission(near), wind=(7, 270), seed=seed).tasks["t"].done


def test_a_landing_that_is_blown_from_its_spot_still_comes_down():
    near = {"agents": [uav("a", 0)], "tasks": [task("t", 0, 6, 4, duration=100)]}
    record = simulate(parse_mission(near), wind=(11, 270), at=["8 land"])
    assert record.endings["a"].state == "landed" and record.duration_s < 40
