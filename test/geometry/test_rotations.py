import math

import pytest

from cbga_ros.autopilot.px4.messages import VehicleAttitude
from cbga_ros.geometry.rotations import into_body, turn_rad

EAST, NORTH, UP = (1, 0, 0), (0, 1, 0), (0, 0, 1)
HALF = math.sqrt(0.5)


def turned(axis, degrees):
    """From level and facing north, about PX4's forward, right or down axis."""
    half_rad = math.radians(degrees) / 2
    vector = (math.sin(half_rad) * (axis == name) for name in ("forward", "right", "down"))
    return VehicleAttitude(0, (math.cos(half_rad), *vector)).in_fleet_frame


@pytest.mark.parametrize(
    ("rotation", "forward", "up"),
    [
        (turned("down", 0), NORTH, UP),
        (turned("down", 90), EAST, UP),
        (turned("right", 45), (0, HALF, HALF), (0, -HALF, HALF)),
        (turned("forward", 45), NORTH, (HALF, 0, HALF)),
    ],
)
def test_px4s_attitude_becomes_forward_left_up_in_east_north_up(rotation, forward, up):
    assert into_body(rotation, forward) == pytest.approx((1, 0, 0), abs=1e-9)
    assert into_body(rotation, up) == pytest.approx((0, 0, 1), abs=1e-9)


def test_a_turn_is_the_short_one_and_clockwise_is_negative():
    turn = turn_rad(turned("down", 175), turned("down", -175))
    assert turn == pytest.approx((0, 0, -math.radians(10)), abs=1e-9)
    assert turn_rad(turned("right", 5), turned("right", 5)) == pytest.approx((0, 0, 0), abs=1e-9)
