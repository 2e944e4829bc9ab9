"""Deliveries as a file states them, and what `check` and `add-task` say of loads."""

import json

import pytest

from cbga_ros import InputError, load_mission, parse_mission
from cbga_ros.mission.feasibility import impossible_in
from cbga_ros.mission.reading.reader import load_tasks
from cbga_ros.mission.writer import mission_document

HALL = [[20, 20], [40, 20], [40, 40], [20, 40]]


def document(**more):
    parcel = {"id": "parcel", "position": [0, 30, 3], "deliver_to": [60, 30, 3], **more}
    agents = [{"id": name, "position": [9 * k, 0, 0], "capacity": 2} for k, name in enumerate("ab")]
    return {"agents": agents, "tasks": [parcel], "fence": {"keep_out": [HALL]}}


@pytest.mark.parametrize("more", [{}, {"weight": 3, "agents": 2}, {"action": "winch"}])
def test_it_may_go_round_a_keep_out_and_is_written_as_it_was_read(more):
    mission = parse_mission(document(**more))
    assert not impossible_in(mission)
    assert parse_mission(mission_document(mission)) == mission


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"weight": 3}, "must lift 3 kg"),
        ({"weight": 5, "agents": 2}, "must lift 2.5 kg"),
        ({"deliver_to": [30, 30, 3]}, "where it ends, it is in a keep-out"),
        ({"position": [18, 30, 3], "agents": 2}, "where it begins, its team needs"),
    ],
)
def test_check_says_why_it_cannot_be_done(more, cause):
    assert cause in impossible_in(parse_mission(document(**more)))["parcel"]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"deliver_to": [60, 30]}, "deliver_to: must be"),
        ({"route": [[9, 9, 9]]}, "does not go with deliver_to"),
        ({"action": "photo"}, "must take the load"),
        ({"weight": -1}, "weight"),
        ({"deliver_to": None, "weight": 1}, "add deliver_to"),
    ],
)
def test_a_bad_one_is_refused(more, cause):
    with pytest.raises(InputError, match=cause):
        parse_mission(document(**more))


def test_a_bare_grab_gets_a_warning(tmp_path, caplog):
    (tmp_path / "mission.json").write_text(json.dumps(document(deliver_to=None, action="grab")))
    load_mission(tmp_path / "mission.json")
    assert "deliver_to" in caplog.text


def test_add_task_names_what_it_does_not_use(caplog):
    assert load_tasks(json.dumps(document() | {"version": 1, "x-note": 1})).keys() == {"parcel"}
    assert "not its agents, fence; to close airspace in flight, use `cbga keep-out`" in caplog.text
