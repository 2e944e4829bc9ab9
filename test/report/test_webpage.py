"""The page of a simulated flight, in a real browser."""

import json

import pytest
from PIL import Image

from cbga_ros import parse_mission, simulate
from cbga_ros.cli.main import main

UAV = "<img src=x onerror=console.error(1)>"
TASK = "</script><!--<b>$data & é"
MISSION = {
    "comms": {"range": 60},
    "fence": {
        "keep_out": [[[-5, 10], [5, 10], [0, 15]]],
        "boundary": [[-80, -9], [80, -9], [0, 90]],
    },
    "agents": [
        {"id": UAV, "position": [0, 0, 0], "equipment": ["winch"]},
        {"id": "slow", "position": [9, 0, 0], "equipment": ["winch"], "speed": 2},
        {"id": "doomed", "position": [-20, 0, 0], "equipment": ["sonar"]},
    ],
    "tasks": [
        {"id": TASK, "position": [0, 30, 6], "duration": 6, "equipment": ["winch", "winch"]},
        {"id": "sweep", "position": [-30, 9, 6], "route": [[-20, 40, 6]], "equipment": ["sonar"]},
    ],
}
STATES = "[...document.querySelectorAll('#tasks li')].map(row => row.dataset.state).sort()"
PICTURE = "document.querySelector('#map').toDataURL()"
TIME = "Number(document.querySelector('#scrub').value)"


@pytest.fixture(scope="module")
def record():
    return simulate(parse_mission(MISSION), failures={"doomed": 18}).to_dict()


@pytest.fixture
def show(browser, tmp_path):
    """Opens the page of a record. Whatever the test then does, the page stays quiet and offline."""
    page = tmp_path / "<i>.html"

    def open_page(record, fragment=""):
        page.with_suffix(".json").write_text(json.dumps(record))
        assert main(["report", str(page.with_suffix(".json"))]) == 0
        browser.open(page.as_uri() + fragment)

    yield open_page
    assert browser.run("document.querySelectorAll('img, header i').length") == 0
    assert browser.complaints == []
    assert [url for url in browser.requests if not url.startswith("data:")] == [page.as_uri()]


def test_it_opens_on_the_outcome_with_ids_as_text(browser, show, record):
    show(record)
    assert browser.run(STATES) == ["done", "skipped"]
    assert browser.texts(".who b") == [UAV, "slow", "doomed"]
    assert browser.texts(".who span") == ["on the ground", "on the ground", "lost"]
    assert TASK in browser.texts("#tasks .name")
    assert record["tasks"]["sweep"]["reason"] in browser.texts("#tasks .detail")
    assert "doomed was lost" in browser.texts("#events span")
    assert [len(browser.texts(f".bars .{kind}")) for kind in ("team", "broken")] == [2, 1]
    assert browser.texts(".bars .wait")


def test_it_plays_pauses_and_stops_at_the_end(browser, show, record):
    show(record)
    end_s, last_picture = browser.run(TIME), browser.run(PICTURE)
    browser.click("#play")
    browser.wait_until(f"{TIME} > 0.5 && {TIME} < {end_s}")
    browser.click("#play")
    paused_s = browser.run(TIME)
    assert browser.run(PICTURE) != last_picture
    assert browser.run(STATES) == ["open", "open"]
    assert (browser.texts("#play"), browser.run(TIME)) == (["Play"], paused_s)
    browser.run("document.querySelector('#speed').value = 100")
    browser.click("#play")
    browser.wait_until(f"{TIME} == {end_s}")
    assert browser.texts("#play") == ["Play"]


@pytest.mark.parametrize("control", ["#scrub", ".bars"])
def test_dragging_scrubs_to_the_team_at_work(browser, show, record, control):
    show(record)
    middle_s = record["tasks"][TASK]["start"] + 3
    browser.drag(control, 0.1, middle_s / browser.run(TIME))
    assert browser.run(TIME) == pytest.approx(middle_s, abs=1)
    assert "active" in browser.run(STATES)
    assert browser.texts(".who span")[0] == f"{TASK}, with slow"
    assert browser.texts(".who output")[0] == "6 m"
    assert browser.texts("#events .later")


def test_links_keys_and_events_move_the_time(browser, show, record):
    show(record, "#t=20")
    browser.press("ArrowRight")
    assert browser.texts("#clock") == ["0:21.0"]
    browser.click("#only-notable")
    browser.run("document.querySelector('#events .bad').scrollIntoView()")
    browser.click("#events .bad button")
    assert browser.run(TIME) == record["tracks"]["doomed"][-1][0]


def test_each_layer_is_drawn_and_fit_undoes_a_zoom(browser, show, record):
    show(record, "#t=16")
    pictures = [browser.run(PICTURE)]
    for layer in ("trails", "links", "names"):
        browser.click(f"[name={layer}]")
        pictures.append(browser.run(PICTURE))
    assert len(set(pictures)) == 4
    browser.mouse("mouseWheel", "#map", deltaX=0, deltaY=-200)
    browser.wait_until(f"{PICTURE} != {pictures[-1]!r}")
    browser.click("#fit")
    assert browser.run(PICTURE) == pictures[-1]


def test_the_pointer_names_what_is_under_it(browser, show):
    done = {"status": "done", "team": ["a"], "start": 0, "end": 1}
    show({"tasks": {"t": done}, "tracks": {"a": [[0, 0, 0, 0], [1, 0, 0, 0]]}})
    browser.mouse("mouseMoved", "#map")
    assert (
        browser.run("document.querySelector('#map').title")
        == "a: 0 m · on the ground\nt: a · began 0:00"
    )


def test_the_required_keys_alone_give_a_page(browser, show, record):
    show({key: record[key] for key in ("version", "lost", "tasks", "tracks")})
    assert browser.run(STATES) == ["done", "skipped"]
    assert len(browser.texts(".bars .team")) == 2


def test_a_flight_that_never_began_gives_a_page(browser, show):
    show({"tasks": {}, "tracks": {"a": [[0, 0, 0, 0]]}, "failure": "the swarm never started"})
    assert browser.texts("#failure") == ["the swarm never started"]


def test_a_photo_shows_its_picture_unless_that_is_missing_or_elsewhere(browser, tmp_path):
    (folder := tmp_path / "flight").mkdir()
    for path in (folder / "own.jpg", tmp_path / "private.jpg"):
        Image.new("RGB", (1280, 960), "green").save(path)
    pose = {"uav": "a", "task": "t", "position": [0, 0, 9], "heading": 0}
    images = ("own.jpg", "gone.jpg", "../private.jpg", "record.json")
    photos = [{"time": 1 + k, "image": image, **pose} for k, image in enumerate(images)]
    record = {"tracks": {"a": [[0, 0, 0, 0], [9, 0, 0, 0]]}, "photos": photos}
    (folder / "record.json").write_text(json.dumps(record))
    assert main(["report", str(folder)]) == 0
    assert (folder / "record.html").read_text().count("data:image/jpeg") == 1
    browser.open((folder / "record.html").as_uri() + "#t=0")
    assert browser.texts("#picture figcaption") == []
    browser.click("#map")
    assert browser.texts("#picture figcaption") == ["a, t, 0:01.0"]
    browser.wait_until("document.querySelector('#picture img').naturalWidth == 480")
