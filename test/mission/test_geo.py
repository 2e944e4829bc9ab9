import math
import random

import pytest

from cbga_ros.mission.geo import to_geo, to_local
from cbga_ros.mission.model import GeoPoint

DEGREE_M = 6_371_000 * math.pi / 180


def test_distances_are_those_of_px4s_sphere():
    assert to_local(GeoPoint(60, 10), 61, 10) == pytest.approx((0, DEGREE_M))
    assert to_local(GeoPoint(60, 10), 60, 9.9999)[0] == pytest.approx(-DEGREE_M / 20_000)
    assert to_local(GeoPoint(60, 10), 60, 10) == (0, 0)


def test_the_date_line_is_no_edge():
    origin = GeoPoint(0, 179.999)
    assert to_local(origin, 0, -179.999) == pytest.approx((DEGREE_M / 500, 0))
    assert to_geo(origin, DEGREE_M / 500, 0) == pytest.approx((0, -179.999))


def test_there_and_back_is_exact_to_a_micrometre():
    draw = random.Random(1)
    for _ in range(500):
        origin = GeoPoint(draw.uniform(-89.9, 89.9), draw.uniform(-180, 180))
        place = [draw.uniform(-1, 1) * 10 ** draw.randint(-3, 5) for _ in range(2)]
        assert math.dist(to_local(origin, *to_geo(origin, *place)), place) < 1e-6
