"""The station's Replay, in a real browser."""

import json
import re

import pytest

from cbga_ros import parse_mission, simulate
from support.swarm import mission, task


def test_a_replay_says_when_the_mission_has_changed_since(page, folder):
    page.open_file(folder, "hop.json", mission([(0, 0, 0)], [task("t", 0, 9)]))
    page.push("#simulate")
    page.await_text("#replay-title", "Simulation of hop.json")
    page.await_none("#old-replay")
    page.push("#to-draw")
    page.place("task", (5, 5))
    page.push("#to-replay")
    page.await_text("#old-replay", "This replay is old")


def test_any_record_opens_with_its_ground_heights_and_charge_and_is_exported(page, tmp_path):
    slope = [[east, north, north / 2] for east in (-60, 60) for north in (-60, 120)]
    stay = {"id": "top", "position": {"east": 0, "north": 60, "agl": 12}, "duration": 10}
    document = mission([(0, 0, 0)], [stay], terrain={"points": slope})
    document["agents"][0]["battery"] = 200
    record = simulate(parse_mission(document))
    with page.as_tablet(820, 1180):
        page.push("#to-replay")
        page.push("#open-record")
        page.middle_of("dialog [type=file]")
        page.pick_file("dialog [type=file]", record.save(tmp_path / "hill.json"))
        page.await_text("#figures", "1 of 1")
        page.push("#tasks li button")  # which goes to the task's start
        page.await_text(".who output", "12 m")
        (gauges,) = page.texts(".who output")
        spent = record.tasks["top"].start_s / 200
        assert int(re.findall(r"(\d+) %", gauges)[0]) == pytest.approx(100 * (1 - spent), abs=8)
        assert page.of_map("map.scene.site.shading.path").startswith("data:image/png")
        assert page.flaws_of_layout() == []
        text = page.export("#export", ".geojson", tmp_path, origin="47°N 8°E")
    assert [8, 47] in [f["geometry"]["coordinates"][:2] for f in json.loads(text)["features"]]
