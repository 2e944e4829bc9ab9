"""Drawing and trying a mission in a real browser, with no ROS."""

import json
import math

import pytest
import yaml

from cbga_ros import load_mission
from cbga_ros.mission.keys import keys_of
from cbga_ros.mission.model import AgentSpec
from support.swarm import ROOT, descendants, mission, task, until

MARKUP = "<img src=x onerror=console.error(1)>"


def await_pad(page, place):
    until(lambda: page.of_map("map.scene.uavs[0]?.pad") == place, "the map's next frame")


def test_every_kind_of_shape_is_drawn_saved_and_planned(page, folder):
    page.place("uav", (0, 0))
    page.fill("[name=equipment]", "camera, winch")
    page.point((10, 0))
    page.place("task", (-40, 50))
    page.fill("[name=id]", MARKUP)
    page.fill("[name='position.2']", "12")
    page.choose("[name='action.choice']", "…")
    page.fill("[name='action.name']", "sniff")
    page.fill("[name='action.with']", "{depth: 2}")
    page.fill("[name='window.1']", "300")
    page.place("route", (-20, 60), (-20, 80), (0, 80), (0, 80))
    page.place("area", (20, 40), (60, 40), (60, 70), (20, 70), (20, 40))
    page.place("keepOut", (-60, 10), (-40, 10), (-50, 30))
    page.push("#finish")
    page.place("boundary", (-70, -15), (70, -15), (70, 86), (-70, 86), (-70, -15))
    page.await_check()
    assert yaml.safe_load(page.save_as(folder, "drawn.yaml").read_text()) == {
        "version": 1,
        "agents": [
            {"id": f"uav{k + 1}", "position": [10 * k, 0, 0], "equipment": ["camera", "winch"]}
            for k in range(2)
        ],
        "tasks": [
            {
                "id": MARKUP,
                "position": [-40, 50, 12],
                "action": {"name": "sniff", "with": {"depth": 2}},
                "window": [None, 300],
            },
            {"id": "route1", "position": [-20, 60, 12], "route": [[-20, 80, 12], [0, 80, 12]]},
            {
                "id": "area1",
                "area": {
                    "boundary": [[20, 40], [60, 40], [60, 70], [20, 70]],
                    "height": 12,
                    "spacing": 5,
                },
            },
        ],
        "fence": {
            "keep_out": [[[-60, 10], [-40, 10], [-50, 30]]],
            "boundary": [[-70, -15], [70, -15], [70, 86], [-70, 86]],
        },
    }
    page.push("#plan")
    page.await_text("#plan-summary", "Planned: 3 of 3 tasks")
    assert page.texts(".who b") == ["uav1", "uav2"] and MARKUP in page.texts("#items .name")


def test_a_mistake_shows_where_it_is_and_undo_takes_it_back(page, folder):
    tasks = [task("first", 0, 30), task("second", 30, 30, after=["first"], duraton=3)]
    page.open_file(folder, "slip.json", mission([(0, 0, 0)], tasks))
    text = 'Task second, duraton: is not a known key; did you mean "duration"?'
    assert page.await_check() == [text]
    assert page.texts("#items [data-state=skipped] .name") == ["second"]
    page.push("#findings button")
    assert page.texts("#form p") == ['Is not a known key; did you mean "duration"?']
    page.fill("#form [aria-invalid=true]", "")
    page.point((0, 30))
    page.fill("[name=id]", "renamed")  # which the task that waits for it follows
    assert page.await_check() == []
    page.push("#undo")
    page.press("z", "Control")
    assert page.await_check() == [text]
    page.press("Z", "Control", "Shift")
    assert page.await_check() == []


def test_a_keep_out_is_given_a_top_and_one_that_has_one_keeps_it(page, folder):
    shed, yard = [[40, 0], [80, 0], [80, 40]], [[-80, 0], [-40, 0], [-40, 40]]
    zones = [{"id": "shed", "boundary": shed, "top": 8}, yard]
    document = mission([(0, 0, 0)], [task("t", 0, 60)]) | {"fence": {"keep_out": zones}}
    page.open_file(folder, "tops.json", document)
    page.point((80, 20))
    page.drag_place((80, 40), (90, 50))
    page.point((-40, 20))
    page.fill("[name=top]", "12")
    assert page.await_check() == []
    page.press("s", "Control")
    page.await_text("#toast", "Saved")
    saved = json.loads((folder / "tops.json").read_text())["fence"]["keep_out"]
    assert saved[0] == zones[0] | {"boundary": [*shed[:2], [90, 50]]}
    assert saved[1] == {"boundary": yard, "top": 12}


def test_corners_are_moved_added_and_removed_and_the_rest_of_the_file_stays(page, folder):
    source = (
        "# Mine.\nagents:\n  - {id: 007, position: [0, 0, 0], x-note: blue}  # the old one\n"
        "tasks:\n  - {id: line, position: [0, 100, 9], route: [[200, 100, 9], [200, 0, 9]]}\n"
    )
    page.open_file(folder, "kept.yaml", source)
    page.drag_place((0, 0), (20, 10))
    page.point((50, 100))
    page.drag_place((100, 100), (100, 80))
    page.point((200, 0))
    page.press("Delete")
    page.press("s", "Control")
    page.await_text("#toast", "Saved")
    route = ("[[200, 100, 9], [200, 0, 9]]", "[[100, 80, 9], [200, 100, 9]]")
    expected = source.replace("[0, 0, 0]", "[20, 10, 0]").replace(*route)
    assert (folder / "kept.yaml").read_text() == expected


def test_a_mission_in_degrees_stays_in_degrees_and_in_place(page, folder):
    document = {
        "agents": [{"id": "a", "position": {"lat": 60.0, "lon": 10.0}}],
        "tasks": [{"id": "t", "position": {"lat": 60.002, "lon": 10.004, "alt": 15}}],
    }
    page.open_file(folder, "degrees.json", document)
    pad = load_mission(folder / "degrees.json").agents[0].position
    await_pad(page, pytest.approx(pad[:2], abs=1e-3))
    page.drag_place((0, 0), (-50, -20))
    page.place("task", (-100, -100))
    path = page.save_as(folder, "moved.json")
    saved = load_mission(path)
    assert saved.agents[0].position == pad
    for each, wanted in zip(saved.tasks, [(-50, -20, 15), (-100, -100, 15)], strict=True):
        assert math.dist(each.position, wanted) < 0.02
    assert all("lat" in each["position"] for each in json.loads(path.read_text())["tasks"])


def test_it_can_be_drawn_by_keyboard_and_outlasts_a_reload(page, served, folder):
    for tool, arrows in (("uav", []), ("task", ["ArrowUp"] * 3)):
        page.run(f"document.querySelector('#draw-tools [name={tool}]').focus()")
        for key in ("Enter", *arrows, "Enter", "Escape"):
            page.press(key)
    page.press("ArrowRight", "Shift")
    page.reload(served.address)
    page.await_text("#file-name", "not saved")
    saved = load_mission(page.save_as(folder, "keys.yaml"))
    (pad_east, pad_north, _), (east, north, _) = saved.agents[0].position, saved.tasks[0].position
    assert east == pad_east + 1 and north > pad_north + 10


def test_a_finger_places_a_pad_and_two_zoom(page):
    def touch(kind, *pixels):
        points = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(pixels)]
        page.call("Input.dispatchTouchEvent", type=f"touch{kind}", touchPoints=points)

    page.push("#draw-tools [name=uav]")
    touch("Start", page.pixel((20, 30)))
    touch("End")
    page.await_text("#item-count", "1 UAV")
    await_pad(page, pytest.approx([20, 30], abs=0.3))
    scale = page.of_map("map.view.scale")
    touch("Start", (300, 400), (400, 400))
    touch("Move", (250, 400), (450, 400))
    touch("End")
    until(lambda: page.of_map("map.view.scale") == pytest.approx(2 * scale), "the zoom")
    assert page.texts("#item-count") == ["1 UAV, 0 tasks"]


def test_the_form_has_labels_in_plain_words_and_the_key_as_a_hint(page, folder):
    label = "#form label:has([name='comms.range'])"
    assert page.texts(f"{label} span") == ["Radio range m"]
    assert page.texts(f"{label} code") == ["comms.range"]
    page.fill("[name='comms.range']", "150")
    page.place("uav", (0, 0))
    assert set(page.texts("#form code")) | {"position"} == set(keys_of(AgentSpec))
    page.await_check()
    assert load_mission(page.save_as(folder, "near.yaml")).rules.range_m == 150


def test_an_orbit_is_drawn_edited_and_shown_as_its_circle(page, folder):
    page.place("uav", (0, 0))
    page.place("orbit", (20, 40))
    for key, text in (("radius", "15"), ("top", "40"), ("rings", "3")):
        page.fill(f"[name='orbit.{key}']", text)
    (caution,) = page.await_check()
    assert "UAVs may cross the middle of orbit1" in caution
    ring = until(lambda: page.of_map("map.scene.site.areas[0]?.rings[0]"), "the circle")
    assert {round(math.dist(corner, (20, 40))) for corner in ring} == {15}
    assert yaml.safe_load(page.save_as(folder, "orbit.yaml").read_text())["tasks"] == [
        {"id": "orbit1", "position": [20, 40, 20], "orbit": {"radius": 15, "top": 40, "rings": 3}}
    ]


def test_a_spreadsheet_is_imported_and_a_bad_option_is_explained(page):
    page.push("#import")
    page.pick_file("dialog [type=file]", ROOT / "config/examples/masts.csv")
    page.fill("dialog [name=agents]", "none")
    page.confirm("Import a file")
    page.await_text("dialog .bad", '"Number of UAVs": must be a number, but is "none"')
    page.fill("dialog [name=agents]", "2")
    page.confirm("Import a file")
    page.await_text("#file-name", "masts.yaml (not saved)")
    assert page.texts("#item-count")[0].startswith("2 UAVs")


def test_a_simulation_can_be_cancelled_and_a_hazard_is_not_simulated(page, served, folder):
    endless = task("t", 0, 9, duration=1e7, reward=1e12)
    page.open_file(folder, "long.json", mission([(0, 0, 0)], [endless]))
    page.push("#simulate")
    page.await_text("#progress", "s flown, 0 of 1 done")
    assert descendants(served.process.pid)
    page.push("#progress button")
    until(lambda: not descendants(served.process.pid), "the simulation to end")
    page.open_file(folder, "close.json", mission([(0, 0, 0), (1, 0, 0)], [task("t", 0, 9)]))
    page.push("#simulate")
    page.await_text("dialog p", page.await_check()[0])


def test_without_ros_it_says_what_watching_needs(page):
    page.push("#to-watch")
    page.await_text("#alerts", "needs ROS 2")
    assert page.run("document.querySelector('#orders [name=start]').disabled")
