"""Trouble on the page, in a real browser, beside real agents in virtual time."""

import contextlib
import threading

import pytest

from cbga_ros import PayloadResult, parse_mission
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.processes.children.signals import Stop
from cbga_ros.station import address
from cbga_ros.station.draw.folder import MissionFolder
from cbga_ros.station.server import Station, serve
from support.simulated_link import SimulatedLink
from support.swarm import FOR_EVER, PAIR, mission, task

MARKUP = "<img src=x onerror=console.error(1)>"


class Paced:
    """Stands where the server expects its watcher, and steps the swarm with it."""

    def __init__(self, link):
        self._link = link

    def step(self, _):
        self._link.step()

    def view(self, flight, since_s, _):
        return self._link.watcher.view(flight, since_s, self._link.now_s)

    def command(self, flight, service, subject, _):
        self._link.watcher.command(flight, service, subject)


@pytest.fixture
def watch(browser, tmp_path):
    """Shows a simulated swarm on the page."""
    stop = Stop()

    def show(link):
        listener = stack.enter_context(address.listen(address.LOOPBACK, 0))
        station = Station(address.LOOPBACK, "t", MissionFolder(tmp_path), None, None, Paced(link))
        (server := threading.Thread(target=serve, args=(station, listener, stop))).start()
        stack.callback(server.join)
        stack.callback(stop.set)
        browser.visit(address.page_address(station.host, listener.getsockname()[1], "t") + "#watch")

    with contextlib.ExitStack() as stack:
        yield show
        assert browser.faults == [] and browser.run("document.images.length") == 1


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
    browser.push("[data-uav=a] [name=resume]")
    browser.await_text("dialog p", "taken from its pilot")
    browser.confirm("Resume a?")
    browser.await_text("#commands .good", "acknowledged by a")
    browser.await_text("#swarm-state.good", "2 UAVs heard")

    link.unheard |= {"a", "b"}
    browser.await_text("#alerts .bad", "a, b: not heard")
    assert len(browser.texts("tbody.old")) == 2
    link.unheard.clear()
    browser.wait_until("!document.querySelector('tbody.old, #alerts .bad')")


def test_a_wait_for_a_battery_stands_out_and_a_result_stays_text(browser, watch):
    agent = {"id": "a", "position": [0, 0, 0], "battery": 90, "turnaround": 10}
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
