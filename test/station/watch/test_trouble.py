"""Trouble on the page, in a real browser, beside real agents in virtual time."""

from cbga_ros import PayloadResult, parse_mission
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.execution.settings import FlightSettings
from support.simulated_link import SimulatedLink
from support.swarm import FOR_EVER, PAIR, mission, task

MARKUP = "<img src=x onerror=console.error(1)>"


def test_a_takeover_stands_out_and_handing_back_asks_first(browser, watch):
    stays = [task(f"t{east}", east, 9, duration=FOR_EVER, reward=1e9) for east in (0, 12)]
    link = SimulatedLink(parse_mission(mission(PAIR, stays)))
    link.until(lambda view: view["uavs"].get("a", {}).get("phase") == "working")
    link.simulation.aircraft["a"].vehicle.pilot_selects(Mode.HOLD)
    watch(link)
    browser.await_text("#alerts .bad", "a: taken over")
    browser.await_text("[data-uav=a].bad .remark", "taken over: ")
    browser.push("#to-draw")
    browser.await_text("#swarm-state.bad", "2 UAVs heard")
    browser.push("#swarm-state")
    browser.point(link.view()["uavs"]["a"]["position"][:2])
    browser.push("#own-orders [name=resume]")
    browser.await_text("dialog p", "taken from its pilot")
    browser.confirm("Resume a?")
    browser.await_text("#commands .good", "acknowledged by a")
    browser.await_text("#swarm-state.notice", "2 UAVs heard · 1 alert")  # the incident
    browser.push("#alerts [name=Seen]:not([hidden])")
    browser.await_text("#swarm-state.good", "2 UAVs heard")

    link.unheard |= {"a", "b"}
    browser.await_text("#alerts .bad", "a, b: not heard")
    assert len(browser.texts("tbody.old")) == 2
    link.unheard.clear()
    browser.wait_until("!document.querySelector('tbody.old, #alerts .bad')")


def test_a_wait_for_a_battery_stands_out_and_a_result_stays_text(browser, watch):
    agent = {"id": "a", "position": [0, 0, 0], "battery": 110, "turnaround": 10}
    tasks = [task(f"t{k}", 9 * k, 9, duration=35, action="look") for k in range(2)]
    link = SimulatedLink(
        parse_mission({"agents": [agent], "tasks": tasks}),
        settings=FlightSettings(dock=False),
        payload=lambda _: PayloadResult(result=MARKUP),
    )
    link.until(lambda view: view["uavs"].get("a", {}).get("phase") == "swapping")
    watch(link)
    browser.await_text("#alerts .notice", "a: waiting for a battery")
    browser.await_text("#tasks [data-state=done] .detail", MARKUP)
    browser.await_text("#events span", MARKUP)
    browser.push("#orders [name=start]")
    browser.await_text("dialog .bad", "a: waiting for")
