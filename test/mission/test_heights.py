"""What `check` says of flight that is too near the ground, or too high above it."""

import pytest

from cbga_ros import parse_mission
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.checks import flight_hazards
from cbga_ros.mission.heights import height_warnings
from cbga_ros.mission.reading.warnings import likely_slips
from support import terrains
from support.flights import task, uav
from support.terrains import ORIGIN, geotiff

RIDGE = terrains.points(terrains.ridge())
GORGE = terrains.points(terrains.ridge(height_m=-150, half_width_m=60))
CLIFF = terrains.points(lambda east, north: -60 * (north > 100))
HALL = {"id": "hall", "boundary": [[-9, 90], [9, 90], [0, 110]], "top": 50}


def read(*tasks, pad=(0, 0, 0), **keys):
    return parse_mission({"agents": [uav("a", 0) | {"position": pad}], "tasks": tasks, **keys})


def slips(mission):
    return "\n".join(text for _, text in likely_slips(mission))


def across(up):
    return task("line", 0, 40, up, route=[[0, 160, up]])


@pytest.mark.parametrize(
    ("work", "keys", "cause"),
    [
        (across(42), {"terrain": RIDGE}, "skims the ground, 3 m away at [0, 99]"),
        (across(60), {"terrain": RIDGE}, ""),
        (task("face", 0, 110, -20), {"terrain": CLIFF}, "skims the ground, 8 m away"),
        (task("low", 0, 20, 2), {"terrain": RIDGE}, ""),
        (across(52), {"fence": {"keep_out": [HALL]}}, "3 m over the top of the keep-out hall"),
        (across(53), {"fence": {"keep_out": [HALL]}}, ""),
    ],
)
def test_work_that_skims_the_ground_or_a_top_is_named(work, keys, cause):
    found = slips(read(work, flight={"transit_height": 20}, **keys))
    assert cause in found and bool(found) == bool(cause)


@pytest.mark.parametrize(
    ("work", "keys", "causes"),
    [
        (across(100), {}, []),
        (across(118), {}, ["the Return level of a is up to 123 m"]),
        (across(130), {}, ["line is flown up to 130 m", "the Return level"]),
        (across(20), {"terrain": GORGE}, ["line is flown up to 168 m", "the Return level"]),
        (task("t", 0, 200, 20), {"terrain": GORGE}, ["in transit may fly 168 m", "the Return"]),
    ],
)
def test_flight_over_120_m_above_the_ground_is_named(work, keys, causes):
    mission = read(work, **keys)
    found = height_warnings(mission, failsafes_of(mission))
    for cause, text in zip(causes, found, strict=True):
        assert cause in text


def test_an_origin_above_the_ellipsoid_is_a_hazard_and_a_pad_on_a_roof_is_not(tmp_path):
    terrain = {"file": str(geotiff(tmp_path / "a.tif", lambda e, n: 0 * e, size=40))}
    work = task("t", 0, 50, 60)
    for error_m, cause in ((48, "would fly that much too low"), (-30, "under the ground")):
        mission = read(work, terrain=terrain, origin=ORIGIN | {"alt": ORIGIN["alt"] + error_m})
        (hazard,) = flight_hazards(mission)
        assert cause in hazard and "above the ellipsoid" in hazard
    on_a_roof = read(work, pad=(0, 0, 20), terrain=terrain, origin=ORIGIN)
    assert not flight_hazards(on_a_roof) and "Unless it stands on something" in slips(on_a_roof)


@pytest.mark.parametrize(
    ("rows", "columns", "is_named"),
    [(slice(0, 12), slice(None), True), (10, 20, True), (slice(35, 40), slice(None), False)],
)
def test_zeros_that_are_not_marked_are_a_likely_gap_if_they_are_flown_over(
    tmp_path, rows, columns, is_named
):
    def zeroed(heights):
        heights[rows, columns] = 0
        return heights

    path = geotiff(tmp_path / "a.tif", lambda e, n: 0 * e, size=40, change=zeroed)
    mission = read(task("t", 4, 150, 30), terrain={"file": str(path)}, origin=ORIGIN)
    assert ("likely gap" in slips(mission)) == is_named


def test_the_sea_is_no_gap(tmp_path):
    def shore(east, north):
        return (0.2 * (50 - north)).clip(min=0) - ORIGIN["alt"]

    terrain = {"file": str(geotiff(tmp_path / "a.tif", shore, size=40))}
    assert not slips(read(task("t", 0, 150, 30), terrain=terrain, origin=ORIGIN | {"alt": 10}))
