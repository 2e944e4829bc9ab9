"""What commands for the camera, the heading and the gripper become."""

import pytest

from cbga_ros import simulate
from support import ground_station as gs
from support.flight_rules import flight_faults

A, B, C = (10, 20), (30, 20), (30, 40)
PHOTO, GRAB, RELEASE = gs.command(203), gs.command(211, 1, 1), gs.command(211, 1, 0)


@pytest.fixture
def load(tmp_path):
    def load_items(*items, **options):
        items = [gs.waypoint(*item) if isinstance(item, tuple) else item for item in items]
        return gs.imported(tmp_path, gs.wpl(gs.waypoint(0, 0, 500, frame=0), *items), **options)

    return load_items


@pytest.mark.parametrize(
    ("start", "stop", "spacing"),
    [
        ((206, 12), (206, 0), {"every": 12}),
        ((214, 2500), (2003, 0), {"period": 2.5}),
        ((2000, 0, 3, 0), (2001,), {"period": 3}),
    ],
)
def test_a_series_of_photos_keeps_its_legs(load, start, stop, spacing):
    mission, _ = load(A, gs.command(*start), B, gs.command(*stop), C)
    assert gs.work(mission) == [([A, B], gs.photos(**spacing)), ([C], {})]


def test_a_route_is_split_where_the_spacing_changes_or_the_vehicle_waits(load):
    wait = gs.waypoint(*C, hold_s=4)
    mission, _ = load(gs.command(206, 5), A, B, gs.command(206, 8), wait, A)
    assert gs.work(mission) == [
        ([A, B], gs.photos(every=5)),
        ([B, C], gs.photos(every=8)),
        ([C, A], gs.photos(every=8) | {"duration": 4}),
    ]


@pytest.mark.parametrize(
    ("commands", "keys"),
    [
        ([PHOTO], {"action": "photo"}),
        ([gs.command(2000, 0, 0, 1)], {"action": "photo"}),
        ([gs.command(206, 0, 0, 1)], {"action": "photo"}),
        ([gs.command(2000, 0, 2, 5)], gs.photos(period=2) | {"duration": 10}),
        ([gs.command(2000, 0, 2), gs.command(93, 9)], gs.photos(period=2) | {"duration": 9}),
        ([gs.command(93, 3), gs.command(115, 270)], {"duration": 3, "heading": 270}),
        ([gs.command(115, 30), gs.command(115, 50, 0, -1, 1)], {"heading": 340}),
    ],
)
def test_a_command_is_done_at_the_waypoint_before_it(load, commands, keys):
    assert gs.work(load(A, *commands)[0]) == [([A], keys)]


def test_a_panorama_is_one_task_for_each_heading(load):
    mission, _ = load(A, gs.command(115, 90), PHOTO, gs.command(115, 180), PHOTO)
    assert gs.work(mission) == [
        ([A], {"action": "photo", "heading": 90}),
        ([A], {"action": "photo", "heading": 180, "after": ["wp1"]}),
    ]


def test_a_region_of_interest_holds_until_it_is_cancelled(load):
    mast = gs.waypoint(50, 50, 12, number=201, frame=gs.TERRAIN)
    mission, _ = load(A, mast, B, C, gs.command(201, frame=3), (9, 9))
    assert [task.look_at for task in mission.tasks] == [None, (50, 50, 12), (50, 50, 12), None]


def test_a_yaw_of_zero_is_north_only_for_px4(tmp_path):
    items = [gs.command(16, 0, 0, 0, yaw, *gs.degrees(9, 9), 30, frame=3) for yaw in (0, -90, None)]
    for firmware, headings in ((12, [0, 270, None]), (3, [None, 270, None])):
        plan = gs.qgc_plan(*items).replace('"hover', f'"firmwareType": {firmware}, "hover')
        assert [task.heading_deg for task in gs.imported(tmp_path, plan)[0].tasks] == headings


def test_a_payload_place_and_an_arc_keep_their_places(load):
    mission, notes = load(gs.waypoint(*A, number=94, hold_s=10), gs.waypoint(*B, number=36))
    assert gs.work(mission) == [([A], {"action": "release"}), ([B], {})]
    assert "DROPPED from the height of this item" in notes


@pytest.mark.parametrize("as_path", [False, True])
def test_a_delivery_near_the_ground_does_not_lower_the_transit_height(load, as_path):
    descent = [(*B, 25), (*B, 8), (*B, 3), RELEASE, (*B, 25)]
    assert load(A, *descent, C, as_path=as_path)[0].rules.transit_height_m == 25


def test_a_lone_delivery_is_approached_at_the_height_of_the_take_off(load):
    take_off = gs.command(22, 0, 0, 0, 0, 0, 0, 35, frame=3)
    assert load(take_off, (*A, 3), RELEASE)[0].rules.transit_height_m == 35


def test_a_release_after_a_landing_is_done_low_at_the_landing_place(load):
    mission, notes = load(A, gs.waypoint(*B, 0, number=21), RELEASE)
    assert (mission.tasks[1].position, mission.tasks[1].action.name) == ((*B, 2), "release")
    assert "check the height of the ground" in notes


def test_the_uav_that_grabs_a_load_releases_it(load):
    mission, _ = load((*A, 5), GRAB, (*B, 10), (*C, 5), RELEASE, equipment=("camera",))
    record = simulate(mission)
    grab, release = record.tasks["wp1"], record.tasks["wp3"]
    assert flight_faults(record) == []
    assert list(grab.team) == list(release.team) == ["uav1"]
    assert grab.end_s < release.start_s


def test_what_has_no_place_in_a_mission_is_named(load):
    orbit, far = gs.waypoint(*B, number=34), gs.command(195, 0, 0, 0, 0, 10, 10, 0, frame=3)
    mission, notes = load(GRAB, A, orbit, gs.command(115, 90, 0, 1, 1), far, C)
    assert gs.work(mission) == [([A], {}), ([C], {})]
    for named in ("211, which is not given at", "the place and command 34", "115", "not near"):
        assert named in notes


def test_no_leg_is_invented_across_a_landing(load):
    mission, _ = load(A, B, gs.waypoint(90, 90, number=21), C, A, as_path=True)
    assert gs.legs(mission) == [(A, B), (C, A)]


def test_a_payload_place_above_the_terrain_keeps_the_height_before_it(load):
    mission, notes = load((*A, 25), gs.waypoint(*B, 5, number=94, frame=gs.TERRAIN))
    assert (mission.tasks[1].position, mission.tasks[1].action.name) == ((*B, 25), "release")
    assert "keeps the one before" in notes
