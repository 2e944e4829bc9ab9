import json

import pytest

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
        (feature("Point", [47.4, 8.5]), r":\d+: features\[2\].geometry.coordinates: .*swapped"),
        (feature("Point", [465000, 5249000]), "longitude: must be at most 180"),
        (feature("Pont", [8, 47]), 'did you mean "Point"'),
        (feature("LineString", [place(9, 9)]), "at least two positions"),
        (feature("Polygon", [ring(0, 0, 50, 50)], role="survey"), "is an area to cover"),
        (feature("Polygon", [[place(0, 0), place(9, 9)]]), "three different corners"),
    ],
)
def test_what_cannot_be_placed_is_refused(tmp_path, bad, cause):
    with pytest.raises(MissionError, match=cause):
        gs.imported(tmp_path, collection(HOME, MAST, bad))


def test_a_polygon_with_no_role_around_some_tasks_is_refused(tmp_path):
    features = MAST, feature("Point", place(90, 0)), feature("Polygon", [ring(0, 0, 50, 50)])
    with pytest.raises(MissionError, match="holds some tasks but not all"):
        gs.imported(tmp_path, collection(*features))


def test_another_coordinate_system_is_refused(tmp_path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    with pytest.raises(MissionError, match="export the layer in WGS 84"):
        gs.imported(tmp_path, collection(MAST, crs=crs))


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
