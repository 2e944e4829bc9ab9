import math
import random
from dataclasses import replace

import pytest

from cbga_ros.autopilot.interface import Action, Control
from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.messages import Command, Mode
from cbga_ros.autopilot.px4.offboard import Px4Autopilot
from support.bench import ALOFT, HEARTBEAT, ORIGIN, PAD, SYSTEM_ID, Flight


def commands(sent):
    return [m.command for m in sent if isinstance(m, px4.VehicleCommand)]


def is_command(message, command):
    return commands([message]) == [command]


def assert_released(flight, because):
    flight.run(3, until=Control.RELEASED)
    assert flight.state.control is Control.RELEASED
    assert because in flight.state.problem
    assert all(flight.run(2, action) == [] for action in Action)


def test_standing_by_sends_only_the_heartbeat():
    flight = Flight()
    assert flight.state.control is Control.NOT_READY
    assert {type(m) for m in flight.run(10, Action.STAND_BY)} == {px4.OffboardControlMode}
    assert flight.state.control is Control.READY


def test_the_handshake_is_heartbeat_then_mode_then_arm_and_only_then_setpoints():
    sent = Flight().run(10, until=Control.FLYING)
    first = next(m for m in sent if isinstance(m, px4.VehicleCommand))
    assert sent[:10] == [HEARTBEAT] * 10
    assert (first.command, first.param2, first.target_system) == (176, 6, SYSTEM_ID)
    assert set(commands(sent)[1:]) == {Command.ARM_DISARM}
    assert not any(isinstance(m, px4.TrajectorySetpoint) for m in sent)


@pytest.mark.parametrize("origin", [ORIGIN, None])
@pytest.mark.parametrize("seed", range(3))
def test_it_flies_in_the_fleet_frame_whatever_the_altitude_error(origin, seed):
    pad, target = (500.0, -300.0, 12.0), (520.0, -290.0, 30.0)
    flight = Flight(origin, pad, seed=seed).ready()
    assert flight.state.position[2] == pytest.approx(12.0)
    flight.run(40, target=target)
    assert math.dist(flight.vehicle.position, target) < 0.6
    assert math.dist(flight.vehicle.position, flight.state.position) < 0.25


def test_with_an_origin_it_reports_where_it_really_stands():
    flight = Flight()
    flight.autopilot = Px4Autopilot(ORIGIN, (0.0, 0.0, 0.0))
    assert math.dist(flight.ready().state.position, PAD) < 0.25


@pytest.mark.parametrize("seed", range(5))
def test_it_flies_and_lands_twice_with_lost_commands_and_no_ack_or_battery(seed):
    rng = random.Random(seed)

    def lose(message):
        if isinstance(message, px4.VehicleCommand):
            return rng.random() < 0.4
        return isinstance(message, px4.VehicleCommandAck | px4.BatteryStatus)

    flight = Flight(lose=lose).ready()
    for _ in range(2):
        flight.run(30)
        assert math.dist(flight.vehicle.position, ALOFT) < 0.6
        flight.run(40, Action.LAND, until=Control.READY)
        flight.run(1, Action.LAND)
        assert (flight.state.control, flight.vehicle.armed) == (Control.READY, False)
    assert flight.state.battery_fraction is None


def test_a_refused_start_ends_with_the_reason():
    flight = Flight().ready()
    flight.vehicle.commander.needs_ground_station = True
    flight.run(19)
    assert_released(flight, "refused to arm")


def test_the_lack_of_a_ground_station_is_blamed_only_when_it_can_be_the_cause():
    flight = Flight()
    commander = flight.vehicle.commander
    commander.needs_ground_station = True
    flight.run(40, Action.STAND_BY)  # a slow boot looks just like this
    assert "arming checks" in flight.state.problem and "NAV_DLL_ACT" not in flight.state.problem
    flight.run(30, Action.STAND_BY)
    assert "NAV_DLL_ACT" in flight.state.problem

    commander.needs_ground_station = False
    flight.ready()
    commander.needs_ground_station = True  # stands for any other check that now fails
    flight.run(2, Action.STAND_BY)
    assert "arming checks" in flight.state.problem and "NAV_DLL_ACT" not in flight.state.problem


def test_a_start_can_be_called_off():
    flight = Flight(lose=lambda m: is_command(m, Command.ARM_DISARM)).ready()
    flight.run(3)
    assert commands(flight.run(30, Action.STAND_BY)) == []
    assert flight.state.control is Control.READY


def test_a_mode_change_during_the_start_is_not_overruled():
    flight = Flight(lose=lambda m: is_command(m, Command.ARM_DISARM)).ready()
    flight.run(3)
    flight.vehicle.pilot_selects(Mode.POSITION)
    assert_released(flight, "Position mode")


def test_a_block_forbids_arming_but_does_not_end_a_flight():
    flight = Flight()
    flight.autopilot.block("two autopilots")
    assert flight.run(30) == []
    assert (flight.state.control, flight.state.problem) == (Control.NOT_READY, "two autopilots")
    flight.autopilot.block("")
    flight.aloft().autopilot.block("two autopilots")
    flight.run(5)
    assert flight.state.control is Control.FLYING


@pytest.mark.parametrize("action", [Action.FLY, Action.LAND])
def test_a_pilot_takes_over_for_good(action):
    flight = Flight().aloft()
    flight.run(1, action)
    flight.vehicle.pilot_selects(Mode.HOLD)
    flight.run(0.2, action)
    assert_released(flight, "pilot or a ground station took over in Hold mode")
    assert flight.status.nav_state == Mode.HOLD


@pytest.mark.parametrize("seen", [True, False])
def test_a_failsafe_is_final_even_if_px4_re_enters_offboard(seen):
    flight = Flight().aloft()
    flight.stream(1.5)
    if seen:
        flight.autopilot.receive(flight.status, flight.now_s)
    flight.autopilot.receive(flight.estimate, flight.now_s)
    assert_released(flight, "failsafe" if seen else "left Offboard mode")


@pytest.mark.parametrize(
    ("kind", "because"),
    [(px4.VehicleStatus, "no status"), (px4.VehicleLocalPosition, "no position")],
)
def test_stale_telemetry_releases(kind, because):
    flight = Flight().aloft()
    flight.lose = lambda message: isinstance(message, kind)
    assert_released(flight, because)


@pytest.mark.parametrize("fault", [{"xy_valid": False}, {"xy_global": False}, {"z": math.nan}])
def test_a_lost_position_releases(fault):
    flight = Flight().aloft()
    flight.autopilot.receive(replace(flight.estimate, **fault), flight.now_s)
    assert flight.state.position is None
    assert_released(flight, "position")


def test_a_landing_that_px4_never_begins_is_left_to_its_failsafe():
    flight = Flight(lose=lambda m: is_command(m, Command.LAND)).aloft()
    assert len(commands(flight.run(9, Action.LAND))) >= 8
    assert_released(flight, "did not begin to land")


@pytest.mark.parametrize("origin", [ORIGIN, None])
def test_a_restarted_node_stays_out_until_the_operator_gives_the_aircraft_back(origin):
    flight = Flight(origin, offboard_loss=Mode.HOLD).aloft()
    flight.stream(3)
    flight.autopilot = Px4Autopilot(origin, PAD)
    assert flight.run(1, Action.STAND_BY) == []
    assert_released(flight, "did not arm it")
    assert math.dist(flight.state.position, flight.vehicle.position) < 1
    flight.autopilot.take_back()
    flight.run(20, target=(40.0, -20.0, 10.0))
    assert flight.state.control is Control.FLYING
    assert math.dist(flight.vehicle.position, (40, -20, 10)) < 1.2


def test_a_node_that_starts_in_the_air_stays_out_even_if_asked_to_fly_at_once():
    flight = Flight().aloft()
    flight.autopilot = Px4Autopilot(ORIGIN, PAD)
    assert flight.run(5) == []
    assert flight.state.control is Control.RELEASED


@pytest.mark.parametrize("mode", [Mode.HOLD, Mode.LAND])
def test_an_aircraft_can_be_taken_back_in_the_air_or_on_the_ground(mode):
    flight = Flight().aloft()
    flight.vehicle.pilot_selects(mode)
    flight.run(30)
    assert flight.vehicle.armed == (mode is Mode.HOLD)
    flight.autopilot.take_back()
    flight.run(20)
    assert flight.state.control is Control.FLYING
    assert math.dist(flight.vehicle.position, ALOFT) < 0.6


@pytest.mark.parametrize(("origin", "moved_m"), [(ORIGIN, 4.0), (None, 0.0)])
def test_a_reset_corrects_the_height_and_what_comes_from_the_earth(origin, moved_m):
    flight = Flight(origin).aloft()
    for _ in range(2):
        flight.vehicle.reset_estimate((2.0, 0.0, 1.0))
    flight.run(20)
    assert flight.state.resets == 1
    assert math.dist(flight.vehicle.position, (ALOFT[0] - moved_m, ALOFT[1], ALOFT[2] - 2)) < 0.6


@pytest.mark.parametrize("origin", [ORIGIN, None])
def test_a_new_origin_moves_nothing(origin):
    flight = Flight(origin).aloft()
    before = flight.state.position
    flight.vehicle.move_origin((300.0, -200.0, 40.0))
    flight.stream(0.1, HEARTBEAT)
    flight.autopilot.receive(flight.estimate, flight.now_s)
    assert math.dist(flight.state.position, before) < 0.1
    flight.run(10)
    assert math.dist(flight.vehicle.position, ALOFT) < 0.6


@pytest.mark.parametrize(("action", "target"), [(Action.STAND_BY, PAD), (Action.FLY, (math.nan,))])
def test_with_nothing_to_follow_it_holds(action, target):
    flight = Flight().aloft()
    flight.run(10, action, target)
    assert math.dist(flight.vehicle.position, ALOFT) < 0.8


def test_the_battery_is_reported():
    flight = Flight().aloft()
    assert (flight.state.battery_fraction, flight.state.battery_low) == (1.0, False)
    flight.vehicle.battery_fraction = 0.12
    flight.run(1)
    assert (flight.state.battery_fraction, flight.state.battery_low) == (0.12, True)
    flight.autopilot.receive(px4.BatteryStatus(0, True, -1.0, 7), flight.now_s)
    assert (flight.state.battery_fraction, flight.state.battery_low) == (None, False)


@pytest.mark.parametrize(
    ("current_a", "capacity_mah", "is_metered"), [(9, 5000, True), (9, 0, False), (-1, 5000, False)]
)
def test_charge_is_counted_only_with_a_current_and_a_capacity(current_a, capacity_mah, is_metered):
    autopilot = Px4Autopilot(None, (0, 0, 0))
    autopilot.receive(px4.BatteryStatus(0, True, 0.8, 0, current_a, capacity_mah), 0)
    assert autopilot.state(0).battery_is_metered is is_metered
