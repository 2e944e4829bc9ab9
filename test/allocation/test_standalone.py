"""The public allocator, which takes and gives bytes."""

import random

import numpy as np
import pytest

import cbga_ros
from support.plan_checker import faults_of, paths_of

MISSION = cbga_ros.generate(agents=3, tasks=6, team=[1, 2], range=1000)
NAMES = [agent.id for agent in MISSION.agents]


def run(robots, from_s, seconds, loss=0.0):
    """Each hears all, itself too."""
    dice = random.Random(0)
    for tick in range(10 * from_s, 10 * (from_s + seconds)):
        for packet in [packet for robot in robots for packet in robot.step(tick / 10)]:
            assert isinstance(packet, bytes) and len(packet) <= 1400
            for robot in robots:
                if dice.random() >= loss:
                    robot.receive(packet, tick / 10)


def test_robots_agree_over_a_lossy_link():
    robots = [cbga_ros.Allocator(MISSION, name) for name in NAMES]
    run(robots, 0, 20, loss=0.3)
    (schedule,) = {robot.schedule for robot in robots}
    assert all(robot.agreed and not robot.problems for robot in robots)
    assert len(schedule) == 6 and faults_of(MISSION, paths_of(schedule)) == []
    assert robots[0].path == tuple(b for b in schedule if NAMES[0] in b.team)


def test_they_wait_for_the_whole_fleet_unless_told_a_smaller_one():
    patient = [cbga_ros.Allocator(MISSION, name) for name in NAMES[:2]]
    hasty = [cbga_ros.Allocator(MISSION, name, fleet_size=2) for name in NAMES[:2]]
    run(patient, 0, 10)
    run(hasty, 0, 10)
    assert [robot.agreed for robot in patient + hasty] == [False, False, True, True]


def test_after_the_start_a_newcomer_is_told_the_plan():
    robots = [cbga_ros.Allocator(MISSION, name, fleet_size=2) for name in NAMES]
    run(robots[:2], 0, 10)
    schedule = robots[0].schedule
    robots[0].start()
    run(robots, 10, 10)
    assert {robot.schedule for robot in robots} == {schedule}


def test_a_robot_plans_from_where_it_really_is():
    document = {
        "agents": [{"id": "a", "position": [0, 0, 0]}, {"id": "b", "position": [50, 0, 0]}],
        "tasks": [{"id": "t", "position": [100, 0, 0]}],
    }
    mission = cbga_ros.parse_mission(document)
    a = cbga_ros.Allocator(mission, "a", position=np.array([95.0, 0.0]))
    run([a, cbga_ros.Allocator(mission, "b")], 0, 5)
    assert [booking.task for booking in a.path] == ["t"]


def test_garbage_and_other_missions_are_ignored_and_named():
    robot, dice = cbga_ros.Allocator(MISSION, NAMES[0]), random.Random(0)
    stranger = cbga_ros.Allocator(cbga_ros.generate(agents=3, tasks=2), NAMES[1])
    robot.receive(stranger.step(0.0)[0], 0.0)
    assert robot.problems == (f"ignoring messages: {NAMES[1]} has a different mission",)
    (packet,) = cbga_ros.Allocator(MISSION, NAMES[1]).step(0.0)
    for number in range(300):
        garbled = bytearray(packet)
        garbled[dice.randrange(len(packet))] = dice.randrange(256)
        robot.receive(garbled[: dice.choice([9, 9999])], number / 10)
        robot.step(number / 10)
    assert any("cut short" in problem for problem in robot.problems)


@pytest.mark.parametrize("wrong", [{"agent": "uav9"}, {"position": [1]}, {"algorithm": "best"}])
def test_bad_input_is_refused(wrong):
    with pytest.raises(cbga_ros.InputError):
        cbga_ros.Allocator(MISSION, **{"agent": NAMES[0]} | wrong)
