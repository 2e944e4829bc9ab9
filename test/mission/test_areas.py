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


def mission(*others, area=None, fence=None, **keys):
    field = {"id": "f", "area": {"boundary": BOX, "height": 30, "spacing": 20} | (area or {})}
    agents = [{"id": "a", "position": [0, 0, 0]}]
    return parse_mission({"agents": agents, "tasks": [field | keys, *others], "fence": fence or {}})


def blob(rng, east_m, north_m, radius_m):
    count = rng.randint(4, 9)
    polar = [(math.tau * k / count, radius_m * rng.uniform(0.4, 1)) for k in range(count)]
    return [[east_m + r * math.cos(a), north_m + r * math.sin(a)] for a, r in polar]


@pytest.mark.parametrize("seed", range(12))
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
    assert all(abs(b[axis] - a[axis]) > 99 for a, b in legs if math.dist(a, b) > 21)


def test_computers_whose_last_digits_differ_cut_it_alike():
    rng = random.Random(0)
    for boundary in (BOX, blob(rng, 0, 300, 200), blob(rng, 0, 300, 200)):
        nudged = [[metres + rng.uniform(-1e-9, 1e-9) for metres in c] for c in boundary]
        assert len({fingerprint(mission(area={"boundary": b})) for b in (boundary, nudged)}) == 1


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
        ({"area": {"holes": [BOX]}}, "has no ground"),
    ],
)
def test_a_mistake_is_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        mission(**keys)


def test_no_task_may_have_the_id_of_a_pass():
    with pytest.raises(InputError, match="another task's id"):
        mission({"id": "f/2of4", "position": [0, 9, 30]})
