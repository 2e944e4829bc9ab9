"""The station in a real browser, beside real nodes."""

import json
import math
import os
import signal
from pathlib import Path

import pytest
import yaml

pytest.importorskip("rclpy")

from support.station import Served, station
from support.swarm import FOR_EVER, PAIR, Flight, mission, task, until

MARKUP = "<img src=x onerror=console.error(1)>"


def await_phase(page, uav, phase):
    page.await_text(f"[data-uav={uav}]:not(.old) .phase", phase)


def await_task(page, name, state):
    page.await_text(f"#tasks [data-state={state}] .name", name)


def await_outcome(page, text):
    page.await_text("#commands li:first-child", text)


def draw_and_simulate(page):
    page.push("#draw-tools [name=uav]")
    page.point((-12, 0), (0, 0), (12, 0))
    page.push("#draw-tools [name=task]")
    for east in (-12, 0, 12):
        page.point((east, 12))
        page.fill("[name='position.2']", "4")
    assert page.await_check() == []
    page.push("#save")
    page.confirm("Save the mission")
    page.await_text("#toast", "Saved mission.yaml")
    page.push("#simulate")
    page.await_text("#figures", "3 of 3")
    page.wait_until("document.querySelector('#scrub').value > 0")
    assert page.texts("#lanes .who b") == ["uav1", "uav2", "uav3"]


def test_a_mission_is_drawn_simulated_flown_and_commanded(page, ros_domain, tmp_path):
    (folder := tmp_path / "missions").mkdir()
    with station(folder) as served:
        page.visit(served.address)
        draw_and_simulate(page)
    drawn = yaml.safe_load((folder / "mission.yaml").read_text())
    for each in drawn["tasks"]:  # so that the flight waits for the test
        each |= {"duration": FOR_EVER, "reward": 1e9}
    page.push("#to-watch")

    with Flight(tmp_path / "flight", drawn, "--no-auto-start") as flight:
        again = {"ros": True, "port": served.port, "env": flight.environment}
        with station(folder, **again):
            page.open(f"{served.address}#watch")
            for uav in ("uav1", "uav2", "uav3"):
                page.await_text(f"[data-uav={uav}] .remark", "waiting for the order to start")
            await_task(page, "task3", "booked")  # of a mission that it was not given
            page.push("#orders [name=start]")
            page.press("Enter")  # which declines
            page.push("#orders [name=start]")
            assert page.texts("#commands li") == []
            page.confirm("Start all?")
            await_outcome(page, "acknowledged by uav1, uav2, uav3")
            for name in ("task1", "task2", "task3"):
                await_task(page, name, "active")

            page.push("#tasks li:first-child button")
            page.push("#take-away")
            page.confirm("Cancel task1?")
            await_task(page, "task1", "skipped")
            page.await_none("dialog")
            page.push("#watch-tools [name=task]")
            page.point((-8, 6))
            page.fill("dialog [name=id]", MARKUP)
            page.confirm("Add a task 8 m west, 6 m north")
            await_outcome(page, f"Add {MARKUP}acknowledged by uav1, uav2, uav3")
            await_task(page, MARKUP, "done")
            flight.await_event("task_finished", task=MARKUP)

        page.await_text("#alerts", "The station does not answer")
        page.await_text("[data-uav=uav2].old", "not heard")
        with station(folder, **again):
            await_phase(page, "uav2", "working")
            await_task(page, MARKUP, "done")
            os.kill(flight.node_process("uav3_node")[0], signal.SIGKILL)
            page.await_text("#alerts", "uav3 is presumed lost")
            # The map follows with its next frame.
            until(lambda: page.of_map("map.scene.uavs[2].condition") == "lost", "the mark")
            page.push("#orders [name=return]")
            await_outcome(page, "acknowledged by uav1, uav2; not yet by uav3")
            record = flight.finish()
    assert page.faults == [] and page.run("document.images.length") == 1
    assert record["lost"] == ["uav3"] and record["tasks"][MARKUP]["status"] == "done"
    assert min(math.dist(row[1:], (-8, 6, 4)) for row in record["tracks"]["uav1"]) < 1
    for uav, pad in {"uav1": (-12, 0, 0), "uav2": (0, 0, 0)}.items():
        assert math.dist(record["endings"][uav]["position"], pad) < 1


def test_fly_opens_the_station_which_loads_a_mission_and_commands_one_uav(
    page, ros_domain, tmp_path, monkeypatch
):
    opened, browser = tmp_path / "opened", tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > {opened}\n')
    browser.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(browser))
    options = ("--station", "--station-port=0", "--no-auto-start")
    with Flight(tmp_path, mission(PAIR, [task("first", 0, 9)]), *options) as flight:
        served = Served(flight.await_output(r"The station: (\S+)"))
        until(lambda: opened.exists() and opened.read_text().strip() == served.address, "a browser")
        endless = {"duration": FOR_EVER, "reward": 1e9, "after": ["quick"]}
        stays = [task("quick", 0, 6), *(task(f"stay{e}", e, 12, **endless) for e in (0, 12))]
        Path(tmp_path, "next.json").write_text(json.dumps(mission(PAIR, stays)))
        page.visit(served.address)
        await_task(page, "first", "booked")  # it has gone to Watch by itself
        page.push("#to-draw")
        page.push("#open")
        page.push("dialog [value='next.json']")
        page.await_text("#file-name", "next.json")
        page.push("#to-watch")
        page.push("#load")
        page.confirm("Load the next mission")
        await_outcome(page, "Load next.jsonacknowledged by a, b")
        await_task(page, "stay12", "booked")
        for uav in "ab":
            await_phase(page, uav, "ready")
        page.push("#orders [name=start]")
        page.confirm("Start all?")
        for name in ("stay0", "stay12"):
            await_task(page, name, "active")

        page.push("#load")
        page.confirm("Load the next mission")
        page.await_text("#commands .bad", "in the air")
        page.push("#watch-tools [name=area]")
        page.point((2, 2), (10, 2), (10, 8), (2, 2))
        page.confirm("Add this area")
        await_outcome(page, "Add new-area1acknowledged by a, b")
        page.await_text("#tasks .name", "new-area1")
        page.await_none("dialog")
        page.push("[data-uav=a] .who")
        page.push("#own-orders [name=land]")
        page.confirm("Land a?")
        await_phase(page, "a", "landed")
        assert page.texts("[data-uav=b] .phase") != ["landed"]
        page.push("#orders [name=land]")
        page.confirm("Land all?")
        record = flight.finish()
    page.await_text("#alerts", "The station has ended with the flight")
    page.await_text("#flight-times", "tasks done")
    assert page.texts("#alerts .bad, #swarm-state.bad, tbody.bad") == []
    assert json.loads(page.export("#export-flight", ".json", tmp_path / "saved")) == record
    page.push("#see-replay")
    page.await_text("#tasks .name", "stay12")
    assert page.faults == []
