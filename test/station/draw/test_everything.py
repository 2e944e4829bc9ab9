"""Every kind of work can be drawn, and the page speaks plainly of it. In a real browser."""

import pytest
import yaml

from cbga_ros import load_mission
from support.swarm import mission, task

FIELD = [(-60, 20), (60, 20), (60, 90), (-60, 90)]


def test_a_survey_with_a_hole_and_a_route_with_photos_are_drawn(page, folder):
    page.place("uav", (0, 0))
    page.place("area", *FIELD, FIELD[0])
    page.push("[name='area.survey']")
    page.fill("[name='area.gsd']", "0,02")
    page.fill("[name='area.camera.pixels.1']", "3078")
    page.await_text("#form .remark", "It is flown 73 m high")
    for hole in ([(0, 40), (20, 40), (20, 60)], [(-40, 40), (-20, 40), (-20, 60)]):
        page.place("hole", *hole, hole[0])
    page.point((20, 60))
    page.await_text("#delete", "Delete hole")
    page.push("#delete")
    page.place("route", (-70, 0), (-70, 60), (-70, 60))
    page.choose("[name='action.choice']", "photos")
    page.fill("[name='action.with.period']", "3")
    assert page.value("[name='action.with.every']") == ""
    page.fill("[name='action.with.every']", "25")
    assert page.await_check() == []
    survey, route = yaml.safe_load(page.save_as(folder, "survey.yaml").read_text())["tasks"]
    assert survey["area"].keys() == {"boundary", "holes", "camera", "gsd"}
    assert survey["area"]["holes"] == [[[-40, 40], [-20, 40], [-20, 60]]]
    assert (survey["area"]["gsd"], survey["area"]["camera"]["pixels"]) == (0.02, [5472, 3078])
    assert route["action"] == {"name": "photos", "with": {"every": 25}}


def test_several_uavs_are_edited_at_once_and_a_battery_is_in_minutes(page, folder):
    document = mission([(0, 0, 0), (20, 0, 0), (40, 0, 0)], [task("t", 20, 30)])
    document["agents"][1]["speed"] = 8
    page.open_file(folder, "fleet.json", document)
    page.point((0, 0))
    page.push("#together [name=all]")
    assert page.run("document.querySelector('[name=speed]').placeholder") == "varies"
    page.fill("[name=battery]", "25")
    page.push("#together [name='agents.2']")
    page.fill("[name=battery]", "12:20")
    assert page.texts("#form-title") == ["2 UAVs together"]
    agents = load_mission(page.save_as(folder, "fleet.json")).agents
    assert [(a.battery_s, a.speed_m_s) for a in agents] == [(740, 5), (740, 8), (1500, 5)]


def test_a_blank_page_has_no_mistake_and_findings_name_their_items(page, folder):
    assert page.await_check()[0].startswith("Place a UAV")
    assert page.texts("#verdict") == ["Not finished yet"]
    tasks = [task("slip", 0, 9, duration="long"), task("mast", 30, 30)]
    fence = {"keep_out": [[[20, 20], [40, 20], [40, 40], [20, 40]]]}
    assert page.open_file(folder, "words.json", mission([(0, 0, 0)], tasks, fence=fence)) == [
        'Task slip, Duration: must be a number, but is "long"',
        "Task mast: it can never be done: it is in a keep-out",
    ]
    assert page.texts("#verdict.bad") == ["1 mistake, 1 task can never be done"]


def test_an_import_keeps_its_notes_and_refuses_a_huge_file_in_plain_words(page, folder, tmp_path):
    (table := tmp_path / "poles.csv").write_text("lat,lon\n47.001,8\n47.002,8\n")
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(40 * 2**20)
    page.push("#import")
    assert not [label for label in page.texts("dialog label") if "--" in label]
    page.pick_file("dialog [type=file]", huge)
    page.confirm("Import a file")
    page.await_text("dialog .bad", "It is larger than 32 MB")
    page.pick_file("dialog [type=file]", table)
    page.confirm("Import a file")
    page.await_none("dialog")
    notes = [text.removeprefix("On import: ") for text in page.await_check()]
    assert any('"Height where it has none"' in note for note in notes)
    saved = page.save_as(folder, "poles.yaml").read_text()
    assert all(f"# {note}\n" in saved for note in notes)


TYPED = {
    "readValue": {"{every: 20}": {"every": 20}, "[a b, '2']": ["a b", "2"], "{a: 2,5}": "{a: 2,5}"},
    "readNumber": {"2,5": 2.5, "1,500": "1,500", "-.5": -0.5, "1.2.3": "1.2.3"},
    "readMinutes": {"25 min": 1500, "12,5": 750, "1:05": 65, "1:75": "1:75"},
}
SYDNEY = ["-33.85, 151.2", "33.85S 151.2E", "E151.2 S33.85", "-33,85; 151,2", "geo:-33.85,151.2"]
SYDNEY += ["33°51′00″S, 151°12′00″E", "S 33 51.0 E 151 12.0", "https://x.test/@-33.85,151.2,15z"]  # noqa: RUF001


def test_what_people_type_is_read_or_left_as_it_is(page):
    def read(reader, text):
        module = "import('./station/page/typed.js')"
        return page.run(f"{module}.then(m => m.{reader}({text!r})).catch(() => 'refused')")

    for reader, cases in TYPED.items():
        assert {text: read(reader, text) for text in cases} == cases
    for text in SYDNEY:
        assert read("readDegrees", text) == pytest.approx({"lat": -33.85, "lon": 151.2}), text
    for text in ("151.2, -33.85", "Sydney", "33.85", "33 75 151 12", "1N 2N", "47.1 8.2 400"):
        assert read("readDegrees", text) == "refused", text


def test_a_delivery_is_drawn_and_its_destination_moved(page, folder):
    page.place("uav", (0, 0))
    page.fill("[name=capacity]", "1")
    page.place("deliver_to", (-30, 30), (40, 60))
    page.fill("[name=weight]", "1.5")
    assert page.await_check()[0].startswith("Task delivery1: it can never be done")
    page.fill("[name=weight]", "0.5")
    page.drag_place((40, 60), (50, 70))
    page.fill("[name='deliver_to.2']", "25")
    assert page.await_check() == []
    assert yaml.safe_load(page.save_as(folder, "parcel.yaml").read_text())["tasks"] == [
        {"id": "delivery1", "position": [-30, 30, 20], "deliver_to": [50, 70, 25], "weight": 0.5}
    ]
