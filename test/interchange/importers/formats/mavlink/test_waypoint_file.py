import pytest

from cbga_ros.mission.errors import MissionError
from support import ground_station as gs

HOME = gs.waypoint(0, 0, 500, frame=gs.SEA)

TWO_POINTS = gs.wpl(HOME, gs.waypoint(10, 20, hold_s=2.5), gs.waypoint(30, 40, 525, frame=gs.SEA))


def test_the_first_row_is_home(tmp_path):
    mission, _ = gs.imported(tmp_path, TWO_POINTS)
    assert mission.rules.origin == gs.HOME
    assert gs.routes(mission) == {"wp1": [(10, 20, 30)], "wp2": [(30, 40, 25)]}
    assert mission.tasks[0].duration_s == 2.5


@pytest.mark.parametrize(
    "changes",
    [
        {"\t": "  "},
        {"\t": ","},
        {"\t": ", "},
        {".": ","},
        {".": ",", "\t": ";"},
        {"\n": "\r\n\r\n"},
        {"110": "110\t\t\n# a remark"},
    ],
)
def test_it_reads_the_same_after_an_editor_or_a_spreadsheet(tmp_path, changes):
    text = TWO_POINTS
    for old, new in changes.items():
        text = text.replace(old, new)
    assert gs.imported(tmp_path, text)[0] == gs.imported(tmp_path, TWO_POINTS)[0]


def test_with_no_home_row_the_take_off_is_home_and_low_heights_are_above_it(tmp_path):
    text = gs.wpl(gs.waypoint(0, 0, 15, frame=5, number=22), gs.waypoint(10, 0, 15, frame=5))
    mission, notes = gs.imported(tmp_path, text)
    assert gs.routes(mission) == {"wp1": [(10, 0, 15)]}
    assert "taken as above home" in notes


def test_version_120_has_no_home_row(tmp_path):
    assert len(gs.imported(tmp_path, gs.wpl(gs.waypoint(9, 9), version=120))[0].tasks) == 1


def test_zeros_mean_where_the_vehicle_is(tmp_path):
    mission, _ = gs.imported(tmp_path, gs.wpl(HOME, gs.waypoint(9, 9), gs.command(19, 20, frame=3)))
    assert (mission.tasks[1].position, mission.tasks[1].duration_s) == ((9, 9, 30), 20)


def test_a_stretch_with_the_camera_on_is_one_route(tmp_path):
    points = [gs.waypoint(east, 9) for east in (10, 20, 30, 40)]
    text = gs.wpl(HOME, points[0], gs.command(206, 25), *points[1:3], gs.command(206, 0), points[3])
    assert list(map(len, gs.routes(gs.imported(tmp_path, text)[0]).values())) == [3, 1]


def test_fence_items_make_polygons(tmp_path):
    triangles = [(20, 20), (30, 20), (30, 30), (50, 50), (60, 50), (60, 60)]
    corners = [gs.waypoint(*corner, number=5002, hold_s=3) for corner in triangles]
    mission, _ = gs.imported(tmp_path, gs.wpl(HOME, gs.waypoint(9, 9), *corners))
    assert mission.rules.fence.keep_out == (tuple(triangles[:3]), tuple(triangles[3:]))


def test_every_bad_row_is_named(tmp_path):
    rows = "3 0 3 16 0 0 0 0 147.4 8.5 30 1\n4 0 3 16 0 0"
    with pytest.raises(MissionError, match=r"(?s):5: latitude: .*:6: has 6 values"):
        gs.imported(tmp_path, TWO_POINTS + rows)


def test_a_file_beyond_mavlink_is_refused_unread(tmp_path):
    with pytest.raises(MissionError, match="limit of 65,535 items"):
        gs.imported(tmp_path, TWO_POINTS + "x\n" * 140_000)


def test_set_home_is_home_unless_there_is_one(tmp_path):
    set_home = gs.command(179, 0, 0, 0, 0, *gs.AT_HOME, 400, frame=3)
    mission, _ = gs.imported(tmp_path, gs.wpl(set_home, gs.waypoint(0, 445)))
    origin = mission.rules.origin
    assert (origin.lat_deg, origin.lon_deg, origin.alt_amsl_m) == (*gs.AT_HOME, 400)
    home = gs.waypoint(0, 45, 400, frame=gs.SEA)
    mission, notes = gs.imported(tmp_path, gs.wpl(home, set_home, gs.waypoint(0, 445)))
    assert mission.tasks[0].position == (0, 400, 30) and "a change of home" in notes


def test_one_low_leg_does_not_lower_the_transit_height(tmp_path):
    path = [(0, 330, 50), (8, 330, 5), (75, 330, 5), (83, 330, 50)]
    text = gs.wpl(gs.waypoint(0, 0, 400, frame=gs.SEA), *(gs.waypoint(*point) for point in path))
    mission, notes = gs.imported(tmp_path, text)
    assert mission.rules.transit_height_m == 50 and "transit height of 50 m" in notes
    assert gs.imported(tmp_path, text, transit_height_m=20)[0].rules.transit_height_m == 20
