import json
import random

import numpy as np
import pytest
import rasterio

from cbga_ros import load_mission, parse_mission
from cbga_ros.mission import limits
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.reading.reader import parse_task
from cbga_ros.mission.writer import fingerprint, mission_document, mission_yaml, task_document
from support.terrains import ORIGIN, geotiff, hill, points, ridge, srtm_tile

AGENTS = [{"id": "a", "position": [0, 0, 0]}]
MAST = {"id": "mast", "position": {"east": 150, "north": 300, "agl": 25}}
PLACES = np.meshgrid(np.arange(-200.0, 500, 13), np.arange(-100.0, 600, 13))


def mission_of(terrain, tasks=(MAST,), **more):
    return parse_mission({"agents": AGENTS, "tasks": list(tasks), "terrain": terrain, **more})


def from_file(path, origin=ORIGIN, **more):
    return mission_of({"file": str(path), **more}, origin=origin)


def error_m(mission, ground=hill):
    return np.abs(mission.terrain.heights_m(*PLACES) - ground(*PLACES)).max()


@pytest.mark.parametrize(
    ("crs", "pixel"), [("EPSG:4326", 0.0001), ("EPSG:32632", 10), ("EPSG:2056", 8), (3857, 15)]
)
def test_a_geotiff_lies_in_its_place_whatever_its_crs(tmp_path, crs, pixel):
    crs = crs if isinstance(crs, str) else f"EPSG:{crs}"
    mission = from_file(geotiff(tmp_path / "a.tif", hill, crs, pixel))
    assert error_m(mission) < 0.3
    assert mission.tasks[0].position == pytest.approx((150, 300, hill(150, 300) + 25), abs=0.3)


def test_an_srtm_tile_lies_in_its_place(tmp_path):
    def slope(east, north):
        return np.clip(0.2 * east - 0.3 * north, -900, 900)

    assert error_m(from_file(srtm_tile(tmp_path, slope)), slope) < 0.7


def test_the_path_counts_from_the_mission_file_and_the_origin_may_be_on_the_ground(tmp_path):
    geotiff(tmp_path / "valley.tif", lambda e, n: hill(e, n) - hill(0, 0) + 50)
    document = {"agents": AGENTS, "tasks": [MAST], "terrain": {"file": "valley.tif"}}
    (tmp_path / "m.json").write_text(json.dumps(document | {"origin": {"lat": 46.5, "lon": 7.5}}))
    mission = load_mission(tmp_path / "m.json")
    assert mission.rules.origin.alt_amsl_m == pytest.approx(650, abs=0.1)
    assert mission.terrain.height_m(0, 0) == pytest.approx(0, abs=0.02)


def test_heights_in_feet_are_converted(tmp_path):
    path = geotiff(tmp_path / "a.tif", hill, change=lambda heights: heights / 0.3048)
    assert error_m(from_file(path, unit="ft")) < 0.3


@pytest.mark.parametrize(
    ("name", "metres"), [("cm", 0.01), ("Decimetre", 0.1), ("US survey foot", 0.3048), ("metre", 1)]
)
def test_the_unit_that_a_file_states_is_heeded(tmp_path, name, metres):
    path = geotiff(tmp_path / "a.tif", ridge(), size=40, change=lambda heights: heights / metres)
    with rasterio.open(path, "r+") as dataset:
        dataset.units = (name,)
    assert from_file(path).terrain.height_m(0, 85) == pytest.approx(20, abs=1)


def test_a_file_that_is_cut_short_or_in_an_odd_unit_is_refused(tmp_path):
    path = geotiff(tmp_path / "a.tif", hill, size=40)
    (tmp_path / "half.tif").write_bytes(path.read_bytes()[:3000])
    with pytest.raises(MissionError, match="is damaged"):
        from_file(tmp_path / "half.tif")
    with rasterio.open(path, "r+") as dataset:
        dataset.units = ("km",)
    with pytest.raises(MissionError, match="has heights in km"):
        from_file(path)


def test_a_cliff_gets_no_lip_and_keeps_the_checksum_of_release_0_2(tmp_path):
    path = geotiff(tmp_path / "a.tif", lambda e, n: -60.0 * (n > 52), "EPSG:32632", 1)
    mission = from_file(path)
    assert np.nanmax(mission.terrain.grid_m) == 0 == mission.terrain.height_m(0, 50)
    sent = parse_mission(json.loads(json.dumps(mission_document(mission))))
    assert sent == mission and sent.terrain.checksum == mission.terrain.checksum == 3626909141


@pytest.mark.parametrize(
    ("void", "nodata"), [(0, 0), (-9999, -9999), (-32768, None), (np.nan, None)]
)
def test_no_data_is_a_gap_and_never_a_height(tmp_path, void, nodata):
    def holed(heights):
        heights[85:90, 95:105] = void
        return heights

    terrain = from_file(geotiff(tmp_path / "a.tif", hill, change=holed, nodata=nodata)).terrain
    assert terrain.knows(np.zeros(2), np.array([0, 140])).tolist() == [True, False]
    assert terrain.height_m(0, 140) >= hill(0, 140)


def test_a_thin_peak_of_a_fine_file_is_not_averaged_away(tmp_path):
    def spiked(heights):
        heights[100, 100] += 30
        return heights

    path = geotiff(tmp_path / "a.tif", lambda e, n: 0 * e, "EPSG:32632", 0.5, change=spiked)
    assert np.nanmax(from_file(path).terrain.grid_m) == pytest.approx(30, abs=0.1)


@pytest.mark.parametrize("north_m", [93, 96, 99])
def test_a_sharp_crest_keeps_its_height(tmp_path, north_m):
    path = geotiff(tmp_path / "a.tif", ridge(north_m), "EPSG:32632", 3)
    assert from_file(path).terrain.height_m(0, north_m) > 38


def test_what_is_written_needs_no_file_and_keeps_the_fingerprint(tmp_path):
    path = geotiff(tmp_path / "a.tif", hill)
    mission, other = from_file(path), from_file(geotiff(tmp_path / "b.tif", ridge()))
    path.unlink()
    (tmp_path / "m.yaml").write_text(mission_yaml(mission))
    sent = parse_mission(json.loads(json.dumps(mission_document(mission))))
    assert sent == load_mission(tmp_path / "m.yaml") == mission
    assert fingerprint(sent) == fingerprint(mission) != fingerprint(other)


def test_the_fingerprint_holds_every_height_but_not_the_order_of_points():
    given = points(ridge())["points"]
    first, raised = fingerprint(mission_of({"points": given})), [[-100, -50, 0.1], *given[1:]]
    assert first == fingerprint(mission_of({"points": given[::-1]}))
    assert first != fingerprint(mission_of({"points": raised}))


def test_scattered_points_are_joined_and_no_summit_is_cut_off():
    rng = random.Random(1)
    places = [(rng.uniform(-250, 550), rng.uniform(-150, 650)) for _ in range(400)]
    mission = mission_of({"points": [[e, n, float(hill(e, n))] for e, n in places]})
    assert error_m(mission) < 6
    assert all(mission.terrain.height_m(e, n) > hill(e, n) - 0.05 for e, n in places)
    assert not mission.terrain.knows(np.array([700.0]), np.array([0.0])).any()


def test_only_a_route_that_is_all_agl_follows_the_ground():
    start = {"id": "r", "position": {"east": 0, "north": 0, "agl": 20}}
    mission = mission_of(
        points(ridge()), [start | {"route": [{"east": 0, "north": 200, "agl": 20}]}]
    )
    _, north_m, up_m = np.array(mission.tasks[0].points).T
    along_m = np.arange(200)
    assert np.abs(np.interp(along_m, north_m, up_m) - ridge()(0, along_m) - 20).max() < 1.5
    text = json.dumps(task_document(mission.tasks[0]))
    assert parse_task(text, mission.rules, []) == mission.tasks[0]
    mixed = mission_of(points(ridge()), [start | {"route": [[0, 200, 20]]}])
    assert mixed.tasks[0].points == ((0, 0, 20), (0, 200, 20))


def test_without_terrain_agl_counts_from_the_origin():
    assert parse_mission({"agents": AGENTS, "tasks": [MAST]}).tasks[0].position == (150, 300, 25)


@pytest.mark.parametrize(
    ("terrain", "cause"),
    [
        ("valley.tif", "terrain: must"),
        ({}, "must have either file"),
        ({"file": "a.tif", "points": [[0, 0, 0]]}, "must have either file"),
        ({"file": "missing.tif"}, "there is no file"),
        ({"file": __file__}, "is not a GeoTIFF"),
        ({"file": 7.5}, "must be the path"),
        ({"points": []}, "is empty"),
        ({"points": [[0, 0]]}, r"points\[0\]"),
        ({"points": [[0, 0, 0], [0, 0, 9]]}, "the heights 0 and 9"),
        ({"points": [[0, 0, 0]] * (limits.MAX_TERRAIN_POINTS + 1)}, "100,000"),
        ({"grid": {"corner": [0, 0], "step": [1, 1], "size": [2, 2], "heights": "x"}}, "packed"),
        ({"grid": {"corner": [0, 0], "step": [1, 1], "size": [2e3, 2e3], "heights": "x"}}, "limit"),
    ],
)
def test_bad_terrain_is_refused_with_its_cause(terrain, cause):
    with pytest.raises(MissionError, match=cause):
        mission_of(terrain, origin=ORIGIN)


def test_a_file_that_cannot_be_placed_is_refused(tmp_path):
    path = geotiff(tmp_path / "a.tif", hill)
    with pytest.raises(MissionError, match="add origin"):
        mission_of({"file": str(path)})
    with pytest.raises(MissionError, match=r"no heights where the mission is.*46\.49"):
        from_file(path, ORIGIN | {"lat": 47.5})
    with pytest.raises(MissionError, match="is a picture"):
        from_file(geotiff(tmp_path / "b.tif", hill, count=3))
    far = {"id": "far", "position": [40_000, 40_000, 30]}
    with pytest.raises(MissionError, match="over the limit of 2,000,000"):
        mission_of({"file": str(path)}, [MAST, far], origin=ORIGIN)
