import math

import pytest

from cbga_ros.autopilot.px4.frames import LocalFrame
from cbga_ros.mission.geo import to_geo, to_local
from cbga_ros.mission.model import GeoPoint


def test_axes_swap_and_down_becomes_up():
    assert LocalFrame((100, 200, 5)).point_to_fleet((1, 2, -3)) == (102, 201, 8)


@pytest.mark.parametrize("origin", [(47.4, 8.5), (-33.9, 151.2), (78.2, 15.6), (0.0, 179.999)])
def test_a_frame_matches_projecting_through_the_earth(origin):
    origin = GeoPoint(*origin)
    reference = GeoPoint(*to_geo(origin, 2000.0, -1500.0))
    frame = LocalFrame.at(origin, reference, 7.0)
    ned = (6000.0, -8000.0, -20.0)
    exact = (*to_local(origin, *to_geo(reference, ned[1], ned[0])), 27.0)
    assert math.dist(frame.point_to_fleet(ned), exact) < 0.01
    assert frame.point_to_ned(frame.point_to_fleet(ned)) == pytest.approx(ned)
