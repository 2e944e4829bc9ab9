import itertools
import math

import numpy as np
import pytest

from cbga_ros import simulate
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.errors import MissionError
from support import ground_station as gs
from support.flight_rules import flight_faults, positions

SQUARE = [(-100, -100), (100, -100), (100, 100), (-100, 100)]


@pytest.fixture
def load(tmp_path):
    def load_plan(*items, options=(), **keys):
        return gs.imported(tmp_path, gs.qgc_plan(*items, **keys), **dict(options))

    return load_plan


def test_waypoints_become_tasks_about_home(load):
    mission, _ = load(gs.waypoint(10, 20, hold_s=5), gs.command(93, 2), gs.waypoint(-30, 0, 40))
    assert mission.rules.origin == gs.HOME
    assert gs.routes(mission) == {"wp1": [(10, 20, 30)], "wp2": [(-30, 0, 40)]}
    assert [task.duration_s for task in mission.tasks] == [7, 0]
    assert [(a.position, a.speed_m_s) for a in mission.agents] == [((0, 0, 0), 6), ((-6, 0, 0), 6)]


def test_all_that_is_left_out_is_named(load):
    landing = {"type": "ComplexItem", "complexItemType": "fwLandingPattern"}
    items = gs.waypoint(0, 0, number=22), gs.waypoint(9, 9), gs.command(530), gs.command(31010)
    _, notes = load(*items, landing, rally=[[1, 2, 3]] * 2)
    for named in ("22, a take-off", "530, for the camera", "31010", "fwLandingPattern"):
        assert named in notes
    assert "left out a rally point (and 1 more like it)" in notes


@pytest.mark.parametrize(("frame", "height_m"), [(0, 530), (5, 530), (3, 30), (6, 30)])
def test_each_altitude_frame_gives_the_height_above_home(load, frame, height_m):
    assert load(gs.waypoint(9, 9, height_m, frame=frame))[0].tasks[0].position[2] == 30


def test_heights_above_terrain_with_no_ground_heights(load):
    mission, notes = load(gs.waypoint(9, 9, 560, frame=gs.SEA, AltitudeMode=3))
    assert mission.tasks[0].position[2] == 60
    assert "not on the way" in notes
    flat, _ = load(gs.waypoint(9, 9, frame=gs.TERRAIN), options={"heights": "home"})
    assert flat.tasks[0].position[2] == 30 and not flat.tasks[0].corners_agl
    level, notes = load(gs.waypoint(9, 9, frame=gs.TERRAIN))
    assert level.tasks[0].corners_agl == ((9, 9, 30),) and "TAKEN AS LEVEL" in notes


def test_ground_heights_become_terrain_points(load):
    mission, notes = load(
        gs.waypoint(0, 100, 570, frame=gs.SEA, AltitudeMode=3, Altitude=30),
        gs.waypoint(
            0, 200, 25, frame=gs.TERRAIN, AltitudeMode=4, Altitude=25, AMSLAltAboveTerrain=545
        ),
        gs.waypoint(600, 0, 40),
    )
    assert mission.terrain.points[:3] == ((0, 0, 0), (0, 100, 40), (0, 200, 20))
    assert [task.position[2] for task in mission.tasks] == pytest.approx([70, 45, 40], abs=0.5)
    assert "guessed between" in notes and "never be done" not in notes


def test_a_survey_that_follows_the_terrain_gives_it_too(load):
    points = [(0, north_m, 540 + north_m / 10) for north_m in (50, 250)]
    style = {"CameraCalc": {"DistanceMode": 3, "DistanceToSurface": 40}}
    mission, _ = load(gs.pattern("survey", points, frame=gs.SEA, style=style))
    assert mission.terrain.height_m(0, 150) == pytest.approx(15, abs=1)
    assert mission.rules.transit_height_m == pytest.approx(40, abs=1)


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        (gs.waypoint(9, 9, frame=1), "1 is not a frame of latitude"),
        (gs.waypoint(9, 9, None), "altitude: must be a number"),
        (gs.pattern("survey", []), r"items\[0\]: survey 1 has no items"),
        (gs.command(20), "no point or line"),
        ({"command": 16, "frame": 3, "params": [0]}, "must be a list of 7"),
    ],
)
def test_what_cannot_be_placed_is_refused(load, item, cause):
    with pytest.raises(MissionError, match=cause):
        load(item)


def test_a_height_above_the_sea_needs_that_of_home(load):
    item = gs.waypoint(9, 9, 530, frame=gs.SEA)
    with pytest.raises(MissionError, match="--home-alt"):
        load(item, home_amsl_m=0)
    mission, _ = load(item, home_amsl_m=0, options={"home_amsl_m": 510})
    assert mission.tasks[0].position[2] == 20


def test_a_survey_gives_one_route_for_each_transect(load):
    mission, _ = load(gs.command(178, 1, 4), gs.pattern("survey", gs.lawnmower(2)))
    assert gs.routes(mission) == {
        "survey1-1": [(10, 20, 30), (70, 20, 30)],
        "survey1-2": [(70, 40, 30), (10, 40, 30)],
    }
    assert {task.least_speed_m_s for task in mission.tasks} == {4}


def test_a_transect_keeps_its_hills(load):
    points = [(0, 9, 530), (20, 9, 535), (40, 9, 540), (60, 9, 530), (60, 29, 530), (0, 29, 530)]
    mission, _ = load(gs.pattern("survey", points, frame=gs.SEA))
    assert gs.routes(mission)["survey1-1"] == [(0, 9, 30), (40, 9, 40), (60, 9, 30)]


def test_a_hill_between_two_transects_cuts_neither_short(load):
    points = [(0, 9), (60, 9), (60, 19, 35), (60, 29), (0, 29), (0, 39, 35), (0, 49), (60, 49)]
    routes = gs.routes(load(gs.pattern("survey", points))[0]).values()
    assert [[point[:2] for point in route] for route in routes] == [
        [(0, 9), (60, 9)],
        [(60, 29), (0, 29)],
        [(0, 49), (60, 49)],
    ]


def test_a_survey_of_an_unfamiliar_shape_is_flown_whole(load):
    zigzag = [(0, 9), (60, 19), (0, 29), (60, 49), (0, 50)]
    mission, notes = load(gs.pattern("survey", zigzag))
    assert gs.routes(mission) == {"survey1-1": [(*point, 30) for point in zigzag]}
    assert "survey1-1 is the whole pattern" in notes


def test_a_corridor_gives_one_route_for_each_pass(load):
    out, back = [(0, 9), (50, 9), (90, 49)], [(80, 59), (45, 24), (0, 24)]
    mission, _ = load(gs.pattern("CorridorScan", out + back, polyline=[[0, 0]] * 3))
    assert [[p[:2] for p in route] for route in gs.routes(mission).values()] == [out, back]


@pytest.mark.parametrize(("from_top", "heights_m"), [(False, [15, 25]), (True, [27, 17])])
def test_a_structure_is_circled_in_layers_and_kept_out_of(load, from_top, heights_m):
    scan = {
        "complexItemType": "StructureScan",
        "version": 3,
        "polygon": gs.fence_polygon([(30, 30), (30, 50), (50, 50), (50, 30)])["polygon"],
        "CameraCalc": {"DistanceToSurface": 8, "AdjustedFootprintFrontal": 10},
        "Layers": 2,
        "ScanBottomAlt": 10,
        "StructureHeight": 32,
        "StartFromTop": from_top,
    }
    mission, _ = load(scan)
    for route, up_m in zip(gs.routes(mission).values(), heights_m, strict=True):
        assert route[0] == route[-1]
        assert set(route) == {(e, n, up_m) for e in (22, 58) for n in (22, 58)}
    assert not Airspace(mission.rules.fence).contains((40, 40, 99))


def test_circles_err_on_the_safe_side(load):
    circles = [gs.fence_circle((0, 0), 200), gs.fence_circle((50, 0), 20, inclusion=False)]
    fence = load(gs.waypoint(9, 9), circles=circles)[0].rules.fence
    assert all(199.9 < math.hypot(*corner) < 200.01 for corner in fence.boundary)
    assert 19.99 < Airspace(fence).walls_within((50, 0, 0), 21)[0][0] < 20.01


@pytest.mark.parametrize(("task", "joined"), [((9, 9), False), ((0, 130), True)])
def test_inclusion_fences_overlap_unless_the_tasks_need_them_joined(load, task, joined):
    polygons, circles = [gs.fence_polygon(SQUARE)], [gs.fence_circle((0, 50), 100)]
    mission, notes = load(gs.waypoint(*task), polygons=polygons, circles=circles)
    airspace = Airspace(mission.rules.fence)
    assert airspace.contains((90, -90, 9)) == airspace.contains((0, 140, 9)) == joined
    assert not airspace.contains((90, 140, 9))
    assert ("joins the 2 inclusion fences" in notes) == joined


def test_pads_keep_inside_a_fence_that_passes_near_home(load):
    corner = gs.fence_polygon([(-1, -1), (99, -1), (99, 99), (-1, 99)])
    mission, _ = load(gs.waypoint(50, 50), polygons=[corner], options={"agents": 9})
    pads = [agent.position for agent in mission.agents]
    assert all(Airspace(mission.rules.fence).contains_ground(pad, 3) for pad in pads)
    assert min(itertools.starmap(math.dist, itertools.combinations(pads, 2))) == 6


def test_a_home_outside_the_fence_is_refused_and_a_task_outside_named(load):
    with pytest.raises(MissionError, match="plannedHomePosition: home is outside the fence"):
        load(gs.waypoint(150, 0), polygons=[gs.fence_polygon(SQUARE, inclusion=False)])
    _, notes = load(gs.waypoint(150, 0), polygons=[gs.fence_polygon(SQUARE)])
    assert "wp1 can never be done: it is outside the fence" in notes


def test_a_simulated_survey_shares_and_covers_its_transects(load):
    points = gs.lawnmower(4)
    record = simulate(
        load(
            gs.pattern("survey", points),
            polygons=[gs.fence_polygon([(-30, -30), (99, -30), (99, 99), (-30, 99)])],
        )[0]
    )
    assert flight_faults(record) == []
    assert len({outcome.team for outcome in record.tasks.values()}) == 3
    for row, outcome in enumerate(record.tasks.values()):
        times_s = np.arange(outcome.start_s, outcome.end_s, 0.05)
        flown = positions(record.tracks[outcome.team[0]], times_s)
        for point in np.linspace((*points[4 * row], 30), (*points[4 * row + 3], 30), 61):
            assert np.linalg.norm(flown - point, axis=1).min() < 2
