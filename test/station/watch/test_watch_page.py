"""Watch in a real browser, beside real agents in virtual time."""

import json
import re

import pytest

from cbga_ros import PayloadResult, parse_mission
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.mission.geo import to_geo
from cbga_ros.station.watch.link import Loading
from support.simulated_link import SimulatedLink
from support.swarm import FOR_EVER, PAIR, mission, task

ORIGIN = {"lat": 47.0, "lon": 8.0}
STAYS = [task(f"stay{k}", 12 * k, 15, duration=FOR_EVER, reward=1e9) for k in range(3)]
TRIO = mission([*PAIR, (24, 0, 0)], STAYS, origin=ORIGIN)
WAITING = FlightSettings(auto_start=False)
BUTTONS = """[...document.querySelectorAll(".orders button")].map((button) => {
    const { x, y } = button.getBoundingClientRect();
    return [x, y];
})"""


def phases(view):
    return {uav.get("phase") for uav in view["uavs"].values()}


def at_work(document, **options):
    link = SimulatedLink(parse_mission(document), **options)
    link.until(lambda view: phases(view) == {"working"})
    return link


def degrees_in(text):
    return [float(number) for number in re.findall(r"-?\d+\.\d{6}", text)]


def near(link, place):
    return pytest.approx(to_geo(link.simulation.mission.rules.origin, *place), abs=2e-5)


@pytest.mark.parametrize("size", [(820, 1180), (1024, 768)], ids=["upright", "on its side"])
def test_no_second_tap_gives_an_order_and_no_alert_moves_a_button(browser, watch, size):
    with browser.as_tablet(*size):
        served = watch(at_work(TRIO))
        rows = [browser.middle_of(f"[data-uav={uav}]") for uav in "abc"]
        places = browser.run(BUTTONS)
        for pixel in (*rows, *rows[::-1]):
            browser.click_pixel(pixel)
            browser.click_pixel(pixel)
        assert browser.texts("#commands li, dialog") == []
        assert browser.texts("#own-orders button")[2:] == ["Resume a", "Return a", "Land a"]
        with served.held() as link:
            link.simulation.destroy("c")
            link.until(lambda view: view["uavs"]["c"]["lostAt"])
        browser.await_text("#alerts", "c is presumed lost")
        browser.push("#own-orders [name=pause]")
        browser.await_text("[data-uav=a] .obeys", "Pause alone")
        assert browser.run(BUTTONS) == places and browser.flaws_of_layout() == []
        is_held_back = "document.querySelector('dialog [name=yes]').disabled"
        assert browser.run(f"document.querySelector('#orders [name=land]').click(), {is_held_back}")


def test_a_flight_shows_its_timetable_its_end_and_then_its_results(browser, watch, tmp_path):
    tasks = [task("first", 0, 40, duration=10), task("second", 0, 80, duration=10)]
    document = mission(PAIR[:1], tasks, origin=ORIGIN, wind={"speed": 3, "from": 270})
    document["agents"][0]["battery"] = 600
    link = SimulatedLink(parse_mission(document), settings=WAITING)
    link.until(lambda view: phases(view) == {"ready"})
    served = watch(link)
    browser.await_text("#flight-times", "The plan takes 1:")
    assert browser.texts(".bars span") == ["first", "second"]
    assert browser.texts("#wind") == ["Wind forecast: 3.0 m/s from 270° (W) · Reserve: 20 %"]
    with served.held():
        link.command("start")
        link.until(lambda view: view["states"]["second"][0] == "active")
    browser.await_text("#flight-times", "ends at about 1:")
    browser.await_text("[data-uav=a] .spare", "to spare")
    speed_m_s, from_deg = re.findall(r"Wind: (\S+) m/s from (\d+)", browser.texts("#wind")[0])[0]
    assert abs(float(speed_m_s) - 3) < 1 and abs(int(from_deg) - 270) < 20
    with served.held():
        link.until(lambda view: phases(view) == {"landed"})
        link.unheard.add("a")  # it is switched off
        link.run(10)
    browser.await_text("#flight-times", "2 of 2 tasks done")
    assert browser.texts("#swarm-state.good") == ["Flight over"] and not browser.texts("#alerts li")
    assert "<name>second</name>" in browser.export("#export-flight", ".kml", tmp_path)
    browser.push("#see-replay")
    browser.await_text("#replay-title", "as the station heard it")
    assert browser.texts("#tasks [data-state=done] .name") == ["first", "second"]


def test_a_find_and_a_loss_have_a_place_and_outlast_a_restart(browser, watch, tmp_path):
    kit = {"position": [0, 9, 4], "route": [[-30, 40, 4]], "window": [5000, None]}
    tasks = [task("look", 0, 15, action="search"), *STAYS[1:]]
    link = SimulatedLink(
        parse_mission(TRIO | {"tasks": tasks}),
        logbook=tmp_path / "logbook",
        payload=lambda _: PayloadResult(new_tasks=[kit]),
    )
    link.until(lambda view: view.get("alerts"))
    link.simulation.destroy("c")
    link.until(lambda view: view["uavs"]["c"]["lostAt"])
    served = watch(link)
    browser.await_text("#alerts .find", "a has made a find")
    assert degrees_in(*browser.texts("#alerts .find output")) == near(link, (-30, 40))
    last_place = link.view()["uavs"]["c"]["position"][:2]
    assert degrees_in(*browser.texts("#alerts .bad")) == near(link, last_place)
    browser.run(
        "addEventListener('copy', (e) => (window.copied = e.clipboardData.getData('text')))"
    )
    browser.push("#alerts .find .copy")
    assert degrees_in(browser.run("copied")) == near(link, (-30, 40))
    browser.point((5, 25))
    assert degrees_in(*browser.texts("#pointer-place")) == near(link, (5, 25))
    browser.push("#alerts .bad [name=Seen]")
    browser.await_none("#alerts .bad")
    events = browser.texts("#events li")

    served.close()
    browser.await_text("#alerts", "The station does not answer")
    link.end_station()
    link.run(20)
    link.start_station()
    link.run(10)
    watch(link, served.port)
    browser.await_none("#alerts .bad")
    browser.await_text("#alerts .find", "a has made a find")
    browser.await_text("[data-uav=c] .remark", "presumed lost")
    assert browser.texts("#events li")[: len(events)] == events
    assert not [text for text in browser.texts("#events li") if "heard again" in text]
    assert browser.of_map("map.scene.marks[0].place") == [-30, 40]


def test_what_is_amiss_is_not_green_and_a_refusal_keeps_the_form(browser, watch, tmp_path):
    link = SimulatedLink(parse_mission(mission(PAIR, STAYS[:2])), settings=WAITING)
    link.unheard.add("b")
    link.run(0.5)
    served = watch(link, pace=0)
    browser.await_text("#swarm-state.notice", "0 of 2 ready")
    link.unheard.clear()
    served.set_pace(3)
    browser.await_text("#swarm-state.good", "Ready")

    advice = "a: before the start, set in its PX4: RTL_RETURN_ALT 40"
    link.load = lambda *_: Loading({"a", "b"}, (), [advice])
    (tmp_path / "next.json").write_text(json.dumps(TRIO))
    browser.push("#load")
    browser.choose("dialog [name=mission]", "next.json")
    browser.confirm("Load the next mission")
    browser.await_text("#alerts .notice", advice)
    assert browser.texts("#commands .good, #swarm-state.good") == []
    browser.push("#orders [name=start]")
    browser.await_text("dialog .bad", advice)
    browser.confirm("Start all?")
    browser.push("#alerts [name=Seen]")
    browser.await_text("#swarm-state.good", "Flying")
    browser.push("#orders [name=pause]")
    browser.await_text("#swarm-state.notice", "Paused")
    browser.await_text("[data-uav=b] .phase", "paused")

    browser.place("task", (6, 8))
    browser.fill("dialog [name=id]", "stay0")
    browser.fill("dialog [name=equipment]", "sonar")
    browser.confirm("Add a task")
    browser.await_text("dialog .bad", "has been used already")
    browser.fill("dialog [name=id]", "ping")
    browser.confirm("Add a task")
    browser.await_text("#alerts", "ping can never be done: no agent carries sonar")
    assert browser.texts("#tasks [data-state=impossible] .name") == ["ping"]


def test_a_keep_out_is_drawn_in_flight_flown_round_lifted_and_replayed(browser, watch):
    parcel = task("parcel", 0, 12, deliver_to=[0, 150, 4])
    link = SimulatedLink(parse_mission(mission(PAIR[:1], [parcel])))
    link.until(lambda view: view["uavs"].get("a", {}).get("flying"))
    served = watch(link)
    browser.await_text("#tasks .name", "parcel")
    browser.place("keepOut", (-20, 80), (20, 80), (20, 110), (-20, 110), (-20, 80))
    browser.confirm("Close this ground?")
    browser.await_text("#tasks [data-state=fence] .name", "keep-out1")
    with served.held():
        view = link.until(lambda view: view["uavs"]["a"]["position"][1] > 85)
    assert abs(view["uavs"]["a"]["position"][0]) > 20
    browser.await_text("#alerts", "PX4's failsafe knows nothing of the keep-out")
    browser.point((0, 95))
    browser.push("#take-away")
    browser.confirm("Lift keep-out1?")
    browser.await_none("#tasks [data-state=fence]")
    with served.held():
        link.until(lambda view: view["isOver"])
    browser.push("#see-replay")
    assert browser.texts("#tasks [data-state=done] .name") == ["parcel"]
    assert browser.of_map("map.scene.site.keepOut.length") == 0
    browser.drag("#scrub", 0.99, view["time"] / float(browser.value("#scrub")))
    assert browser.of_map("map.scene.site.keepOutLabels") == ["keep-out1"]
