import pytest

from support import ground_station as gs

A, B, C, D = (0, 10), (0, 20), (10, 20), (10, 30)
USUAL = {"altitude(m)": 30, "altitudemode": 0, "speed(m/s)": 0, "photo_distinterval": -1}


@pytest.fixture
def load(tmp_path):
    def load_rows(*rows):
        """Each row is a place, and the cells that differ from the usual."""
        names = list(USUAL | {name: "" for _, cells in rows for name in cells})
        full = [(*place, *((USUAL | cells).get(n, "") for n in names)) for place, cells in rows]
        return gs.imported(tmp_path, gs.table(",".join(names), *full), home_deg=gs.AT_HOME)

    return load_rows


def actions(*pairs):
    return {
        f"action{part}{number}": value
        for number, pair in enumerate(pairs, 1)
        for part, value in zip(("type", "param"), pair, strict=True)
    }


def test_a_stay_and_the_intervals_belong_to_the_leg_that_follows(load):
    mission, _ = load(
        (A, actions((0, 20_000)) | {"speed(m/s)": 2}),
        (B, {"photo_distinterval": 10}),
        (C, {"photo_timeinterval": 2}),
        (D, {"photo_distinterval": 10}),
    )
    assert gs.work(mission) == [
        ([A, B], {"duration": 20}),
        ([B, C], gs.photos(every=10)),
        ([C, D], gs.photos(period=2)),
    ]
    assert [task.speed_m_s for task in mission.tasks] == [2, 5, 5]


def test_actions_are_done_in_their_order(load):
    steps = actions((4, 90), (0, 1500), (1, 0), (5, -90), (4, -90), (1, 0), (2, 0), (-1, 0))
    mission, notes = load((A, steps), (B, {}))
    assert gs.work(mission) == [
        ([A], {"duration": 1.5, "action": "photo", "heading": 90}),
        ([A], {"action": "photo", "heading": 270, "after": ["task1"]}),
        ([A, B], {}),
    ]
    assert "left out Litchi's settings for the gimbal's tilt, video" in notes


def test_a_photo_at_a_waypoint_begins_the_series(load):
    cells = actions((1, 0), (0, 0)) | {"photo_distinterval": 4}
    assert gs.work(load((A, cells), (B, cells), (C, cells))[0]) == [
        ([A, B], gs.photos(every=4)),
        ([B, C], gs.photos(every=4)),
        ([C], {"action": "photo"}),
    ]


def test_headings_split_a_route_unless_they_only_follow_it(load):
    def headed(*headings):
        rows = zip((A, B, C, D), ({"heading(deg)": h} for h in headings), strict=True)
        return gs.work(load(*rows)[0])

    assert headed(0, 90, 0, 0) == [([A, B, C, D], {})]
    assert headed(45, 45, 200, 200) == [([A, B, C], {"heading": 45}), ([C, D], {"heading": 200})]


def test_a_point_of_interest_outranks_the_heading(load):
    lat, lon = gs.degrees(40, 40)
    poi = {"heading(deg)": 5, "poi_latitude": lat, "poi_longitude": lon, "poi_altitude(ft)": 100}
    none = {"heading(deg)": 5, "poi_latitude": 0, "poi_longitude": 0}
    assert gs.work(load((A, poi), (B, poi), (C, none), (D, none))[0]) == [
        ([A, B, C], {"look_at": [40, 40, 30.48]}),
        ([C, D], {"heading": 5}),
    ]


def test_heights_count_from_the_take_off_unless_they_are_above_the_ground(load):
    assert load((A, {"altitude(m)": 200}))[0].tasks[0].position[2] == 200
    mission, notes = load((A, {"altitudemode": 1}))
    assert mission.tasks[0].position[2] == 30 and "TAKEN AS LEVEL" in notes
