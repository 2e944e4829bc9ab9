import itertools
import math
import random

import pytest
from shapely import geometry, ops

from cbga_ros import InputError, parse_mission
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.checks import why_outside
from cbga_ros.mission.feasibility import impossible_in
from cbga_ros.mission.writer import fingerprint, mission_document

BOX = [[0, 50], [200, 50], [200, 150], [0, 150]]
SQUARISH = [[0, 50], [200, 50], [200, 210], [0, 210]]
U = [[0, 30], [240, 30], [240, 230], [170, 230], [170, 90], [70, 90], [70, 230], [0, 230]]


def mission(*others, area=None, fence=None, rules=None, uavs=1, uav=None, **keys):
    field = {"id": "f", "area": {"boundary": BOX, "height": 30, "spacing": 20} | (area or {})}
    agents = [{"id": f"u{k}", "position": [8 * k, 0, 0]} | (uav or {}) for k in range(uavs)]
    document = {"agents": agents, "tasks": [field | keys, *others], "fence": fence or {}}
    return parse_mission(document | (rules or {}))


def lines_of(mission):
    return [geometry.LineString([p[:2] for p in part.points]) for part in mission.in_parts.tasks]


def longest_leg(mission):
    legs = (leg for part in mission.in_parts.tasks for leg in itertools.pairwise(part.points))
    a, b = max(legs, key=lambda leg: math.dist(*leg))
    return abs(b[0] - a[0]), abs(b[1] - a[1])


def blob(rng, east_m, north_m, radius_m):
    count = rng.randint(4, 9)
    polar = [(math.tau * k / count, radius_m * rng.uniform(0.4, 1)) for k in range(count)]
    return [[east_m + r * math.cos(a), north_m + r * math.sin(a)] for a, r in polar]


@pytest.mark.parametrize("seed", range(8))
def test_its_passes_cover_what_is_clear_of_the_walls_and_keep_the_fence(seed):
    rng = random.Random(seed)
    boundary, hole, spacing_m = blob(rng, 0, 300, 200), blob(rng, 0, 300, 30), rng.uniform(8, 30)
    walls = [blob(rng, rng.uniform(-150, 150), rng.uniform(150, 450), 40) for _ in range(seed % 4)]
    area = {"boundary": boundary, "holes": [hole], "spacing": spacing_m}
    cut = mission(area=area, fence={"keep_out": walls}).in_parts
    assert not any(why_outside(part, Places(cut.rules)) for part in cut.tasks)
    swaths = (geometry.LineString(part.points).buffer(spacing_m / 2 + 0.1) for part in cut.tasks)
    near_walls = (geometry.Polygon(wall).buffer(spacing_m / 2) for wall in walls)
    ground = geometry.Polygon(boundary).difference(geometry.Polygon(hole))
    assert ground.difference(ops.unary_union([*swaths, *near_walls])).area < 0.003 * ground.area


@pytest.mark.parametrize(("area", "axis"), [({}, 0), ({"angle": 0}, 1), ({"angle": 270}, 0)])
def test_its_lines_run_the_long_way_unless_an_angle_is_stated(area, axis):
    legs = (leg for t in mission(area=area).in_parts.tasks for leg in itertools.pairwise(t.points))
    ways_m = [
        sum(each)
        for each in zip(*((abs(b[0] - a[0]), abs(b[1] - a[1])) for a, b in legs), strict=True)
    ]
    assert ways_m[axis] > 4 * ways_m[1 - axis]


@pytest.mark.parametrize(
    "rules",
    [
        {
            "terrain": {
                "points": [[e, n, max(e, 0) * 0.4] for e in (-99, 0, 300) for n in (-99, 300)]
            }
        },
        {"wind": {"speed": 7, "from": 270}},
    ],
)
def test_its_lines_run_along_a_slope_and_across_a_strong_wind(rules):
    east_m, north_m = longest_leg(mission(area={"boundary": SQUARISH}, rules=rules, action="spray"))
    assert east_m < 1 < north_m
    assert longest_leg(mission(area={"boundary": SQUARISH}, action="spray"))[1] < 1


@pytest.mark.parametrize("angle", [None, 70])
def test_with_an_action_its_passes_cover_it_and_never_leave_it(angle):
    hole = [[20, 60], [45, 60], [45, 120], [20, 120]]
    lines = lines_of(mission(area={"boundary": U, "holes": [hole], "angle": angle}, action="spray"))
    ground = geometry.Polygon(U, [hole])
    assert all(ground.buffer(-0.5).contains(line) for line in lines)
    assert ops.unary_union([line.buffer(10.5) for line in lines]).contains(ground)


def test_a_fence_along_its_edge_leaves_nothing_uncovered():
    boundary = blob(random.Random(3), 0, 0, 250)
    lines = lines_of(
        mission(area={"boundary": boundary, "spacing": 40}, fence={"boundary": boundary})
    )
    swaths = ops.unary_union([line.buffer(20.5) for line in lines])
    assert swaths.contains(geometry.Polygon(boundary))


def test_the_way_back_covers_ground_too():
    boundary = [[-200, -280], [200, -280], [200, 280], [-200, 280]]
    lines = lines_of(mission(area={"boundary": boundary, "spacing": 40}))
    way = geometry.LineString([(0, 0), *(p for line in lines for p in line.coords), (0, 0)])
    assert way.length < 1.12 * 400 * 560 / 40


def test_its_turns_cover_ground_too_so_that_its_lines_end_sooner():
    boundary = [[-200, -280], [200, -280], [200, 280], [-200, 280]]
    lines = lines_of(mission(area={"boundary": boundary, "spacing": 40}))
    assert sum(line.length for line in lines) < 1.06 * 400 * 560 / 40
    swaths = ops.unary_union([line.buffer(20.4) for line in lines])
    assert swaths.contains(geometry.Polygon(boundary))


def test_stated_lines_are_flown_where_they_may_be_and_ground_beyond_them_gets_more():
    stated = [[[1, 60], [199, 60], [199, 80], [1, 80]]]
    strip = {"boundary": [[0, 50], [200, 50], [200, 90], [0, 90]], "lines": stated}
    flown = ops.linemerge(lines_of(mission(area=strip, action="spray")))
    assert flown.equals(geometry.LineString(stated[0]))
    redrawn = [[0, 50], [150, 50], [150, 130], [0, 130]]
    lines = lines_of(mission(area=strip | {"boundary": redrawn}, action="spray"))
    assert all(geometry.Polygon(redrawn).contains(line) for line in lines)
    swaths = ops.unary_union([line.buffer(11) for line in lines])
    assert swaths.contains(geometry.Polygon(redrawn))


def test_it_has_passes_for_every_uav_and_each_begins_where_the_last_ends():
    passes = mission(uavs=10).in_parts.tasks
    assert len(passes) >= 20 and max(p.length_m for p in passes) < 80
    assert all(a.exit == b.position for a, b in itertools.pairwise(passes))


def test_its_passes_fit_a_battery_less_the_reserve():
    small = {"battery": 260, "speed": 8}
    area = {"boundary": [[0, 50], [300, 50], [300, 400], [0, 400]], "angle": 0}
    assert not impossible_in(mission(area=area, uav=small))


def test_a_far_corner_in_a_wind_does_not_make_every_pass_tiny():
    area = {"boundary": [[0, 60], [420, 80], [460, 330], [10, 340]], "height": 100, "angle": 0}
    rules = {"wind": {"speed": 5, "from": 250}, "flight": {"transit_height": 40}}
    windy = mission(area=area, rules=rules, uav={"speed": 8, "battery": 420, "turnaround": 40})
    assert max(part.length_m for part in windy.in_parts.tasks) > 150 and not impossible_in(windy)


def test_a_keep_out_that_it_clears_is_swept_over_and_a_taller_one_is_not():
    hall = [[80, 70], [120, 70], [120, 130], [80, 130]]
    for top_m, is_crossed in ((15, True), (29, False)):
        lines = lines_of(mission(fence={"keep_out": [{"boundary": hall, "top": top_m}]}))
        assert any(line.intersects(geometry.Polygon(hall)) for line in lines) == is_crossed


def test_a_corridor_is_only_as_many_lines_across_as_it_is_wide():
    road = {"boundary": [[0, 50], [2500, 50], [2500, 90], [0, 90]], "spacing": 2, "angle": 90}
    assert sum(line.length for line in lines_of(mission(area=road))) == pytest.approx(50_000, 0.01)


def test_computers_whose_last_digits_differ_cut_it_alike():
    rng = random.Random(0)
    for boundary in (BOX, blob(rng, 0, 300, 200), blob(rng, 0, 300, 200)):
        nudged = [[metres + rng.uniform(-1e-9, 1e-9) for metres in c] for c in boundary]
        one, other = (mission(area={"boundary": b}, uavs=3) for b in (boundary, nudged))
        assert fingerprint(one) == fingerprint(other) and one.in_parts.tasks == other.in_parts.tasks


def test_what_waits_for_it_waits_for_every_pass_and_its_file_keeps_it_whole():
    whole = mission({"id": "t", "position": [0, 9, 30], "after": "f"}, reward=500)
    *passes, last = whole.in_parts.tasks
    assert last.after == tuple(part.id for part in passes) == tuple(f"f/{k}of4" for k in "1234")
    assert sum(part.reward for part in passes) == 500
    assert parse_mission(mission_document(whole)) == whole


def test_check_names_an_impossible_area_once():
    assert list(impossible_in(mission(fence={"ceiling": 20}))) == ["f"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"position": [0, 0, 9]}, "position: does not go with area"),
        ({"agents": 2}, "agents: does not go with area"),
        ({"equipment": ["x", "x"]}, "lists an item twice"),
        ({"id": "x" * 60}, "53 bytes"),
        ({"area": {"spacing": 0}}, "area.spacing"),
        ({"area": {"height": None}}, "height"),
        ({"area": {"spaceing": 5}}, 'did you mean "spacing"'),
        ({"area": {"boundary": [[0, 0], [9, 9]]}}, "area.boundary"),
        ({"area": {"boundary": [[0, 0], [9e4, 0], [0, 9]], "angle": 0}}, "lines across"),
        ({"area": {"boundary": [[0, 0], [9e3, 0], [0, 9e3]]}}, "km of lines"),
        ({"area": {"lines": [[[0, 60, 30], [9, 60, 30]]]}}, "area.lines"),
        ({"area": {"lines": [[[0, 60]]]}}, "two or more"),
        ({"area": {"holes": [BOX]}}, "has no ground"),
    ],
)
def test_a_mistake_is_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        mission(**keys)


def test_no_task_may_have_the_id_of_a_pass():
    with pytest.raises(InputError, match="another task's id"):
        mission({"id": "f/2of4", "position": [0, 9, 30]})
