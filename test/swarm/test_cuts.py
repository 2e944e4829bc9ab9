"""UAVs agree on how a task is cut, and on what is left of each part, whatever they hear first."""

import itertools
import json
from dataclasses import replace

import pytest

from cbga_ros import parse_mission
from cbga_ros.mission.writer import fingerprint
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import Fact, FactKind

BOX = [[0, 50], [300, 50], [300, 250], [0, 250]]
FIELD = {"id": "f", "area": {"boundary": BOX, "height": 30, "spacing": 20, "angle": 90}}
PIPE = {"id": "p", "position": [0, 0, 9], "route": [[200, 0, 9]], "piece": 100, "action": "spray"}


def mission(uavs, task=FIELD):
    agents = [{"id": f"u{k}", "position": [8 * k, 0, 0]} for k in range(uavs)]
    return parse_mission({"agents": agents, "tasks": [task]})


def log_of(mission):
    return FactLog("me", mission.tasks, mission.rules)


def share(*logs):
    for fact in [fact for log in logs for fact in log.buckets]:
        for log in logs:
            log.learn(fact)


def test_uavs_that_know_of_different_fleets_take_the_finest_cut():
    small, large = mission(2), mission(9)
    assert fingerprint(small) == fingerprint(large)
    assert len(small.in_parts.tasks) < len(large.in_parts.tasks)
    logs = log_of(small), log_of(large)
    share(*logs)
    assert logs[0].given_in_parts() == logs[1].given_in_parts() == large.in_parts.tasks


def test_once_work_has_begun_its_cut_holds():
    flying, joining = log_of(mission(2)), log_of(mission(9))
    names = list(flying.tasks)
    flying.add(FactKind.DONE, names[0], "1 10.0 20.0")
    share(flying, joining)
    assert list(flying.tasks) == names and joining.tasks == flying.tasks


def test_computers_that_get_different_lines_fly_those_of_the_fingerprint():
    log = log_of(mission(2))
    (own,) = log.buckets
    log.learn(replace(own, detail="another checksum"))
    assert [task.points[0][1] for task in log.tasks.values()] == list(range(60, 250, 20))


def test_a_task_that_was_cancelled_stays_so_in_another_cut():
    small, large = log_of(mission(2)), log_of(mission(9))
    small.add(FactKind.CANCELLED, "f", "cancelled by the operator")
    share(small, large)
    assert small.recuts and not small.open_tasks()


def test_the_cut_of_an_area_that_is_added_is_that_of_the_uav_that_took_it():
    adder, other = (log_of(mission(1, PIPE)) for _ in range(2))
    adder.propose_cut(mission(9).tasks[0])
    adder.add(FactKind.ADDED, "f", json.dumps(FIELD))
    for fact in reversed(list(adder.buckets)):
        other.learn(fact)
    assert other.parts_of("f") == adder.parts_of("f") == [t.id for t in mission(9).in_parts.tasks]


@pytest.mark.parametrize(
    ("heard", "left_m"),
    [
        (
            [("FLOWN", "a 0.0 30.0"), ("FLOWN", "b 30.0 45.0"), ("FLOWN", "c 80.0 100.0")],
            (145, 180),
        ),
        ([("FLOWN", "b 30.0 45.0")], (100, 200)),
        ([("FLOWN", "a 0.0 30.0"), ("FLOWN", "b 30.0 45.0"), ("FAILED", "b dry")], (130, 200)),
        ([("FLOWN", "a 0.0 100.0")], (198, 200)),
    ],
)
def test_what_is_left_of_a_part_is_all_that_is_not_known_to_be_flown(heard, left_m):
    pipe = mission(1, PIPE | {"action": {"name": "spray", "attempts": 2}})
    for order in itertools.permutations(heard):
        log = log_of(pipe)
        for kind, detail in order:
            log.learn(Fact(FactKind[kind], 1, "a", "p/2of2", detail))
        assert [point[0] for point in log.tasks["p/2of2"].points] == pytest.approx(left_m)


@pytest.mark.parametrize("detail", ["a 5", "a 9 3", "a -1 3", "a 0 nan", "a 0 inf"])
def test_a_stretch_that_makes_no_sense_is_refused(detail):
    log = log_of(mission(1, PIPE))
    with pytest.raises(ValueError):
        log.learn(Fact(FactKind.FLOWN, 1, "a", "p/1of2", detail))
    assert log.tasks["p/1of2"].length_m == 100
