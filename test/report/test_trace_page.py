"""The page that plays an auction, in a real browser."""

import json

import pytest

from cbga_ros.cli.main import main

LIFT = "</script><img src=x>$data"
MISSION = {
    "comms": {"range": 50},
    "agents": [{"id": name, "position": [40 * n, 0, 0]} for n, name in enumerate("abc")],
    "tasks": [
        {"id": LIFT, "position": [20, 30, 10], "agents": 2},
        {"id": "look", "position": [60, 30, 10]},
        {"id": "haul", "position": [80, 50, 10], "agents": 2},
    ],
}
STEPS = [
    {"time": 0.1, "uav": "a", "bids": {LIFT: 250, "look": 90}, "path": [LIFT, "look"]},
    {"time": 0.1, "uav": "b", "bids": {"look": 120}},
    {"time": 0.1, "uav": "c", "bids": {"haul": 1500}},
    {"time": 0.2, "uav": "a", "bids": {LIFT: 250}},
    {"time": 0.5, "uav": "c", "bids": {LIFT: 200}, "quit": ["haul"]},
]
PLAN = {"auction": {"rounds": 5, "ended": "consensus", "score": 0}}
TRACE = {"version": 1, "steps": STEPS, "mission": MISSION, "plan": PLAN}
STATES = "[...document.querySelectorAll('#matrix [data-state]')].map(row => row.dataset.state)"
PICTURE = "document.querySelector('#map').toDataURL()"
WON, CONTESTED, FORMING, OPEN = "done", "active", "booked", "open"


@pytest.fixture
def show(browser, tmp_path):
    """Opens the page of a trace, which must stay quiet and take no id for markup."""

    def open_page(trace, fragment=""):
        (tmp_path / "trace.json").write_text(json.dumps(trace))
        assert main(["report", str(tmp_path / "trace.json")]) == 0
        browser.open((tmp_path / "trace.html").as_uri() + fragment)

    yield open_page
    assert browser.run("document.querySelectorAll('img').length") == 0
    assert browser.complaints == []


def test_the_arrow_keys_step_through_bids_that_are_outbid_and_teams_that_quit(browser, show):
    show(TRACE, "#t=0.1")
    assert browser.run(STATES) == [FORMING, CONTESTED, FORMING]
    assert browser.texts("#matrix .bid") == ["250", "90", "120", "1.5K"]
    assert browser.texts("#matrix .outbid") == ["90"]
    first = browser.run(PICTURE)
    browser.press("ArrowRight")
    assert browser.run(STATES) == [FORMING, WON, FORMING]
    browser.press("ArrowRight")
    assert browser.run(STATES) == [WON, WON, OPEN]
    assert browser.run("document.querySelector('#matrix .quit').title") == "c has quit haul"
    assert browser.texts("#events :is(.notice, .good) span") == [
        "c quits haul, for want of a team",
        f"{LIFT} has its team: a + c",
        "These bids stand: all come to agree",
    ]
    assert browser.texts("#tally b") == ["2", "0", "0", "1"]
    assert browser.run(PICTURE) != first


def test_it_shows_who_hears_whom(browser, show):
    hearers = "[...document.querySelectorAll('#bidders > span')].map(cell => cell.title)"
    show(TRACE)
    assert browser.run(hearers) == ["a heard by b", "b heard by a, c", "c heard by b"]
    with_links = browser.run(PICTURE)
    browser.click("[name=links]")
    assert browser.run(PICTURE) != with_links
    show(TRACE | {"links": {"a": ["c"]}})
    assert browser.run(hearers)[0] == "a heard by c"


def test_a_trace_of_steps_alone_plays_to_its_end_without_a_map(browser, show):
    show({"version": 1, "steps": STEPS}, "#t=0")
    assert browser.run("document.querySelector('#map-card').hidden")
    assert browser.texts("#matrix .bid") == []
    browser.run("document.querySelector('#speed').value = 10")
    browser.click("#play")
    browser.wait_until("document.querySelector('#clock').textContent === '0:00.6'")
    assert browser.texts("#matrix .bid") == ["250", "200", "quit", "120"]


def test_a_trace_with_no_step_opens(browser, show):
    show({"version": 1, "steps": []})
    assert browser.texts("#events span") == ["No bid changes after this"]


@pytest.mark.parametrize(
    ("trace", "cause"),
    [
        ({"version": 2, "steps": []}, "reads version 1"),
        ({"steps": 3}, "steps: must be a list"),
        ({"steps": [{"uav": "a", "bids": {}}]}, "steps[0].time: is missing"),
        ({"steps": [{"time": 0, "uav": "a", "bids": {"t": "high"}}]}, "bids.t: must be a number"),
        ({"steps": [], "mission": {"agents": 1}}, "agents"),
    ],
)
def test_a_bad_trace_gives_status_2(tmp_path, capsys, trace, cause):
    (tmp_path / "trace.json").write_text(json.dumps(trace))
    assert main(["report", str(tmp_path / "trace.json")]) == 2
    assert cause in capsys.readouterr().err
