import pytest

from cbga_ros import parse_mission
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.writer import fingerprint, mission_document
from support.flights import Flight, all_done, task, uav

BENDS = [[100, 20, 8], [100, 40, 8], [-100, 40, 8], [-100, 60, 8], [100, 60, 8], [100, 80, 8]]
CABLE = task("cable", -100, 20, route=BENDS)
SMALL = {"battery": 120, "turnaround": 10, "speed": 8}


def test_a_route_that_outlasts_a_battery_is_resumed_where_it_was_left():
    flight = Flight([uav("a", 0, **SMALL)], [CABLE])
    record = flight.land()
    pieces = list(record.tasks["cable"].parts)
    assert all_done(record) and len(flight.seen("took_off")) > 1
    assert [event.task for event in flight.seen("task_started")] == pieces


def test_one_that_a_battery_flies_stays_whole_and_keeps_its_fingerprint():
    fleets = [uav("a", 0, speed=8)], [uav("a", 0, **SMALL | {"battery": 900})]
    plain, swapping = (parse_mission({"agents": f, "tasks": [CABLE]}) for f in fleets)
    assert swapping.in_parts.tasks == plain.tasks and fingerprint(plain) == fingerprint(swapping)


def test_its_pieces_are_written_down_and_join_end_to_end():
    mission = parse_mission({"agents": [uav("a", 0, **SMALL)], "tasks": [CABLE | {"duration": 5}]})
    document = mission_document(mission) | {"agents": [uav("late", 0, speed=8)]}
    assert fingerprint(parse_mission(document)) == fingerprint(mission)
    pieces = mission.in_parts.tasks
    assert [p.position for p in pieces[1:]] == [p.exit for p in pieces[:-1]]
    assert sum(p.length_m for p in pieces) == pytest.approx(mission.tasks[0].length_m)
    assert sum(p.duration_s for p in pieces) == 5


@pytest.mark.parametrize("keys", [{"agents": 2}, {"action": "grab"}, {"route": None}])
def test_what_must_be_flown_in_one_go_is_not_cut(keys):
    with pytest.raises(MissionError, match="piece: cannot cut this task"):
        parse_mission({"agents": [uav("a", 0)], "tasks": [CABLE | {"piece": 100} | keys]})


def test_one_that_only_the_reserve_keeps_from_a_battery_is_cut_and_keeps_its_fingerprint():
    document = {"agents": [uav("a", 0, **SMALL | {"battery": 190})], "tasks": [CABLE]}
    plain = parse_mission(document | {"agents": [uav("a", 0, speed=8)]})
    assert len(parse_mission(document | {"flight": {"reserve": 0}}).in_parts.tasks) == 1
    assert len(parse_mission(document).in_parts.tasks) > 1
    assert fingerprint(parse_mission(document)) == fingerprint(plain)


@pytest.mark.parametrize("keys", [{"piece": 50}, {}])
def test_too_many_pieces_are_refused_before_they_are_made(keys):
    route = [[90_000 * (-1) ** k, k, 8] for k in range(900)]
    with pytest.raises(MissionError, match=r"pieces, (are )?over"):
        parse_mission(
            {"agents": [uav("a", 0, **SMALL)], "tasks": [CABLE | {"route": route} | keys]}
        )
