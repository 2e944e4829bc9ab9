import json
import math
import re

import pytest
from shapely.geometry import Polygon

from cbga_ros.mission.errors import MissionError
from support import ground_station as gs


def place(east_m, north_m, *height_m):
    return [*gs.degrees(east_m, north_m)[::-1], *height_m]


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties or None, "geometry": geometry}


def ring(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return [place(*corner) for corner in corners]


def collection(*features, **keys):
    return json.dumps({"type": "FeatureCollection", "features": features, **keys}, indent=1)


HOME = feature("Point", place(0, 0), role="home")
MAST = feature("Point", place(10, 20), Name="mast", alt=25, duration="4", colour="red")


def test_points_are_tasks_and_lines_are_routes(tmp_path):
    line = [place(0, 9, 20), place(50, 9, 22)]
    roads = feature("MultiLineString", [line, line[::-1]], id=7, speed=8)
    mission, notes = gs.imported(tmp_path, collection(MAST, HOME, roads))
    assert gs.routes(mission) == {
        "mast": [(10, 20, 25)],
        "7-1": [(0, 9, 20), (50, 9, 22)],
        "7-2": [(50, 9, 22), (0, 9, 20)],
    }
    assert mission.tasks[0].duration_s == 4
    assert mission.tasks[1].least_speed_m_s == mission.agents[0].speed_m_s == 8
    assert 'left out "colour"' in notes


def test_a_bare_geometry_is_enough(tmp_path):
    mission, notes = gs.imported(tmp_path, json.dumps({"type": "Point", "coordinates": [8, 47, 0]}))
    assert gs.routes(mission) == {"task1": [(0, 0, 30)]}
    assert "has no height" in notes


def test_a_list_of_features_is_a_collection(tmp_path):
    as_list = gs.imported(tmp_path, json.dumps([HOME, MAST]))[0]
    assert as_list == gs.imported(tmp_path, collection(HOME, MAST))[0]


def test_only_its_role_makes_a_line_the_fence(tmp_path):
    patrol = feature("LineString", [place(0, 9), place(50, 9)], name="fence", type="patrol")
    fence = feature("LineString", ring(-99, -99, 99, 99), role="geofence")
    mission, notes = gs.imported(tmp_path, collection(HOME, patrol, fence))
    assert ([task.id for task in mission.tasks], len(mission.rules.fence.boundary)) == (
        ["fence"],
        4,
    )
    assert "made it part of the fence" in notes


def test_heights_share_the_datum_of_home(tmp_path):
    home = feature("Point", place(0, 0, 500), name="Home")
    mission, _ = gs.imported(tmp_path, collection(home, feature("Point", place(9, 9, 520))))
    assert mission.tasks[0].position == (9, 9, 20)


def test_polygons_make_the_fence_by_their_role_or_by_the_tasks(tmp_path):
    site = feature("Polygon", [ring(-99, -99, 99, 99), ring(50, 50, 60, 60)])
    zones = feature("Polygon", [ring(30, 0, 40, 9)], name="No-fly zone")
    shed = feature("Polygon", [ring(-40, 0, -30, 9)])
    mission, notes = gs.imported(tmp_path, collection(HOME, MAST, site, zones, shed))
    fence = mission.rules.fence
    assert fence.boundary == ((-99, -99), (99, -99), (99, 99), (-99, 99))
    assert [polygon[0] for polygon in fence.keep_out] == [(50, 50), (30, 0), (-40, 0)]
    assert "became the boundary" in notes
    assert "became a keep-out" in notes


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (feature("Point", place(9, 9, 520)), "seems to be above the sea"),
        (feature("Polygon", [ring(0, 0, 50, 50)], role="survey"), "is an area to cover"),
        (feature("Polygon", [[[8.5, "x"], *ring(50, 50, 60, 60)]], name="No-fly"), "be a number"),
        (feature("Polgon", [ring(50, 50, 60, 60)], role="keep_out"), 'did you mean "Polygon"'),
        (feature("Point", [47.4, 8.5], role="keep_out", radius=9), "swapped"),
    ],
)
def test_a_missing_option_or_a_fence_that_cannot_be_placed_is_refused(tmp_path, bad, cause):
    with pytest.raises(MissionError, match=cause):
        gs.imported(tmp_path, collection(HOME, MAST, bad))


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (feature("Point", [47.4, 8.5]), r":\d+: features\[1\].geometry.coordinates: .*swapped"),
        (feature("Point", [0, 0]), "km from the origin"),
        (feature("Point", [465000, 5249000]), "must be at most"),
        (feature("Pont", [8, 47]), 'did you mean "Point"'),
        (feature("LineString", [place(9, 9)]), "at least two positions"),
        (feature("LineString", [["x", "y"]] * 500), "must be a number"),
        (feature("Polygon", [[place(0, 0), place(9, 9)]]), "three different corners"),
        (feature("Point", place(9, 9), name="b", duration=-1), 'left out "b": must'),
        (feature("Point", place(9, 9), name="b", after="gone"), 'there is no task "gone"'),
        (7, "must have keys and values"),
    ],
)
def test_a_bad_feature_costs_only_itself(tmp_path, bad, cause):
    mission, notes = gs.imported(tmp_path, collection(MAST, bad))
    assert mission == gs.imported(tmp_path, collection(MAST))[0]
    assert re.search(cause, notes) and "left out" in notes
    with pytest.raises(MissionError):
        gs.imported(tmp_path, collection(bad), home_deg=gs.AT_HOME)


def test_what_waits_for_a_feature_that_is_left_out_is_left_out_too(tmp_path):
    chain = [feature("Point", place(9, 9), name=a, after=b) for a, b in ("cb", "ba")]
    stray = feature("Point", [0, 0], name="a")
    mission, notes = gs.imported(tmp_path, collection(MAST, *chain, stray))
    assert [task.id for task in mission.tasks] == ["mast"]
    assert 'left out "c": there is no task "b"' in notes


def test_repeated_names_are_numbered(tmp_path):
    mission, _ = gs.imported(tmp_path, collection(MAST, MAST))
    assert [task.id for task in mission.tasks] == ["mast", "mast-2"]


def test_a_polygon_with_no_role_around_some_tasks_is_refused(tmp_path):
    features = MAST, feature("Point", place(90, 0)), feature("Polygon", [ring(0, 0, 50, 50)])
    with pytest.raises(MissionError, match="holds some tasks but not all"):
        gs.imported(tmp_path, collection(*features))


def test_another_coordinate_system_is_converted(tmp_path):
    def in_system(name):
        crs = {"type": "name", "properties": {"name": name}}
        return gs.imported(tmp_path, collection(feature("Point", [500000, 5249616]), crs=crs))[0]

    origin = in_system("urn:ogc:def:crs:EPSG::32632").rules.origin
    assert (origin.lat_deg, origin.lon_deg) == pytest.approx((47.4, 9), abs=1e-5)
    with pytest.raises(MissionError, match="pass --crs"):
        in_system("the farm's own")


@pytest.mark.parametrize(
    ("properties", "reversible"),
    [
        ({}, True),
        ({"oneway": "no"}, True),
        ({"action": {"name": "photos", "with": {"every": 5}}}, True),
        ({"oneway": "yes"}, False),
        ({"reversible": False}, False),
        ({"duration": 5}, False),
    ],
)
def test_a_line_is_reversible_unless_it_has_a_direction(tmp_path, properties, reversible):
    line = feature("LineString", [place(0, 9), place(50, 9)], **properties)
    task = gs.imported(tmp_path, collection(line))[0].tasks[0]
    assert (task.reversible, bool(task.action)) == (reversible, "action" in properties)


def test_cover_makes_an_area_of_each_polygon_that_is_no_fence(tmp_path):
    field = feature("Polygon", [ring(0, 20, 200, 120), ring(50, 50, 70, 70)], name="field", alt=35)
    barn = feature("Polygon", [ring(100, 50, 120, 70)], role="keep_out")
    mission, _ = gs.imported(tmp_path, collection(HOME, field, barn), cover_m=15)
    (area,) = mission.tasks
    assert (area.id, area.position, area.spacing_m) == ("field", (0, 20, 35), 15)
    assert (len(area.holes), len(mission.rules.fence.keep_out), len(mission.agents)) == (1, 1, 3)


def traced(radius_m, east_m=0, corners=1200):
    """A wavy ring, in metres."""
    angles = (math.tau * k / corners for k in range(corners))
    reaches = ((radius_m + 3 * math.sin(20 * a), a) for a in angles)
    return [(east_m + r * math.cos(a), r * math.sin(a)) for r, a in reaches]


def outline(corners, **properties):
    return feature("Polygon", [[place(*corner) for corner in corners]], **properties)


def test_a_sliver_is_left_out_of_its_field(tmp_path):
    sliver = [place(200, 20), place(290, 20), place(250, 20.4)]
    field = feature("MultiPolygon", [[sliver], [ring(0, 20, 200, 120)]], name="field")
    mission, notes = gs.imported(tmp_path, collection(HOME, field), cover_m=20)
    assert [task.id for task in mission.tasks] == ["field-2"]
    assert 'left out "field-1": is a sliver' in notes


def test_a_traced_outline_is_thinned(tmp_path):
    mission, notes = gs.imported(tmp_path, collection(HOME, outline(traced(90))), cover_m=40)
    thin = Polygon(mission.tasks[0].boundary)
    assert thin.hausdorff_distance(Polygon(traced(90))) < 0.12
    assert "by up to 0.1 m" in notes


def test_an_area_that_crosses_itself_is_covered_on_both_sides(tmp_path):
    bow = outline([(0, 20), (100, 120), (100, 20), (0, 120)], name="bow")
    mission, notes = gs.imported(tmp_path, collection(HOME, bow), cover_m=20)
    assert [round(Polygon(task.boundary).area) for task in mission.tasks] == [2500, 2500]
    assert 'mended the outline of "bow"' in notes


def test_an_area_outside_the_fence_is_left_out(tmp_path):
    fence = feature("Polygon", [ring(-99, -99, 99, 99)], role="boundary")
    beyond = feature("Polygon", [ring(200, 0, 300, 50)], name="far")
    mission, notes = gs.imported(tmp_path, collection(HOME, MAST, fence, beyond), cover_m=20)
    assert len(mission.tasks) == 1 and 'left out "far": has no ground' in notes


def test_a_fence_is_thinned_and_mended_to_the_safe_side(tmp_path):
    site, pond = traced(400, corners=600), traced(50, east_m=200, corners=300)
    bow, wire = [(-90, 0), (-50, 40), (-50, 0), (-90, 40)], [(0, -90), (50, -90)]
    zones = [outline(corners, role="keep_out") for corners in (pond, bow, wire)]
    features = HOME, MAST, outline(site, role="boundary"), *zones
    fence = gs.imported(tmp_path, collection(*features))[0].rules.fence
    assert Polygon(site).buffer(0.02).contains(Polygon(fence.boundary))
    assert Polygon(fence.boundary).area > 0.99 * Polygon(site).area
    meant = Polygon(pond), Polygon(bow).convex_hull, Polygon([*wire, (25, -89.9)])
    for zone, ground in zip(fence.keep_out, meant, strict=True):
        assert Polygon(zone).buffer(0.02).contains(ground)


def test_a_keep_out_keeps_its_name_and_its_top(tmp_path):
    hall = feature("Polygon", [ring(50, 50, 60, 60)], name="hall", role="keep_out", top="100 ft")
    (zone,) = gs.imported(tmp_path, collection(HOME, MAST, hall))[0].rules.fence.zones
    assert (zone.id, zone.top_m) == ("hall", pytest.approx(30.48))
