"""What the camera does in QGroundControl's surveys and scans."""

import itertools

import pytest

from cbga_ros.interchange.importers import shapes
from cbga_ros.mission.errors import MissionError
from support import ground_station as gs

POINTS = gs.lawnmower(2)


def survey(commands):
    """With a command after some of its waypoints, by their index."""
    items = [item for i, p in enumerate(POINTS) for item in (gs.waypoint(*p), commands.get(i))]
    return gs.qgc_plan(gs.pattern("survey", [], style={"Items": list(filter(None, items))}))


def scan(corners, layers=1):
    camera = {"DistanceToSurface": 5, "AdjustedFootprintFrontal": 10, "AdjustedFootprintSide": 4}
    keys = {"version": 3, "CameraCalc": camera, "Layers": layers, "ScanBottomAlt": 10}
    return {"complexItemType": "StructureScan", **keys, **gs.fence_polygon(corners)}


def test_transects_take_photos_and_may_be_flown_either_way(tmp_path):
    mission, _ = gs.imported(tmp_path, survey({0: gs.command(206, 25), 7: gs.command(206, 0)}))
    assert gs.work(mission) == [
        ([(10, 20), (70, 20)], gs.photos(every=25)),
        ([(70, 40), (10, 40)], gs.photos(every=25)),
    ]
    assert all(task.reversible for task in mission.tasks)


def test_turnarounds_with_the_camera_off_are_left_out_unless_the_path_is_kept(tmp_path):
    on, off = gs.command(206, 25, 0, 1), gs.command(206, 0, 0, 1)
    plan = survey({1: on, 2: off, 5: on, 6: off})
    mission, notes = gs.imported(tmp_path, plan)
    assert gs.legs(mission) == [((20, 20), (60, 20)), ((60, 40), (20, 40))]
    assert "left out the turnarounds" in notes
    mission, _ = gs.imported(tmp_path, plan, as_path=True)
    assert gs.legs(mission) == list(itertools.pairwise(POINTS))
    assert [task.length_m for task in mission.tasks if task.action] == [40, 40]


def test_hover_and_capture_gives_a_task_for_each_photo(tmp_path):
    stops = (1, 2, 5, 6)
    mission, _ = gs.imported(tmp_path, survey(dict.fromkeys(stops, gs.command(2000, 0, 0, 1))))
    assert gs.work(mission) == [([POINTS[i]], {"action": "photo"}) for i in stops]


def test_a_tower_is_faced_from_all_around(tmp_path):
    mission, _ = gs.imported(tmp_path, gs.qgc_plan(scan([(30, 30), (30, 50), (50, 50), (50, 30)])))
    assert [keys for _, keys in gs.work(mission)] == [
        gs.photos(every=4) | {"look_at": [40, 40, 15]}
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_each_wall_of_a_long_building_is_faced_squarely(tmp_path, order):
    corners = [(30, 30), (30, 40), (130, 40), (130, 30)][::order]
    tasks = gs.imported(tmp_path, gs.qgc_plan(scan(corners)))[0].tasks
    middles = [tuple((a + b) / 2 for a, b in zip(*t.points, strict=True))[:2] for t in tasks]
    headings = dict(zip(middles, (task.heading_deg for task in tasks), strict=True))
    assert headings == {(80, 25): 0, (25, 35): 90, (80, 45): 180, (135, 35): 270}


@pytest.mark.parametrize(
    ("scans", "corners", "cause"), [(2, 3, "10,000 tasks"), (1, 40, "65,535 waypoints")]
)
def test_layers_are_counted_before_any_is_built(tmp_path, monkeypatch, scans, corners, cause):
    monkeypatch.delattr(shapes, "grown")
    outline = [(30 + n, 30 + n * n) for n in range(corners)]
    with pytest.raises(MissionError, match=f"over the limit of {cause}"):
        gs.imported(tmp_path, gs.qgc_plan(*[scan(outline, 6000)] * scans))


def test_the_old_format_is_refused_with_the_remedy(tmp_path):
    with pytest.raises(MissionError, match="open it in QGroundControl and save it again"):
        gs.imported(tmp_path, '{"groundStation": "QGroundControl", "items": []}')
