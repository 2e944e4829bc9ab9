"""The built-in vehicle moves like PX4, and each trap seen on PX4 catches a wrong node here too."""

import math
import statistics

import pytest

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.messages import BatteryWarning, Command, Mode, Result
from cbga_ros.mission.geo import to_local
from support.bench import HEARTBEAT, ORIGIN, PAD, Bench


def at(north_m=0.0, down_m=-10.0):
    return px4.TrajectorySetpoint((north_m, 0.0, down_m))


def in_offboard(**options):
    bench = Bench(**options)
    bench.stream(5, HEARTBEAT)
    assert bench.command(Command.SET_MODE, 1, 6) == Result.ACCEPTED
    return bench


def armed(**options):
    bench = in_offboard(**options)
    assert bench.command(Command.ARM_DISARM, 1) == Result.ACCEPTED
    return bench


def hovering(**options):
    bench = armed(**options)
    bench.stream(20, HEARTBEAT, at())
    return bench


def test_arming_checks_pass_only_after_a_while():
    bench = Bench()
    assert bench.command(Command.ARM_DISARM, 1) == Result.TEMPORARILY_REJECTED
    assert 3.5 < bench.stream(20, until=lambda: bench.status.pre_flight_checks_pass) < 10


def test_status_comes_at_2_hz_and_on_change():
    bench = Bench()
    telemetry = [message for _ in range(50) for message in bench.tick()]
    assert sum(isinstance(message, px4.VehicleStatus) for message in telemetry) == 10
    bench.tick()
    bench.command(Command.SET_MODE, 1, 6)
    assert bench.status.nav_state == Mode.OFFBOARD


def test_take_off_and_landing_take_as_long_as_on_px4():
    bench = armed()
    lift_off_s = bench.stream(20, HEARTBEAT, at(), until=lambda: bench.vehicle.position[2] > 0.1)
    climb_s = bench.stream(20, HEARTBEAT, at(), until=lambda: bench.estimate.z < -9.5)
    assert 2 <= lift_off_s <= 4
    assert 7.5 <= lift_off_s + climb_s <= 9
    bench.command(Command.LAND)
    assert 15 <= bench.stream(60, HEARTBEAT, until=lambda: not bench.status.armed) <= 29
    assert bench.vehicle.hardest_touchdown_m_s == pytest.approx(0.7, abs=0.05)  # no rangefinder


@pytest.mark.parametrize("step_s", [0.02, 0.1, 0.5])
@pytest.mark.parametrize(
    ("leg_m", "arrival_s", "peak_m_s", "overshoot_m"),
    [(10, 2.9, 5.0, 0.4), (50, 6.7, 9.5, 2.3), (200, 22.0, 10.0, 2.4)],
)
def test_position_steps_match_sih(step_s, leg_m, arrival_s, peak_m_s, overshoot_m):
    bench = hovering(step_s=step_s)
    track = [bench.tick(HEARTBEAT, at(leg_m))[-1] for _ in range(round(30 / step_s))]
    arrived_s = step_s * next(k for k, sample in enumerate(track, 1) if sample.x > leg_m - 1)
    assert arrived_s == pytest.approx(arrival_s, rel=0.1, abs=0.6)
    assert max(sample.vx for sample in track) == pytest.approx(peak_m_s, abs=0.6)
    assert max(sample.x for sample in track) - leg_m == pytest.approx(overshoot_m, abs=0.6)


def test_each_vehicle_has_its_own_origin_and_altitude_error():
    estimates = [Bench(seed=seed).tick()[-1] for seed in range(8)]
    for estimate in estimates:
        assert math.hypot(estimate.x, estimate.y) < 0.01
        assert abs(estimate.z) < 1
        assert math.dist(to_local(ORIGIN, estimate.ref_lat, estimate.ref_lon), PAD[:2]) < 0.3
    altitudes_m = [estimate.ref_alt - estimate.z for estimate in estimates]
    assert max(altitudes_m) - min(altitudes_m) > 2


def test_the_velocity_estimate_is_as_poor_as_in_sih():
    bench, errors_m_s = hovering(wanders=True), []
    for _ in range(1200):
        errors_m_s.append(bench.tick(HEARTBEAT)[-1].vy - bench.vehicle.motion.velocity_m_s[0])
    assert 0.15 < statistics.pstdev(errors_m_s) < 0.35
    assert 0.5 < max(errors_m_s) < 0.85


def test_setpoints_after_the_land_command_keep_it_armed():
    bench = hovering()
    bench.command(Command.LAND)
    bench.stream(60, HEARTBEAT, at())
    assert bench.status.armed


def test_a_setpoint_below_ground_never_completes_a_landing():
    bench = hovering()
    bench.stream(60, HEARTBEAT, at(down_m=2.0))
    assert bench.vehicle.position[2] == 0
    assert bench.status.armed


def test_a_command_for_another_system_has_no_ack_and_no_effect():
    bench = in_offboard()
    assert bench.command(Command.ARM_DISARM, 1, system=1) is None
    assert not bench.vehicle.armed
    assert bench.command(Command.ARM_DISARM, 1, system=0) == Result.ACCEPTED


def test_offboard_is_mode_6_in_a_command_and_not_14():
    assert Bench().command(Command.SET_MODE, 1, 14) == Result.DENIED


def test_with_no_stream_offboard_is_accepted_and_arming_is_refused():
    bench = Bench()
    bench.stream(5)
    assert bench.command(Command.SET_MODE, 1, 6) == Result.ACCEPTED
    assert bench.status.nav_state == Mode.OFFBOARD
    assert bench.command(Command.ARM_DISARM, 1) == Result.TEMPORARILY_REJECTED


def test_offboard_returns_after_landing():
    bench = hovering()
    bench.command(Command.LAND)
    assert bench.status.nav_state == Mode.LAND
    bench.stream(60, until=lambda: not bench.status.armed)
    assert bench.status.nav_state == Mode.OFFBOARD


def test_with_no_heartbeat_it_sinks_drifts_and_disarms():
    bench = hovering()
    silent_s = bench.step_s + bench.stream(5, until=lambda: bench.status.failsafe)
    assert 1.0 <= silent_s <= 1.5
    assert (bench.status.nav_state, bench.status.nav_state_user_intention) == (2, 14)
    bench.stream(6)
    assert bench.estimate.vz == pytest.approx(0.7, abs=0.1)
    bench.stream(30, until=lambda: not bench.status.armed)
    assert not bench.status.armed
    assert math.dist(bench.vehicle.position, PAD) == pytest.approx(5, abs=1)


@pytest.mark.parametrize(("action", "height_m"), [(Mode.HOLD, 10), (Mode.LAND, 0)])
def test_the_failsafe_can_hold_or_land(action, height_m):
    bench = hovering(offboard_loss=action)
    bench.stream(30)
    assert math.dist(bench.vehicle.position, (*PAD[:2], height_m)) < 1.2


@pytest.mark.parametrize("away_m", [5, 60])
def test_return_climbs_to_its_height_and_lands_at_home(away_m):
    bench = hovering(offboard_loss=Mode.RETURN, return_height_m=24.0)
    bench.stream(20, HEARTBEAT, at(away_m))
    highest_m = max(bench.tick() and bench.vehicle.position[2] for _ in range(700))
    assert highest_m == pytest.approx(24, abs=1)
    assert math.dist(bench.vehicle.position, PAD) < 1
    assert not bench.vehicle.armed


def test_return_takes_as_long_as_in_sih():
    bench = hovering(offboard_loss=Mode.RETURN, return_height_m=16.0)
    bench.stream(30, HEARTBEAT, at(26, -6))
    bench.stream(5, until=lambda: bench.status.failsafe)
    climb_s = bench.stream(60, until=lambda: bench.estimate.x < 25)
    rest_s = bench.stream(60, until=lambda: not bench.status.armed)
    assert climb_s == pytest.approx(9, abs=1.5)
    assert climb_s + rest_s == pytest.approx(38, abs=3)


def test_it_re_enters_offboard_by_itself_even_in_a_failsafe_landing():
    bench = hovering(offboard_loss=Mode.LAND)
    bench.stream(4)
    assert bench.status.nav_state == Mode.LAND
    bench.tick(HEARTBEAT)
    assert (bench.status.nav_state, bench.status.failsafe) == (Mode.OFFBOARD, False)


def test_with_the_heartbeat_alive_it_flies_to_the_last_setpoint():
    bench = hovering()
    bench.tick(HEARTBEAT, at(20))
    bench.stream(20, HEARTBEAT)
    assert bench.estimate.x == pytest.approx(20, abs=0.5)


def test_old_timestamps_trigger_the_failsafe():
    bench = hovering()
    for _ in range(20):
        bench.tick(px4.OffboardControlMode(timestamp=bench.estimate.timestamp - 2_000_000))
    assert bench.status.failsafe


def test_a_vehicle_that_needs_a_ground_station_refuses_to_arm():
    bench = in_offboard()
    bench.vehicle.commander.needs_ground_station = True
    assert bench.command(Command.ARM_DISARM, 1) == Result.TEMPORARILY_REJECTED


def test_armed_and_not_flown_it_disarms_after_11_s():
    bench = armed()
    seconds = bench.stream(30, HEARTBEAT, until=lambda: not bench.status.armed)
    assert seconds == pytest.approx(11, abs=0.3)


def test_it_refuses_to_disarm_in_the_air():
    assert hovering().command(Command.ARM_DISARM, 0) == Result.TEMPORARILY_REJECTED


def test_a_position_left_at_zero_stalls_a_velocity_climb():
    heights_m = []
    for position in [(0.0, 0.0, 0.0), px4.UNCONTROLLED]:
        bench = armed()
        bench.stream(13, HEARTBEAT, px4.TrajectorySetpoint(position, (0.0, 0.0, -1.0)))
        heights_m.append(bench.vehicle.position[2])
    assert heights_m[0] < 2 < 8 < heights_m[1]


def test_a_setpoint_with_an_uncontrolled_axis_stops_it():
    bench = hovering()
    bench.stream(10, HEARTBEAT, px4.TrajectorySetpoint((50.0, math.nan, -10.0)))
    assert abs(bench.estimate.x) < 0.5


def test_the_battery_drains_only_while_armed_and_warns():
    bench = Bench(battery_s=100.0)
    bench.stream(50)
    assert bench.latest[px4.BatteryStatus].remaining == 1
    bench = hovering(battery_s=100.0)
    bench.stream(70, HEARTBEAT)
    battery = bench.latest[px4.BatteryStatus]
    assert battery.remaining == pytest.approx(0.1, abs=0.01)
    assert battery.warning == BatteryWarning.LOW


def test_it_lands_on_an_end_that_is_higher_than_its_pad():
    roof = (PAD[0], PAD[1] + 20, 6.0)
    bench = hovering(end=roof)
    bench.stream(20, HEARTBEAT, at(20))
    bench.command(Command.LAND)
    bench.stream(30)
    assert math.dist(bench.vehicle.position, roof) < 0.6
