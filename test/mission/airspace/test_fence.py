import itertools
import math
import random

import pytest
from shapely.geometry import LineString, Point, Polygon

from cbga_ros.mission.airspace.fence import CLEARANCE_M, Airspace
from cbga_ros.mission.model import Fence, KeepOut


def box(west, south, east, north):
    return ((west, south), (east, south), (east, north), (west, north))


YARD = Airspace(
    Fence(box(-99, -99, 99, 99), (KeepOut(box(-10, -10, 10, 20)),), floor_m=2, ceiling_m=50)
)


def length_m(airspace, start, end):
    route = airspace.route(start, end)
    return math.inf if route is None else sum(map(math.dist, (start, *route), route))


def test_with_no_polygons_every_way_is_straight():
    sky = Airspace(Fence())
    assert sky.route((0, 0, 0), (3, 4, 12)) == ((3, 4, 12),)
    assert sky.distances_m([(0, 0, 0)], [(3, 4, 12), (0, 0, 0)]).tolist() == [[13, 0]]
    assert sky.walls_within((0, 0, 0), 1e9) == []


@pytest.mark.parametrize(
    ("point", "clearance_m", "inside"),
    [
        ((50, 0, 9), 3, True),
        ((0, 0, 9), 0, False),
        ((120, 0, 9), 0, False),
        ((10, 0, 9), 0, False),
        ((12, 0, 9), 1, True),
        ((12, 0, 9), 3, False),
        ((50, 0, 1), 0, False),
        ((50, 0, 49), 3, False),
    ],
)
def test_contains(point, clearance_m, inside):
    assert YARD.contains(point, clearance_m) is inside


def test_walls_point_towards_themselves_even_from_on_them():
    assert YARD.walls_within((12, 0, 9), 5) == [(2, -1, 0)]
    assert YARD.walls_within((99, 0, 9), 5) == [(0, 1, 0)]


def test_the_way_takes_the_shorter_side_and_climbs_evenly():
    route = YARD.route((-50, 0, 0), (50, 0, 10))
    assert [point[:2] for point in route] == [(-13, -13), (13, -13), (50, 0)]
    ground_m = 26 + 2 * math.hypot(37, 13)
    assert length_m(YARD, (-50, 0, 0), (50, 0, 10)) == pytest.approx(math.hypot(ground_m, 10))


def test_the_way_follows_a_concave_boundary():
    ell = Airspace(Fence(((0, 0), (99, 0), (99, 20), (20, 20), (20, 99), (0, 99))))
    assert ell.route((90, 10, 5), (10, 90, 5)) == (pytest.approx((17, 17, 5)), (10, 90, 5))


def test_a_start_outside_goes_back_in_and_a_goal_outside_has_no_way():
    route = YARD.route((9.9, 0, 5), (50, 0, 5))
    assert route == (pytest.approx((13, 0, 5)), (50, 0, 5))
    assert YARD.route((50, 0, 5), (9.9, 0, 5)) is None


@pytest.mark.parametrize(("gap_m", "is_open"), [(-5, False), (4, False), (6.5, True)])
def test_a_gap_must_leave_the_clearance_on_both_sides(gap_m, is_open):
    wall = (box(-120, -5, 0, 5), box(gap_m, -5, 120, 5))
    split = Airspace(Fence(box(-99, -99, 99, 99), tuple(map(KeepOut, wall))))
    assert math.isfinite(length_m(split, (-40, -50, 5), (40, 50, 5))) is is_open


def test_a_line_may_not_slip_through_two_corners():
    assert not YARD.allows_line((-20, -25, 5), (20, 35, 5))
    assert YARD.allows_line((10.1, -50, 5), (10.1, 50, 5))


def star(draw, centre, radius_m):
    count = draw.randint(4, 9)
    polar = [(draw.uniform(0.4, 1) * radius_m, math.tau * k / count) for k in range(count)]
    corners = tuple((centre[0] + r * math.cos(a), centre[1] + r * math.sin(a)) for r, a in polar)
    return corners[:: draw.choice((1, -1))]


@pytest.mark.parametrize("seed", range(25))
def test_random_fences_against_shapely(seed):
    draw = random.Random(seed)
    holes = [star(draw, (draw.uniform(-70, 70), draw.uniform(-70, 70)), 30) for _ in range(4)]
    fence = Fence(star(draw, (0, 0), 150), tuple(map(KeepOut, holes)))
    airspace, free = Airspace(fence), Polygon(fence.boundary)
    for hole in holes:
        free = free.difference(Polygon(hole))
    roomy = free.buffer(-2 * CLEARANCE_M)
    drawn = [(draw.uniform(-90, 90), draw.uniform(-90, 90), draw.uniform(0, 30)) for _ in range(12)]
    points = [point for point in drawn if airspace.contains(point)]
    assert points == [point for point in drawn if free.contains(Point(point[:2]))]

    table_m = airspace.distances_m(points, points)
    for (i, a), (j, b) in itertools.combinations(enumerate(points), 2):
        assert table_m[i, j] == pytest.approx(length_m(airspace, a, b))
        assert table_m[i, j] == pytest.approx(table_m[j, i])
        ends = [Point(a[:2]), Point(b[:2])]
        if (route := airspace.route(a, b)) is None:
            parts = getattr(roomy, "geoms", [roomy])
            assert not any(all(map(part.contains, ends)) for part in parts)
            continue
        way = LineString([point[:2] for point in (a, *route)])
        owed_m = min(CLEARANCE_M, *map(free.boundary.distance, ends))
        assert free.contains(way)
        assert free.boundary.distance(way) > owed_m - 1e-3
