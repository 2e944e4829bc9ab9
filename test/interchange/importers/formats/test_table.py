import re

import pytest

from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.model import GeoPoint
from support import ground_station as gs
from support import terrains

HEADER = "id,lat,lon,alt,reward,equipment,after\n"
ROWS = "Zürich gate,47.4,8.5,20.5,1500,camera,\n007,47.401,8.5,30,2.25,camera,Zürich gate\n"
CLEAN = HEADER + ROWS


@pytest.fixture
def load(tmp_path):
    return lambda content, **options: gs.imported(tmp_path, content, **options)[0]


def test_each_row_is_a_task_that_the_fleet_can_do(tmp_path):
    mission, notes = gs.imported(tmp_path, CLEAN)
    assert gs.routes(mission) == {"Zürich gate": [(0, 0, 20.5)], "007": [(0, 111.19, 30)]}
    assert [(task.reward, task.after) for task in mission.tasks] == [
        (1500, ()),
        (2.25, ("Zürich gate",)),
    ]
    assert all(agent.equipment == {"camera"} for agent in mission.agents)
    assert "has no home" in notes


GERMAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": GERMAN,
    "decimal commas and thousands": GERMAN.replace("1500", "1.500"),
    "thousands": CLEAN.replace("1500", '"1,500"'),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "a separator hint": "sep=;\n" + GERMAN,
    "a title and empty rows": "Survey, north field\n,,,\n\n" + CLEAN.replace("\n0", "\n,,,\n\n0"),
    "a footer": CLEAN + "Total,,,,1502\nExported from the office\n# end",
    "a total of every column": CLEAN + "Total,94.801,17,50.5,1502.25",
    "a repeated header": CLEAN.replace("007", HEADER + "007"),
    "spaces": CLEAN.replace(",", " , "),
    "an empty first column": "," + CLEAN.replace("\n", "\n,"),
    "usual names": "Name,LATITUDE (°),Lng,Height [m],Reward,Payload,Depends on\n" + ROWS,
    "a row of units": HEADER + ",deg,deg,m,-,,\n" + ROWS,
    "x and y as degrees": CLEAN.replace("lat,lon", "Y,X").replace("8.5,30", "8.500,30"),
    "minutes and seconds": CLEAN.replace("47.4,8.5", "47°24'N,8° 30′ 0″ E"),  # noqa: RUF001
    "units in cells": CLEAN.replace("20.5", "20.5 m"),
    "a guarded id": CLEAN.replace("007", '="007"'),
    "drifting case": CLEAN.replace("2.25,camera", "2.25,Camera"),
    "a dash for nothing": CLEAN.replace("camera,\n", "camera,-\n"),
    "a row of dashes": CLEAN.replace("\n", "\n-,-,-,-,-,-,-\n", 1),
    "a Markdown table": (HEADER + "---,:-:,--:\n" + ROWS).replace(",", "|"),
    "more names": "Site name,GPS Lat,decimalLongitude,Alt_m,reward,Required equipment,Prereqs\n"
    + ROWS,
    "x and y from a map program": CLEAN.replace("lat,lon", "POINT_Y,POINT_X"),
    "both angles in one cell": re.sub(r"(47[\d.]+),8.5", r'"\1, 8.5"', CLEAN).replace(
        "t,lon", "t/lon"
    ),
    "well-known text": re.sub(r"(47[\d.]+),8.5", r"POINT (8.5 \1)", CLEAN).replace(
        "lat,lon", "WKT"
    ),
    "a list from a script": CLEAN.replace("camera,\n", "['camera'],[]\n"),
    "a period after a name": CLEAN.replace("camera,\n", "camera.,\n"),
    "a remark under no heading": CLEAN.replace("after", "after,").replace(
        "camera,\n", "camera,,tall\n"
    ),
    "a name that resembles a known one": CLEAN.replace("after", "after,poi_longitude"),
    "a code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_same_mission(load, name):
    assert load(VARIANTS[name]) == load(CLEAN)


def test_another_code_page_is_read_when_named(load):
    content = "id,lat,lon\nМосква,55.7,37.6".encode("cp1251")  # noqa: RUF001
    assert load(content, encoding="cp1251").tasks[0].id == "Москва"


def test_units_and_hemispheres_are_converted(load):
    mission = load("lat,lon,altitude(ft),hold_min,window\n33.5 S,70.25W,100,2,10-99")
    task = mission.tasks[0]
    assert mission.rules.origin == GeoPoint(-33.5, -70.25)
    assert (task.position[2], task.duration_s, task.earliest_s, task.latest_s) == (
        30.48,
        120,
        10,
        99,
    )


@pytest.mark.parametrize(
    "text",
    [
        "lat,N/S,lon,E/W\n33.5,S,70.25,W",
        "GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n33.5,South,70.25,West",
        "Latitude (S),Longitude (W)\n33.5,-70.25",
        "Latitude (N/S),Longitude (W/E)\n-33.5,-70.25",
        "lat,lon\n33 deg 30' S,70 deg 15' W",
        "coordinates\n33°30'S 70°15'W",
    ],
)
def test_a_hemisphere_counts_wherever_it_stands(load, text):
    assert load(text).rules.origin == GeoPoint(-33.5, -70.25)


def test_a_cell_may_list_several_names_or_hold_a_time(load):
    text = "id,x,y,equipment,after,duration\na,1,1\nb,9,9\nc,5,5,camera+winch,a b,0:01:30"
    task = load(text, equipment=("Camera", "Winch")).tasks[2]
    assert (task.equipment, task.after, task.duration_s) == (
        ("camera", "winch"),
        ("a", "b"),
        90,
    )


def test_an_obstacle_is_kept_out_of_and_a_fence_post_visited(load):
    mission = load("id,type,east,north,radius\npost,fence post,9,9\nmast,obstacle,50,0,10")
    assert [task.id for task in mission.tasks] == ["post"]
    assert not Airspace(mission.rules.fence).contains((41, 0, 9))


def test_metres_need_no_origin(load):
    mission = load("x,y,z\n40,20,200\n41.5,20,9")
    assert mission.rules.origin is None
    assert gs.routes(mission) == {"task1": [(40, 20, 200)], "task2": [(41.5, 20, 9)]}


def test_rows_may_be_home_or_uavs(load):
    text = "id,type,lat,lon,speed\nbase,home,47.4,8.5,\nfast,UAV,47.4001,8.5,9\nt,photo,47.41,8.5,"
    mission = load(text)
    assert [(a.id, a.position, a.speed_m_s) for a in mission.agents] == [("fast", (0, 11.12, 0), 9)]
    assert [task.id for task in mission.tasks] == ["t"]


def test_the_fleet_is_as_large_as_the_largest_team(load):
    assert len(load("x,y,z,team size\n9,9,9,5").agents) == 5


@pytest.mark.parametrize(
    ("text", "options", "up_m"),
    [
        ("lat,lon\n47,8", {}, 30),
        ("lat,lon\n47,8", {"altitude_m": 12}, 12),
        ("lat,lon,alt\n47,8,520", {"home_amsl_m": 500}, 20),
        ("lat,lon,alt\n47,8,520", {"heights": "home"}, 520),
        ("lat,lon,alt\n47,8,520", {"heights": "ignore"}, 30),
        ("lat,lon,rel_alt\n47,8,520", {}, 520),
        ("lat,lon,alt,elevation\n47,8,20,500", {}, 20),
        ("lat,lon,alt,alt unit\n47,8,100,ft", {}, 30.48),
        ("north,east,down\n9,9,-15", {}, 15),
        ("lat,lon,alt,altitudeMode\n47,8,520,absolute", {"home_amsl_m": 500}, 20),
        ("lat,lon,alt,altitudeMode\n47,8,520,clampToGround", {}, 30),
        ("lat,lon,alt,altitudemode\n47,8,20,0", {}, 20),
        ("lat,lon,alt,altitudemode\n47,8,20,0.0", {}, 20),
        ("lat,lon,amsl\n47,8,480", {"home_amsl_m": 500}, -20),
        ("lat,lon,amsl\n47,8,80", {"home_amsl_m": 100, "heights": "amsl"}, -20),
        ("lat,lon,amsl\n47,8,80", {"home_amsl_m": 100, "heights": "home"}, 80),
        ("id,lat,lon,alt\nhome,47,8,100\nt,47,8,140", {}, 40),
        ("id,lat,lon,alt\nhome,47,8,500\nt,47,8,40", {}, 40),
    ],
)
def test_heights(load, text, options, up_m):
    assert load(text, **options).tasks[0].position[2] == up_m


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lat,lon,alt\n47,8,520\n47,8,530", ":2: its height seems to be above the sea"),
        ("lat,lon,alt,altitudemode\n47,8,20,7", "must be home, amsl or terrain"),
        ("id,lat,lon,amsl\nhome,47,8,500\nt,47,8,30", ":3: .*lower than home at 500 m"),
        ("type,lat,lon\nobstacle,47,8", ':2: is a point with the role "obstacle"'),
        ("lat,lon,duration\n47,8,1:30", "plain seconds"),
        ("lat;lon\n47.397.742;8,5", "taken its decimal point for thousands"),
        ("id,lat,lon\nМосква,55.7,37.6".encode("cp1251"), "--encoding"),  # noqa: RUF001
        ("lat,lon,altitde\n47,8,20", ':1: altitde: .*did you mean "altitude"'),
        ("lat,lon,alt (yards)\n47,8,20", "unknown unit; use one of m, ft, km"),
        ("lat,lon,alt,height\n47,8,20,30", 'height: means the same as "alt"'),
        ("lat,lon,alt\n47,4,8,5,20", ":2: has 5 cells under 3 headings"),
        ('x,y,z,reward\n1,2,3,"1,500"', '"1,500" may be a decimal or thousands'),
        ("Lat,Lon\n47.4,8.5\n,8.5", ":3: Lat: must be a number, but is nothing"),
        ("lat,lon\n47.4E,8.5", "must be a number"),
        ("lat,lon\n8.5,47.4\n47.4,8.5\n47.4,8.5", ":2: .*seem to be swapped"),
        ("id,x,y\na,1,2\na,3,4", ':3: id: "a" is also the id of line 2'),
        ('id,lat,lon\n"a,47.4001,8.5\nb,47.4002,8.5', ":2: .*check its quotes"),
        ("47.4,8.5\n47.5,8.5", "Add a header"),
        pytest.param("lat,lon" + ",c" * 999, "limit of 1,000 columns", id="wide"),
        pytest.param("lat,lon" + "\n47,8" * 11_001, "limit of 11,000 rows", id="long"),
        ("PK\x03\x04", "save it as CSV"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named_once(load, text, expected):
    with pytest.raises(MissionError, match=expected) as error:
        load(text)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        "X [m],Y [m],xcoord,ycoord\n465000,5249000,8.5,47.4",
        "x,y,Easting,Northing\n8.5,47.4,465000,5249000",
        "X (UTM),Y (UTM),lon,lat\n465000,5249000,8.5,47.4",
        "x,y,easting,northing,lon,lat\n1,2,465000,5249000,8.5,47.4",
        "id,X,Y,xcoord,ycoord\na,465000,5249000,8.5,47.4\nTotal,930000,10498000,17,94.8",
        "x,y,WKT\n465000,5249000,POINT (8.5 47.4)",
    ],
)
def test_degrees_are_preferred_to_a_map_grid(load, text):
    assert load(text).rules.origin == GeoPoint(47.4, 8.5)


def test_a_map_grid_alone_is_refused_once(load):
    with pytest.raises(
        MissionError, match=r'^\S+:1: "X" and "Y" are a map grid; add columns lat.*$'
    ):
        load("X,Y\n465000,5249000\n465010,5249000")


def test_an_empty_column_of_heights_gives_way(load):
    assert load("lat,lon,Alt. AGL,Alt. ASL\n47,8,nan,25").tasks[0].position[2] == 25


def test_a_row_may_say_what_to_do_and_where_to_face(tmp_path):
    rows = "1,1,Take photo,-90\n2,2,sample,\n3,3,replace the lamp,NE\n4,4,photos,\n5,5,hover,"
    mission, notes = gs.imported(tmp_path, f"east,north,action,heading\n{rows}")
    assert [keys for _, keys in gs.work(mission)] == [
        {"action": "photo", "heading": 270},
        {"action": "sample"},
        *({}, {}, {}),
    ]
    for named in ('performs "sample"', '"replace the lamp", "hover"', '"NE" under', "cannot have"):
        assert named in notes


def test_a_heading_that_resembles_an_optional_one_is_not_refused(load):
    assert (
        load("lat,lon,reading,actions,yaw (mil),heading,yaw\n47,8,1,2,3,4,5").tasks[0].heading_deg
        == 4
    )


@pytest.mark.parametrize(
    "columns",
    ["alt AGL\n{},20", "alt,altitudeMode\n{},20,relativeToGround", "alt,altitudemode\n{},20,1"],
)
def test_heights_above_the_ground_count_from_the_terrain_that_is_given(tmp_path, columns):
    path = terrains.geotiff(tmp_path / "hill.tif", terrains.hill)
    text = "lat,lon," + columns.format("46.5027,7.502")
    mission, _ = gs.imported(tmp_path, text, terrain_file=str(path), home_deg=(46.5, 7.5))
    assert mission.tasks[0].position[2] == pytest.approx(20 + terrains.hill(153, 300), abs=1.5)
    assert mission.rules.origin.alt_amsl_m == pytest.approx(600.5, abs=0.5)


def test_a_shape_that_cannot_be_read_costs_only_its_row(tmp_path):
    mission, notes = gs.imported(tmp_path, "id,wkt\na,PONT (8 47)\nb,POINT (8 47)")
    assert [task.id for task in mission.tasks] == ["b"]
    assert ':2: wkt: left out "a": must be a shape' in notes


def test_a_map_grid_is_read_once_it_is_named(load):
    origin = load("X,Y\n500000,5249616\n500010,5249616", crs="EPSG:32632").rules.origin
    assert (origin.lat_deg, origin.lon_deg) == pytest.approx((47.4, 9), abs=1e-5)
