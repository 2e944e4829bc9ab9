"""The height that PX4 estimates drifts by metres on real GNSS."""

import pytest

from support.flights import Flight, all_done, task, uav


@pytest.mark.parametrize("drift_m", [-5, -2.3, 2.3, 5])
@pytest.mark.parametrize("end", ["home", "anywhere"])
def test_it_lands_softly_whichever_way_its_height_has_drifted(drift_m, end):
    flight = Flight([uav("a", 0, end=end)], [task("t", 0, 60, 7, duration=10)])
    flight.until("took_off")
    flight.vehicle("a").estimator.drift((0, 0, drift_m), 20)
    record = flight.run()
    assert all_done(record) and flight.seen("landed") and not flight.seen("released")
    assert flight.vehicle("a").hardest_touchdown_m_s < 1.0
    assert min(up for _, _, north, up in record.tracks["a"] if 3 < north < 55) > 1


def test_a_reset_that_corrects_the_height_is_followed():
    flight = Flight([uav("a", 0)], [task("t", 0, 90, 15, duration=3)])
    flight.until("took_off")
    flight.vehicle("a").estimator.drift((0, 0, 3), 5)
    flight.wait(6)
    flight.vehicle("a").reset_estimate((0, 0, -3))
    flight.until("task_finished")
    assert flight.vehicle("a").position[2] == pytest.approx(15, abs=0.5)


def test_a_uav_that_is_held_back_keeps_to_a_slope():
    route = task("slope", 0, 20, 25, route=[[0, 80, 10]])
    flight = Flight([uav("a", 0, speed=8)], [route, task("low", 0, 90, 8)])
    flight.until("task_started", task="slope")
    flight.vehicle("a").motion.max_speed_m_s = 2.0
    flight.wait(25)
    rows = [row for row in flight.recorder.finish().tracks["a"] if 25 < row[2] < 75]
    assert max(abs(up - (25 - (north - 20) / 4)) for _, _, north, up in rows) < 0.7
