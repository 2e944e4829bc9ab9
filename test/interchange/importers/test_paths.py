"""Points that are a path, and how its legs are shared."""

import itertools
import json
import random

import pytest

from cbga_ros import simulate
from support import ground_station as gs
from support.flight_rules import flight_faults

MOWN = [(20 * line, north) for line in range(4) for north in (10, 90)[:: -1 if line % 2 else 1]]
LINES = {"type": "MultiPoint", "coordinates": [gs.degrees(*point)[::-1] for point in MOWN]}
PINS = (
    f"<Placemark><Point><coordinates>{x},{y}</coordinates></Point></Placemark>"
    for x, y in LINES["coordinates"]
)
FILES = {
    "csv": gs.table("alt", *((*point, 10) for point in MOWN)),
    "plan": gs.qgc_plan(*(gs.waypoint(*point) for point in MOWN)),
    "geojson": json.dumps(LINES),
    "kml": f"<kml>{''.join(PINS)}</kml>",
}


@pytest.fixture
def load(tmp_path):
    return lambda content, **options: gs.imported(tmp_path, content, home_deg=gs.AT_HOME, **options)


@pytest.mark.parametrize("name", FILES)
def test_a_survey_gets_a_note_and_as_a_path_keeps_each_leg_once(load, name):
    mission, notes = load(FILES[name])
    assert (len(mission.tasks), gs.legs(mission)) == (len(MOWN), [])
    assert "looks like the path of a survey" in notes
    mission, notes = load(FILES[name], as_path=True)
    assert gs.legs(mission) == list(itertools.pairwise(MOWN))
    assert "looks like" not in notes


def test_scattered_points_and_a_row_of_masts_do_not_look_like_a_survey(load):
    draw = random.Random(2)
    scattered = [[(draw.randrange(300), draw.randrange(300)) for _ in range(12)] for _ in range(20)]
    for points in [*scattered, [(0, 20 * n) for n in range(12)]]:
        assert "looks like" not in load(gs.table("alt", *points))[1]


def test_the_whole_fleet_flies_a_path(load):
    mission, _ = load(FILES["csv"], as_path=True)
    record = simulate(mission)
    assert flight_faults(record) == []
    assert all(outcome.end_s for outcome in record.tasks.values())
    assert len({outcome.team for outcome in record.tasks.values()}) == 3


def test_points_on_a_path_keep_their_own_work(load):
    rows = [(0, 10, "a", "", ""), (0, 15, "b", 50, ""), (0, 20, "c", "", "a"), (0, 20, "d", "", "")]
    mission, _ = load(gs.table("id,reward,after", *rows, (0, 25, "e")), as_path=True)
    assert gs.legs(mission) == [((0, 10), (0, 15)), ((0, 15), (0, 20)), ((0, 20), (0, 25))]
    tasks = {task.id: task for task in mission.tasks}
    assert (tasks["b"].reward, tasks["c"].after, tasks["c"].position[:2]) == (50, ("a",), (0, 20))


def test_a_line_is_shared_as_a_path_or_when_it_is_too_long_for_one_route(load):
    line = json.dumps(LINES | {"type": "LineString"})
    assert len(load(line)[0].tasks) == 1
    shared, _ = load(line, as_path=True)
    assert len(shared.tasks) >= 3
    assert gs.legs(shared) == list(itertools.pairwise(MOWN))
    points = [(n % 2, n) for n in range(2500)]
    long = {"type": "LineString", "coordinates": [gs.degrees(*point)[::-1] for point in points]}
    assert gs.legs(load(json.dumps(long))[0]) == list(itertools.pairwise(points))


def test_notes_are_grouped(load):
    header = "id,after," + ",".join(f"q{n}" for n in range(40))
    rows = [(n, 9, f"t{n}", f"t{n - 1}" if n else "") for n in range(40)]
    text = (
        gs.table(header, *rows).replace("after", "after,equipment").replace("t0,\n", "t0,,winch\n")
    )
    _, notes = load(text + "".join(f"# remark {n}\n" for n in range(40)), equipment=("camera",))
    assert len(notes.splitlines()) < 12
    assert '"q11" and 28 more' in notes
    assert "t0 can never be done: no agent carries winch" in notes
