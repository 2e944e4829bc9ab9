import math

import pytest

from cbga_ros.autopilot.interface import Control, VehicleState
from cbga_ros.execution.battery import BatteryGauge
from cbga_ros.mission.model import CALM, AgentSpec
from support.flights import Flight, task, uav

PAD = (0, 0, 0)


def forecasts_s(reading, seconds, *, metered):
    gauge, left_s = BatteryGauge(AgentSpec("a", PAD, PAD), 0.2), []
    for time_s in range(seconds):
        charge = {"battery_fraction": reading(time_s), "battery_is_metered": metered}
        gauge.sample(VehicleState(Control.FLYING, (0, 0, 9), armed=True, **charge), CALM, time_s)
        left_s.append(gauge.seconds_left)
    return left_s


@pytest.mark.parametrize(
    ("per_s", "metered", "known_by_s"),
    [
        (0.02, True, 12),
        (0.02, False, 12),
        (0.008, True, 12),
        (0.003, True, 30),
        (1 / 120, False, 12),
    ],
)
def test_a_steady_drain_is_soon_believed(per_s, metered, known_by_s):
    left_s = forecasts_s(lambda t: 1 - per_s * t, known_by_s + 1, metered=metered)
    assert left_s[-1] == pytest.approx(0.8 / per_s - known_by_s)


@pytest.mark.parametrize("sag_s", [0.5, 2, 5])
def test_a_sag_after_take_off_is_not_taken_for_a_drain(sag_s):
    def reading(time_s):
        return 1 - 0.25 * (1 - math.exp(-max(time_s - 3, 0) / sag_s)) - time_s / 2000

    assert min(forecasts_s(reading, 150, metered=True)) > 600


def test_the_battery_of_px4s_own_simulator_sends_nobody_home():
    assert min(forecasts_s(lambda t: max(1 - t / 60, 0.5), 150, metered=False)) == math.inf


def test_a_drain_that_quickens_in_flight_is_believed_as_soon():
    left_s = forecasts_s(lambda t: 1 - t / 2000 - 0.02 * max(t - 120, 0), 133, metered=True)
    assert left_s[-1] < 30


def test_at_two_percent_a_second_a_uav_still_lands_on_its_pad():
    flight = Flight([uav("a", 0)], [task("t", 0, 90, 10, duration=60)])
    flight.vehicle("a").battery_s = 50.0
    assert math.hypot(*flight.land().tracks["a"][-1][1:]) < 1.5
    assert flight.until("returning").time_s < 15
    assert not flight.seen("released")


@pytest.mark.parametrize(("limit", "warnings"), [({}, 1), ({"endurance": 300}, 0)])
def test_with_no_reading_and_no_limit_it_says_so_before_the_start(limit, warnings):
    flight = Flight([uav("a", 0, **limit)], [task("t", 0, 20)])
    flight.vehicle("a").battery_fraction = 2.0  # no fraction, and so no reading
    flight.until("started")
    assert sum("no battery reading" in e.text for e in flight.seen("warning")) == warnings
