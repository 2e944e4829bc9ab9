import random

import pytest

from cbga_ros.ros.px4.clock import Pacer, SharedClock


def run(pacer, from_s, to_s, heard=()):
    for tick in range(round(from_s * 20) + 1, round(to_s * 20) + 1):
        for node in heard:
            pacer.hear(node)
        pacer.advance(tick / 20)
    return pacer.time_s


def test_the_pacer_keeps_its_speed_and_skips_its_own_stalls():
    pacer = Pacer(2.0, wall_s=0.0)
    assert run(pacer, 0, 1, "a") == pytest.approx(2.0)
    assert run(pacer, 6, 7, "a") == pytest.approx(4.0)


def test_the_pacer_waits_for_a_starved_node():
    pacer = Pacer(1.0, wall_s=0.0)
    run(pacer, 0, 1, "ab")
    assert run(pacer, 1, 3, "a") < 1.4
    assert run(pacer, 3, 4, "ab") > 2.2


def test_the_pacer_waits_for_each_report_on_the_ground_too():
    pacer = Pacer(8.0, wall_s=0.0)
    pacer.hear_report("a", 0.0)
    assert 0.1 <= run(pacer, 0, 1) <= 0.2


def test_the_pacer_never_waits_for_a_node_whose_timer_waits_for_it():
    pacer, rng = Pacer(1.0, wall_s=0.0), random.Random(0)
    ticks, reported_s = 0, 0.0
    for step in range(1, 2000):
        assert pacer.advance(step / 20 + rng.uniform(-0.02, 0.02))
        has_ticked, ticks = pacer.time_s // 0.05 > ticks, pacer.time_s // 0.05
        if has_ticked and pacer.time_s - reported_s >= 0.09:
            assert pacer.time_s - reported_s < 0.201
            reported_s = pacer.time_s
            pacer.hear_report("a", reported_s)


def test_the_pacer_never_waits_for_a_node_that_keeps_real_time():
    pacer = Pacer(1.0, wall_s=0.0)
    pacer.hear_report("a", 1.8e9)
    run(pacer, 0, 1, "a")
    assert run(pacer, 1, 3) == pytest.approx(3)


def test_the_pacer_gives_up_on_a_dead_node_once():
    pacer = Pacer(1.0, wall_s=0.0)
    run(pacer, 0, 1, "ab")
    assert run(pacer, 1, 10, "a") == pytest.approx(8, abs=0.1)


def test_the_shared_clock_is_never_ahead_of_a_vehicle():
    clock = SharedClock()
    for tick in range(101):
        clock.hear("fast", 3 + tick / 10, wall_s=tick / 10)
        clock.hear("slow", tick / 20, wall_s=tick / 10)
        assert clock.time_s(wall_s=tick / 10) == tick / 20


def test_the_shared_clock_leaves_a_stalled_px4_behind_and_never_runs_backwards():
    clock = SharedClock()
    for source, stamp_s in (("stalled", 5.0), ("held", 5.5), ("also held", 5.6)):
        clock.hear(source, stamp_s, wall_s=0.0)
    assert [clock.time_s(wall_s) for wall_s in (1, 11, 11, 12, 12)] == [5, 5, 5.5, 5.5, 5.5]
    clock.hear("stalled", 5.1, wall_s=13.0)
    assert clock.time_s(wall_s=13.0) == 5.5
