import csv
import json
import math
from datetime import datetime, timezone
from xml.etree import ElementTree

import pytest

import cbga_ros
from cbga_ros.cli.main import main
from cbga_ros.mission.geo import to_local
from cbga_ros.mission.model import GeoPoint
from cbga_ros.results.record import parse_record

ORIGIN = {"lat": -33.9, "lon": 18.4, "alt": 120}
NASTY = '=1+1;@<b>&"é'
FIELD = {"boundary": [[0, 20], [0, 60], [100, 60], [100, 20]], "height": 10, "spacing": 20}
MISSION = {
    "origin": ORIGIN,
    "agents": [{"id": "a", "position": [0, 0, 0]}],
    "tasks": [{"id": "field", "area": FIELD}, {"id": NASTY, "position": [5, 5, 9]}],
    "fence": {"keep_out": [{"id": "hall", "boundary": [[40, 80], [60, 80], [60, 99]], "top": 30}]},
}
TRACK = [[0, 0, 0, 0], [10, 0, 30, 10], [30, 100, 30, 10], [50, 3000, -4000, 55.5]]
SHOT = {"uav": "a", "task": "field", "heading": 90}
FIND = json.dumps({"id": "person", "position": [50, 30, 8]})
RECORD = {
    "mission": MISSION,
    "tracks": {"a": TRACK},
    "tasks": {
        "field": {"status": "skipped", "reason": "called home"},
        NASTY: {"status": "skipped", "reason": "-2\x07"},
        "person": {"status": "skipped", "reason": "called home"},
    },
    "events": [
        {"time": 10, "uav": "a", "kind": "task_started", "task": "field/1of2"},
        {"time": 20, "uav": "a", "kind": "task_added", "task": "person", "text": FIND},
        {"time": 30, "uav": "a", "kind": "task_interrupted", "task": "field/1of2"},
    ],
    "photos": [SHOT | {"time": t, "position": [5 * (t - 10), 30, 10]} for t in (10, 30)],
    "unconfirmed_photos": [SHOT | {"time": 20, "position": [50, 30, 10]}],
}


@pytest.fixture
def record(tmp_path):
    (tmp_path / "record.json").write_text(json.dumps(RECORD))
    return tmp_path / "record.json"


def local(lon, lat, alt):
    east_m, north_m = to_local(GeoPoint(ORIGIN["lat"], ORIGIN["lon"]), float(lat), float(lon))
    return east_m, north_m, float(alt) - ORIGIN["alt"]


def assert_is_the_track(places):
    for place, row in zip(places, TRACK, strict=True):
        assert math.dist(local(*place), row[1:]) < 0.01


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_geojson_has_every_layer(record):
    features = json.loads(cbga_ros.export(record, record.with_name("x.geojson")).read_bytes())
    by_kind = {f["properties"]["kind"]: f for f in features["features"]}
    assert set(by_kind) == {
        "photo",
        "find",
        "task",
        "covered",
        "uncovered",
        "keep_out",
        "pad",
        "track",
    }
    assert_is_the_track(by_kind["track"]["geometry"]["coordinates"])
    said = {kind: feature["properties"] for kind, feature in by_kind.items()}
    assert (said["track"]["height_above"], said["task"]["name"]) == ("sea", NASTY)
    assert (said["find"]["time_s"], said["keep_out"]["top_m"]) == (20, 150)
    assert said["covered"]["area_m2"] + said["uncovered"]["area_m2"] == pytest.approx(4000)
    assert said["covered"]["area_m2"] == pytest.approx(2000, rel=0.06)


def test_kml_keeps_users_text_as_text(record):
    root = ElementTree.parse(cbga_ros.export(record, record.with_name("x.kml")))
    by_name = {p.findtext("{*}name"): p for p in root.iterfind(".//{*}Placemark")}
    assert "&lt;b&gt;" in by_name[NASTY].findtext("{*}description")  # which is shown as HTML
    assert by_name["a"].findtext(".//{*}altitudeMode") == "absolute"
    places = by_name["a"].findtext(".//{*}coordinates").split()
    assert_is_the_track(place.split(",") for place in places)


def test_gdal_finds_the_track_and_its_times_in_gpx(record):
    fiona = pytest.importorskip("fiona")
    start = datetime(2026, 5, 14, 9, 30, tzinfo=timezone.utc)
    path = cbga_ros.export(record, record.with_name("x.gpx"), start=start)
    with fiona.open(path, layer="track_points") as layer:
        fixes = [(point["geometry"]["coordinates"], point["properties"]) for point in layer]
    assert_is_the_track((*place, said["ele"]) for place, said in fixes)
    assert fixes[-1][1]["time"].startswith("2026-05-14T09:30:50")


def test_csv_has_a_row_for_each_fix_and_no_formula(record):
    rows = rows_of(cbga_ros.export(record, record.with_name("x.csv")))
    fixes = (row for row in rows if row["kind"] == "track")
    assert_is_the_track((row["longitude"], row["latitude"], row["altitude_m"]) for row in fixes)
    (task,) = (row for row in rows if "1+1" in row["name"])
    assert (task["name"], task["reason"]) == ("'=1+1;'@<b>&\"é", "'-2\ufffd")


def test_photos_are_numbered_as_on_the_card(record, caplog, capsys):
    path = record.with_name("x.csv")
    assert main(["export", str(record.parent), "--only", "photos", "-o", str(path)]) == 0
    rows = rows_of(path)
    assert [(row["number"], row["status"]) for row in rows] == [
        ("1", "confirmed"),
        ("2", "unconfirmed"),
        ("3", "confirmed"),
    ]
    assert "never answered 1 shot" in caplog.text + capsys.readouterr().err
    place = local(rows[2]["longitude"], rows[2]["latitude"], rows[2]["altitude_m"])
    assert place == pytest.approx((100, 30, 10), abs=0.01)


def test_the_photos_of_two_flights_have_different_names(record):
    both = [parse_record(RECORD, "record")] * 2
    rows = rows_of(cbga_ros.export(both, record.with_name("x.csv"), only="photos"))
    assert [(row["name"], row["flight"]) for row in rows[::3]] == [
        ("1-a-0001", "1"),
        ("2-a-0001", "2"),
    ]


def test_a_load_and_a_keep_out_of_the_flight_are_there(record):
    lost = {"state": "lost", "position": [50, 30, 8], "uav": "a"}
    zone = json.dumps({"id": "crowd", "boundary": [[0, 0], [9, 0], [9, 9]]})
    declared = {"time": 40, "uav": "a", "kind": "keep_out", "task": "crowd", "text": zone}
    tasks = {"person": {"status": "skipped", "reason": "", "load": lost}}
    record.write_text(json.dumps(RECORD | {"tasks": tasks, "events": [declared]}))
    load, _, crowd = rows_of(
        cbga_ros.export(record, record.with_name("x.csv"), only=["loads", "fence"])
    )
    assert (load["status"], load["uav"], load["altitude_m"]) == ("lost", "a", "128")
    assert (crowd["name"], float(crowd["start_s"]), crowd["end_s"]) == ("crowd", 40, "")


def test_a_mission_with_no_origin_needs_one_and_says_what_heights_count_from(tmp_path, caplog):
    mission = cbga_ros.parse_mission({k: v for k, v in MISSION.items() if k != "origin"})
    with pytest.raises(cbga_ros.InputError, match="has no origin"):
        cbga_ros.export(mission, tmp_path / "x.csv")
    assert list(tmp_path.iterdir()) == []
    rows = rows_of(cbga_ros.export(mission, tmp_path / "x.csv", origin=(47, 8), only="passes"))
    assert {(row["height_above"], row["altitude_m"]) for row in rows} == {("origin", "10")}
    assert "not from the sea" in caplog.text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("export record.json -o x.shp", "must end in one of"),
        ("export record.json -o x.csv --only photo", "there is no layer"),
        ("export record.json -o x.csv --origin 99,8", "lat: must be at most 90"),
        ("export record.json -o no/x.csv", "cannot be written"),
        ("export absent.json -o x.csv", "cannot be read"),
        ("export short.json -o x.csv", "is cut short"),
        ("export mission.json -o x.csv --start 2026-05-14T09:30Z", "one flight"),
        ("remaining mission.json", "is a mission, not a flight record"),
        ("remaining record.json -o record.json", "one of the files that are read"),
        ("report record.json -o x.kml", "`cbga export` writes"),
    ],
)
def test_bad_input_gives_status_2_and_writes_nothing(record, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(record.parent)
    record.with_name("short.json").write_text(json.dumps(RECORD)[:-9])
    record.with_name("mission.json").write_text(json.dumps(MISSION))
    before = {path: path.read_bytes() for path in record.parent.iterdir()}
    assert main(words.split()) == 2
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in record.parent.iterdir()} == before
