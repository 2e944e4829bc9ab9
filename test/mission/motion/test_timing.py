import math
import random

import numpy as np
import pytest

from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.model import AgentSpec, Fence, KeepOut, Rules
from cbga_ros.mission.motion.kinematics import BRAKING_SHARE, SpeedProfile
from cbga_ros.mission.motion.timing import timing_of

PAD = (0.0, 0.0, 0.0)
SLOW = AgentSpec("a", PAD, PAD, speed_m_s=2.0, climb_m_s=2, descent_m_s=1, acceleration_m_s2=2)
BLOCKS = Fence(
    zones=(
        KeepOut(((-20, 40), (20, 40), (20, 60), (-20, 60))),
        KeepOut(((30, 10), (60, 10), (45, 70))),
    )
)


def test_a_long_leg_costs_its_length_and_the_speeding_up_and_braking():
    seconds, metres = timing_of(SLOW, Rules()).leg((0, 0, 10), (200, 0, 10))
    assert metres == pytest.approx(200)
    assert seconds == pytest.approx(100 + 2 / (2 * 2) + 2 / (2 * 2 * BRAKING_SHARE), abs=0.01)


def test_going_up_is_quicker_than_coming_down():
    timing, low, high = timing_of(SLOW, Rules()), (0, 0, 10), (10, 0, 110)
    assert timing.leg(low, high).seconds == pytest.approx(51, abs=1)
    assert timing.leg(high, low).seconds == pytest.approx(101, abs=1)


def test_low_places_are_joined_by_way_of_the_transit_height_unless_one_is_over_the_other():
    timing = timing_of(SLOW, Rules(transit_height_m=30))
    assert timing.leg((0, 0, 10), (100, 0, 5)).metres == pytest.approx(20 + 100 + 25)
    assert timing.leg((0, 0, 10), (0, 0, 5)).metres == pytest.approx(5)
    assert timing.landing((100, 0, 30), PAD).metres == pytest.approx(130)


def test_a_speed_beyond_the_top_speed_is_not_counted_on():
    def leg_s(**limits):
        return timing_of(AgentSpec("a", PAD, PAD, **limits), Rules()).leg((0, 0, 9), (900, 0, 9))[0]

    assert leg_s(speed_m_s=15) == leg_s(speed_m_s=10) > 90
    assert 60 < leg_s(speed_m_s=15, top_speed_m_s=20) < 67


def test_a_sharper_corner_takes_longer_and_a_point_on_the_line_costs_nothing():
    def way_s(degrees):
        turn = math.radians(degrees)
        runs = [(100, 0, 0), (100 * math.cos(turn), 100 * math.sin(turn), 0)]
        return SpeedProfile(runs, 8.0, SLOW).seconds()

    assert way_s(0) == pytest.approx(SpeedProfile([(200, 0, 0)], 8.0, SLOW).seconds())
    assert way_s(0) < way_s(30) < way_s(90) < way_s(180)
    assert way_s(180) < 2 * SpeedProfile([(100, 0, 0)], 8.0, SLOW).seconds()


def test_legs_round_a_fence_are_timed_along_the_routes_that_are_flown():
    rng, airspace = random.Random(1), Airspace(BLOCKS)
    points = [(rng.uniform(-60, 90), rng.uniform(0, 100), rng.uniform(5, 30)) for _ in range(25)]
    seconds, metres = timing_of(SLOW, Rules(fence=BLOCKS)).legs(points, points)
    corners = set()
    for (i, j), leg_s in np.ndenumerate(seconds):
        route = airspace.route(points[i], points[j])
        if route is None:
            assert leg_s == math.inf
        elif airspace.contains_ground(points[i]) and i != j:
            runs = np.diff([points[i], *route], axis=0).tolist()
            assert leg_s == pytest.approx(SpeedProfile(runs, 2.0, SLOW).seconds())
            assert metres[i, j] == pytest.approx(np.linalg.norm(runs, axis=1).sum())
            corners.add(len(route) - 1)
    assert corners >= {0, 1, 2, 3}


def test_a_stated_margin_gives_ideal_legs():
    timing = timing_of(SLOW, Rules(leg_margin_s=3, transit_height_m=50))
    assert timing.leg(PAD, (0, 6, 8)) == timing.landing((0, 6, 8), PAD) == (8, 10)
    assert timing.take_off_s == timing.landing((0, 6, 8), None).seconds == 0


@pytest.mark.parametrize("rules", [Rules(), Rules(transit_height_m=30), Rules(leg_margin_s=0)])
def test_uavs_that_fly_alike_share_one_timing_although_their_pads_differ(rules):
    pads = [(5.0 * k, 0.0, 0.03 * k) for k in range(10)]
    assert len({timing_of(AgentSpec(f"u{pad}", pad, pad), rules) for pad in pads}) == 1


def test_agents_that_fly_alike_share_a_timing_whatever_was_timed_in_between():
    first, second = (AgentSpec(name, (0, 0, 0), None, 7.25) for name in "ab")
    timing = timing_of(first, Rules())
    for separation_m in range(1, 20):
        timing_of(first, Rules(separation_m=separation_m))
    assert timing_of(second, Rules()) is timing
