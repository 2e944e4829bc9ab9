import json
import math
import re

import pytest

from cbga_ros.mission import limits
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.model import AgentSpec, GeoPoint, Mission, Rules
from cbga_ros.mission.reading.reader import load_mission, load_tasks, parse_task
from cbga_ros.mission.tasks.hover import Hover

FLEET = "agents: [{id: a, position: [0, 0, 0]}]\n"
ORIGIN = "origin: {lat: 47.4, lon: 8.5}\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load_text(content):
        (tmp_path / "m").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_mission("m")

    return load_text


@pytest.fixture
def mistakes(load):
    def lines(content):
        with pytest.raises(MissionError) as error:
            load(content)
        return str(error.value).splitlines()

    return lines


def with_task(keys="", name="t", position="[1, 2, 3]"):
    return f"{FLEET}tasks:\n  - {{id: {name}, position: {position}, {keys}}}\n"


def test_ids_and_positions_are_enough(load):
    agent = AgentSpec("a", (0, 0, 0), end=(0, 0, 0))
    assert load(with_task()) == Mission((agent,), (Hover("t", (1, 2, 3)),), Rules())


def test_every_key_of_a_task_reaches_the_model(load):
    keys = "duration: 4, reward: 5, discount: 0.1, agents: 2, equipment: [x, x], window: [6, 7]"
    expected = Hover("t", (1, 2, 3), 4, 5, 0.1, 2, ("x", "x"), (), 6, 7)
    assert load(with_task(keys)).tasks == (expected,)


@pytest.mark.parametrize(
    "name", ["no", "007", "1e3", "1.10", "null", "12:30", "2026-01-01", "0x1F"]
)
def test_an_id_is_the_text_that_was_typed(load, name):
    mission = load(with_task(name=name) + f"  - {{id: u, position: [1, 2, 3], after: [{name}]}}")
    assert (mission.tasks[0].id, mission.tasks[1].after) == (name, (name,))


@pytest.mark.parametrize(("text", "value"), [("1e3", 1000), ("010", 10), ("'5'", 5), (".5", 0.5)])
def test_a_number_is_decimal(load, text, value):
    assert load(with_task(f"reward: {text}")).tasks[0].reward == value


@pytest.mark.parametrize("latest", ["null", "~", ".inf", "1e99"])
def test_a_window_may_stay_open(load, latest):
    task = load(with_task(f"window: [5, {latest}]")).tasks[0]
    assert (task.earliest_s, task.latest_s) == (5, math.inf)


def test_accents_match_however_they_are_composed(load):
    second = "  - {id: u, position: [1, 2, 3], after: cafe\u0301}"
    assert load(with_task(name="café") + second).tasks[1].after == ("café",)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(load, encoding, line_end):
    text = with_task(name="Zürich café")
    assert load(text.replace("\n", line_end).encode(encoding)) == load(text)


def test_a_guessed_encoding_is_told_and_an_unknown_one_refused(load, mistakes, caplog):
    load(with_task(name="Zürich").encode("cp1252"))
    assert 'Windows-1252; if "Zürich" is wrong' in caplog.text
    assert mistakes(with_task(name="Москва").encode("cp1251"))[0].startswith(
        "m:3: is in an unknown"
    )


def test_one_stray_byte_leaves_the_rest_as_utf8(load):
    assert load(with_task(name="Zürich").encode() + b"# caf\xe9").tasks[0].id == "Zürich"


def test_json_may_have_tabs_surrogate_pairs_comment_lines_and_trailing_commas(load):
    document = {"agents": [{"id": "🚁", "position": [0, 0, 0]}], "tasks": []}
    text = json.dumps(document, indent="\t", ensure_ascii=False)
    assert load(json.dumps(document)).agents[0].id == "🚁"
    assert load("// a note\n" + text) == load(text.replace("[]", "[],")) == load(text)


def test_aliases_and_merges_share_keys(load):
    text = f"x-base: &base {{duration: 9, reward: 1}}\n{with_task('<<: *base, reward: 2')}"
    task = load(text).tasks[0]
    assert (task.duration_s, task.reward) == (9, 2)


def test_degrees_are_projected_about_the_origin(load):
    task = load(ORIGIN + with_task(position="{lat: 47.401, lon: 8.5, alt: 12}")).tasks[0]
    assert task.position == pytest.approx((0, 111.195, 12), abs=1e-3)


def test_with_no_origin_the_first_task_is_the_origin(load):
    text = """
agents: [{id: a, position: {lat: 47.4, lon: 8.5}}]
tasks: [{id: t, position: {lat: 47.401, lon: 8.5, alt: 9}}]"""
    mission = load(text)
    assert mission.rules.origin == GeoPoint(47.401, 8.5)
    assert mission.agents[0].position == pytest.approx((0, -111.195, 0), abs=1e-3)


def test_a_route_is_for_one_uav_at_the_slowest_speed(load):
    text = """
agents: [{id: a, position: [0, 0, 0], speed: 7}, {id: b, position: [9, 0, 0], speed: 3}]
tasks: [{id: t, position: [0, 9, 9], route: [[30, 9, 9]]}]"""
    task = load(text).tasks[0]
    assert (task.route, task.team_size, task.least_speed_m_s) == (((30, 9, 9),), 1, 3)


def test_a_closed_ring_is_the_same_polygon(load):
    fence = load("fence: {boundary: [[0, 0], [9, 0], [9, 9], [0, 0]]}\n" + with_task()).rules.fence
    assert fence.boundary == ((0, 0), (9, 0), (9, 9))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (with_task("duraton: 1"), r'm:3: tasks\[0\].duraton: .*did you mean "duration"'),
        (with_task("team: 2"), 'did you mean "agents"'),
        (with_task("reward: 1, reward: 2"), r"m:3: tasks\[0\].reward: is repeated from line 3"),
        (with_task("reward: .nan"), 'reward: must be a number, but is ".nan"'),
        (with_task("reward: true"), "must be a number"),
        (with_task("duration: 1:30"), "no unit"),
        (with_task("duration: 1,5"), "decimals with a point"),
        (with_task("duration: -1"), "must be at least 0, but is -1"),
        (with_task("window: [9, 2]"), r"closes before it opens; write \[2, 9\]"),
        (with_task("window: 9"), r"must be \[earliest, latest\]"),
        (with_task("agents: 1.5"), "whole number"),
        (with_task("agents: [a]"), "is the size of the team"),
        (with_task("equipment: -a -b"), 'a space after each "-"'),
        (with_task("lat: 47"), 'did you mean "position"'),
        (with_task("id: u"), "begin a new item"),
        (with_task(position="{x: 1, y: 2, z: 3}"), r"must be \[east, north, up\]"),
        (with_task("reward:5, window:[1, 2]"), "a space after"),
        ("description: x\n" + with_task(), 'call it "x-description"'),
        ('{"tasks": {}, "tracks": {}}', "is a flight record"),
        ("{\\rtf1 agents}", "is rich text"),
        (with_task("speed: 2"), "add a route"),
        (with_task("after: [t]"), r"circular \(t after t\)"),
        (with_task("equipment: 'a, b'"), "one name or several"),
        (with_task(name="x" * 65), "limit of 64 bytes"),
        (with_task(name='"a\\nb"'), "control character"),
        (with_task(position="[1]"), r"must be \[east, north, up\]"),
        (with_task(position="[465000, 5249000, 9]"), "not a map grid"),
        (with_task(position="{lat: 47, lon: 8, alt: 9}"), "add origin"),
        (ORIGIN + with_task(position="{lat: 95, lon: 8, alt: 9}"), "lat: must be at most 90"),
        (ORIGIN + with_task(position="{lat: 8.5, lon: 47.4, alt: 9}"), "seem to be swapped"),
        (ORIGIN + with_task(position="{lat: 47.4, lon: 8.5}"), "alt: is missing"),
        (with_task().replace("0]}", "0], speed: 0}"), r"m:1: agents\[0\].speed: must be at least"),
        (with_task().replace("0]}", "0], end: hom}"), 'did you mean "home"'),
        ("fence: {boundary: [[0, 0], [9, 9], [9, 0], [0, 9]]}\n" + with_task(), "crosses itself"),
        ("fence: {floor: 9, ceiling: 5}\n" + with_task(), "must be above the floor"),
        ("version: 2\nnew: 1\n" + with_task(), "this release reads version 1"),
        ("agents: []\ntasks: []", "at least one UAV"),
        (FLEET, "tasks: is missing"),
        (FLEET + "tasks:\n\t- id: t", "m:3: is indented with a tab"),
        (with_task() + "---\n" + with_task(), "m:5: a second document"),
        ('{"agents": [\n{"id": "a" "position": 1}]}', "m:2: is not valid JSON"),
        ('{"fileType": "Plan"}', "cbga import"),
        ("", "is empty"),
        ("a: *b", "has no anchor"),
        ("\na: \x07", "m:2: has a control character"),
    ],
)
def test_a_mistake_is_named_once(mistakes, text, expected):
    (line,) = mistakes(text)
    assert re.search(expected, line)


def test_all_mistakes_come_at_once_in_the_order_of_the_file(mistakes):
    text = """\
agents:
  - {id: a, postion: [0, 0, 0]}
tasks:
  - {id: survey, position: [1, 2, 3], after: [b]}
  - {id: b, position: [1, 2, 3], after: [survey]}
  - {id: c, position: [1, 2, x], after: [survy]}
  - {id: c, position: [1, 2, 3]}
"""
    assert mistakes(text) == [
        'm:2: agents[0].postion: is not a known key; did you mean "position"?',
        "m:4: tasks[0].after: the prerequisites are circular (survey after b after survey); "
        "remove one",
        'm:6: tasks[2].position[2]: must be a number, but is "x"',
        'm:6: tasks[2].after: there is no task "survy"; did you mean "survey"?',
        'm:7: tasks[3].id: "c" is also the id of tasks[2]; rename one',
    ]


def test_json_mistakes_have_lines_too(mistakes):
    text = '{"tasks": [],\n\t"agents": [\n{"id": "\\ud83d\\ude81", "position": [0, 0, NaN]}]}'
    assert mistakes(text)[0].startswith("m:3: agents[0].position[2]: must be a number")
    assert mistakes('{"tasks": [],\n"tasks": []}')[-1].startswith("m:2: tasks: is repeated")


def test_limits_refuse_before_anything_is_expanded(mistakes):
    levels = [f"x-{n}: &{n} [{', '.join([f'*{n - 1}'] * 9)}]" for n in range(1, 20)]
    assert "500,000 values" in mistakes("\n".join(["x-0: &0 a", *levels]))[0]
    assert "nested deeper" in mistakes("a: " + "[" * 99)[0]
    assert "nested deeper" in mistakes("[" * 100_000)[0]
    assert "16 MiB" in mistakes(" " * (limits.MAX_FILE_BYTES + 1))[0]
    assert "limit of 10,000" in mistakes(FLEET + f"tasks: [{'a,' * 10_001}]")[0]
    assert len(mistakes(FLEET + f"tasks: [{'a,' * 500}]")) == limits.MAX_MISTAKES + 1


def test_a_missing_file_is_named():
    with pytest.raises(MissionError, match="nowhere: cannot be read: No such file"):
        load_mission("nowhere")


def test_a_task_in_flight_is_checked_against_the_mission():
    text = "{id: t, position: [1, 2, 3], after: [a], route: [[9, 2, 3]]}"
    assert (
        parse_task(text, Rules(), ["a"], [AgentSpec("u", (0, 0, 0), None, 4)]).least_speed_m_s == 4
    )
    with pytest.raises(MissionError, match='there is no task "a"'):
        parse_task(text, Rules(), [])
    with pytest.raises(MissionError, match="has no origin"):
        parse_task("{id: t, position: {lat: 1, lon: 2, alt: 3}}", Rules(), [])


def test_tasks_to_add_come_prerequisites_first_and_parse_alike(tmp_path):
    text = """
- {id: b, position: [1, 2, 3], after: [007, old], window: [5, ~], reward: null}
- {id: 007, position: [4, 5, 6]}"""
    (tmp_path / "more.yaml").write_text(text)
    texts = load_tasks(tmp_path / "more.yaml")
    assert list(texts) == ["007", "b"]
    assert texts == load_tasks(text)
    expected = Hover("b", (1, 2, 3), after=("007", "old"), earliest_s=5)
    assert parse_task(texts["b"], Rules(), ["007", "old"]) == expected
