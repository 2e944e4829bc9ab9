"""Missions as a researcher makes them: in two dimensions, and out of NumPy's arrays."""

import json

import numpy as np
import pytest

from cbga_ros import InputError, parse_mission, plan, simulate
from cbga_ros.cli.main import main
from cbga_ros.mission.checks import flight_hazards
from cbga_ros.mission.reading.reader import parse_task
from cbga_ros.mission.writer import fingerprint, mission_document


def document(*height):
    return {
        "agents": [{"id": "a", "position": [0, 0, *height], "end": [9, 0, *height]}],
        "tasks": [
            {"id": "t", "position": [0, 20, *height]},
            {"id": "r", "position": [9, 20, 8], "route": [[9, 40, *height]]},
        ],
    }


def test_places_with_no_height_are_planned_as_at_0():
    flat, level = parse_mission(document()), parse_mission(document(0))
    assert flat == level and fingerprint(flat) == fingerprint(level)
    assert plan(flat).paths == plan(level).paths and len(plan(flat).paths["a"]) == 2


def test_a_task_with_no_height_is_never_flown_even_once_it_is_written_out(tmp_path, capsys):
    cause = "tasks[0]: t (and 1 more) has a place with no height"
    written = mission_document(parse_mission(document()))
    assert written["tasks"][1]["route"] == [[9, 40]]
    with pytest.raises(InputError, match="has a place with no height"):
        simulate(parse_mission(written))
    with pytest.raises(InputError, match="has a place with no height"):
        parse_task("{id: new, position: [5, 5]}", parse_mission(document(0)).rules, [])
    path = tmp_path / "flat.json"
    path.write_text(json.dumps(document()))
    for command, status in (("check", 0), ("simulate", 2)):
        assert main([command, str(path)]) == status
        assert cause in capsys.readouterr().err


def test_a_pad_with_no_height_is_on_the_ground_but_the_ground_needs_its_own():
    ground = {"points": [[e, n, 7] for e in (-99, 99) for n in (-99, 99)]}
    given = document() | {"tasks": [{"id": "t", "position": [0, 20, 30]}], "terrain": ground}
    mission = parse_mission(given)
    assert mission.agents[0].position == (0, 0, 7) and flight_hazards(mission) == []
    with pytest.raises(InputError, match=r"terrain.points\[0\]: must be \[east, north, up\]"):
        parse_mission(given | {"terrain": {"points": [[0, 0]]}})


def test_arrays_scalars_and_tuples_do_for_lists_and_numbers():
    def given(rows, number):
        places, square = rows([[0, 0, 0], [5, 9, 8], [7, 9, 8]]), [[0, 9], [9, 9], [9, 30], [0, 30]]
        line = {
            "id": number(7),
            "position": places[1],
            "route": places[2:],
            "agents": number(1),
            "reversible": number(1) == 1,
            "window": rows([0, 90]),
            "action": {"name": "scan", "with": {"bands": rows([1, 2]), "gain": number(3)}},
        }
        area = {"boundary": rows(square), "height": number(9), "spacing": number(4)}
        return {
            "fence": {"keep_out": rows([[[20, 0], [30, 0], [30, 9]]])},
            "agents": [{"id": "a", "position": places[0][:2], "equipment": rows(["x", "y"])}],
            "tasks": (line, {"id": "field", "area": area}),
        }

    plain = mission_document(parse_mission(given(list, int)))
    for rows, number in ((np.array, np.int64), (tuple, int)):
        assert json.dumps(mission_document(parse_mission(given(rows, number)))) == json.dumps(plain)


def test_a_bad_array_is_named_like_a_bad_list():
    tasks = [{"id": "t", "position": np.array([1, np.nan, 3], dtype=np.float32)}]
    with pytest.raises(InputError, match=r"tasks\[0\].position\[1\]: must be a number"):
        parse_mission(document(0) | {"tasks": tasks})
